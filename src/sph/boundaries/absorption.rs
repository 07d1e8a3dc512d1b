//! Non-reflecting open boundaries, whose mean values stay as they were set.
//!
//! To a sudden change a boundary answers with the impedance ρc, as if the fluid went on for ever
//! behind it; it then relaxes to its set value (Poinsot and Lele 1992). Only the mean over a
//! boundary's faces is treated so, since eddies and fronts pass without changing that. The kernels
//! continue the response through the acoustic steps, in `kernels/sph/open/absorption.cuh`.

use crate::case::{Case, Condition, Imposed, Method};
use crate::geometry::Side;
use crate::sph::model::fluids::heaviest;
use crate::sph::setup::Setup;
use crate::sph::setup::open_boundaries::OpenFace;

/// A boundary with less weight than this is dry.
const DRY: f64 = 1e-7;
/// Under a free surface no sound wave is longer than four depths. A pressure boundary reflects
/// under a tenth of such a wave if it relaxes while sound travels this many depths.
const RELAXATION_DEPTHS: f64 = 1.0;
/// In spacings: the greatest `lead`, and the length of inflow over which it decays.
const MAX_LEAD: f64 = 1.0;
const LEAD_DECAY_SPACINGS: f64 = 10.0;

/// The fields of `FaceSums`, as numbers.
pub type BoundarySums = [f64; 5];

/// What a boundary remembers from one step to the next.
#[derive(Debug, Clone, Copy, Default)]
pub struct Relaxation {
    /// Zero while it is dry, or if it reflects.
    pub impedance: f64,
    /// The running means of the inward velocity and of the pressure, and the excess over them.
    pub means: [f64; 2],
    pub excess: [f64; 2],
    /// How far sound has moved the fluid beyond the particles that a set inflow has released.
    lead: f64,
    /// The share of the acoustic velocity that the release of particles must follow, to keep the
    /// lead within its bounds.
    pub released_share: f64,
}

impl Relaxation {
    pub fn to_numbers(self) -> [f64; 7] {
        let ([u, p], [du, dp]) = (self.means, self.excess);
        [self.impedance, u, p, du, dp, self.lead, self.released_share]
    }

    pub fn from_numbers([impedance, u, p, du, dp, lead, released_share]: [f64; 7]) -> Self {
        Self {
            impedance,
            means: [u, p],
            excess: [du, dp],
            lead,
            released_share,
        }
    }

    /// Shifting evens out rows that are released a little early or late. So the volume that enters
    /// stays exactly as set, unless sound would crowd or part the rows by more than that.
    fn follow_sound(&mut self, speed: f64, spacing: f64, elapsed: f64) {
        let moved = -self.excess[1] / self.impedance * elapsed;
        let lead =
            self.lead * (-speed.abs() * elapsed / (LEAD_DECAY_SPACINGS * spacing)).exp() + moved;
        self.lead = lead.clamp(-MAX_LEAD * spacing, MAX_LEAD * spacing);
        self.released_share = match lead == self.lead {
            true => 0.0,
            false => (lead - self.lead) / moved,
        };
    }
}

/// The properties of a boundary that do not change.
#[derive(Default)]
struct AbsorbingBoundary {
    imposes_pressure: bool,
    absorbs: bool,
    area: f64,
    /// The domain's length along the boundary's normal, and its cross-section.
    length: f64,
    section: f64,
    /// The boundary's extent along gravity, if it may lie under a free surface.
    height: Option<f64>,
}

pub struct Absorption {
    boundaries: Vec<AbsorbingBoundary>,
}

