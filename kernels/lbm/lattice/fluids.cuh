// The fluids are numbered from the lightest, whose density is one. Their fractions sum to one, so
// the arrays leave one fluid out.

#pragma once

#include "lbm/lattice/fields.cuh"

constexpr int PAIRS = FLUIDS * (FLUIDS - 1) / 2;
// The length of a local array of stored fractions, which cannot be zero.
constexpr int STORED_FLUIDS = FLUIDS > 1 ? FLUIDS - 1 : 1;

#define EACH_FLUID(k) UNROLLED for (int k = 0; k < FLUIDS; ++k)
#define EACH_STORED_FLUID(k) UNROLLED for (int k = 0; k < FLUIDS - 1; ++k)
#define EACH_PAIR(k, l) EACH_FLUID(l) UNROLLED for (int k = 0; k < l; ++k)

constexpr int pair_of(int k, int l) { return l * (l - 1) / 2 + k; }

template <class T> using PerFluid = Array<T, FLUIDS>;

// A fraction's profile, made less than half as wide.
template <class T> inline T narrowed(T fraction) {
    const auto smoothstep = [](T x) { return square(x) * (3 - 2 * x); };
    return smoothstep(smoothstep(clamp(fraction, 0, 1)));
}

// The volume fractions, of which the lightest fluid's is not stored.
template <class T> inline PerFluid<T> fractions_at(const Lattice& lattice, int cell) {
    PerFluid<T> fractions;
    fractions[0] = 1 - T{};
    EACH_STORED_FLUID(k) {
        fractions[k + 1] = read<T>(lattice, lattice.fields.fractions, k, cell);
        fractions[0] -= fractions[k + 1];
    }
    return fractions;
}
