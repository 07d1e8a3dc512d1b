//! Steady flow along x through a channel of five segments, of which the first and last are straight.

use super::{COMPUTED, Findings, Record, mean};
use crate::measure::Style;

pub fn analyse(record: &Record) -> Findings {
    let (flow, spacing) = (record.last(), record.case.solver.spacing);
    let columns = (record.case.domain.max.x / spacing).round() as usize;
    let flux = |x: f64| -> f64 {
        let cells = record.column(x);
        cells.map(|cell| flow.velocities[cell].x).sum()
    };
    let places = (0..columns).map(|column| (column as f64 + 0.5) * spacing);
    let fluxes: Vec<_> = places.map(|x| (x, flux(x))).collect();
    // The middle halves of the end segments, clear of the open sides and of the stairs.
    let quarter = columns / 20;
    let [entering, leaving] = [quarter, columns - 3 * quarter]
        .map(|first| mean(fluxes[first..][..2 * quarter].iter().map(|column| column.1)));

    let mut findings = Findings::new(record, "x", "flux over that of the first segment");
    findings.add("flux_lost", (1.0 - leaving / entering).abs());
    findings.draw(
        COMPUTED,
        Style::Dots,
        fluxes.iter().map(|(x, flux)| (*x, flux / entering)),
    );
    findings.draw("exact", Style::Line, fluxes.iter().map(|(x, _)| (*x, 1.0)));
    findings
}

#[cfg(test)]
mod tests {
    use crate::base::Vector;
    use crate::commands::validate::studies::testing::Synthetic;

    #[test]
    fn a_leak_is_a_loss() {
        let mut run = Synthetic::new("colour-bent-channel", "");
        let flux = |place: &Vector| if place.x < 100.0 { 1.0 } else { 0.999 };
        run.end().velocities = run.field(|place| flux(place) * Vector::x());
        run.assert_measures(&[("flux_lost", 0.001, 1e-12)]);
    }
}
