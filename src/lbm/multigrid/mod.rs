//! Solves a Poisson equation with a conductance on each face, on the device and across ranks. It knows
//! no physics.

mod grid;
mod kernels;
mod shape;

pub use kernels::PressureKernels;

use grid::Grid;
use kernels::{Multigrid, RUN, SUMS};
use shape::Shape;

use crate::base::{Cell, Result};
use crate::device::{Buffer, Device, Kernel, Module, Plain, Ptr, Real};
use crate::geometry::Lattice;
use crate::parallel::{Comm, ExchangeKernels, Partition};

const MAX_ITERATIONS: usize = 200;
/// After so many, rounding may have spoilt the directions.
const RESTART: usize = 25;
/// Values of a cell of the box, with the coarse levels and the tables.
pub const VALUES_PER_CELL: f64 = 16.0;
/// Entries that a warp sums.
const BLOCK: usize = 32 * RUN;
/// The inverse roots of Chebyshev's polynomials on the eigenvalues from 0.4 to 2, and from 0.15 to 2.
/// Coarse levels are cheap, and their extra steps keep the iterations from growing with their number.
const FINE_WEIGHTS: &[f64] = &[0.566, 1.577];
const COARSE_WEIGHTS: &[f64] = &[0.518, 4.54, 0.7, 1.387];

/// Where a caller's kernels put the problem and find the solution, by `Poisson::entry`.
pub struct Problem<R> {
    /// Of each cell's lower face, with an array for each axis.
    pub conductances: Ptr<R>,
    pub stride: usize,
    /// To boundaries where the solution is zero.
    pub open: Ptr<R>,
    pub rhs: Ptr<R>,
    /// Before a solve, it holds the squares of what the residual is measured against.
    pub solution: Ptr<R>,
}

pub struct Outcome {
    pub iterations: usize,
    /// The residual's norm, over that of the scale or of the right-hand side if that is greater.
    pub residual: f64,
    /// The solution's mean, if no boundary has fixed it.
    pub level: f64,
}

