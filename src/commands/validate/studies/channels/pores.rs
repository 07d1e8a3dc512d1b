//! Laboratory protocols on porous samples. The first fluid is `water`, which wets the solid,
//! and the second `oil`.

use crate::commands::validate::analysis::{
    COMPUTED, Curve, Findings, RunOutput, column_pairs, largest, slope, smallest,
};

const FLUIDS: [&str; 2] = ["water", "oil"];

fn reported(run: &RunOutput, name: &str) -> f64 {
    let figure = run.protocol.figures.get(name);
    figure.copied().unwrap_or(f64::NAN)
}

/// The tension times the cosine of the contact angle.
fn adhesion_tension(run: &RunOutput) -> f64 {
    let interface = &run.case.interfaces[0];
    interface.tension * interface.contact_angle.to_radians().cos()
}

/// Each fluid's relative permeability against the saturation of water.
fn relative_permeabilities(run: &RunOutput) -> [Curve; 2] {
    FLUIDS.map(|fluid| {
        let column = format!("relative_permeability_{fluid}");
        column_pairs(&run.protocol.curve, "saturation_water", &column)
    })
}

pub fn permeability(run: &RunOutput, exact: f64) -> Findings {
    let mut findings = Findings::new(run, "time", "permeability over the exact one");
    findings.add("permeability", reported(run, "permeability"));
    findings.add(
        "permeability_error",
        reported(run, "permeability") / exact - 1.0,
    );
    let history = column_pairs(&run.protocol.history, "time", "permeability");
    findings.line("exact", history.iter().map(|at| (at.0, 1.0)));
    findings.line(COMPUTED, history.iter().map(|at| (at.0, at.1 / exact)));
    findings
}

/// The entry pressure lies between the last pressure step that the meniscus held and the next one.
pub fn entry_pressure(run: &RunOutput, radius: f64) -> Findings {
    let exact = 2.0 * adhesion_tension(run) / radius;
    let curve = column_pairs(
        &run.protocol.curve,
        "saturation_water",
        "capillary_pressure",
    );
    let entered = reported(run, "breakthrough_pressure");
    let held = largest(
        curve
            .iter()
            .map(|at| at.1)
            .filter(|&pressure| pressure < entered),
    );
    let mut findings = Findings::new(run, "saturation of water", "capillary pressure");
    findings.add("held_error", held / exact - 1.0);
    findings.add("entered_error", entered / exact - 1.0);
    findings.line("Young and Laplace", [(0.0, exact), (1.0, exact)]);
    findings.dots(COMPUTED, curve);
    findings
}

/// A tube counts as drained once half of its water has left.
pub fn tube_bundle(run: &RunOutput, radii: &[f64]) -> Findings {
    let (stages, history) = (&run.protocol.curve, &run.protocol.history);
    let curve = column_pairs(stages, "saturation_water", "capillary_pressure");
    let area: f64 = radii.iter().map(|radius| radius * radius).sum();
    let (mut water, mut exact, mut errors) = (1.0, Vec::new(), [Vec::new(), Vec::new()]);
    for radius in radii {
        let (share, entry) = (radius * radius / area, 2.0 * adhesion_tension(run) / radius);
        let held = curve
            .iter()
            .take_while(|at| at.0 > water - share / 2.0)
            .count();
        for (errors, stage) in errors.iter_mut().zip([held.wrapping_sub(1), held]) {
            errors.push(
                curve
                    .get(stage)
                    .map_or(f64::INFINITY, |at| at.1 / entry - 1.0),
            );
        }
        exact.extend([(water, entry), (water - share, entry)]);
        water -= share;
    }
    let mut findings = Findings::new(run, "saturation of water", "capillary pressure (Pa)");
    for (name, errors) in ["held_error", "entered_error"].into_iter().zip(errors) {
        let worst = errors
            .into_iter()
            .max_by(|a, b| a.abs().total_cmp(&b.abs()));
        findings.add(name, worst.unwrap_or(f64::NAN));
    }
    let measured = column_pairs(history, "time", "capillary_pressure");
    let error = |(time, imposed): (f64, f64)| {
        let reading = measured.iter().find(|at| at.0 == time);
        reading.map_or(f64::NAN, |at| (at.1 / imposed - 1.0).abs())
    };
    let ends = column_pairs(stages, "time", "capillary_pressure");
    findings.add("pressure_error", largest(ends.into_iter().map(error)));
    findings.line("Young and Laplace", exact);
    findings.dots(COMPUTED, curve);
    findings
}

