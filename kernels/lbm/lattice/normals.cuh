// The normals and the curvature of interfaces.

#pragma once

#include "lbm/lattice/fields.cuh"
#include "lbm/lattice/fluids.cuh"
#include "lbm/lattice/neighbours.cuh"
#include "lbm/lattice/velocities.cuh"

// The isotropic gradient.
inline Vec gradient_of(const Lattice& lattice, const Cells& cells, const real* values) {
    Vec sums[2] = {};
    with_links(
        lattice, cells, [&](int, auto from) { return read_any(field_of(values), from); },
        [&](auto upstream) {
            EACH_LINK_PAIR(i) add_along(i, sums[is_diagonal(i)], upstream(i + 1) - upstream(i));
        });
    return (3 * weight(1)) * sums[0] + (3 * weight(DIRECTIONS - 1)) * sums[1];
}

// For each pair of fluids k < l, the normal into k and the area per volume, from the isotropic
// gradient of the fractions (Leclaire et al. 2014, eq. 19). The paper's mass fractions would put
// the tension on the light side of the interface.
inline void find_normals(const Lattice& lattice, int item) {
    const Cells cells = cells_of(lattice, item);
    PerFluid<Vec> gradients{};
    EACH_STORED_FLUID(k) {
        gradients[k + 1] =
            gradient_of(lattice, cells, component(lattice, lattice.fields.fractions, k));
        gradients[0] -= gradients[k + 1];
    }

    const PerFluid<Real> fractions = fractions_at<Real>(lattice, cells.first);
    EACH_PAIR(k, l) {
        const Vec gradient =
            FLUIDS == 2 ? gradients[0] : fractions[l] * gradients[k] - fractions[k] * gradients[l];
        const Vec normal = normalised(gradient);
        write_vector(lattice, lattice.fields.normals, pair_of(k, l), cells.first, normal);
        write(lattice, lattice.fields.area_densities, pair_of(k, l), cells.first,
              dot(normal, gradient));
    }
}

// Positive where the pair's first fluid bulges.
inline Real curvature_of(const Lattice& lattice, const Cells& cells, int pair) {
    Real sums[2] = {};
    with_links(
        lattice, cells,
        [&](auto i, auto from) {
            return read_any(field_along(i, lattice, lattice.fields.normals, pair), from);
        },
        [&](auto inward) {
            EACH_LINK_PAIR(i) { sums[is_diagonal(i)] += inward(i) + inward(i + 1); }
        });
    return 3 * weight(1) * sums[0] + 3 * weight(DIRECTIONS - 1) * sums[1];
}
