//! A drop of the first fluid at rest on the one wall that has a contact angle of its own.

use serde::Deserialize;

use crate::base::Vector;
use crate::commands::validate::analysis::{COMPUTED, Findings, RunOutput, largest, least_squares};
use crate::solver::Snapshot;

/// The interface is fitted from this many cells off the wall, because the wall distorts it nearby.
const WALL_CLEARANCE: f64 = 3.0;
/// This many cells outside the drop, its interface has faded to a fraction of about 2e-4.
const FILM_CLEARANCE: f64 = 7.0;

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Substrate {
    /// A plane through the origin, by its normal into the fluid.
    Normal([f64; 2]),
    /// A disc or sphere about the origin.
    Radius(f64),
}

struct Sphere {
    centre: Vector,
    radius: f64,
}

impl Substrate {
    fn distance(&self, point: &Vector) -> f64 {
        match *self {
            Self::Normal([x, y]) => Vector::new(x, y, 0.0).normalize().dot(point),
            Self::Radius(radius) => point.norm() - radius,
        }
    }

    /// The contact angle in degrees, measured inside the drop. It is 0 or 180 if the sphere misses
    /// the wall.
    fn angle(&self, drop: &Sphere) -> f64 {
        let cosine = match *self {
            Self::Normal(_) => -self.distance(&drop.centre) / drop.radius,
            Self::Radius(radius) => {
                (radius.powi(2) + drop.radius.powi(2) - drop.centre.norm_squared())
                    / (2.0 * radius * drop.radius)
            }
        };
        cosine.clamp(-1.0, 1.0).acos().to_degrees()
    }
}

pub fn analyse(run: &RunOutput, substrate: &Substrate) -> Findings {
    let (case, flow, spacing) = (&run.case, run.last(), run.case.solver.spacing);
    let solids = case.solids.iter().map(|solid| &solid.wall);
    let mut walls = solids.chain(run.wall(1, false));
    let set_angle = walls
        .find_map(|wall| wall.contact_angle)
        .unwrap_or(f64::NAN);
    let drop = fit_sphere(run, flow, substrate);
    let angle = substrate.angle(&drop);
    let earlier_angle = substrate.angle(&fit_sphere(run, run.before_last(), substrate));
    let cells = flow.positions.iter().zip(&flow.fractions[0]);
    let dry = cells.filter(|(position, _)| {
        substrate.distance(position) < spacing
            && (*position - drop.centre).norm() > drop.radius + FILM_CLEARANCE * spacing
    });

    let mut findings = Findings::new(run, "x", "y");
    findings.add("set_angle", set_angle);
    findings.add("angle_error", angle - set_angle);
    findings.add("last_change", angle - earlier_angle);
    findings.add("film", largest(dry.map(|(_, fraction)| *fraction)));
    let section = run
        .interface_points(flow, 0)
        .into_iter()
        .filter(|point| point.z < spacing);
    findings.dots(COMPUTED, section.map(|point| (point.x, point.y)));
    let circle = (-90..=270).map(|degrees| {
        let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
        drop.centre + drop.radius * Vector::new(cos, sin, 0.0)
    });
    let cap = circle.filter(|point| substrate.distance(point) > 0.0);
    findings.line("fitted", cap.map(|point| (point.x, point.y)));
    findings
}

/// Fits |x|² = 2 centre · x + constant, with the centre held on the planes of symmetry.
fn fit_sphere(run: &RunOutput, flow: &Snapshot, substrate: &Substrate) -> Sphere {
    let mut fixed_axes = run.mirror_axes();
    fixed_axes.extend(run.case.domain.dimensions..3);
    let mut points = run.interface_points(flow, 0);
    points.retain(|point| substrate.distance(point) > WALL_CLEARANCE * run.case.solver.spacing);
    let on_surface = points.iter().map(|point| {
        let term = |axis| {
            if fixed_axes.contains(&axis) {
                0.0
            } else {
                2.0 * point[axis]
            }
        };
        ([term(0), term(1), term(2), 1.0], point.norm_squared())
    });
    let at_zero = |&axis: &usize| (std::array::from_fn(|term| f64::from(term == axis)), 0.0);
    let [x, y, z, constant] = least_squares(on_surface.chain(fixed_axes.iter().map(at_zero)));
    let centre = Vector::new(x, y, z);
    let radius = (constant + centre.norm_squared()).sqrt();
    Sphere { centre, radius }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::validate::analysis::volume;
    use crate::commands::validate::studies::synthetic::{SyntheticRun, tanh_profile};

    const FOLDERS: [(&str, Substrate); 4] = [
        ("colour-wetting-flat", Substrate::Normal([0.0, 1.0])),
        ("colour-wetting-inclined", Substrate::Normal([-1.0, 2.0])),
        ("colour-wetting-cylinder", Substrate::Radius(32.0)),
        ("colour-wetting-sphere", Substrate::Radius(32.0)),
    ];

    /// Prescribes a spherical cap that has this angle and the drop's initial volume.
    fn prescribe_cap(run: &mut SyntheticRun, substrate: &Substrate, degrees: f64) {
        let cosine = degrees.to_radians().cos();
        let mut radii = 5.0..200.0;
        for _ in 0..12 {
            let r = f64::midpoint(radii.start, radii.end);
            let centre = match *substrate {
                Substrate::Normal([x, y]) => -r * cosine * Vector::new(x, y, 0.0).normalize(),
                Substrate::Radius(s) => (s * s + r * r - 2.0 * s * r * cosine).sqrt() * Vector::y(),
            };
            run.set_fraction(|position| tanh_profile(r - (position - centre).norm()));
            if volume(run.end(), 0) < volume(&run.snapshots[0], 0) {
                radii.start = r;
            } else {
                radii.end = r;
            }
        }
    }

    #[test]
    fn a_prescribed_angle_is_recovered_on_each_2d_wall() {
        measure_caps(&FOLDERS[..3], &[30, 150]);
    }

    #[test]
    #[ignore = "slow"]
    fn every_run_starts_far_from_its_angle_and_has_room_to_be_measured_at_it() {
        measure_caps(&FOLDERS, &[30, 60, 90, 120, 150]);
    }

    fn measure_caps(folders: &[(&str, Substrate)], angles: &[i32]) {
        for (name, substrate) in folders {
            for &degrees in angles {
                let mut run = SyntheticRun::new(name, &format!("smooth/{degrees}"));
                assert!(
                    run.analyse().measure("angle_error").abs() > 15.0,
                    "{name} {degrees}"
                );
                let larger = (*name, degrees) == ("colour-wetting-sphere", 150);
                let substrate = if larger {
                    &Substrate::Radius(48.0)
                } else {
                    substrate
                };
                prescribe_cap(&mut run, substrate, f64::from(degrees));
                run.assert_measures(&[("angle_error", 0.0, 0.3), ("film", 0.0, 2e-4)]);
            }
        }
    }

    #[test]
    fn a_film_along_the_wall_is_seen_and_leaves_the_angle_alone() {
        let mut run = SyntheticRun::new("colour-wetting-flat", "smooth/90");
        let film = |position: &Vector| if position.y < 1.0 { 0.6 } else { 0.0 };
        run.set_fraction(|position| tanh_profile(24.0 - position.norm()).max(film(position)));
        run.assert_measures(&[("angle_error", 0.0, 0.3), ("film", 0.6, 0.0)]);
    }
}
