//! The solver's kernels and their arguments.

use crate::device::{Kernel, Program, Ptr, Real, kernel_struct};

/// The number of entries that one lane sums.
pub const TERMS_PER_LANE: usize = 32;
/// The number of sums that a kernel forms at once.
pub const SUMS: usize = 3;

kernel_struct! {
    /// Where a caller's kernels put the problem and find the solution, indexed by `Poisson::entry`.
    struct PoissonProblem<R> {
        /// The conductance of each cell's lower face, with an array for each axis.
        conductances: Ptr<R>,
        /// The conductance to boundaries where the solution is zero.
        dirichlet: Ptr<R>,
        rhs: Ptr<R>,
        /// Before a solve, it holds the squares of what the residual is measured against.
        solution: Ptr<R>,
        stride: i32,
    }

    struct Level<R> {
        /// This and `dirichlet` are as in `PoissonProblem`.
        conductances: Ptr<R>,
        dirichlet: Ptr<R>,
        /// One in the rank's own cells, and zero elsewhere.
        own_mask: Ptr<R>,
        inverse_diagonal: Ptr<R>,
        rhs: Ptr<R>,
        solution: Ptr<R>,
        work: Ptr<R>,
        /// Indices in the next coarser and finer levels. Entry 0 is always zero, and stands for
        /// none.
        parents: Ptr<i32>,
        children: Ptr<i32>,
        first: i32,
        stride: i32,
        /// The offset of the next cell along each axis.
        steps: [i32; 3],
        /// Zero along an axis with one cell, which could only meet itself.
        has_faces: [i32; 3],
    }

    struct Multigrid<R> {
        level: Level<R>,
        /// The finer or coarser level that a kernel reads.
        other: Level<R>,
        from: Ptr<R>,
        to: Ptr<R>,
        /// The entry of each periodic image, and that of the cell which it copies.
        periodic_images: Ptr<[i32; 2]>,
        /// The vectors x, p and A p of the conjugate gradients.
        cg_solution: Ptr<R>,
        cg_direction: Ptr<R>,
        cg_product: Ptr<R>,
        /// The weight of a Jacobi step.
        weight: R,
        /// The next direction is the preconditioned residual plus beta p, and x moves by alpha p.
        beta: R,
        alpha: R,
        /// This is subtracted from the residual of each cell.
        residual_shift: R,
        sums_stride: i32,
    }
}

#[derive(Clone, Copy)]
pub struct MultigridKernels<R: Real> {
    pub(super) coarsen: Kernel<Multigrid<R>>,
    pub(super) invert_diagonal: Kernel<Multigrid<R>>,
    pub(super) smooth: Kernel<Multigrid<R>>,
    pub(super) find_residual: Kernel<Multigrid<R>>,
    pub(super) restrict_residual: Kernel<Multigrid<R>>,
    pub(super) prolong: Kernel<Multigrid<R>>,
    pub(super) copy_periodic_images: Kernel<Multigrid<R>>,
    pub(super) fold_sums: Kernel<Multigrid<R>>,
    pub(super) begin_solve: Kernel<Multigrid<R>>,
    pub(super) apply_operator: Kernel<Multigrid<R>>,
    pub(super) advance_solve: Kernel<Multigrid<R>>,
}

impl<R: Real> MultigridKernels<R> {
    pub fn add_to(program: &mut Program<R>) -> Self {
        program.integer("TERMS_PER_LANE", TERMS_PER_LANE as i32);
        program.integer("SUMS", SUMS as i32);
        program.include("lbm/multigrid.cuh");
        Self {
            coarsen: program.kernel("coarsen"),
            invert_diagonal: program.kernel("invert_diagonal"),
            smooth: program.kernel("smooth"),
            find_residual: program.kernel("find_residual"),
            restrict_residual: program.kernel("restrict_residual"),
            prolong: program.kernel("prolong"),
            copy_periodic_images: program.kernel("copy_periodic_images"),
            fold_sums: program.kernel("fold_sums"),
            begin_solve: program.kernel("begin_solve"),
            apply_operator: program.kernel("apply_operator"),
            advance_solve: program.kernel("advance_solve"),
        }
    }
}
