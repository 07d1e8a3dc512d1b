// The two models of surface tension that work from the normals. free_energy.cuh has the third.

#pragma once

#include "lbm/lattice/fields.cuh"
#include "lbm/lattice/fluids.cuh"
#include "lbm/lattice/neighbours.cuh"
#include "lbm/lattice/normals.cuh"

constexpr bool PERTURBATION = FLUIDS > 1 && !CONTINUUM_FORCE && !FREE_ENERGY;

// The continuum surface force: tension times curvature, along the normal (Lishchuk et al. 2003).
inline Vec continuum_force(const Lattice& lattice, const Cells& cells) {
    Vec force{};
    UNROLLED for (int pair = 0; pair < PAIRS; ++pair) {
        const Real curvature = curvature_of(lattice, cells, pair);
        const Real area = read<Real>(lattice, lattice.fields.area_densities, pair, cells.first);
        force += (lattice.tensions[pair] * curvature * area) *
                 read_vector<Real>(lattice, lattice.fields.normals, pair, cells.first);
    }
    return force;
}

// The sum of tension x area x n n. Less its trace, it is the momentum flux that the perturbation of
// Reis and Phillips (2007) adds to the equilibrium.
template <class T> inline Symmetric<T> capillary_flux(const Lattice& lattice, int cell) {
    Symmetric<T> flux{};
    if constexpr (PERTURBATION) {
        UNROLLED for (int pair = 0; pair < PAIRS; ++pair) {
            const VectorOf<T> normal = read_vector<T>(lattice, lattice.fields.normals, pair, cell);
            flux.add_outer((lattice.tensions[pair] *
                            read<T>(lattice, lattice.fields.area_densities, pair, cell)) *
                               normal,
                           normal);
        }
    }
    return flux;
}
