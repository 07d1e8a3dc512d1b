//! The particles of all levels, and what passes between them. A case without zones has one level.

use std::ops::{Deref, DerefMut};

use super::Particles;
use super::copies::Copies;
use crate::base::Result;
use crate::device::Real;
use crate::sph::kernels::Pass;

/// Dereferences to the levels, coarsest first.
pub struct Levels<'a, R: Real> {
    all: Vec<Particles<'a, R>>,
    /// Two for each pair of neighbouring levels.
    copies: Vec<Copies<R>>,
}

impl<'a, R: Real> Levels<'a, R> {
    pub fn new(all: Vec<Particles<'a, R>>) -> Result<Self> {
        let pairs = (1..all.len()).flat_map(|finer| [(finer - 1, finer), (finer, finer - 1)]);
        let copies = pairs.map(|(source, holder)| Copies::new(&all, source, holder));
        let mut levels = Self {
            copies: copies.collect::<Result<_>>()?,
            all,
        };
        levels.fetch_neighbours()?;
        Ok(levels)
    }

    fn held_by(&self, level: usize) -> impl Iterator<Item = &Copies<R>> {
        self.copies
            .iter()
            .filter(move |copies| copies.holder == level)
    }

    /// Gets copies of the other levels' particles, and then of the other ranks'. Each particle must be
    /// on its own rank, which then has all the copies of it.
    pub fn fetch_neighbours(&mut self) -> Result<()> {
        if !self.copies.is_empty() {
            self.make_copies()?;
        }
        self.all.iter_mut().try_for_each(Particles::fetch_halo)
    }

    fn make_copies(&mut self) -> Result<()> {
        for copies in &mut self.copies {
            copies.select(&self.all)?;
        }
        for level in 0..self.all.len() {
            let count = self.held_by(level).map(|copies| copies.count).sum();
            let particles = &mut self.all[level];
            particles.reserve(count)?;
            particles.cell_start.clear()?;
            particles.launch(particles.context.kernels.bin_owned, particles.count)?;
        }
        let mut made = vec![0; self.all.len()];
        for copies in &mut self.copies {
            copies.make(&self.all, made[copies.holder])?;
            made[copies.holder] += copies.count;
        }
        for (particles, made) in self.all.iter_mut().zip(made) {
            let own = particles.count;
            particles.sort_binned(own + made, &particles.arguments(), &particles.cell_start)?;
            let report = particles.take_report()?;
            particles.accept_sort(&report);
            particles.copies = particles.count - own;
        }
        let kernel = self.all[0].context.kernels.zones.follow_sorts;
        self.copies
            .iter()
            .try_for_each(|copies| copies.sweep(&self.all, kernel))
    }

    /// Gives a level's copies what a pass has changed of their particles.
    pub fn renew_copies(&self, level: usize, pass: Pass) -> Result<()> {
        self.held_by(level)
            .try_for_each(|copies| copies.renew(&self.all, pass))
    }

    /// Hands each coarse particle the fluids and tracers that its parts have exchanged.
    pub fn return_exchange(&self) -> Result<()> {
        let kernel = self.all[0].context.kernels.zones.return_exchange;
        let mut parts = self.copies.iter().filter(|copies| copies.are_parts());
        parts.try_for_each(|copies| copies.sweep(&self.all, kernel))
    }

    /// Moves the particles that have crossed a border to their new level, and merges the small ones.
    pub fn cross_borders(&self) -> Result<()> {
        let kernels = &self.all[0].context.kernels.zones;
        for copies in &self.copies {
            copies.sweep(&self.all, kernels.cross_border)?;
        }
        for particles in &self.all[..self.all.len() - 1] {
            particles.launch(kernels.choose_partners, particles.count)?;
            particles.launch(kernels.merge_partners, particles.count)?;
        }
        Ok(())
    }
}

impl<'a, R: Real> Deref for Levels<'a, R> {
    type Target = [Particles<'a, R>];

    fn deref(&self) -> &Self::Target {
        &self.all
    }
}

impl<R: Real> DerefMut for Levels<'_, R> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.all
    }
}
