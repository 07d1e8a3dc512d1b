// Positions and the cells that particles are sorted into.
//
// A coordinate is a fixed-point share of its axis's period. It is as exact far from the origin as
// near it, and the difference of two wraps to the nearest periodic image by itself. An axis that is
// not periodic has a period of twice its length.

#pragma once

#include "generated/sph.cuh"
#include "sph/particles/tiles.cuh"

using Position = VectorOf<Fixed>;
using position = VectorOf<fixed>;

// From `from` to `to`, in metres.
template <class A, class B>
inline auto separation(const Grid& grid, const VectorOf<A>& from, const VectorOf<B>& to) {
    return make_vector([&](int i) { return to_real(to[i] - from[i]) * grid.metres_per_step[i]; });
}

template <class P, class D>
inline VectorOf<P> moved(const Grid& grid, const VectorOf<P>& from, const VectorOf<D>& by) {
    return make_vector([&](int i) { return from[i] + to_fixed(by[i] * grid.steps_per_metre[i]); });
}

// The top 32 bits of a coordinate, with room to pass either end of the period.
inline long long top_bits(fixed x) { return (long long)(x >> (REAL_BITS - 32)); }

inline int cell_along(const Cells& cells, int axis, long long x) {
    return int(x * cells.per_period[axis] >> 32) - cells.first[axis];
}

// The cell of a position, counted from the first of some cells.
struct CellCoordinates {
    int x, y, z = 0;
    bool is_within;

    CellCoordinates(const Cells& cells, const position& at)
        : x(cell_along(cells, 0, top_bits(at[0]))), y(cell_along(cells, 1, top_bits(at[1]))) {
        if constexpr (DIMENSIONS == 3)
            z = cell_along(cells, 2, top_bits(at[DIMENSIONS - 1]));
        is_within = unsigned(x) < unsigned(cells.count[0]) &&
                    unsigned(y) < unsigned(cells.count[1]) &&
                    (DIMENSIONS == 2 || unsigned(z) < unsigned(cells.count[2]));
    }
};

// The index of the cell that a position is sorted into; -1 if this rank has none there.
inline int cell_of(const Grid& grid, const position& x) {
    const CellCoordinates at(grid.cells, x);
    return at.is_within ? cell_index(grid, at.x, at.y, at.z) : -1;
}

// A bounding box, in the top 32 bits of the coordinates.
struct Bounds {
    VectorOf<long long> low, high;

    explicit Bounds(const position& x) { EACH_AXIS(i) low[i] = high[i] = top_bits(x[i]); }

    void include(const position& x) {
        EACH_AXIS(i) {
            low[i] = lesser(low[i], top_bits(x[i]));
            high[i] = greater(high[i], top_bits(x[i]));
        }
    }
};

// The cells along one axis within a reach of some bounds. They may pass the ends of a period.
struct CellRange {
    int low = 0, high = 0;
    bool is_whole = true;

    CellRange(const Grid& grid, const Bounds& bounds, int axis, real reach) {
        if (axis >= DIMENSIONS)
            return;
        const Cells& cells = grid.cells;
        const real steps = reach * grid.steps_per_metre[axis] / real(fixed(1) << (REAL_BITS - 32));
        const int count = cells.count[axis];
        low = cell_along(cells, axis, bounds.low[axis] - (long long)steps - 1);
        high = cell_along(cells, axis, bounds.high[axis] + (long long)steps + 1);
        // Only a rank whose cells span a whole period has to wrap around it.
        const bool periodic = count == cells.per_period[axis];
        is_whole = periodic && high - low >= count;
        if (!periodic || is_whole) {
            low = periodic ? 0 : greater(low, 0);
            high = periodic ? count - 1 : lesser(high, count - 1);
        }
    }

    // A lower bound on the distance from the bounds to one of these cells, in metres.
    real gap(const Grid& grid, const Bounds& bounds, int axis, int along) const {
        if (is_whole)
            return 0;
        const long long cells = grid.cells.per_period[axis], WIDTH = 1LL << 32;
        const long long edge = (along + grid.cells.first[axis]) * WIDTH;
        const long long distance =
            greater(edge - bounds.high[axis] * cells, bounds.low[axis] * cells - edge - WIDTH);
        return real(greater(distance - cells, 0LL)) *
               (grid.metres_per_step[axis] * real(fixed(1) << (REAL_BITS - 32)) / real(cells));
    }
};

// Calls `visit(first, end)` for the members of a sorted set in the cells within `reach` of
// `bounds`.
template <class F>
inline void for_each_run(const Grid& grid, const int* cell_start, const Bounds& bounds, real reach,
                         F visit) {
    const Cells& cells = grid.cells;
    const auto wrapped = [&](int i, int along) {
        return along < 0 ? along + cells.count[i]
                         : along - (along >= cells.count[i]) * cells.count[i];
    };
    const CellRange layers(grid, bounds, 2, reach), rows(grid, bounds, 1, reach);
    for (int z = layers.low; z <= layers.high; ++z) {
        const real in_layer = square(reach) - square(layers.gap(grid, bounds, DIMENSIONS - 1, z));
        for (int y = rows.low; y <= rows.high; ++y) {
            const real in_row = in_layer - square(rows.gap(grid, bounds, 1, y));
            if (in_row < 0)
                continue;
            const CellRange along(grid, bounds, 0, sqrt(in_row));
            // A stretch of a row is contiguous, unless it crosses a periodic side or leaves a tile.
            for (int x = along.low; x <= along.high;) {
                const int first = wrapped(0, x);
                const int length = lesser(along.high + 1 - x, consecutive_cells(grid, first));
                const int cell = cell_index(grid, first, wrapped(1, y), wrapped(2, z));
                if (cell >= 0)
                    visit(cell_start[cell], cell_start[cell + length]);
                x += length;
            }
        }
    }
}

template <class F>
inline void for_each_candidate(const Grid& grid, const int* cell_start, const Bounds& bounds,
                               real reach, F visit) {
    for_each_run(grid, cell_start, bounds, reach, [&](int first, int end) {
        for (int b = first; b < end; ++b)
            visit(b);
    });
}
