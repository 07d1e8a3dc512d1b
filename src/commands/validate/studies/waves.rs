//! Waves between the first fluid, which is the heavier, and the second above it.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use super::capillary::frequency_by_zeros;
use super::{COMPUTED, Findings, Record, mean, volume};
use crate::measure::Style;
use crate::solver::Snapshot;

/// The domain spans half a wavelength, and the still interface lies at y = 0.
pub fn standing(record: &Record) -> Findings {
    let (case, domain) = (&record.case, &record.case.domain);
    let (k, [heavy, light]) = (
        PI / domain.max.x,
        [0, 1].map(|fluid| case.fluids[fluid].density),
    );
    let inertia = heavy / (-k * domain.min.y).tanh() + light / (k * domain.max.y).tanh();
    let exact = (((heavy - light) * record.gravity() * k + record.tension(0, 1) * k.powi(3))
        / inertia)
        .sqrt();
    let relief = record.relief();
    let mut findings = Findings::new(record, "time", "amplitude");
    findings.add("period_error", exact / frequency_by_zeros(&relief) - 1.0);
    let undamped = relief
        .iter()
        .map(|&(time, _)| (time, relief[0].1 * (exact * time).cos()));
    findings.draw("without viscosity", Style::Line, undamped);
    findings.draw(COMPUTED, Style::Line, relief);
    findings
}

/// On a lattice without solids.
pub fn breaking(record: &Record) -> Findings {
    let (case, start) = (&record.case, &record.snapshots[0]);
    let wet = |flow: &Snapshot| {
        flow.fractions[0]
            .iter()
            .filter(|&&water| water > 0.5)
            .count() as f64
    };
    // Cells come from the bottom up, so each column's air counts once water has followed it.
    let covered = |flow: &Snapshot| {
        let (mut columns, mut covered) = (BTreeMap::new(), 0.0);
        for (place, &water) in flow.positions.iter().zip(&flow.fractions[0]) {
            let air = columns
                .entry([place.x, place.z].map(f64::to_bits))
                .or_insert(0.0);
            match water > 0.5 {
                true => covered += std::mem::take(air),
                false => *air += 1.0,
            }
        }
        covered / wet(start)
    };
    let depth = mean(start.fractions[0].iter().copied()) * (case.domain.max.y - case.domain.min.y);
    let energy = |flow: &Snapshot| {
        let cells = (flow.positions.iter().zip(&flow.velocities)).zip(&flow.fractions[0]);
        let above_rest = |height: f64| height - case.domain.min.y - depth / 2.0;
        mean(cells.map(|((x, v), water)| {
            water * (v.norm_squared() / 2.0 + record.gravity() * above_rest(x.y))
        }))
    };
    let mut findings = Findings::new(record, "time", "the water's energy, over that at the start");
    findings.add(
        "integral_drift",
        record.worst(|flow| (volume(flow, 0) / volume(start, 0) - 1.0).abs()),
    );
    findings.add(
        "volume_drift",
        record.worst(|flow| (wet(flow) / wet(start) - 1.0).abs()),
    );
    findings.add("air_under_water", record.worst(covered));
    findings.add("energy_lost", 1.0 - energy(record.last()) / energy(start));
    let history = record
        .snapshots
        .iter()
        .map(|flow| (flow.time, energy(flow) / energy(start)));
    findings.draw(COMPUTED, Style::Line, history);
    findings
}
