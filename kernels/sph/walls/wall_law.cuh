// The logarithmic law of smooth and rough walls (Fonty 2019, eq. 1.74 to 1.77 and 4.61).

#pragma once

#include "generated/sph.cuh"

constexpr real KAPPA = 0.41_r;

// Wall laws are singular on the wall itself.
inline Real wall_law_distance(const Sph& sph, Real distance) {
    return max(distance, sph.spacing / 4);
}

// Solves u / u* = ln(y / y0) / kappa, where y0 gives the smooth law (constant 5.2) without
// roughness and the rough law (constant 8.5) with it. In the viscous sublayer, u* is the laminar
// one.
inline Real friction_velocity(Real u, Real y, Real nu, Real roughness) {
    const Real laminar = sqrt(nu * u / y);
    Real friction = max(laminar, u / 20);
    for (int iteration = 0; iteration < 3; ++iteration) {
        const Real y0 = 0.1186_r * nu / (friction + TINY) + 0.03065_r * roughness;
        // The law holds only above the roughness, where the logarithm exceeds one.
        friction = KAPPA * u / max(log(y / (y0 + TINY)), 1.0_r);
    }
    const real sublayer_edge = 11.06_r;
    const Mask viscous = max(y, roughness) * laminar <= sublayer_edge * nu;
    return select(viscous, laminar, max(friction, laminar));
}

// For the loads and the wall maps, so that they have the stress that the particles feel.
inline void apply_wall_law(const WallLawArguments& law, int item) {
    const auto given = [&](int i) { return splat(law.flows[item][i]); };
    const Real friction = friction_velocity(given(0), given(1), given(2), given(3));
    law.friction_velocities[item] = lane_of(friction, 0);
}
