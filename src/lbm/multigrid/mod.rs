//! Solves a Poisson equation with a conductance on each face, on the device and across ranks. It
//! knows no physics.

mod grid;
mod kernels;
mod layout;

pub use kernels::{MultigridKernels, PoissonProblem};

use grid::Grid;
use kernels::{Multigrid, SUMS, TERMS_PER_LANE};
use layout::LevelLayout;

use crate::base::{Cell, Result};
use crate::device::{Buffer, Device, Kernel, Module, Plain, Ptr, Real};
use crate::geometry::Lattice;
use crate::parallel::{Comm, ExchangeKernels, Partition};

/// The search restarts after this many iterations, as rounding spoils the directions' conjugacy.
const RESTART: usize = 25;
/// The values stored for each cell of the box, counting the coarse levels and the tables.
pub const VALUES_PER_CELL: f64 = 16.0;
/// The number of entries that a warp sums.
const BLOCK: usize = 32 * TERMS_PER_LANE;
/// The inverse roots of Chebyshev's polynomials on the eigenvalues from 0.4 to 2, and from 0.15 to
/// 2. Coarse levels are cheap, and their extra steps keep the iterations from growing with their
/// number.
const FINE_WEIGHTS: &[f64] = &[0.566, 1.577];
const COARSE_WEIGHTS: &[f64] = &[0.518, 4.54, 0.7, 1.387];

pub struct Convergence {
    pub iterations: usize,
    /// The residual's norm, over that of the scale or of the right-hand side if that is greater.
    pub residual: f64,
    /// The solution's mean, if no boundary has fixed it.
    pub mean: f64,
}

/// A problem that the host describes, with the terms of `PoissonProblem` in each own cell.
pub struct HostProblem<'a> {
    /// That of the cell's lower face across an axis.
    pub conductance: &'a dyn Fn(Cell, usize) -> f64,
    pub dirichlet: &'a dyn Fn(Cell) -> f64,
    pub rhs: &'a dyn Fn(Cell) -> f64,
}

pub struct Poisson<R: Real> {
    grids: Vec<Grid<R>>,
    kernels: MultigridKernels<R>,
    /// The vectors x, p and A p of the conjugate gradients.
    cg_vectors: Buffer<R>,
    /// Partial sums, and the same folded once more.
    sums: [Buffer<R>; 2],
    comm: Comm,
    lanes: usize,
}

fn weights(depth: usize) -> &'static [f64] {
    if depth == 0 {
        FINE_WEIGHTS
    } else {
        COARSE_WEIGHTS
    }
}

impl<R: Real> Poisson<R> {
    /// All ranks call this.
    pub fn new(
        (lattice, partition): (&Lattice, &Partition),
        comm: Comm,
        device: &Device,
        (kernels, halo_exchange): (MultigridKernels<R>, ExchangeKernels<R>),
    ) -> Result<Self> {
        let finest = LevelLayout::finest(lattice, partition, comm.rank(), BLOCK);
        let layouts = std::iter::successors(Some(finest), |layout| layout.coarser(comm.rank()));
        let layouts = Vec::from_iter(layouts);
        let grids =
            (0..layouts.len()).map(|depth| Grid::new(&layouts, depth, comm, device, halo_exchange));
        let sums = SUMS * (layouts[0].len / TERMS_PER_LANE).next_multiple_of(BLOCK);
        Ok(Self {
            grids: grids.collect::<Result<_>>()?,
            cg_vectors: device.zeroed(3 * layouts[0].stride())?,
            sums: [device.zeroed(sums)?, device.zeroed(sums)?],
            lanes: device.lanes::<R>(),
            kernels,
            comm,
        })
    }

    /// The index of an own cell in the problem's arrays.
    pub fn entry(&self, cell: Cell) -> i32 {
        self.grids[0].layout.entry(cell)
    }

    pub fn problem(&self) -> PoissonProblem<R> {
        let level = self.grids[0].level();
        PoissonProblem {
            conductances: level.conductances,
            stride: level.stride,
            dirichlet: level.dirichlet,
            rhs: level.rhs,
            solution: self.cg_vectors.ptr(),
        }
    }

    pub fn upload(&mut self, problem: HostProblem) -> Result<()> {
        self.grids[0].upload(problem)
    }

    /// The solution, indexed by `entry`.
    pub fn download(&self) -> Result<Vec<R>> {
        self.cg_vectors.read(0, self.grids[0].layout.stride())
    }

    /// Stops at the tolerance, or after `max_iterations`, or at a NaN. `closed` counts
    /// the cells of a domain without an open boundary. All ranks call this.
    pub fn solve(
        &mut self,
        module: &Module,
        tolerance: f64,
        max_iterations: usize,
        closed: Option<usize>,
    ) -> Result<Convergence> {
        self.build_operator(module, 0)?;
        let [squares, mut net_source, scale] =
            self.sum(module, self.kernels.begin_solve, [0.0; 3])?;
        let relative = |squared_residual: f64| {
            (squared_residual / squares.max(scale).max(f64::MIN_POSITIVE)).sqrt()
        };
        let mean = |sum: f64| closed.map_or(0.0, |cells| sum / cells as f64);
        let mut convergence = Convergence {
            iterations: 0,
            residual: relative(squares),
            mean: 0.0,
        };
        if convergence.residual <= tolerance {
            return Ok(convergence);
        }
        (1..self.grids.len()).try_for_each(|depth| self.build_operator(module, depth))?;
        // A closed domain has no solution with a net source, so one that is due to rounding is
        // removed.
        let residual_shift = |net_source: f64| {
            if relative(net_source * mean(net_source)) < tolerance {
                mean(net_source)
            } else {
                0.0
            }
        };
        if residual_shift(net_source) != 0.0 {
            [_, net_source, _] = self.sum(
                module,
                self.kernels.advance_solve,
                [0.0, 0.0, residual_shift(net_source)],
            )?;
        }
        let (mut last_product, mut alpha) = (1.0, 1.0);
        while convergence.residual > tolerance && convergence.iterations < max_iterations {
            self.v_cycle(module, 0)?;
            let [product, curvature, _] =
                self.sum(module, self.kernels.apply_operator, [0.0; 3])?;
            let restarts = convergence.iterations.is_multiple_of(RESTART);
            let beta = if restarts {
                0.0
            } else {
                product / last_product
            };
            (last_product, alpha) = (product, product / (curvature - beta * product / alpha));
            let [squared_residual, new_net_source, sum] = self.sum(
                module,
                self.kernels.advance_solve,
                [beta, alpha, residual_shift(net_source)],
            )?;
            net_source = new_net_source;
            convergence = Convergence {
                iterations: convergence.iterations + 1,
                residual: relative(squared_residual),
                mean: mean(sum),
            };
        }
        Ok(convergence)
    }

