//! What a set-up tells the user: its figures, its warnings and its picture.

use std::collections::HashSet;

use super::{Particle, Setup, laminar, memory};
use crate::base::readable;
use crate::case::Case;
use crate::case::walls::WallOwner;
use crate::solver::Snapshot;
use crate::sph::kernels::transported::{self, Ambient};
use crate::sph::model::composition;
use crate::sph::model::fluids::heaviest;
use crate::sph::model::time_step::cfl_step;

impl Setup {
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::from_iter(self.laminar_warning.clone());
        warnings.extend_from_slice(&self.resolution_warnings);
        let owners = HashSet::<_>::from_iter(
            self.levels()
                .flat_map(|level| level.elements.iter())
                .map(|element| element.owner),
        );
        for &(index, (table, entry)) in &self.named_solids {
            if !owners.contains(&WallOwner::Solid(index)) {
                warnings.push(format!(
                    "{table}.{entry} has no effect: it is outside the domain, inside another solid \
                     or thinner than a spacing"
                ));
            }
        }
        for entry in 0..self.fill_summary.fills_used.len() {
            if !self
                .levels()
                .any(|level| level.fill_summary.fills_used[entry])
            {
                warnings.push(format!(
                    "fill.{entry} makes no particles: it is outside the domain, covered, or \
                     thinner than a spacing"
                ));
            }
        }
        warnings
    }

    /// Derived numbers for a person to read, each with its label.
    pub fn figures(&self, case: &Case) -> Vec<(&'static str, String)> {
        let (speed, sound) = (self.reference_speed, self.sound_speed);
        let length = laminar::narrowest_extent(case);
        let fluid = heaviest(case);
        let reynolds = speed * length * fluid.density / fluid.viscosity;
        let step = cfl_step(case.levels().last().unwrap_or(case), sound, speed);
        let source = if case.solver.reference_speed.is_some() {
            "given"
        } else {
            "estimated"
        };
        let (particles, elements) = (
            self.particle_count(),
            self.levels()
                .map(|level| level.elements.len())
                .sum::<usize>(),
        );
        let mut figures = vec![
            (
                "particles",
                match elements {
                    0 if !self.cell_map.is_whole() => format!("{particles} fluid"),
                    _ => format!("{particles} fluid, {elements} wall"),
                },
            ),
            ("reference speed", format!("{speed:.3} m/s ({source})")),
            (
                "sound speed",
                format!("{sound:.3} m/s (Mach {:.2})", speed / sound),
            ),
            (
                "Reynolds number",
                format!("{reynolds:.2e} ({}, over {length:.3} m)", fluid.name),
            ),
            (
                "time step",
                format!("{step:.2e} s, about {:.0} steps", case.end_time / step),
            ),
            (
                "memory",
                format!(
                    "about {:.0} MB",
                    (memory::estimate(case, self) / 1e6).ceil()
                ),
            ),
        ];
        if case.is_refined() {
            let of_level = |(case, level): (&Case, &Self)| {
                format!(
                    "{} at {} m",
                    level.fill_summary.count,
                    readable(case.solver.spacing)
                )
            };
            figures.insert(
                1,
                (
                    "levels",
                    Vec::from_iter(case.levels().zip(self.levels()).map(of_level)).join(", "),
                ),
            );
        }
        figures
    }

    pub fn snapshot(&self, case: &Case) -> Snapshot {
        let levels = case
            .levels()
            .zip(self.levels())
            .map(|(case, level)| level.own_snapshot(case));
        levels.reduce(Snapshot::joined).unwrap_or_default()
    }

    fn own_snapshot(&self, case: &Case) -> Snapshot {
        let each = |value: fn(&Particle) -> f64| -> Vec<f64> {
            self.particles.iter().map(value).collect()
        };
        let ambient = Ambient::new(case, self.reference_speed);
        let scalar = |(name, index): (String, usize)| {
            let value = |particle: &Particle| ambient.complete(&particle.transported)[index];
            (name, self.particles.iter().map(value).collect())
        };
        let mut flow = Snapshot {
            element_volume: self.cell_map.lattice.cell_volume(),
            positions: self
                .particles
                .iter()
                .map(|particle| particle.position)
                .collect(),
            velocities: self
                .particles
                .iter()
                .map(|particle| particle.velocity)
                .collect(),
            pressures: each(|particle| particle.pressure),
            fractions: composition::fractions(case, &each(|particle| particle.composition)),
            scalars: (transported::names(case).into_iter().zip(0..))
                .map(scalar)
                .collect(),
            ..Snapshot::default()
        };
        if case.is_refined() {
            flow.set_volumes(vec![1.0; self.particles.len()]);
        }
        flow
    }
}
