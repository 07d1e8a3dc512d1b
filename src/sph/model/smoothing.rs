//! The size and the normalisation of the smoothing kernel.

use crate::base::Vector;
use crate::case::Case;
use crate::device::{Real, kernel_struct};
use crate::geometry::Lattice;

kernel_struct! {
    struct Smoothing<R> {
        support: R,
        inverse_support: R,
        /// They make the sums of a constant and of a slope exact on the starting lattice.
        value_scale: R,
        gradient_scale: R,
        /// The kernel's share in a layer of that lattice through its centre.
        layer_share: R,
        /// Of the kernel that is integrated over facets.
        inverse_wall_support: R,
    }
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

pub fn constants<R: Real>(case: &Case, lattice: &Lattice) -> Smoothing<R> {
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
    Smoothing {
        support: R::from_f64(support),
        inverse_support: R::from_f64(1.0 / support),
        value_scale: R::from_f64(1.0 / values),
        gradient_scale: R::from_f64(1.0 / slopes),
        inverse_wall_support: R::from_f64(1.0 / wall_support(case)),
        layer_share: R::from_f64(layer / values),
    }
}