impl Absorption {
    pub fn new(case: &Case, setup: &Setup) -> Self {
        let (domain, cell) = (&case.domain, &setup.cell_map.lattice.cell_size);
        let extent = (domain.max - domain.min)
            .rows(0, domain.dimensions)
            .into_owned();
        let boundary = |entry: usize| {
            let faces = setup.open_boundaries.faces.iter();
            let faces: Vec<&OpenFace> = faces.filter(|face| face.entry == entry).collect();
            let own = &case.boundaries[entry];
            let normal = faces
                .first()
                .map(|face| face.normal)
                .or(own.side.map(Side::inward));
            let (Some(normal), Condition::Open { drive, .. }) = (normal, &own.condition) else {
                return AbsorbingBoundary::default();
            };
            let length = extent[normal.iamax()];
            let height = domain.up().filter(|_| setup.has_atmosphere).map(|up| {
                let levels = faces.iter().map(|face| up.dot(&face.position));
                let [low, high] = setup.open_boundaries.bounds(entry);
                let span = match setup.cell_map.is_whole() || own.side.is_none() {
                    true => {
                        levels.clone().fold(f64::MIN, f64::max) - levels.fold(f64::MAX, f64::min)
                    }
                    false => up.abs().dot(&(high - low)),
                };
                span + up.abs().dot(cell)
            });
            AbsorbingBoundary {
                imposes_pressure: matches!(drive, Imposed::Pressure { .. }),
                absorbs: !matches!(
                    drive,
                    Imposed::Pressure {
                        absorbing: Some(false),
                        ..
                    }
                ),
                area: setup.open_boundaries.area(entry),
                length,
                section: extent.product() / length,
                height: height
                    .filter(|_| matches!(drive, Imposed::Pressure { level: Some(_), .. })),
            }
        };
        Self {
            boundaries: (0..case.boundaries.len()).map(boundary).collect(),
        }
    }

    /// Takes in the sums over all ranks' faces, `elapsed` after the last ones.
    pub fn update(
        &self,
        case: &Case,
        sound_speed: f64,
        states: &mut [Relaxation],
        sums: &[BoundarySums],
        elapsed: f64,
    ) {
        let heavy = heaviest(case).density * sound_speed;
        let mut masses = Vec::new();
        for ((boundary, state), sums) in self.boundaries.iter().zip(&mut *states).zip(sums) {
            let [weight, velocity, pressure, admittance, wet] = *sums;
            masses.push(weight * boundary.area);
            if weight < DRY || !boundary.absorbs {
                *state = Relaxation::default();
                continue;
            }
            let now = [velocity, pressure * heavy].map(|sum| sum * sound_speed / weight);
            if state.impedance == 0.0 {
                state.means = now;
            }
            state.impedance = heavy * weight / admittance;
            let speed = match case.solver.method {
                Method::SphImmiscible => sound_speed * heavy / state.impedance,
                _ => sound_speed,
            };
            let kept = (-elapsed * speed / boundary.relaxation_length(weight, wet)).exp();
            state.excess = [0, 1].map(|i| kept * (now[i] - state.means[i]));
            state.means = [0, 1].map(|i| now[i] - state.excess[i]);
            state.follow_sound(now[0], case.solver.spacing, elapsed);
        }
        discount_through_flow(states, &masses);
    }
}

impl AbsorbingBoundary {
    /// How far sound travels while the boundary relaxes. Slow flow feels that as so much more fluid
    /// behind it: as inertia where the pressure is set, and as compliance where the velocity is.
    fn relaxation_length(&self, weight: f64, wet_share: f64) -> f64 {
        if !self.imposes_pressure {
            return self.length;
        }
        let length = self.length * (wet_share * self.area / self.section).min(1.0);
        (self.height).map_or(length, |height| {
            length.min(RELAXATION_DEPTHS * weight * height)
        })
    }
}

/// A change of flow that enters by one boundary as it leaves by another is no sound. So only the
/// net change is kept, and a pipe between two pressures gains speed with its own inertia alone.
/// `masses` turn velocities into fluxes of mass.
fn discount_through_flow(states: &mut [Relaxation], masses: &[f64]) {
    let total = |sign: f64| -> f64 {
        let fluxes = states
            .iter()
            .zip(masses)
            .map(|(s, mass)| mass * s.excess[0]);
        fluxes.map(|flux| (sign * flux).max(0.0)).sum()
    };
    let (inward, outward) = (total(1.0), total(-1.0));
    for state in states {
        let same_way = if state.excess[0] > 0.0 {
            inward
        } else {
            outward
        };
        if same_way > 0.0 {
            let through = state.excess[0] * inward.min(outward) / same_way;
            state.means[0] += through;
            state.excess[0] -= through;
        }
    }
}
