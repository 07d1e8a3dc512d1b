//! The copies that one level holds of the next one's particles: the host's side of
//! `kernels/sph/zones/copies.cuh`.

use super::Particles;
use crate::base::Result;
use crate::device::{Buffer, Kernel, Ptr, Real, Scanner};
use crate::sph::kernels::arguments::{Coupling, Link};
use crate::sph::kernels::{Pass, Pointers};

pub struct Copies<R: Real> {
    /// The indices of the two levels.
    pub source: usize,
    pub holder: usize,
    pub count: usize,
    first_slot: usize,
    links: Buffer<Link<R>>,
    starts: Buffer<i32>,
    scanner: Scanner,
}

impl<R: Real> Copies<R> {
    /// There are none yet.
    pub fn new(levels: &[Particles<R>], source: usize, holder: usize) -> Result<Self> {
        let (device, kernels) = (
            &levels[holder].context.device,
            &levels[holder].context.kernels,
        );
        Ok(Self {
            source,
            holder,
            count: 0,
            first_slot: 0,
            links: device.zeroed(0)?,
            starts: device.zeroed(0)?,
            scanner: Scanner::new(device, kernels.scan, 1)?,
        })
    }

    pub fn are_parts(&self) -> bool {
        self.holder > self.source
    }

    /// `arrays` lists those that are copied as they are.
    fn launch(
        &self,
        levels: &[Particles<R>],
        kernel: Kernel<Coupling<R>>,
        items: usize,
        arrays: impl Fn(&Particles<R>) -> Vec<Ptr<R::Fixed>>,
    ) -> Result<()> {
        let (source, holder) = (&levels[self.source], &levels[self.holder]);
        let ((state, work), [from, to]) = (source.arrays.pointers(), [source, holder].map(arrays));
        let arguments = Coupling {
            sph: holder.arguments(),
            source: state,
            source_work: work,
            source_first: source.first as i32,
            source_places: source.arrays.sorted_places.ptr(),
            to_finer: self.are_parts().into(),
            starts: self.starts.ptr(),
            links: self.links.ptr(),
            first_slot: self.first_slot as i32,
            array_count: from.len() as i32,
            from: Pointers::to(&from),
            to: Pointers::to(&to),
        };
        holder.context.module.launch(kernel, items, &arguments)
    }

    /// Launches a kernel on each link.
    pub fn sweep(&self, levels: &[Particles<R>], kernel: Kernel<Coupling<R>>) -> Result<()> {
        self.launch(levels, kernel, self.count, whole_state)
    }

    /// Finds which particles need copies. Neither level may hold any.
    pub fn select(&mut self, levels: &[Particles<R>]) -> Result<()> {
        let (context, sources) = (&levels[self.source].context, levels[self.source].count);
        if self.starts.len() <= sources {
            self.starts = context.device.zeroed(sources + sources / 8 + 1)?;
            self.scanner = Scanner::new(&context.device, context.kernels.scan, self.starts.len())?;
        }
        self.starts.clear()?;
        self.launch(levels, context.kernels.zones.count_copies, sources, |_| {
            Vec::new()
        })?;
        self.scanner.scan(&context.module, &self.starts, 0)?;
        self.count = self.starts.read(sources, 1)?[0] as usize;
        if self.links.len() < self.count {
            self.links = context.device.zeroed(self.count + self.count / 4)?;
        }
        Ok(())
    }

    /// Makes the copies behind the holder's particles and `earlier` other copies.
    pub fn make(&mut self, levels: &[Particles<R>], earlier: usize) -> Result<()> {
        let holder = &levels[self.holder];
        self.first_slot = holder.first + holder.count + earlier;
        let sources = if self.count > 0 {
            levels[self.source].count
        } else {
            0
        };
        self.launch(
            levels,
            holder.context.kernels.zones.make_copies,
            sources,
            whole_state,
        )
    }

    /// Gives the copies what a pass has changed of their particles.
    pub fn renew(&self, levels: &[Particles<R>], pass: Pass) -> Result<()> {
        let kernels = &levels[self.holder].context.kernels.zones;
        match pass {
            Pass::Momentum => self.launch(levels, kernels.renew_motion, self.count, |_| Vec::new()),
            Pass::Continuity => {
                self.launch(levels, kernels.renew_pressure, self.count, |_| Vec::new())
            }
            _ => self.launch(levels, kernels.renew_fields, self.count, |level| {
                level.arrays.copied_after(pass)
            }),
        }
    }
}

fn whole_state<R: Real>(level: &Particles<R>) -> Vec<Ptr<R::Fixed>> {
    let [now, _] = level.arrays.state_addresses();
    now
}
