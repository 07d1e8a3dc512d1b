// The momentum equation, which is the acoustic step's first half: pressure and gravity accelerate
// the particles, which then move.

#pragma once

#include "sph/flow/effective_density.cuh"
#include "sph/open/absorption.cuh"
#include "sph/particles/grid.cuh"
#include "sph/particles/neighbours.cuh"
#include "sph/particles/particle.cuh"
#include "sph/particles/smoothing.cuh"
#include "sph/walls/integrals.cuh"

// A sum over pressure differences does not conserve momentum, and would let a void open under
// pressure. The symmetric form (p_a + p_b) adds 2 p_a times the sum of the kernel gradient, which
// pushes a particle towards any gap in its support. This returns the p_a / rho of that term.
inline Real symmetric_pressure_term(const Sph& sph, Real pressure, const Vec& v,
                                    Real effective_density, const Vec& kernel_gradient_sum) {
    // The term would stir still water by its own weight. So the part of the pressure that weight
    // can explain, and the particle's speed cannot, is left out.
    const Real p = pressure - sph.background_pressure, dynamic = 4 * effective_density * dot(v, v);
    const Real unexplained = p - min(max(p, -dynamic), dynamic);
    const Real specific_pressure =
        (p - clamp(unexplained, -sph.static_pressure, sph.static_pressure)) / effective_density;
    // A negative pressure widens gaps (the tensile instability), so it counts only where there is
    // none (Sun et al. 2018).
    const Real evenness = max(1 - 12 * smoothing_length(sph) * norm(kernel_gradient_sum), 0.0_r);
    // The bounds keep a gas stable at the acoustic time step.
    const real squared = square(sph.sound_speed);
    const Real least = (-0.01_r * squared / heaviest_density(sph)) * effective_density;
    return select(specific_pressure > 0, min(specific_pressure, 0.05_r * squared),
                  evenness * max(specific_pressure, least));
}

inline void momentum(const Sph& sph, int item) {
    const int first = first_lane(sph, item);
    const Neighbourhood around(sph, first);
    if (!around.is_in_this_launch(sph))
        return;
    const Particle<Real> a = load_particles(sph, first);
    const EffectiveDensity effective_density(sph, first);
    // Near a free surface, empty space acts as a neighbour with no pressure and no density.
    const Real surface_proximity = FREE_SURFACE ? load(sph.work.surface_proximity + first) : Real{};
    const Vec surface_gravity = surface_proximity * vector(sph.gravity);

    // Gravity goes through the same sum as pressure, so that at rest they cancel however the
    // particles lie.
    Vec force{}, support_gradient{};
    AwayFromBuffers interior;
    Real total_excess{}, total_weight{};
    for_each_absorbing_buffer(sph, first, around, a, effective_density,
                              [&](const Pair& pair, Real excess, Real) {
                                  total_excess += pair.f * excess;
                                  force -= (pair.f * excess) * pair.d;
                              });
    for_each_neighbour(sph, around, [&](const Pair& pair) {
        const Real excess = effective_density.with(sph, a, pair).excess;
        total_excess += pair.f * excess;
        total_weight += pair.f;
        const Real push = FREE_SURFACE ? add_dot(excess, surface_gravity, pair.d) : excess;
        force -= (pair.f * push) * pair.d;
        interior.add(sph, pair);
        support_gradient += pair.f * pair.d;
    });

    // A wall has the mean excess pressure of the fluid around the particle.
    const WallContact wall = wet_wall_contact(sph, first, around, effective_density.own);
    const Vec& wall_gradient = FREE_SURFACE ? wall.wet_gradient : wall.gradient;
    force -= (total_excess / total_weight) * wall_gradient;
    const Vec kernel_gradient_sum = support_gradient + wall_gradient;
    // Loaded anew, so that it takes no registers in the loops.
    Vec v = load(sph.now.velocity, first);
    Real symmetric_term =
        interior.value() *
        symmetric_pressure_term(sph, a.p, v, effective_density.own, kernel_gradient_sum);
    if constexpr (FREE_SURFACE)
        symmetric_term += surface_proximity * (a.p / effective_density.own - symmetric_term);
    force -= (2 * symmetric_term) * kernel_gradient_sum;

    if (wall.near) {
        const Vec truncated_gravity = (1 / wall.inverse_gamma()) * surface_gravity;
        force = wall.renormalised(force + truncated_gravity - surface_proximity * wall.gravity);
    } else {
        force += surface_gravity;
    }
    const Vec acceleration = force + load(sph.work.acceleration, first);
    v += sph.step.kick * acceleration;
    Vec move = sph.step.dt * v;
    if (wall.near) {
        const WallContact nearest = FACETS ? nearest_facet(sph, around) : wall;
        const Vec no_penetration = no_penetration_push(sph, around, nearest, move, sph.step.dt);
        const Vec normal = normalised(no_penetration);
        move += no_penetration;
        v -= min(dot(MOVING_WALLS ? v - nearest.motion : v, normal), 0.0_r) * normal;
    }
    const Real approach = dot(v, wall.wet_gradient) - wall.gamma_rate;
    store(sph.work.wall_approach + first, approach / total_weight);
    store(sph.next.velocity, first, v);
    store(sph.next.position, first, moved(sph.grid, around.x, move));
}
