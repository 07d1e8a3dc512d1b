//! The kernels of `lbm-colour`, and their order in a step and at the start.

use super::arguments::{Lbm, Species};
use super::engine::Engine;
use crate::base::Result;
use crate::device::{Kernel, Program, Real, kernel_files};

#[derive(Clone, Copy)]
pub struct ColourKernels<R: Real> {
    sense_boundaries: Kernel<Lbm<R>>,
    collide: Kernel<Lbm<R>>,
    swap_slots: Kernel<Lbm<R>>,
    apply_boundaries: Kernel<Lbm<R>>,
    start_flow: Kernel<Lbm<R>>,
    pub copy_arrivals: Kernel<Lbm<R>>,
    pub place_arrivals: Kernel<Lbm<R>>,
    /// With more than one fluid.
    shares: Option<ShareKernels<R>>,
}

#[derive(Clone, Copy)]
struct ShareKernels<R: Real> {
    recolour: Kernel<Lbm<R>>,
    hold_still: Kernel<Lbm<R>>,
    give_fluids_weight: Kernel<Lbm<R>>,
    find_fractions: Kernel<Lbm<R>>,
}

impl<R: Real> ColourKernels<R> {
    pub fn add_to(program: &mut Program<R>, fluids: usize) -> Self {
        program.include(&kernel_files![
            "lbm/streaming.cuh",
            "lbm/recolouring.cuh",
            "lbm/density_jump.cuh",
            "lbm/collision.cuh",
            "lbm/boundaries.cuh",
            "lbm/step.cuh",
            "lbm/readout.cuh",
        ]);
        Self {
            sense_boundaries: program.kernel("sense_boundaries"),
            collide: program.kernel("collide"),
            swap_slots: program.kernel("swap_slots"),
            apply_boundaries: program.kernel("apply_boundaries"),
            start_flow: program.kernel("start_flow"),
            copy_arrivals: program.kernel("copy_arrivals"),
            place_arrivals: program.kernel("place_arrivals"),
            shares: (fluids > 1).then(|| ShareKernels {
                recolour: program.kernel("recolour"),
                hold_still: program.kernel("hold_still"),
                give_fluids_weight: program.kernel("give_fluids_weight"),
                find_fractions: program.kernel("find_fractions"),
            }),
        }
    }
}

impl<R: Real> Engine<'_, R> {
    pub fn advance_colours(&mut self, kernels: &ColourKernels<R>) -> Result<()> {
        self.on_boundaries(kernels.sense_boundaries)?;
        let segregation = self.storage.fields.segregation.clone();
        self.sweep(kernels.collide, true, &[segregation])?;
        self.storage.constants.odd_step ^= 1;
        self.launch(kernels.swap_slots, self.storage.swaps.len())?;
        self.on_boundaries(kernels.apply_boundaries)?;
        kernels
            .shares
            .map_or(Ok(()), |shares| self.recolour(shares))
    }

    fn recolour(&mut self, kernels: ShareKernels<R>) -> Result<()> {
        let fields = self.storage.fields.clone();
        self.sweep(
            kernels.recolour,
            false,
            &[fields.next_shares, fields.fractions],
        )?;
        let fields = &mut self.storage.fields;
        std::mem::swap(&mut fields.shares, &mut fields.next_shares);
        self.find_interfaces()
    }

    /// After the shares have been written from outside a step.
    pub fn derive_from_shares(&mut self, kernels: &ColourKernels<R>) -> Result<()> {
        let (Some(kernels), fields) = (kernels.shares, self.storage.fields.clone()) else {
            return Ok(());
        };
        self.sweep(
            kernels.find_fractions,
            false,
            &[fields.shares, fields.fractions],
        )?;
        self.find_interfaces()
    }

    pub fn start_colours(&mut self, kernels: &ColourKernels<R>) -> Result<()> {
        if let Some(shares) = kernels.shares {
            self.write_fractions(self.storage.fields.shares.clone().zip(0..))?;
            self.smooth(kernels, shares)?;
        }
        self.write_motion(|storage, slot, first, values| storage.write_slots(slot, first, values))?;
        self.on_all_cells(kernels.start_flow)
    }

    /// With equal densities the profiles form in tens of steps and keep each fluid's volume. With
    /// the real ones they would take as many times longer as the densities differ.
    fn smooth(&mut self, kernels: &ColourKernels<R>, shares: ShareKernels<R>) -> Result<()> {
        let real = self.storage.constants;
        self.storage.constants = Lbm {
            fluids: real.fluids.map(|_| Species::of(1.0, 1.0)),
            ..real
        };
        self.derive_from_shares(kernels)?;
        for _ in 0..self.case.lattice.smoothing_steps {
            let segregation = self.storage.fields.segregation.clone();
            self.sweep(shares.hold_still, false, &[segregation])?;
            // No link has an offset yet, so only the mirrors act.
            self.on_boundaries(kernels.apply_boundaries)?;
            self.recolour(shares)?;
        }
        self.storage.constants = real;
        self.on_all_cells(shares.give_fluids_weight)?;
        self.derive_from_shares(kernels)
    }
}
