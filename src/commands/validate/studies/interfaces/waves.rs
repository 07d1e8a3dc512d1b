//! Waves between the first fluid, which is the heavier, and the second above it.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use super::capillary::{frequency_from_zeros, plot_oscillation};
use crate::commands::validate::analysis::{COMPUTED, Findings, RunOutput, mean, volume};
use crate::solver::Snapshot;

/// A standing wave. The domain spans half a wavelength, and the still interface lies at y = 0.
pub fn standing(run: &RunOutput) -> Findings {
    let (case, domain) = (&run.case, &run.case.domain);
    let (k, [heavy, light]) = (
        PI / domain.max.x,
        [0, 1].map(|fluid| case.fluids[fluid].density),
    );
    let inertia = heavy / (-k * domain.min.y).tanh() + light / (k * domain.max.y).tanh();
    let exact =
        (((heavy - light) * run.gravity() * k + run.tension(0, 1) * k.powi(3)) / inertia).sqrt();
    let amplitude = run.interface_amplitude();
    let frequency = frequency_from_zeros(&amplitude);
    let mut findings = plot_oscillation(run, amplitude, exact);
    findings.add("period_error", exact / frequency - 1.0);
    findings
}

/// A breaking wave, on a lattice without solids.
pub fn breaking(run: &RunOutput) -> Findings {
    let (case, start) = (&run.case, &run.snapshots[0]);
    let water_cells = |flow: &Snapshot| {
        flow.fractions[0]
            .iter()
            .filter(|&&water| water > 0.5)
            .count() as f64
    };
    // Cells are listed from the bottom up. A column's air counts as submerged once water is found
    // above it.
    let submerged_air = |flow: &Snapshot| {
        let (mut columns, mut submerged_air) = (BTreeMap::new(), 0.0);
        for (position, &water) in flow.positions.iter().zip(&flow.fractions[0]) {
            let air = columns
                .entry([position.x, position.z].map(f64::to_bits))
                .or_insert(0.0);
            match water > 0.5 {
                true => submerged_air += std::mem::take(air),
                false => *air += 1.0,
            }
        }
        submerged_air / water_cells(start)
    };
    let depth = mean(start.fractions[0].iter().copied()) * (case.domain.max.y - case.domain.min.y);
    let energy = |flow: &Snapshot| {
        let cells = (flow.positions.iter().zip(&flow.velocities)).zip(&flow.fractions[0]);
        let above_rest = |height: f64| height - case.domain.min.y - depth / 2.0;
        mean(cells.map(|((x, v), water)| {
            water * (v.norm_squared() / 2.0 + run.gravity() * above_rest(x.y))
        }))
    };
    let mut findings = Findings::new(run, "time", "the water's energy, over that at the start");
    findings.add(
        "integral_drift",
        run.max_over_time(|flow| (volume(flow, 0) / volume(start, 0) - 1.0).abs()),
    );
    findings.add(
        "volume_drift",
        run.max_over_time(|flow| (water_cells(flow) / water_cells(start) - 1.0).abs()),
    );
    findings.add("air_under_water", run.max_over_time(submerged_air));
    findings.add("energy_lost", 1.0 - energy(run.last()) / energy(start));
    findings.line(COMPUTED, run.history(|flow| energy(flow) / energy(start)));
    findings
}
