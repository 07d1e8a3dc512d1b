//! The solver's kernels, and what they are given.

use crate::device::{Kernel, Program, Ptr, Real, kernel_files, kernel_struct};

/// Entries that one lane sums.
pub const RUN: usize = 32;
/// Values that a kernel sums at once.
pub const SUMS: usize = 3;

kernel_struct! {
    struct Level<R> {
        conductances: Ptr<R>,
        /// The conductance to boundaries where the solution is zero.
        open: Ptr<R>,
        /// One in the rank's own cells.
        own: Ptr<R>,
        /// Of the diagonal.
        inverse: Ptr<R>,
        rhs: Ptr<R>,
        solution: Ptr<R>,
        spare: Ptr<R>,
        /// Entries of the next levels. Entry 0 is always zero, and stands for none.
        parents: Ptr<i32>,
        children: Ptr<i32>,
        first: i32,
        stride: i32,
        /// To the next cell along each axis.
        steps: [i32; 3],
        /// Zero along an axis with one cell, which could only meet itself.
        has_faces: [i32; 3],
    }

    struct Multigrid<R> {
        level: Level<R>,
        /// The finer or coarser one that a kernel reads.
        other: Level<R>,
        from: Ptr<R>,
        to: Ptr<R>,
        /// Each periodic image's entry, and its cell's.
        images: Ptr<[i32; 2]>,
        /// Of the conjugate gradients: the solution, the direction, and the operator on that.
        total: Ptr<R>,
        direction: Ptr<R>,
        image: Ptr<R>,
        weight: R,
        /// Of the last direction.
        kept: R,
        length: R,
        /// What is taken off the residual of each cell.
        excess: R,
        sums_stride: i32,
    }
}

#[derive(Clone, Copy)]
pub struct PressureKernels<R: Real> {
    pub(super) coarsen: Kernel<Multigrid<R>>,
    pub(super) invert_diagonal: Kernel<Multigrid<R>>,
    pub(super) smooth: Kernel<Multigrid<R>>,
    pub(super) find_residual: Kernel<Multigrid<R>>,
    pub(super) restrict_residual: Kernel<Multigrid<R>>,
    pub(super) prolong: Kernel<Multigrid<R>>,
    pub(super) wrap: Kernel<Multigrid<R>>,
    pub(super) fold_sums: Kernel<Multigrid<R>>,
    pub(super) begin_solve: Kernel<Multigrid<R>>,
    pub(super) apply_operator: Kernel<Multigrid<R>>,
    pub(super) advance_solve: Kernel<Multigrid<R>>,
}

impl<R: Real> PressureKernels<R> {
    pub fn add_to(program: &mut Program<R>) -> Self {
        program.integer("RUN", RUN as i32);
        program.integer("SUMS", SUMS as i32);
        program.include(&kernel_files!["pressure/multigrid.cuh"]);
        Self {
            coarsen: program.kernel("coarsen"),
            invert_diagonal: program.kernel("invert_diagonal"),
            smooth: program.kernel("smooth"),
            find_residual: program.kernel("find_residual"),
            restrict_residual: program.kernel("restrict_residual"),
            prolong: program.kernel("prolong"),
            wrap: program.kernel("wrap"),
            fold_sums: program.kernel("fold_sums"),
            begin_solve: program.kernel("begin_solve"),
            apply_operator: program.kernel("apply_operator"),
            advance_solve: program.kernel("advance_solve"),
        }
    }
}
