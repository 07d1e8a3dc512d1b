//! The size and the normalisation of the smoothing kernel.

use super::components;
use crate::base::Result;
use crate::case::Case;
use crate::device::{Device, Ptr, Real, kernel_struct};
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

    struct Normalisation<R> {
        kernel: Ptr<Smoothing<R>>,
        cell_size: [R; 3],
    }
}

pub fn smoothing_length(case: &Case) -> f64 {
    case.solver.smoothing * case.solver.spacing
}

/// The support of the kernel that is integrated over facets. A sum over particles stands for the
/// integral over their cells, which is as if each were spread by a twelfth of a spacing squared.
/// With that much less variance, a wall makes up what a lattice beside it lacks to within 0.2 %.
pub fn wall_support(case: &Case) -> f64 {
    let variance = if case.domain.dimensions == 2 {
        5.0 / 72.0
    } else {
        1.0 / 15.0
    };
    let support = 2.0 * smoothing_length(case);
    (support.powi(2) - case.solver.spacing.powi(2) / 12.0 / variance).sqrt()
}

/// The kernel is known only on the device, so that finds its scales.
pub fn constants<R: Real>(
    case: &Case,
    lattice: &Lattice,
    device: &Device,
    normalise: impl FnOnce(&Normalisation<R>) -> Result<()>,
) -> Result<Smoothing<R>> {
    let support = 2.0 * smoothing_length(case);
    let kernel = device.upload(&[Smoothing {
        support: R::from_f64(support),
        inverse_support: R::from_f64(1.0 / support),
        value_scale: R::from_f64(1.0),
        gradient_scale: R::from_f64(1.0),
        layer_share: R::from_f64(0.0),
        inverse_wall_support: R::from_f64(1.0 / wall_support(case)),
    }])?;
    normalise(&Normalisation {
        kernel: kernel.ptr(),
        cell_size: components(&lattice.cell_size),
    })?;
    Ok(kernel.read(0, 1)?[0])
}
