//! Protocols on samples. The first fluid is `water`, which wets, and the second `oil`.

use super::{COMPUTED, Findings, Record, largest, slope, smallest};
use crate::measure::{Columns, Style};

const FLUIDS: [&str; 2] = ["water", "oil"];

fn pairs(table: &Columns, x: &str, y: &str) -> Vec<(f64, f64)> {
    let (x, y) = (table.get(x).iter(), table.get(y).iter());
    x.zip(y).map(|(&x, &y)| (x, y)).collect()
}

impl Record<'_> {
    fn figure(&self, name: &str) -> f64 {
        let figure = self.protocol.figures.get(name);
        figure.copied().unwrap_or(f64::NAN)
    }

    /// The tension times the cosine of the contact angle.
    fn adhesion(&self) -> f64 {
        let interface = &self.case.interfaces[0];
        interface.tension * interface.contact_angle.to_radians().cos()
    }

    /// Each fluid's against the saturation of water.
    fn relative_permeabilities(&self) -> [Vec<(f64, f64)>; 2] {
        FLUIDS.map(|fluid| {
            let column = format!("relative_permeability_{fluid}");
            pairs(&self.protocol.curve, "saturation_water", &column)
        })
    }
}

pub fn permeability(record: &Record, exact: f64) -> Findings {
    let mut findings = Findings::new(record, "time", "permeability over the exact one");
    findings.add("permeability", record.figure("permeability"));
    findings.add(
        "permeability_error",
        record.figure("permeability") / exact - 1.0,
    );
    let history = pairs(&record.protocol.history, "time", "permeability");
    findings.draw("exact", Style::Line, history.iter().map(|at| (at.0, 1.0)));
    findings.draw(
        COMPUTED,
        Style::Line,
        history.iter().map(|at| (at.0, at.1 / exact)),
    );
    findings
}

/// The entry pressure lies between the last step that the meniscus held and the next.
pub fn entry_pressure(record: &Record, radius: f64) -> Findings {
    let exact = 2.0 * record.adhesion() / radius;
    let curve = pairs(
        &record.protocol.curve,
        "saturation_water",
        "capillary_pressure",
    );
    let entered = record.figure("breakthrough_pressure");
    let held = largest(
        curve
            .iter()
            .map(|at| at.1)
            .filter(|&pressure| pressure < entered),
    );
    let mut findings = Findings::new(record, "saturation of water", "capillary pressure");
    findings.add("held_error", held / exact - 1.0);
    findings.add("entered_error", entered / exact - 1.0);
    findings.draw(
        "Young and Laplace",
        Style::Line,
        [(0.0, exact), (1.0, exact)],
    );
    findings.draw(COMPUTED, Style::Dots, curve);
    findings
}

/// In half of a slit, over the second half of the run.
pub fn washburn(record: &Record) -> Findings {
    let (case, width) = (&record.case, 2.0 * record.case.domain.max.y);
    let length = case.protocol.as_ref().map_or(f64::NAN, |p| p.length());
    let [water, oil] = [0, 1].map(|fluid| case.fluids[fluid].viscosity);
    // The resistance, summed over the way that the meniscus has come, grows at a constant rate.
    let summed = |x: f64| (water - oil) * x * x / 2.0 + oil * length * x;
    let exact = record.adhesion() * width / 6.0;
    let history = pairs(&record.protocol.history, "time", "saturation_water");
    let late = &history[history.len() / 2..];
    let fronts = Vec::from_iter(late.iter().map(|&(time, share)| (time, share * length)));
    let sums = Vec::from_iter(fronts.iter().map(|&(time, x)| (time, summed(x))));

    let mut findings = Findings::new(record, "time", "resistance, summed over the wet length");
    findings.add("rate_error", slope(&sums) / exact - 1.0);
    findings.add(
        "capillary_number",
        water * slope(&fronts) / record.tension(0, 1),
    );
    let theory = sums
        .iter()
        .map(|at| (at.0, sums[0].1 + exact * (at.0 - sums[0].0)));
    findings.draw("Washburn", Style::Line, theory);
    findings.draw(COMPUTED, Style::Line, sums);
    findings
}

/// Of water along both walls of a slit and of oil in its middle, whose viscosity is `ratio` times the water's.
fn exact_in_layers(water: f64, ratio: f64) -> [f64; 2] {
    let oil = 1.0 - water;
    [
        water * water * (3.0 - water) / 2.0,
        oil * (1.5 * ratio * (1.0 - oil * oil) + oil * oil),
    ]
}

pub fn layers(record: &Record) -> Findings {
    let ratio = record.case.fluids[1].viscosity / record.case.fluids[0].viscosity;
    let mut findings = Findings::new(record, "saturation of water", "relative permeability");
    for (fluid, curve) in record.relative_permeabilities().into_iter().enumerate() {
        let (name, exact) = (FLUIDS[fluid], |water| exact_in_layers(water, ratio)[fluid]);
        let errors = curve.iter().map(|at| (at.1 / exact(at.0) - 1.0).abs());
        findings.add(&format!("{name}_error"), largest(errors));
        let saturations = (0..=50).map(|step| f64::from(step) / 50.0);
        findings.draw(
            &format!("exact, {name}"),
            Style::Line,
            saturations.map(|s| (s, exact(s))),
        );
        findings.draw(&format!("{COMPUTED}, {name}"), Style::Dots, curve);
    }
    findings
}

/// For rising saturations of water.
pub fn relative_permeability(record: &Record) -> Findings {
    let curves = record.relative_permeabilities();
    let gains = |fluid: usize, sign: f64| {
        curves[fluid]
            .windows(2)
            .map(move |at| sign * (at[1].1 - at[0].1))
    };
    let mut findings = Findings::new(record, "saturation of water", "relative permeability");
    findings.add("least", smallest(curves.iter().flatten().map(|at| at.1)));
    findings.add("least_gain", smallest(gains(0, 1.0).chain(gains(1, -1.0))));
    findings.add(
        "stages_left",
        record.figure("stages") - record.figure("stages_finished"),
    );
    for (name, curve) in FLUIDS.into_iter().zip(curves) {
        findings.draw(&format!("{COMPUTED}, {name}"), Style::Line, curve);
    }
    findings
}

#[cfg(test)]
mod tests {
    #[test]
    fn layers_of_one_viscosity_carry_the_flux_of_one_fluid() {
        for water in [0.0, 0.3, 0.8, 1.0] {
            let [wetting, other] = super::exact_in_layers(water, 1.0);
            assert!((wetting + other - 1.0).abs() < 1e-15);
        }
    }
}
