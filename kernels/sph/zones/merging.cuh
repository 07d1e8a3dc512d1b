// Particles that have come from a finer level keep their small volumes at first. Two of equal
// volume merge when each is the other's best partner, until they have the level's own.

#pragma once

#include "sph/particles/cell_kinds.cuh"
#include "sph/particles/particle.cuh"
#include "sph/particles/smoothing.cuh"
#include "sph/walls/integrals.cuh"
#include "sph/walls/thin_walls.cuh"
#include "sph/zones/zones.cuh"

// Until the sort needs it, the array of cells holds each particle's partner.
inline void choose_partners(const Sph& sph, int item) {
    if constexpr (REFINED) {
        const int a = sph.first + item;
        int& partner = sph.sort.cell[item];
        partner = -1;
        if (volume_of(sph, a) == 1 || level_of(sph, a) != 0)
            return;
        const position x = at(sph.now.position, a);
        // Near the border only next neighbours merge. A row that has just arrived would otherwise
        // merge along itself, and not with the row behind it.
        const real beyond = -depth_in_zones(sph, sph.zones.level + 1, x);
        if (beyond < sph.spacing / 2)
            return;
        real least =
            square(clamp(beyond - 0.6_r * sph.spacing, 0.65_r * sph.spacing, 1.8_r * sph.spacing));
        const real alpha = particle_at(sph, a).alpha;
        for_each_particle_near(sph, x, [&](int b, const KernelValues<real>& to) {
            // Like merges with like first, which keeps a surface sharp.
            const real cost =
                square(to.r) + 2 * square(sph.spacing * (particle_at(sph, b).alpha - alpha));
            if (cost < least && b != a && b < sph.first + sph.count && level_of(sph, b) == 0 &&
                volume_of(sph, b) == volume_of(sph, a)) {
                least = cost;
                partner = b;
            }
        });
    }
}

// It keeps the volume of each fluid, the momentum and the tracers.
inline void merge_partners(const Sph& sph, int item) {
    if constexpr (REFINED) {
        const int a = sph.first + item, b = sph.sort.cell[item];
        if (b < a || sph.sort.cell[b - sph.first] != a)
            return;
        const position from = at(sph.now.position, a);
        const vec half = 0.5_r * separation(sph.grid, from, at(sph.now.position, b));
        const position x = moved(sph.grid, from, half);
        if (cell_kind_at(sph, x) != CELL_FLUID || facet_nearest_to(sph, x).height <= 0)
            return;
        const Particle<real> first = particle_at(sph, a), second = particle_at(sph, b);
        TransportedMean transported;
        transported.add(sph, a, first.alpha, 1);
        transported.add(sph, b, second.alpha, 1);
        const TransportedValues means = transported.values(2);
        // As in the Riemann solution, the heavy fluid sets the velocity and the light one the
        // pressure.
        const real share = second.rho / (first.rho + second.rho);
        set(sph.now.position, a, x);
        set(sph.now.velocity, a, first.v + share * (second.v - first.v));
        sph.now.pressure[a] = share * hydrostatic_pressure(sph, first, half) +
                              (1 - share) * hydrostatic_pressure(sph, second, -1.0_r * half);
        if constexpr (MULTIPHASE)
            compositions(sph)[a] = (first.alpha + second.alpha) / 2;
        EACH_TRANSPORTED(i) sph.transported[i][a] = means[i];
        if constexpr (AIR_BAND)
            sph.now.distance_to_water[a] =
                min(sph.now.distance_to_water[a], sph.now.distance_to_water[b]);
        sph.now.volume[a] *= 2;
        // The sort drops whatever is not of its level.
        sph.now.level[b] = 1;
    }
}
