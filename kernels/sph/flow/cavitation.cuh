// Reports where a liquid is held at its vapour pressure.
//
// One particle's pressure scatters about the mean of its neighbours', most where it passes a sharp
// edge. So a cavity counts as resolved only where that mean is at least halfway to the vapour
// pressure too.

#pragma once

#include "sph/particles/cell_kinds.cuh"
#include "sph/particles/grid.cuh"
#include "sph/particles/neighbours.cuh"
#include "sph/particles/particle.cuh"
#include "sph/walls/integrals.cuh"

// Blocks of cells share the report's few slots, so that places far apart show in one step.
inline void report_cavity(const Sph& sph, const position& x, bool resolved) {
    unsigned block = 0;
    EACH_AXIS(i) block = 3 * block + cell_along(sph.grid.lattice, i, top_bits(x[i])) / CAVITY_BLOCK;
    const unsigned cell =
        CellCoordinates(sph.grid.lattice, x).is_within ? lattice_index(sph.grid, x) + 1 : 0;
    if (cell == 0)
        return;
    atomic_max(&sph.report->cavities[block % CAVITY_SLOTS], cell | unsigned(resolved)
                                                                       << RESOLVED_BIT);
}

inline void report_cavities(const Sph& sph, int item, const Neighbourhood& around,
                            const Particle<Real>& a) {
    // Shifting has moved the pressure a little since it was held.
    unsigned cavitating = lanes_below(a.p, 0.99_r * sph.vapour_pressure);
    if (!cavitating)
        return;
    cavitating &= lanes_below(-liquid_fraction(sph, a.rho), -0.5_r);
    const int first = first_lane(sph, item);
    Real sum{};
    for_each_neighbour(sph, around, [&](const Pair& pair) { sum += pair.w * pair.b.p; });
    const Real mean = sum * inverse_gamma_of(load(sph.work.wall_share + first));
    const unsigned resolved = lanes_below(mean, sph.vapour_pressure / 2);
    for (; cavitating; cavitating &= cavitating - 1) {
        const int lane = lowest_bit(cavitating);
        if (lane < lanes_in_use(sph, item))
            report_cavity(sph, at(sph.now.position, first + lane), resolved >> lane & 1);
    }
}
