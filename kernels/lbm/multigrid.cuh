// Solves sum over faces of k (x - x') + dirichlet x = rhs, by conjugate gradients with a multigrid
// V-cycle as the preconditioner.
//
// A level is a box of cells with a halo around it, for other ranks' cells and periodic images.
// Kernels run over all of it. A cell that is not the rank's own, or has no face, has zero for the
// inverse of its diagonal.

#pragma once

#include "generated/lbm.cuh"

inline int entry_of(const Level& level, int item) { return level.first + item * LANES; }

// The conductance of each cell's lower face along an axis.
inline real* conductances(const Level& level, int axis) {
    return level.conductances + (long long)axis * level.stride;
}

// The sum over the faces of their conductance times a value of the cell behind them.
template <class F> inline Real over_faces(const Level& level, int at, F value) {
    Real sum{};
    EACH_AXIS(axis) {
        const int step = level.steps[axis];
        sum += load(conductances(level, axis) + at) * value(at - step) +
               load(conductances(level, axis) + at + step) * value(at + step);
    }
    return sum;
}

// The sum over a coarse cell's children. `without` has a bit for each axis along which the upper
// children are left out.
inline Real over_children(const Level& coarse, int at, const real* values, int without = 0) {
    Real sum{};
    UNROLLED for (int child = 0; child < 1 << DIMENSIONS; ++child) {
        if (!(child & without))
            sum += gather(values, coarse.children + (long long)child * coarse.stride + at);
    }
    return sum;
}

// A coarse face has the area of its parts, and twice their distance between centres.
inline void coarsen(const Multigrid& grid, int item) {
    const int at = entry_of(grid.level, item);
    EACH_AXIS(axis) {
        const Real sum = over_children(grid.level, at, conductances(grid.other, axis), 1 << axis);
        store(conductances(grid.level, axis) + at,
              grid.level.has_faces[axis] ? 0.5_r * sum : Real{});
    }
    store(grid.level.dirichlet + at, 0.5_r * over_children(grid.level, at, grid.other.dirichlet));
}

inline void invert_diagonal(const Multigrid& grid, int item) {
    const int at = entry_of(grid.level, item);
    const Real diagonal =
        over_faces(grid.level, at, [](int) { return splat(1); }) + load(grid.level.dirichlet + at);
    store(grid.level.inverse_diagonal + at,
          select(diagonal > 0, load(grid.level.own_mask + at) / (diagonal + TINY), Real{}));
}

// This also takes the first step of the smoother, which starts from zero.
inline void set_rhs(const Multigrid& grid, int at, Real rhs) {
    store(grid.level.rhs + at, rhs);
    store(grid.level.work + at, grid.weight * load(grid.level.inverse_diagonal + at) * rhs);
}

// One weighted Jacobi step. The weights of successive steps make a Chebyshev polynomial.
inline void smooth(const Multigrid& grid, int item) {
    const int at = entry_of(grid.level, item);
    const Real off_diagonal =
        load(grid.level.rhs + at) +
        over_faces(grid.level, at, [&](int other) { return load(grid.from + other); });
    const Real own = load(grid.from + at);
    store(grid.to + at,
          own + grid.weight * (load(grid.level.inverse_diagonal + at) * off_diagonal - own));
}

// Zero in the cells that are not unknowns of this rank.
inline Real where_unknown(const Level& level, int at, Real value) {
    return select(load(level.inverse_diagonal + at) > 0, value, Real{});
}

// The operator applied to `solution`. It is formed from differences, so that a large constant does
// not swamp it.
inline Real operator_times_solution(const Level& level, int at) {
    const Real own = load(level.solution + at);
    return where_unknown(level, at, over_faces(level, at, [&](int other) {
                                        return own - load(level.solution + other);
                                    }) + load(level.dirichlet + at) * own);
}

inline void find_residual(const Multigrid& grid, int item) {
    const int at = entry_of(grid.level, item);
    store(grid.level.work + at,
          load(grid.level.rhs + at) - operator_times_solution(grid.level, at));
}

inline void restrict_residual(const Multigrid& grid, int item) {
    const int at = entry_of(grid.level, item);
    set_rhs(grid, at, over_children(grid.level, at, grid.other.work));
}

inline void prolong(const Multigrid& grid, int item) {
    const int at = entry_of(grid.level, item);
    store(grid.level.solution + at,
          load(grid.level.solution + at) + gather(grid.other.solution, grid.level.parents + at));
}

inline void copy_periodic_images(const Multigrid& grid, int item) {
    grid.to[grid.periodic_images[item][0]] = grid.to[grid.periodic_images[item][1]];
}

using Sums = Array<Real, SUMS>;

// Each lane sums TERMS_PER_LANE entries, in a fixed order. Those of a warp are interleaved.
template <class F> inline void partial_sums(const Multigrid& grid, int first, int item, F values) {
    constexpr int INTERLEAVED = LANES == 1 ? 32 : 1;
    Sums sums{};
    for (int term = 0; term < TERMS_PER_LANE; ++term) {
        const int place =
            (item / INTERLEAVED * TERMS_PER_LANE + term) * INTERLEAVED + item % INTERLEAVED;
        const Sums terms = values(first + place * LANES);
        UNROLLED for (int k = 0; k < SUMS; ++k) sums[k] += terms[k];
    }
    UNROLLED for (int k = 0; k < SUMS; ++k)
        store(grid.to + k * grid.sums_stride + item * LANES, sums[k]);
}

inline void fold_sums(const Multigrid& grid, int item) {
    partial_sums(grid, 0, item, [&](int at) {
        Sums terms;
        UNROLLED for (int k = 0; k < SUMS; ++k) terms[k] =
            load(grid.from + k * grid.sums_stride + at);
        return terms;
    });
}

// On entry, `cg_solution` holds the squares that the tolerance is relative to.
inline void begin_solve(const Multigrid& grid, int item) {
    partial_sums(grid, grid.level.first, item, [&](int at) {
        const Real rhs = load(grid.level.rhs + at),
                   scale = where_unknown(grid.level, at, load(grid.cg_solution + at));
        store(grid.cg_solution + at, Real{});
        set_rhs(grid, at, rhs);
        return Sums{square(rhs), rhs, scale};
    });
}

// Chronopoulos and Gear's (1989) form takes both products of an iteration at once.
inline void apply_operator(const Multigrid& grid, int item) {
    partial_sums(grid, grid.level.first, item, [&](int at) {
        const Real guess = load(grid.level.solution + at),
                   product = operator_times_solution(grid.level, at);
        store(grid.level.work + at, product);
        return Sums{guess * load(grid.level.rhs + at), guess * product, Real{}};
    });
}

inline void advance_solve(const Multigrid& grid, int item) {
    partial_sums(grid, grid.level.first, item, [&](int at) {
        const Real direction =
            load(grid.level.solution + at) + grid.beta * load(grid.cg_direction + at);
        const Real product = load(grid.level.work + at) + grid.beta * load(grid.cg_product + at);
        const Real total = load(grid.cg_solution + at) + grid.alpha * direction;
        const Real rhs = load(grid.level.rhs + at) - grid.alpha * product -
                         where_unknown(grid.level, at, splat(grid.residual_shift));
        store(grid.cg_direction + at, direction);
        store(grid.cg_product + at, product);
        store(grid.cg_solution + at, total);
        set_rhs(grid, at, rhs);
        return Sums{square(rhs), rhs, where_unknown(grid.level, at, total)};
    });
}
