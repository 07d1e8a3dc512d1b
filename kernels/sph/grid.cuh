// Positions and the cells that particles are sorted into.
//
// A coordinate is a fixed-point share of its axis's period. It is as exact far from the origin as
// near it, and the difference of two wraps to the nearest periodic image by itself. An axis that is
// not periodic has a period of twice its length.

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
inline long long coarse(fixed x) { return (long long)(x >> (REAL_BITS - 32)); }

inline int cell_along(const Cells& cells, int axis, long long x) {
    return int(x * cells.per_period[axis] >> 32) - cells.first[axis];
}

// Cells are numbered along x first; -1 outside them all.
inline int cell_of(const Cells& cells, const position& x) {
    int cell = 0;
    for (int axis = DIMENSIONS - 1; axis >= 0; --axis) {
        const int along = cell_along(cells, axis, coarse(x[axis]));
        if (along < 0 || along >= cells.count[axis])
            return -1;
        cell = cell * cells.count[axis] + along;
    }
    return cell;
}

struct Bounds {
    VectorOf<long long> low, high;

    explicit Bounds(const position& x) { EACH_AXIS(i) low[i] = high[i] = coarse(x[i]); }

    void include(const position& x) {
        EACH_AXIS(i) {
            low[i] = lesser(low[i], coarse(x[i]));
            high[i] = greater(high[i], coarse(x[i]));
        }
    }
};

// Calls `visit` once for each member of a sorted set in the cells within `reach` of `bounds`.
template <class F>
inline void for_each_candidate(const Grid& grid, const int* cell_start, const Bounds& bounds,
                               real reach, F visit) {
    const Cells& cells = grid.cells;
    int low[3] = {}, high[3] = {};
    EACH_AXIS(i) {
        const real steps = reach * grid.steps_per_metre[i] / real(fixed(1) << (REAL_BITS - 32));
        low[i] = cell_along(cells, i, bounds.low[i] - (long long)steps - 1);
        high[i] = cell_along(cells, i, bounds.high[i] + (long long)steps + 1);
        // Only a rank whose cells span a whole period has to wrap around it.
        const bool periodic = cells.count[i] == cells.per_period[i];
        if (!periodic || high[i] - low[i] >= cells.count[i]) {
            low[i] = periodic ? 0 : greater(low[i], 0);
            high[i] = periodic ? cells.count[i] - 1 : lesser(high[i], cells.count[i] - 1);
        }
    }
    const auto wrapped = [&](int i, int along) {
        return along < 0 ? along + cells.count[i]
                         : along - (along >= cells.count[i]) * cells.count[i];
    };
    for (int z = low[2]; z <= high[2]; ++z) {
        for (int y = low[1]; y <= high[1]; ++y) {
            const int* row =
                cell_start + (wrapped(2, z) * cells.count[1] + wrapped(1, y)) * cells.count[0];
            // A stretch of a row is contiguous, unless it crosses a periodic side.
            for (int x = low[0]; x <= high[0];) {
                const int first = wrapped(0, x);
                const int length = lesser(high[0] + 1 - x, cells.count[0] - first);
                for (int b = row[first], last = row[first + length]; b < last; ++b)
                    visit(b);
                x += length;
            }
        }
    }
}
