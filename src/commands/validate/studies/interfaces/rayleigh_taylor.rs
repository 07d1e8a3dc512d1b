//! The Rayleigh-Taylor instability, with the first fluid, the heavier, above the second.

use std::f64::consts::PI;
use std::ops::Range;

use crate::commands::validate::analysis::{
    COMPUTED, Findings, RunOutput, largest, mean, root, slope, smallest,
};
use crate::solver::Snapshot;

/// The range of amplitude times wave number in which the initial transient has decayed and the
/// growth is still linear.
const LINEAR_RANGE: Range<f64> = 0.075..0.2;

/// The linear growth rate. The domain spans half a wavelength, and the fluids have the same dynamic
/// viscosity.
pub fn growth(run: &RunOutput) -> Findings {
    let case = &run.case;
    let layers = Layers {
        densities: [0, 1].map(|fluid| case.fluids[fluid].density),
        viscosity: case.fluids[0].viscosity,
        tension: run.tension(0, 1),
        gravity: run.gravity(),
    };
    let wave_number = PI / case.domain.max.x;
    let exact = layers.growth_rate(wave_number);
    let history = run.interface_amplitude().into_iter();
    let history = history.map(|(time, amplitude)| (time, (wave_number * amplitude.abs()).ln()));
    let history: Vec<_> = history
        .take_while(|(_, log_amplitude)| log_amplitude.exp() < LINEAR_RANGE.end)
        .collect();
    let mut linear = history.clone();
    linear.retain(|(_, log_amplitude)| LINEAR_RANGE.contains(&log_amplitude.exp()));

    let mut findings = Findings::new(run, "time", "ln(wave number x amplitude)");
    findings.add("growth_rate_error", slope(&linear) / exact - 1.0);
    let theory = linear
        .iter()
        .map(|&(time, _)| (time, linear[0].1 + exact * (time - linear[0].0)));
    findings.dots("viscous theory", theory);
    findings.line(COMPUTED, history);
    findings
}

/// The height and the symmetry of the plumes, on a lattice without solids.
pub fn plumes(run: &RunOutput) -> Findings {
    let (flow, width) = (run.last(), run.case.domain.max.x);
    let surface = run.interface_points(flow, 0);
    let heights = || surface.iter().map(|point| point.y / width);
    let rows = flow.fractions[0].chunks((width / run.case.solver.spacing).round() as usize);
    let mirrored = rows.flat_map(|row| row.iter().zip(row.iter().rev()));

    let mut findings = Findings::new(run, "x over the width", "y over the width");
    findings.add("mixing_height", largest(heights()) - smallest(heights()));
    findings.add(
        "asymmetry",
        largest(mirrored.map(|(left, right)| (left - right).abs())),
    );
    findings.add("mass_drift", run.mass_drift());
    let outline = surface
        .iter()
        .map(|point| (point.x / width, point.y / width));
    findings.dots(COMPUTED, outline);
    findings
}