pub struct Poisson<R: Real> {
    grids: Vec<Grid<R>>,
    kernels: PressureKernels<R>,
    /// The solution, the direction, and the operator on that.
    search: Buffer<R>,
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
        (kernels, halo_exchange): (PressureKernels<R>, ExchangeKernels<R>),
    ) -> Result<Self> {
        let finest = Shape::finest(lattice, partition, comm.rank(), BLOCK);
        let shapes = std::iter::successors(Some(finest), |shape| shape.coarser(comm.rank()));
        let shapes = Vec::from_iter(shapes);
        let grids =
            (0..shapes.len()).map(|depth| Grid::new(&shapes, depth, comm, device, halo_exchange));
        let sums = SUMS * (shapes[0].len / RUN).next_multiple_of(BLOCK);
        Ok(Self {
            grids: grids.collect::<Result<_>>()?,
            search: device.zeroed(3 * shapes[0].stride())?,
            sums: [device.zeroed(sums)?, device.zeroed(sums)?],
            lanes: device.lanes::<R>(),
            kernels,
            comm,
        })
    }

    /// Of an own cell.
    pub fn entry(&self, cell: Cell) -> i32 {
        self.grids[0].shape.entry(cell)
    }

    pub fn problem(&self) -> Problem<R> {
        let level = self.grids[0].level();
        Problem {
            conductances: level.conductances,
            stride: level.stride as usize,
            open: level.open,
            rhs: level.rhs,
            solution: self.search.ptr(),
        }
    }

    /// Stops at the tolerance, or after `MAX_ITERATIONS`, or once the numbers fail. `closed` counts
    /// the cells of a domain without an open boundary. All ranks call this.
    pub fn solve(
        &mut self,
        module: &Module,
        tolerance: f64,
        closed: Option<usize>,
    ) -> Result<Outcome> {
        self.find_operator(module, 0)?;
        let [squares, mut net, scale] = self.sum(module, self.kernels.begin_solve, [0.0; 3])?;
        let relative = |left: f64| (left / squares.max(scale).max(f64::MIN_POSITIVE)).sqrt();
        let mean = |sum: f64| closed.map_or(0.0, |cells| sum / cells as f64);
        let mut outcome = Outcome {
            iterations: 0,
            residual: relative(squares),
            level: 0.0,
        };
        if outcome.residual <= tolerance {
            return Ok(outcome);
        }
        (1..self.grids.len()).try_for_each(|depth| self.find_operator(module, depth))?;
        // No solution can take up a net source. One that rounding has made would derail the search.
        let excess = |net: f64| {
            if relative(net * mean(net)) < tolerance {
                mean(net)
            } else {
                0.0
            }
        };
        if excess(net) != 0.0 {
            [_, net, _] = self.sum(module, self.kernels.advance_solve, [0.0, 0.0, excess(net)])?;
        }
        let (mut last_product, mut length) = (1.0, 1.0);
        while outcome.residual > tolerance && outcome.iterations < MAX_ITERATIONS {
            self.cycle(module, 0)?;
            let [product, energy, _] = self.sum(module, self.kernels.apply_operator, [0.0; 3])?;
            let restarts = outcome.iterations.is_multiple_of(RESTART);
            let kept = if restarts {
                0.0
            } else {
                product / last_product
            };
            (last_product, length) = (product, product / (energy - kept * product / length));
            let [left, new_net, sum] = self.sum(
                module,
                self.kernels.advance_solve,
                [kept, length, excess(net)],
            )?;
            net = new_net;
            outcome = Outcome {
                iterations: outcome.iterations + 1,
                residual: relative(left),
                level: mean(sum),
            };
        }
        Ok(outcome)
    }

    fn find_operator(&mut self, module: &Module, depth: usize) -> Result<()> {
        if depth > 0 {
            self.transfer(module, self.kernels.coarsen, [depth - 1, depth])?;
        }
        let (grid, level) = (self.grids[depth].level(), &mut self.grids[depth]);
        let conductances = |axis: usize| grid.conductances.words(axis * grid.stride as usize);
        let arrays = (0..level.shape.dimensions)
            .map(conductances)
            .chain([grid.open]);
        level.share(module, &self.kernels, &Vec::from_iter(arrays))?;
        level.run(module, self.kernels.invert_diagonal, Multigrid::zeroed())
    }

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

    /// From `spare`, which has had the smoother's first step, to `solution` and its layer.
    fn cycle(&mut self, module: &Module, depth: usize) -> Result<()> {
        let (level, kernels) = (self.grids[depth].level(), self.kernels);
        self.smooth(
            module,
            depth,
            &weights(depth)[1..],
            [level.spare, level.solution],
        )?;
        if depth + 1 < self.grids.len() {
            self.grids[depth].run(module, kernels.find_residual, Multigrid::zeroed())?;
            self.grids[depth].share(module, &kernels, &[level.spare])?;
            self.transfer(module, kernels.restrict_residual, [depth, depth + 1])?;
            self.cycle(module, depth + 1)?;
            self.transfer(module, kernels.prolong, [depth + 1, depth])?;
        }
        self.smooth(module, depth, weights(depth), [level.solution, level.spare])
    }

    /// Goes to and fro between two arrays.
    fn smooth(
        &mut self,
        module: &Module,
        depth: usize,
        weights: &[f64],
        [mut from, mut to]: [Ptr<R>; 2],
    ) -> Result<()> {
        let (grid, kernels) = (&mut self.grids[depth], &self.kernels);
        grid.share(module, kernels, &[from])?;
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
            grid.share(module, kernels, &[to])?;
            (from, to) = (to, from);
        }
        Ok(())
    }

    /// Runs a kernel on the finest level, and returns its sums over all ranks.
    fn sum(
        &self,
        module: &Module,
        kernel: Kernel<Multigrid<R>>,
        [kept, length, excess]: [f64; 3],
    ) -> Result<[f64; SUMS]> {
        let (shape, [partial, folded]) = (&self.grids[0].shape, &self.sums);
        let (search, stride) = (
            |array: usize| self.search.ptr().words(array * shape.stride()),
            partial.len() / SUMS,
        );
        let arguments = Multigrid {
            level: self.grids[0].level(),
            to: partial.ptr(),
            total: search(0),
            direction: search(1),
            image: search(2),
            weight: R::from_f64(FINE_WEIGHTS[0]),
            kept: R::from_f64(kept),
            length: R::from_f64(length),
            excess: R::from_f64(excess),
            sums_stride: stride as i32,
            ..Multigrid::zeroed()
        };
        module.launch(kernel, shape.len / RUN / self.lanes, &arguments)?;
        let folding = Multigrid {
            from: partial.ptr(),
            to: folded.ptr(),
            ..arguments
        };
        module.launch(self.kernels.fold_sums, stride / RUN / self.lanes, &folding)?;
        let mut sums = [0.0; SUMS];
        for (index, sum) in sums.iter_mut().enumerate() {
            *sum = folded
                .read(index * stride, stride / RUN)?
                .into_iter()
                .map(Into::<f64>::into)
                .sum();
        }
        // In the order of the ranks, so that all of them take the same decisions.
        let of_ranks = self.comm.all_gather(sums);
        Ok(std::array::from_fn(|index| {
            of_ranks.iter().map(|sums| sums[index]).sum()
        }))
    }
}
