// A facet acts in the acoustic steps only through the fluid that touches it.
//
// A jet that leaves a lip moves away from the face below the lip. If that dry face counted, the jet
// would seem to expand, and its suction would bend it round the corner. So in the Riemann solution
// a facet has the weight of a particle in front of it (as the wall values of Fonty 2019, eq. 3.59).

#pragma once

#include "sph/mixture/air_band.cuh"
#include "sph/open/faces.cuh"
#include "sph/particles/grid.cuh"
#include "sph/particles/particle.cuh"
#include "sph/particles/smoothing.cuh"
#include "sph/walls/integrals.cuh"

inline void wet_facets(const Sph& sph, int item) {
    const FacetData& facet = sph.walls.facets[item];
    const position centre = vector(sph.walls.elements[item].position);
    const vec normal = vector(facet.normal), first_row = (sph.spacing / 2) * normal;
    const real heavy = heaviest_density(sph);
    real concentration = 0, volume = TINY, weight = 0;
    for_each_particle_around(sph, centre, [&](int b, const KernelValues<real>& to) {
        if (dot(to.d, normal) < 0)
            return;
        concentration += to.w;
        if constexpr (!FREE_SURFACE) {
            // A narrow weight, so that the particle next to the facet decides.
            const real w = square(square(square(8 * kernel_at(sph.kernel, to.d - first_row).w)));
            volume += w;
            weight += w * sph.work.effective_density[b] / (sph.work.effective_density[b] + heavy);
        }
    });
    real density = FREE_SURFACE ? 1 : heavy * weight / (volume - weight);
    // Where the free surface meets a facet, fluid fills half of the space in front of it.
    constexpr real WET = 0.75_r, DRY = 0.5_r;
    if (FREE_SURFACE && concentration < WET / 2) {
        real free_share = 0.5_r;
        if (concentration > 0.01_r) {
            const position x = moved(sph.grid, centre, 0.01_r * first_row);
            const real walls = max(wall_share_at(sph, x), 0.5_r);
            free_share = (1 - walls) * (1 - (OPEN_BOUNDARIES ? buffer_share_at(sph, x) : 0));
        }
        density *= clamp((concentration / max(free_share, 0.05_r) - DRY) / (WET - DRY), 0, 1);
    }
    sph.walls.densities[item] = facet.behind_opening ? 0 : density;
}