/// The energy of particles in a closed box, with gravity along -y. Energies are relative to what a
/// complete overturn would release.
pub fn energy(run: &RunOutput) -> Findings {
    let (start, gravity) = (&run.snapshots[0], run.gravity());
    let densities = |flow: &Snapshot| -> Vec<f64> {
        let [heavy, light] = [0, 1].map(|fluid| run.case.fluids[fluid].density);
        let fractions = flow.fractions[1].iter();
        fractions
            .map(|fraction| heavy + fraction * (light - heavy))
            .collect()
    };
    let heights =
        |flow: &Snapshot| Vec::from_iter(flow.positions.iter().map(|position| position.y));
    let weighted =
        |densities: &[f64], values: &[f64]| mean(densities.iter().zip(values).map(|(a, b)| a * b));
    let potential = |flow: &Snapshot| gravity * weighted(&densities(flow), &heights(flow));
    let kinetic = |flow: &Snapshot| {
        let squares = flow
            .velocities
            .iter()
            .map(|velocity| velocity.norm_squared());
        weighted(&densities(flow), &Vec::from_iter(squares)) / 2.0
    };
    let (mut heaviest_first, mut lowest_first) = (densities(start), heights(start));
    heaviest_first.sort_by(|a, b| b.total_cmp(a));
    lowest_first.sort_by(f64::total_cmp);
    let available = potential(start) - gravity * weighted(&heaviest_first, &lowest_first);
    let history = |energy: &dyn Fn(&Snapshot) -> f64| {
        run.history(|flow| (energy(flow) - energy(start)) / available)
    };
    let total = history(&|flow| potential(flow) + kinetic(flow));

    let mut findings = Findings::new(run, "time (s)", "change of energy over that available");
    let gains = total.iter().zip(&total[1..]).map(|(a, b)| b.1 - a.1);
    findings.add("energy_gain", largest(gains));
    findings.add("energy_lost", -total[total.len() - 1].1);
    let end = run.last();
    let particles = end.fractions[1].iter().zip(&end.positions);
    let light = particles.filter(|(fraction, _)| **fraction > 0.5);
    findings.add(
        "bubble_height",
        largest(light.map(|(_, position)| position.y)),
    );
    findings.line("potential", history(&potential));
    findings.line("kinetic", history(&kinetic));
    findings.line("both", total);
    findings
}

/// Two unbounded layers, of which the upper is listed first.
struct Layers {
    densities: [f64; 2],
    viscosity: f64,
    tension: f64,
    gravity: f64,
}

impl Layers {
    /// The root of Chandrasekhar's dispersion relation, which lies below the inviscid rate.
    fn growth_rate(&self, k: f64) -> f64 {
        let [upper, lower] = self.densities;
        let total = upper + lower;
        let drive = ((upper - lower) * self.gravity * k - self.tension * k.powi(3)) / total;
        let resistance = |rate: f64| {
            let q = |density: f64| (k * k + rate * density / self.viscosity).sqrt();
            let layers = upper * q(lower) + lower * q(upper) - total * k;
            rate * rate * (1.0 + 4.0 * k * upper * lower / (total * layers))
        };
        root(0.0..drive.sqrt(), |rate| resistance(rate) - drive)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::validate::studies::synthetic::{SyntheticRun, tanh_profile};

    #[test]
    fn the_growth_rate_has_its_inviscid_and_its_creeping_limit() {
        let layers = |viscosity| Layers {
            densities: [3.0, 1.0],
            viscosity,
            tension: 1.0,
            gravity: 10.0,
        };
        // The net weight of the interface's displacement, at k = 2, is 2 x 10 - 1 x 4.
        assert!(
            (layers(1e-12).growth_rate(2.0) / (16.0 * 2.0 / 4.0_f64).sqrt() - 1.0).abs() < 1e-5
        );
        assert!((layers(1e3).growth_rate(2.0) / (16.0 / (4.0 * 1e3 * 2.0)) - 1.0).abs() < 1e-5);
    }

    #[test]
    fn a_prescribed_growth_is_recovered() {
        let run = SyntheticRun::new("colour-rayleigh-taylor-growth", "d1.8");
        let layers = Layers {
            densities: [1.8, 1.0],
            viscosity: 0.07,
            tension: 0.0,
            gravity: 1e-5,
        };
        let rate = 0.9 * layers.growth_rate(PI / 64.0);
        run.write_probes(&["fraction_heavy"], |position, time| {
            tanh_profile(position.y - 0.1 * (rate * time).cosh() * (PI * position.x / 64.0).cos())
        });
        run.assert_measures(&[("growth_rate_error", -0.1, 0.002)]);
    }

    #[test]
    fn only_the_cosine_starts_with_a_mirror_image() {
        for (label, asymmetry) in [("sine", 1.0), ("cosine", 0.0)] {
            SyntheticRun::new("colour-rayleigh-taylor", label)
                .assert_measures(&[("asymmetry", asymmetry, 0.0), ("mixing_height", 0.3, 0.01)]);
        }
    }
}
