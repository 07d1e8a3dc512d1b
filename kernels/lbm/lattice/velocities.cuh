// D2Q9 and D3Q19. Direction 0 is rest; then come the axes and the diagonals of each plane, every
// odd direction followed by its opposite.

#pragma once

#include "generated/lbm.cuh"

constexpr int DIRECTIONS = DIMENSIONS == 2 ? 9 : 19;

#define EACH_LINK(i) UNROLLED for (int i = 1; i < DIRECTIONS; ++i)
#define EACH_LINK_PAIR(i) UNROLLED for (int i = 1; i < DIRECTIONS; i += 2)
// Each coordinate plane, by the first of its four diagonals, which points up both axes.
#define EACH_PLANE(i) UNROLLED for (int i = 2 * DIMENSIONS + 1; i < DIRECTIONS; i += 4)

constexpr int opposite(int i) { return ((i - 1) ^ 1) + 1; }
constexpr bool is_diagonal(int i) { return i > 2 * DIMENSIONS; }
constexpr int diagonal_index(int i) { return i - 2 * DIMENSIONS - 1; }

constexpr int first_axis(int i) { return is_diagonal(i) ? diagonal_index(i) / 8 : (i - 1) / 2; }
constexpr int second_axis(int i) { return DIMENSIONS == 2 || diagonal_index(i) < 4 ? 1 : 2; }
constexpr int first_sign(int i) { return i % 2 ? 1 : -1; }
constexpr int second_sign(int i) {
    return diagonal_index(i) % 4 < 2 ? first_sign(i) : -first_sign(i);
}

// Whether a link's neighbours lie furthest ahead in the arrays, so that it reads their cache lines
// first. In each layer of constant z that is one link along y, and one along x for the component
// that the other does not read.
constexpr bool reads_furthest_ahead(int i) {
    return first_sign(i) < 0 && (first_axis(i) == 1 || (is_diagonal(i) && second_axis(i) == 2));
}

constexpr real weight(int i) {
    return is_diagonal(i) ? 1 / 36.0_r : (DIMENSIONS == 2 ? 1 / 9.0_r : 1 / 18.0_r);
}

template <class T> inline T with_sign(int sign, T x) { return sign > 0 ? x : -x; }

// c_i . v, from a function that gives the components of v, of which at most two are asked for.
template <class F> inline auto project(int i, F component) {
    const auto first = with_sign(first_sign(i), component(first_axis(i)));
    return is_diagonal(i) ? first + with_sign(second_sign(i), component(second_axis(i))) : first;
}

// A direction that is known only at run time.
struct AnyLink {
    int i;
    operator int() const { return i; }
};

struct LinkTable {
    int axes[DIRECTIONS][2] = {};
    real steps[DIRECTIONS][2] = {};

    constexpr LinkTable() {
        for (int i = 1; i < DIRECTIONS; ++i) {
            axes[i][0] = first_axis(i);
            axes[i][1] = is_diagonal(i) ? second_axis(i) : first_axis(i);
            steps[i][0] = first_sign(i);
            steps[i][1] = is_diagonal(i) ? second_sign(i) : 0;
        }
    }
};

// The same without a branch, and to the same bits. It is static because all programs in a process
// would otherwise share one table.
template <class F> static inline auto project(AnyLink link, F component) {
    static constexpr LinkTable TABLE;
    return TABLE.steps[link.i][0] * component(TABLE.axes[link.i][0]) +
           TABLE.steps[link.i][1] * component(TABLE.axes[link.i][1]);
}

// c_i . v
template <class T> inline T along(int i, const VectorOf<T>& v) {
    return project(i, [&](int axis) { return v[axis]; });
}

// c_i c_i : m
template <class T> inline T along(int i, const Symmetric<T>& m) {
    const int a = first_axis(i), b = second_axis(i);
    return is_diagonal(i)
               ? m(a, a) + m(b, b) + with_sign(first_sign(i) * second_sign(i), 2 * m(a, b))
               : m(a, a);
}

// v += c_i x
template <class T> inline void add_along(int i, VectorOf<T>& v, T x) {
    v[first_axis(i)] += with_sign(first_sign(i), x);
    if (is_diagonal(i))
        v[second_axis(i)] += with_sign(second_sign(i), x);
}

// A value for each direction.
template <class T> using Populations = Array<T, DIRECTIONS>;
