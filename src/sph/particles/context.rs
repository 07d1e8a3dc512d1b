//! What stays the same from step to step on one level: the case, its geometry and the compiled kernels.

use std::rc::Rc;

use crate::base::Result;
use crate::case::Case;
use crate::device::{Buffer, Device, Module, Plain, Real};
use crate::parallel::Comm;
use crate::sph::kernels::arguments::Sph;
use crate::sph::kernels::transported::Ambient;
use crate::sph::kernels::{self, Kernels};
use crate::sph::model::time_step::MACH;
use crate::sph::model::zones::ZoneBox;
use crate::sph::model::{
    air_band, atmosphere, components, fluids, interfaces, slip, smoothing, tracers, turbulence,
    zones,
};
use crate::sph::setup::{Setup, memory};

/// The hydrostatic pressure over the bulk modulus beyond which a liquid counts as soft. A fall
/// through its own depth would then reach a Mach number of 0.3.
const SOFT: f64 = 0.045;

pub struct Context<'a, R: Real> {
    pub case: &'a Case,
    pub setup: Setup,
    pub comm: Comm,
    pub device: Device,
    pub module: Rc<Module>,
    pub kernels: Kernels<R>,
    pub cell_kinds: Buffer<u8>,
    zones: Rc<Buffer<ZoneBox<R>>>,
    pub ambient: Ambient,
    /// The kernels' arguments, with null addresses.
    pub constants: Sph<R>,
}

impl<'a, R: Real> Context<'a, R> {
    /// One for each level, coarsest first. They share their kernels.
    pub fn of_levels(
        case: &'a Case,
        setup: Setup,
        device: &Device,
        comm: Comm,
    ) -> Result<Vec<Self>> {
        memory::check_device(case, &setup, device, comm)?;
        let module =
            Rc::new(device.load(&kernels::program::<R>(setup.options, device.lanes::<R>()).0)?);
        let levels = case.levels().zip(setup.into_levels());
        levels
            .map(|(case, setup)| Self::new(case, setup, device, module.clone(), comm))
            .collect()
    }

    fn new(
        case: &'a Case,
        setup: Setup,
        device: &Device,
        module: Rc<Module>,
        comm: Comm,
    ) -> Result<Self> {
        let (_, kernels) = kernels::program(setup.options, device.lanes::<R>());
        let boxes = device.upload(&zones::boxes(case, &setup.coordinates))?;
        let normalise = |lattice: &_| module.launch(kernels.normalise_kernel, 1, lattice);
        let cell_kinds = setup.cell_kinds();
        let speed = setup.reference_speed;
        let ambient = Ambient::new(case, speed);
        let bulk_modulus = fluids::heaviest(case).density * setup.sound_speed.powi(2);
        let constants = Sph {
            kernel: smoothing::constants(case, &setup.cell_map.lattice, device, normalise)?,
            fluids: fluids::constants(case),
            interfaces: interfaces::constants(case),
            slip: slip::constants(case, case.domain.gravity),
            band: air_band::constants(case, &setup.coordinates),
            tracers: tracers::constants(case, [0.0; 2]),
            zones: zones::constants(case, &setup.cell_map.lattice, &boxes),
            inverse_yap_length: R::from_f64(case.turbulence.yap_length.map_or(0.0, f64::recip)),
            ambient_tke: R::from_f64(turbulence::ambient_tke(case, speed)),
            ambient_dissipation: R::from_f64(turbulence::ambient_dissipation(case, speed)),
            ambient: ambient.complete(&[]).map(R::from_f64),
            ambient_pressure_gradient: components(&atmosphere::ambient_pressure_gradient(case)),
            gravity: components(&case.domain.gravity),
            spacing: R::from_f64(case.solver.spacing),
            sound_speed: R::from_f64(setup.sound_speed),
            background_pressure: R::from_f64(setup.fill_summary.background_pressure),
            static_pressure: R::from_f64(static_pressure(case, &setup)),
            is_soft: (setup.fill_summary.greatest_weight > SOFT * bulk_modulus).into(),
            vapour_pressure: R::from_f64(match setup.has_atmosphere {
                true => -case.pressure_margin(),
                false => f64::NEG_INFINITY,
            }),
            ..Sph::zeroed()
        };
        Ok(Self {
            case,
            setup,
            comm,
            device: device.clone(),
            module,
            zones: boxes.into(),
            kernels,
            cell_kinds: device.upload(&cell_kinds)?,
            ambient,
            constants,
        })
    }

    /// The same run, with other blocks of its lattice.
    pub fn with_setup(&self, setup: Setup) -> Result<Self> {
        Ok(Self {
            cell_kinds: self.device.upload(&setup.cell_kinds())?,
            setup,
            device: self.device.clone(),
            module: self.module.clone(),
            zones: self.zones.clone(),
            ambient: Ambient::new(self.case, self.setup.reference_speed),
            kernels: kernels::program(self.setup.options, self.device.lanes::<R>()).1,
            ..*self
        })
    }
}

/// How far the pressure of slow flow can be from the background: by its weight, or by what open
/// boundaries impose, for which the sound speed was chosen.
fn static_pressure(case: &Case, setup: &Setup) -> f64 {
    let dynamic = (MACH * setup.sound_speed).powi(2) / 2.0;
    let imposed = f64::from(setup.options.open_boundaries) * dynamic;
    let (gravity, domain) = (case.domain.balanced_gravity(), &case.domain);
    let by_weight = gravity.abs().dot(&(domain.max - domain.min));
    fluids::heaviest(case).density * by_weight.max(imposed)
}
