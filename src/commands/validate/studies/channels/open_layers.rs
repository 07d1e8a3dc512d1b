//! Two layers that enter along x, each through a velocity boundary of its own and in the order of
//! the fluids, and leave through a pressure boundary (Douillet-Grellier et al., 2.5).

use crate::base::Vector;
use crate::case::{Condition, Imposed};
use crate::commands::validate::analysis::{COMPUTED, Findings, RunOutput, largest, mean};

pub fn analyse(run: &RunOutput) -> Findings {
    let (case, flow, earlier) = (&run.case, run.last(), run.before_last());
    let (spacing, outlet) = (case.solver.spacing, case.domain.max);
    let inlet = run.cells_at(spacing / 2.0);
    let pressure = |x: f64| mean(run.cells_at(x).map(|cell| flow.pressures[cell]));
    let mut findings = Findings::new(run, "velocity at the inlet", "y");

    let (mut velocity_errors, mut outflow_errors, mut prescribed_profile) =
        (Vec::new(), Vec::new(), Vec::new());
    for boundary in &case.boundaries {
        let Condition::Open { drive, .. } = &boundary.condition else {
            continue;
        };
        match drive {
            Imposed::Velocity(velocity) => {
                let (fluid, mut prescribed, mut entering) = (velocity_errors.len(), 0.0, 0.0);
                for cell in inlet.clone() {
                    let face = flow.positions[cell].y * Vector::y();
                    if boundary.shape.contains(&face) {
                        let speed = velocity[0].eval(&face, flow.time);
                        prescribed_profile.push((speed, face.y));
                        prescribed += speed * spacing;
                        entering += flow.velocities[cell].x * spacing;
                    }
                }
                let outflow = flow.outflow[fluid] - earlier.outflow[fluid];
                velocity_errors.push((entering / prescribed - 1.0).abs());
                outflow_errors
                    .push((outflow / (flow.time - earlier.time) / prescribed - 1.0).abs());
            }
            Imposed::Pressure { value, .. } => {
                let [last, next] = [0.5, 1.5].map(|cells| pressure(outlet.x - cells * spacing));
                let error = 1.5 * last - 0.5 * next - value.eval(&outlet, flow.time);
                let pressure_drop = pressure(spacing / 2.0) - last;
                findings.add("outlet_pressure_error", (error / pressure_drop).abs());
            }
            Imposed::Discharge(_) => {}
        }
    }
    findings.add("inlet_velocity_error", largest(velocity_errors));
    findings.add("outflow_error", largest(outflow_errors));
    let profile = inlet.map(|cell| (flow.velocities[cell].x, flow.positions[cell].y));
    findings.line(COMPUTED, profile);
    findings.dots("prescribed", prescribed_profile);
    findings
}

#[cfg(test)]
mod tests {
    use crate::commands::validate::studies::synthetic::SyntheticRun;

    #[test]
    fn each_error_is_relative_to_its_own_scale() {
        let mut run = SyntheticRun::new("colour-inlet-outlet", "");
        let per_speed = 32.0 * run.case.end_time;
        run.end().outflow = vec![0.005 * per_speed, 0.97 * 0.01 * per_speed];
        run.end().pressures = run.field(|position| 0.001 + 1e-6 * (160.0 + 1.59 - position.x));
        run.end().velocities[0].x += 0.05 * 32.0 * 0.005;
        run.assert_measures(&[
            ("inlet_velocity_error", 0.05, 1e-9),
            ("outflow_error", 0.03, 1e-9),
            ("outlet_pressure_error", 0.01, 1e-9),
        ]);
    }
}