    fn build_operator(&mut self, module: &Module, depth: usize) -> Result<()> {
        if depth > 0 {
            self.transfer(module, self.kernels.coarsen, [depth - 1, depth])?;
        }
        let (level, grid) = (self.grids[depth].level(), &mut self.grids[depth]);
        let conductances = |axis: usize| level.conductances.words(axis * level.stride as usize);
        let arrays = (0..grid.layout.dimensions)
            .map(conductances)
            .chain([level.dirichlet]);
        grid.update_halo(module, &self.kernels, &Vec::from_iter(arrays))?;
        grid.run(module, self.kernels.invert_diagonal, Multigrid::zeroed())
    }

    /// Runs a kernel on one level that reads another.
    fn transfer(
        &self,
        module: &Module,
        kernel: Kernel<Multigrid<R>>,
        [from, to]: [usize; 2],
    ) -> Result<()> {
        let (other, weight) = (self.grids[from].level(), R::from_f64(weights(to)[0]));
        self.grids[to].run(
            module,
            kernel,
            Multigrid {
                other,
                weight,
                ..Multigrid::zeroed()
            },
        )
    }

    /// One V-cycle, from `work`, which has had the smoother's first step, to `solution` and its
    /// halo.
    fn v_cycle(&mut self, module: &Module, depth: usize) -> Result<()> {
        let (level, kernels) = (self.grids[depth].level(), self.kernels);
        self.smooth(
            module,
            depth,
            &weights(depth)[1..],
            [level.work, level.solution],
        )?;
        if depth + 1 < self.grids.len() {
            self.grids[depth].run(module, kernels.find_residual, Multigrid::zeroed())?;
            self.grids[depth].update_halo(module, &kernels, &[level.work])?;
            self.transfer(module, kernels.restrict_residual, [depth, depth + 1])?;
            self.v_cycle(module, depth + 1)?;
            self.transfer(module, kernels.prolong, [depth + 1, depth])?;
        }
        self.smooth(module, depth, weights(depth), [level.solution, level.work])
    }

    /// Jacobi steps that alternate between two arrays.
    fn smooth(
        &mut self,
        module: &Module,
        depth: usize,
        weights: &[f64],
        [mut from, mut to]: [Ptr<R>; 2],
    ) -> Result<()> {
        let (grid, kernels) = (&mut self.grids[depth], &self.kernels);
        grid.update_halo(module, kernels, &[from])?;
        for weight in weights.iter().copied().map(R::from_f64) {
            grid.run(
                module,
                kernels.smooth,
                Multigrid {
                    from,
                    to,
                    weight,
                    ..Multigrid::zeroed()
                },
            )?;
            grid.update_halo(module, kernels, &[to])?;
            (from, to) = (to, from);
        }
        Ok(())
    }

    /// Runs a kernel on the finest level, and returns its sums over all ranks.
    fn sum(
        &self,
        module: &Module,
        kernel: Kernel<Multigrid<R>>,
        [beta, alpha, residual_shift]: [f64; 3],
    ) -> Result<[f64; SUMS]> {
        let (layout, [partial, folded]) = (&self.grids[0].layout, &self.sums);
        let (cg_vectors, stride) = (
            |array: usize| self.cg_vectors.ptr().words(array * layout.stride()),
            partial.len() / SUMS,
        );
        let arguments = Multigrid {
            level: self.grids[0].level(),
            to: partial.ptr(),
            cg_solution: cg_vectors(0),
            cg_direction: cg_vectors(1),
            cg_product: cg_vectors(2),
            weight: R::from_f64(FINE_WEIGHTS[0]),
            beta: R::from_f64(beta),
            alpha: R::from_f64(alpha),
            residual_shift: R::from_f64(residual_shift),
            sums_stride: stride as i32,
            ..Multigrid::zeroed()
        };
        module.launch(kernel, layout.len / TERMS_PER_LANE / self.lanes, &arguments)?;
        let folding = Multigrid {
            from: partial.ptr(),
            to: folded.ptr(),
            ..arguments
        };
        module.launch(
            self.kernels.fold_sums,
            stride / TERMS_PER_LANE / self.lanes,
            &folding,
        )?;
        let mut sums = [0.0; SUMS];
        for (index, sum) in sums.iter_mut().enumerate() {
            *sum = folded
                .read(index * stride, stride / TERMS_PER_LANE)?
                .into_iter()
                .map(Into::<f64>::into)
                .sum();
        }
        // The ranks are summed in order, so that all of them take the same decisions.
        let of_ranks = self.comm.all_gather(sums);
        Ok(std::array::from_fn(|index| {
            of_ranks.iter().map(|sums| sums[index]).sum()
        }))
    }
}
