// Detects the free surface.

#pragma once

#include "sph/particles/neighbours.cuh"
#include "sph/particles/smoothing.cuh"

// The SPH divergence of the position, over the dimensions, which is one under full support. Unlike
// the concentration, it does not take a tight clump of spray for a body of fluid.
struct PositionDivergence {
    Real moment{};

    void add(const Pair& pair) { moment += pair.f * square(pair.r); }
    Real value() const { return moment * (1.0_r / DIMENSIONS); }
};

// Positive for a particle of the surface: its support is lopsided, or mostly empty.
inline Real surface_indicator(const Sph& sph, Real position_divergence, const Vec& slope) {
    return max(norm(slope) * smoothing_length(sph) - 0.3_r, 0.7_r - position_divergence);
}

// One where the support holds a particle of the surface, falling to zero below.
inline Real proximity_to_surface(const Sph& sph, const Pair& pair) {
    if (pair.in_buffer)
        return Real{};
    return min(10 * min(pair.falloff, sph.work.surface_indicator[pair.index]), 1.0_r);
}

// Drops and films, whose support is emptier than that of a flat surface, bear no tension and soon
// lose the pressure that a collision has left in them. Otherwise they would stick to ceilings. The
// support of a particle in a corner is as empty, but there the walls make up the rest.
inline Real relax_spray_pressure(const Sph& sph, Real p, Real position_divergence,
                                 Real wall_share) {
    const Real sparseness = max(min(0.8_r - wall_share, 0.45_r) - position_divergence, 0.0_r);
    const real crossings = sph.step.dt * sph.sound_speed / smoothing_length(sph);
    return select(p > 0, p / (1 + 2 * crossings * sparseness), p * max(1 - 10 * sparseness, 0.0_r));
}
