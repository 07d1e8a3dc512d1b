//! Steady flow along x through a channel of five segments, of which the first and last are
//! straight.

use crate::commands::validate::analysis::{COMPUTED, Findings, RunOutput, mean};

pub fn analyse(run: &RunOutput) -> Findings {
    let (flow, spacing) = (run.last(), run.case.solver.spacing);
    let columns = (run.case.domain.max.x / spacing).round() as usize;
    let flux = |x: f64| -> f64 {
        let cells = run.cells_at(x);
        cells.map(|cell| flow.velocities[cell].x).sum()
    };
    let centres = (0..columns).map(|column| (column as f64 + 0.5) * spacing);
    let fluxes: Vec<_> = centres.map(|x| (x, flux(x))).collect();
    // The middle halves of the end segments, which are clear of the open sides and of the
    // stair-cased walls.
    let quarter = columns / 20;
    let [entering, leaving] = [quarter, columns - 3 * quarter]
        .map(|first| mean(fluxes[first..][..2 * quarter].iter().map(|column| column.1)));

    let mut findings = Findings::new(run, "x", "flux over that of the first segment");
    findings.add("flux_lost", (1.0 - leaving / entering).abs());
    findings.dots(
        COMPUTED,
        fluxes.iter().map(|(x, flux)| (*x, flux / entering)),
    );
    findings.line("exact", fluxes.iter().map(|(x, _)| (*x, 1.0)));
    findings
}

#[cfg(test)]
mod tests {
    use crate::base::Vector;
    use crate::commands::validate::studies::synthetic::SyntheticRun;

    #[test]
    fn a_drop_in_flux_along_the_channel_is_measured() {
        let mut run = SyntheticRun::new("colour-bent-channel", "");
        let flux = |position: &Vector| if position.x < 100.0 { 1.0 } else { 0.999 };
        run.end().velocities = run.field(|position| flux(position) * Vector::x());
        run.assert_measures(&[("flux_lost", 0.001, 1e-12)]);
    }
}
