//! The first fluid, the heavier, above the second.

use std::f64::consts::PI;
use std::ops::Range;

use super::{COMPUTED, Findings, Record, largest, mean, root, slope, smallest};
use crate::measure::Style;
use crate::solver::Snapshot;

/// Amplitudes times the wave number at which the start is forgotten and the growth still linear.
const LINEAR: Range<f64> = 0.075..0.2;

/// The domain spans half a wavelength, and the fluids have one dynamic viscosity.
pub fn growth(record: &Record) -> Findings {
    let case = &record.case;
    let layers = Layers {
        densities: [0, 1].map(|fluid| case.fluids[fluid].density),
        viscosity: case.fluids[0].viscosity,
        tension: record.tension(0, 1),
        gravity: record.gravity(),
    };
    let wave_number = PI / case.domain.max.x;
    let exact = layers.growth_rate(wave_number);
    let history = record.relief().into_iter();
    let history = history.map(|(time, amplitude)| (time, (wave_number * amplitude.abs()).ln()));
    let history: Vec<_> = history
        .take_while(|(_, size)| size.exp() < LINEAR.end)
        .collect();
    let mut linear = history.clone();
    linear.retain(|(_, size)| LINEAR.contains(&size.exp()));

    let mut findings = Findings::new(record, "time", "ln(wave number x amplitude)");
    findings.add("growth_rate_error", slope(&linear) / exact - 1.0);
    let theory = linear
        .iter()
        .map(|&(time, _)| (time, linear[0].1 + exact * (time - linear[0].0)));
    findings.draw("viscous theory", Style::Dots, theory);
    findings.draw(COMPUTED, Style::Line, history);
    findings
}

/// The domain has no solid.
pub fn plumes(record: &Record) -> Findings {
    let (flow, width) = (record.last(), record.case.domain.max.x);
    let surface = record.surface(flow, 0);
    let heights = || surface.iter().map(|point| point.y / width);
    let rows = flow.fractions[0].chunks((width / record.case.solver.spacing).round() as usize);
    let mirrored = rows.flat_map(|row| row.iter().zip(row.iter().rev()));

    let mut findings = Findings::new(record, "x over the width", "y over the width");
    findings.add("mixing_height", largest(heights()) - smallest(heights()));
    findings.add(
        "asymmetry",
        largest(mirrored.map(|(left, right)| (left - right).abs())),
    );
    findings.add("mass_drift", record.worst(|flow| record.mass_drift(flow)));
    let outline = surface
        .iter()
        .map(|point| (point.x / width, point.y / width));
    findings.draw(COMPUTED, Style::Dots, outline);
    findings
}

/// Particles in a closed box, with gravity along -y. Energies are shares of what a complete
/// overturn would release.
pub fn energy(record: &Record) -> Findings {
    let (start, gravity) = (&record.snapshots[0], record.gravity());
    let densities = |flow: &Snapshot| -> Vec<f64> {
        let [heavy, light] = [0, 1].map(|fluid| record.case.fluids[fluid].density);
        let shares = flow.fractions[1].iter();
        shares
            .map(|share| heavy + share * (light - heavy))
            .collect()
    };
    let heights = |flow: &Snapshot| Vec::from_iter(flow.positions.iter().map(|place| place.y));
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
    let history = |energy: &dyn Fn(&Snapshot) -> f64| -> Vec<_> {
        let change = |flow: &Snapshot| (flow.time, (energy(flow) - energy(start)) / available);
        record.snapshots.iter().map(change).collect()
    };
    let total = history(&|flow| potential(flow) + kinetic(flow));

    let mut findings = Findings::new(record, "time (s)", "change of energy over that available");
    let gains = total.iter().zip(&total[1..]).map(|(a, b)| b.1 - a.1);
    findings.add("energy_gain", largest(gains));
    findings.add("energy_lost", -total[total.len() - 1].1);
    let end = record.last();
    let particles = end.fractions[1].iter().zip(&end.positions);
    let light = particles.filter(|(share, _)| **share > 0.5);
    findings.add("bubble_height", largest(light.map(|(_, place)| place.y)));
    findings.draw("potential", Style::Line, history(&potential));
    findings.draw("kinetic", Style::Line, history(&kinetic));
    findings.draw("both", Style::Line, total);
    findings
}

/// Both unbounded, the upper one first.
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
    use crate::commands::validate::studies::testing::{Synthetic, diffuse};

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
    fn a_painted_growth_is_recovered() {
        let run = Synthetic::new("colour-rayleigh-taylor-growth", "d1.8");
        let layers = Layers {
            densities: [1.8, 1.0],
            viscosity: 0.07,
            tension: 0.0,
            gravity: 1e-5,
        };
        let rate = 0.9 * layers.growth_rate(PI / 64.0);
        run.write_probes(&["fraction_heavy"], |place, time| {
            diffuse(place.y - 0.1 * (rate * time).cosh() * (PI * place.x / 64.0).cos())
        });
        run.assert_measures(&[("growth_rate_error", -0.1, 0.002)]);
    }

    #[test]
    fn only_the_cosine_starts_with_a_mirror_image() {
        for (label, asymmetry) in [("sine", 1.0), ("cosine", 0.0)] {
            Synthetic::new("colour-rayleigh-taylor", label)
                .assert_measures(&[("asymmetry", asymmetry, 0.0), ("mixing_height", 0.3, 0.01)]);
        }
    }
}