/// Imbibition into one half of a symmetric slit, measured over the second half of the run.
pub fn washburn(run: &RunOutput) -> Findings {
    let (case, width) = (&run.case, 2.0 * run.case.domain.max.y);
    let length = case.protocol.as_ref().map_or(f64::NAN, |p| p.length());
    let [water, oil] = [0, 1].map(|fluid| case.fluids[fluid].viscosity);
    // The viscous resistance, integrated over the meniscus's path, grows at a constant rate.
    let resistance_integral = |x: f64| (water - oil) * x * x / 2.0 + oil * length * x;
    let exact = adhesion_tension(run) * width / 6.0;
    let history = column_pairs(&run.protocol.history, "time", "saturation_water");
    let late = &history[history.len() / 2..];
    let fronts = Vec::from_iter(
        late.iter()
            .map(|&(time, fraction)| (time, fraction * length)),
    );
    let integrals = Vec::from_iter(
        fronts
            .iter()
            .map(|&(time, x)| (time, resistance_integral(x))),
    );

    let mut findings = Findings::new(run, "time", "resistance, summed over the wet length");
    findings.add("rate_error", slope(&integrals) / exact - 1.0);
    findings.add(
        "capillary_number",
        water * slope(&fronts) / run.tension(0, 1),
    );
    let theory = integrals
        .iter()
        .map(|at| (at.0, integrals[0].1 + exact * (at.0 - integrals[0].0)));
    findings.line("Washburn", theory);
    findings.line(COMPUTED, integrals);
    findings
}

/// The relative permeabilities of water along both walls of a slit, and of oil in its middle. The
/// oil's viscosity is `ratio` times the water's.
fn exact_in_layers(water: f64, ratio: f64) -> [f64; 2] {
    let oil = 1.0 - water;
    [
        water * water * (3.0 - water) / 2.0,
        oil * (1.5 * ratio * (1.0 - oil * oil) + oil * oil),
    ]
}

pub fn layers(run: &RunOutput) -> Findings {
    let ratio = run.case.fluids[1].viscosity / run.case.fluids[0].viscosity;
    let mut findings = Findings::new(run, "saturation of water", "relative permeability");
    for (fluid, curve) in relative_permeabilities(run).into_iter().enumerate() {
        let (name, exact) = (FLUIDS[fluid], |water| exact_in_layers(water, ratio)[fluid]);
        let errors = curve.iter().map(|at| (at.1 / exact(at.0) - 1.0).abs());
        findings.add(&format!("{name}_error"), largest(errors));
        let saturations = (0..=50).map(|step| f64::from(step) / 50.0);
        findings.line(
            &format!("exact, {name}"),
            saturations.map(|s| (s, exact(s))),
        );
        findings.dots(&format!("{COMPUTED}, {name}"), curve);
    }
    findings
}

/// The stages must be listed by rising saturation of water.
pub fn relative_permeability(run: &RunOutput) -> Findings {
    let curves = relative_permeabilities(run);
    let gains = |fluid: usize, sign: f64| {
        curves[fluid]
            .windows(2)
            .map(move |at| sign * (at[1].1 - at[0].1))
    };
    let mut findings = Findings::new(run, "saturation of water", "relative permeability");
    findings.add("least", smallest(curves.iter().flatten().map(|at| at.1)));
    let with_uncertainty = FLUIDS.iter().zip(&curves).flat_map(|(fluid, curve)| {
        let uncertainties = run.protocol.curve.get(&format!("uncertainty_{fluid}"));
        curve
            .iter()
            .zip(uncertainties)
            .map(|(at, more)| at.1 + more)
    });
    findings.add("least_within_uncertainty", smallest(with_uncertainty));
    let sums = curves[0]
        .iter()
        .zip(&curves[1])
        .map(|(water, oil)| water.1 + oil.1);
    findings.add("greatest_sum", largest(sums));
    findings.add("least_gain", smallest(gains(0, 1.0).chain(gains(1, -1.0))));
    findings.add(
        "stages_left",
        reported(run, "stages") - reported(run, "stages_finished"),
    );
    for (name, curve) in FLUIDS.into_iter().zip(curves) {
        findings.line(&format!("{COMPUTED}, {name}"), curve);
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
