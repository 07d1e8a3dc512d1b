// The order parameter is the heavier fluid's fraction. Across a flat interface it is a logistic
// curve.

#pragma once

#include "lbm/lattice/fields.cuh"
#include "lbm/lattice/fluids.cuh"
#include "lbm/lattice/neighbours.cuh"
#include "lbm/lattice/wetting.cuh"

// The first links cross the cell's faces.
constexpr int FACES = 2 * DIMENSIONS;
#define EACH_FACE(i) UNROLLED for (int i = 1; i <= FACES; ++i)

inline void find_wetting_factors(const Phase& phase, int item) {
    set_wetting_factors(phase.lattice, item, phase.profile_slope);
}

inline real density_excess(const Lattice& lattice) {
    return lattice.fluids[FLUIDS - 1].density - 1;
}

// Banari et al., eq. 2.26.
template <class T> inline T density_at(const Lattice& lattice, T fraction) {
    return 1 + clamp(fraction, 0, 1) * density_excess(lattice);
}

template <class T> inline T density_between(const Lattice& lattice, T a, T b) {
    return 0.5_r * (density_at(lattice, a) + density_at(lattice, b));
}

// The dynamic viscosity. The linear mean is their eq. 2.27. The harmonic one is exact for layers in
// shear, whatever the profile. It is taken of a narrowed profile, or a gas would lower the
// viscosity several cells into a liquid.
template <class T> inline T viscosity_between(const Lattice& lattice, T a, T b) {
    const FluidProperties& heavier = lattice.fluids[FLUIDS - 1];
    const real light = lattice.fluids[0].viscosity, heavy = heavier.viscosity * heavier.density;
    const auto share = [](T x) { return LINEAR_VISCOSITY ? clamp(x, 0, 1) : narrowed(x); };
    const T fraction = 0.5_r * (share(a) + share(b));
    return LINEAR_VISCOSITY ? light + fraction * (heavy - light)
                            : light * heavy / (heavy + fraction * (light - heavy));
}

// The upstream neighbour's value, or in a wall what `otherwise` reads.
template <class From, class F>
inline Real upstream(const Lattice& lattice, real* field, int k, const From& from, F otherwise) {
    return read_below(field_of(component(lattice, field, k)), from, lattice.first_ghost, otherwise);
}

// The projection of its vector on the link. A wall reverses the cell's own, so that their mean is
// zero.
template <class Link, class From>
inline Real upstream_along(const Lattice& lattice, const Cells& cells, real* vectors, Link i,
                           const From& from) {
    return read_below(field_along(i, lattice, vectors, 0), from, lattice.first_ghost,
                      reversed_values(cells));
}
