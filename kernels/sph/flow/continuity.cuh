// The continuity equation, which is the acoustic step's second half. It advances the pressure,
// which stands for each particle's volume.

#pragma once

#include "sph/flow/effective_density.cuh"
#include "sph/flow/free_surface.cuh"
#include "sph/immiscible/summed_density.cuh"
#include "sph/mixture/air_band.cuh"
#include "sph/open/absorption.cuh"
#include "sph/particles/neighbours.cuh"
#include "sph/particles/particle.cuh"
#include "sph/particles/smoothing.cuh"
#include "sph/walls/integrals.cuh"

// The share of the Riemann solution's volume diffusion that is kept. It matches delta = 0.175 of
// delta-SPH, and Fonty's (2019, eq. 3.26) has the same form.
constexpr real VOLUME_DIFFUSION = 0.35_r;

// A bulk viscosity damps sound and leaves the flow alone (Sun, Pilloton, Antuono and Colagrossi
// 2023). Its stress is this share of a step's compression, and is part of the pressure within an
// advection step, so it costs no pass over the neighbours.
constexpr real BULK_VISCOSITY = 0.5_r;

inline void continuity(const Sph& sph, int item) {
    const int first = first_lane(sph, item);
    const Neighbourhood around(sph, first);
    if (!around.is_in_this_launch(sph))
        return;
    const Particle<Real> a = load_particles(sph, first);
    Particle<Real> elastic = a;
    if (sph.step.elapsed > 0)
        elastic.p -= load(sph.work.viscous_pressure + first);
    const EffectiveDensity effective_density(sph, first);
    const Real approach = load(sph.work.wall_approach + first);

    // The walls' part is the adjoint of their force in `momentum`, so sound gains no energy there.
    Real divergence{}, excess{};
    PositionDivergence position_divergence;
    for_each_absorbing_buffer(sph, first, around, elastic, effective_density,
                              [&](const Pair& pair, Real acoustic_excess, Real separation_speed) {
                                  divergence += pair.f * separation_speed;
                                  excess += pair.f * acoustic_excess;
                              });
    for_each_neighbour(sph, around, [&](const Pair& pair) {
        const Real at_walls = -approach - sph.work.wall_approach[pair.index];
        const Real separation_speed = add_dot(at_walls, pair.b.v - a.v, pair.d);
        const RiemannTerms riemann = effective_density.with(sph, a, pair);
        divergence += pair.f * riemann.weight * separation_speed;
        position_divergence.add(pair);
        excess += pair.f * riemann.excess;
    });
    divergence += load(sph.work.divergence_correction + first);
    const Real wall_share = load(sph.work.wall_share + first);
    divergence *= inverse_gamma_of(wall_share);

    const real c = sph.sound_speed, h = smoothing_length(sph);
    // Beyond a Courant number of 0.6, the damping would overshoot in a lone drop.
    const real courant_limit = min(0.6_r * h / (c * sph.step.dt), 1);
    if constexpr (IMMISCIBLE) {
        const Real density_ratio = heaviest_density(sph) / effective_density.own;
        divergence *= tait_stiffening(sph, a.p) * density_ratio;
        // A gas needs more diffusion, to damp its own fast sound. Beside an interface that much
        // would drain the jump in pressure, so a gas no lighter than the added mass keeps the heavy
        // fluid's diffusion.
        excess *= 1 + max(sqrt(density_ratio) - sqrt(1 / ADDED_MASS), 0.0_r);
    }
    const Real stiffness = sph.step.dt * effective_density.own * c;
    const Real compression = -stiffness * c * divergence;
    const bool is_last = sph.step.elapsed + 1.5_r * sph.step.dt > sph.step.duration;
    const Real viscous =
        (is_last ? 0 : BULK_VISCOSITY * square(square(courant_limit))) * compression;
    Real p = elastic.p + compression + viscous +
             stiffness * (VOLUME_DIFFUSION * h * courant_limit) * excess;
    store(sph.work.viscous_pressure + first, viscous);
    if constexpr (FREE_SURFACE)
        p = relax_spray_pressure(sph, p, position_divergence.value(), wall_share);
    if constexpr (AIR_BAND)
        p += atmosphere_weight(sph, first) * (atmospheric_pressure(sph, around.x) - p);
    store(sph.next.pressure + first, at_least_vapour(sph, p));
}
