//! The constants of the physics, as the kernels take them.

use super::arguments::{Fluids, Smoothing};
use super::composition::phases;
use super::layout::{MACH, Setup};
use crate::base::Vector;
use crate::case::{Case, Fluid};
use crate::device::Real;
use crate::geometry::Lattice;

/// The carrier, then the dispersed fluid; a lone fluid is both.
pub fn mixed_fluids(case: &Case) -> [&Fluid; 2] {
    let phases = phases(case);
    [0, phases.len() - 1].map(|phase| &case.fluids[phases[phase]])
}

pub fn heaviest(case: &Case) -> &Fluid {
    let [carrier, heaviest] = [phases(case)[0], case.heaviest_fluid()].map(|i| &case.fluids[i]);
    if heaviest.density > carrier.density {
        heaviest
    } else {
        carrier
    }
}

pub fn lightest(case: &Case) -> &Fluid {
    &case.fluids[case.lightest_fluid()]
}

/// As `liquid_share` in the kernels has it.
pub fn is_gas(case: &Case, density: f64) -> bool {
    density < 0.1 * heaviest(case).density
}

/// The fastest sound over that in the heaviest fluid. Immiscible fluids share a bulk modulus.
pub fn sound_ratio(case: &Case) -> f64 {
    match case.mixture {
        Some(_) => 1.0,
        None => (heaviest(case).density / lightest(case).density).sqrt(),
    }
}

/// The most that the dispersed fluid can fill.
pub fn packing(case: &Case) -> f64 {
    let mixture = case.mixture.as_ref();
    mixture.and_then(|mixture| mixture.packing).unwrap_or(1.0)
}

pub fn fluids<R: Real>(case: &Case) -> Fluids<R> {
    let phases = phases(case);
    let by_phase = |property: fn(&Fluid) -> f64| {
        let of_fluid = |&fluid: &usize| property(&case.fluids[fluid]);
        std::array::from_fn(|phase| R::from_f64(phases.get(phase).map_or(0.0, of_fluid)))
    };
    Fluids {
        density: by_phase(|fluid| fluid.density),
        viscosity: by_phase(|fluid| fluid.viscosity),
        packing: R::from_f64(packing(case)),
    }
}

/// k and epsilon of fluid that starts or enters: a faint seed for the walls' turbulence to grow
/// from. More would aerate a chute from its first step (Fonty 2019, section 4.4.1.4).
pub fn ambient_turbulence(case: &Case, reference_speed: f64) -> (f64, f64) {
    let energy = 1.5 * (1e-3 * reference_speed).powi(2);
    let eddy_viscosity = 1e-4 * reference_speed * case.solver.spacing;
    (energy, 0.09 * energy * energy / eddy_viscosity)
}

/// How far the pressure of slow flow can be from the background: by its weight, or by what open
/// boundaries impose, for which the sound speed was chosen.
pub fn static_pressure(case: &Case, layout: &Setup) -> f64 {
    let imposed = f64::from(layout.structure.open) * (MACH * layout.sound_speed).powi(2) / 2.0;
    let domain = &case.domain;
    let by_weight = domain
        .balanced_gravity()
        .abs()
        .dot(&(domain.max - domain.min));
    heaviest(case).density * by_weight.max(imposed)
}

pub fn smoothing_length(case: &Case) -> f64 {
    case.solver.smoothing * case.solver.spacing
}

/// The support of the kernel that is integrated over facets. A sum over particles stands for the
/// integral over their cells, which is as if each were spread by a twelfth of a spacing squared. With
/// that much less variance, a wall makes up what a lattice beside it lacks to within 0.2 %.
pub fn wall_support(case: &Case) -> f64 {
    let variance = if case.domain.dimensions == 2 {
        5.0 / 72.0
    } else {
        1.0 / 15.0
    };
    let support = 2.0 * smoothing_length(case);
    (support.powi(2) - case.solver.spacing.powi(2) / 12.0 / variance).sqrt()
}

/// The kernel, scaled so that its sums of a constant and of a slope are exact on the lattice, and
/// its share in one layer of the lattice.
pub fn smoothing<R: Real>(case: &Case, lattice: &Lattice) -> (Smoothing<R>, R) {
    let support = 2.0 * smoothing_length(case);
    let reach = |axis: usize| {
        let size = lattice.cell_size[axis];
        let cells = if axis < lattice.dimensions {
            (support / size) as i32
        } else {
            0
        };
        (-cells..=cells).map(move |cell| f64::from(cell) * size)
    };
    let (mut values, mut layer, mut slopes) = (0.0, 0.0, 0.0);
    for x in reach(0) {
        for (y, z) in reach(1).flat_map(|y| reach(2).map(move |z| (y, z))) {
            let distance = Vector::new(x, y, z).norm();
            let falloff = (1.0 - distance / support).max(0.0);
            let value = falloff.powi(4) * (5.0 - 4.0 * falloff);
            values += value;
            layer += if x == 0.0 { value } else { 0.0 };
            slopes += falloff.powi(3) * distance.powi(2) / lattice.dimensions as f64;
        }
    }
    let kernel = Smoothing {
        support: R::from_f64(support),
        inverse_support: R::from_f64(1.0 / support),
        value_scale: R::from_f64(1.0 / values),
        gradient_scale: R::from_f64(1.0 / slopes),
        inverse_wall_support: R::from_f64(1.0 / wall_support(case)),
    };
    (kernel, R::from_f64(layer / values))
}
