// The terms that change slowly. They are found once in an advection step and held through its
// acoustic steps (Zhang, Rezavand and Hu 2020). Two passes over the neighbours serve them all: each
// term is a struct whose `add` takes a pair, and whose `save` stores the result.

#pragma once

#include "sph/flow/cavitation.cuh"
#include "sph/flow/effective_density.cuh"
#include "sph/flow/free_surface.cuh"
#include "sph/flow/riemann_dissipation.cuh"
#include "sph/flow/shifting.cuh"
#include "sph/flow/tracers.cuh"
#include "sph/flow/turbulence.cuh"
#include "sph/flow/velocity_gradient.cuh"
#include "sph/flow/viscosity.cuh"
#include "sph/immiscible/surface_tension.cuh"
#include "sph/mixture/air_band.cuh"
#include "sph/mixture/phase_exchange.cuh"
#include "sph/mixture/sediment.cuh"
#include "sph/mixture/slip.cuh"
#include "sph/open/absorption.cuh"
#include "sph/particles/neighbours.cuh"
#include "sph/particles/particle.cuh"
#include "sph/walls/edges.cuh"
#include "sph/walls/integrals.cuh"
#include "sph/zones/surface_stress.cuh"

// The first pass: the gradients and whatever else the second pass reads of its neighbours.
inline void gradients(const Sph& sph, int item) {
    const int first = first_lane(sph, item);
    const Particle<Real> a = load_particles(sph, first);
    const Neighbourhood around(sph, first);
    if (around.is_idle())
        return;

    GradientFit gradient;
    FractionFit fraction_gradient;
    Concentration concentration;
    AddedMass added_mass;
    PressureGradientFit pressure_gradient;
    ColourFunctions colours;
    DistanceToWater distance_to_water(sph, first);
    for_each_neighbour(sph, around, [&](const Pair& pair) {
        gradient.add(a, pair);
        fraction_gradient.add(a, pair);
        concentration.add(pair);
        added_mass.add(a, pair);
        pressure_gradient.add(sph, a, pair);
        colours.add(pair);
        distance_to_water.add(sph, pair);
    });
    fraction_gradient.save(sph, first);
    added_mass.save(sph, first, a);
    start_absorption(sph, first, around, a);
    around.thin_walls.save(sph, first);
    const WallContact wall = first_wall_contact(sph, first, around);
    gradient.save(sph, first, wall);
    concentration.save(sph, first, wall);
    if constexpr (TURBULENT)
        store(sph.work.eddy_viscosity + first, eddy_viscosity(sph, first));
    pressure_gradient.save_slip(sph, first, a.alpha);
    colours.save(sph, first, a.alpha, wall);
    distance_to_water.save(sph, first, around, a, wall);

    if constexpr (SEDIMENT_VISCOSITY)
        store(sph.work.sediment_viscosity + first, sediment_viscosity(sph, a.alpha));
}

// The second pass: viscosity, surface tension, shifting, phase exchange and turbulence. It also
// reports the fastest rate of diffusion or exchange, which limits the step.
inline void slow_terms(const Sph& sph, int item) {
    const int first = first_lane(sph, item);
    const Neighbourhood around(sph, first);
    if (!around.is_in_this_launch(sph))
        return;
    const Particle<Real> a = load_particles(sph, first);
    report_cavities(sph, item, around, a);
    const Gradient<Real> gradient = load_gradients(sph, first);
    const Real strain_rate = gradient.strain_rate();
    const Real mu = viscosity_of(sph, first, a.alpha);
    const Real nu_t = TURBULENT ? load(sph.work.eddy_viscosity + first) : Real{};

    Vec acceleration{};
    Real viscous_rate{}, surface_proximity{};
    Shifting shifting(sph, first);
    PhaseExchange exchange(sph, first);
    TurbulenceTransport turbulence(sph, first);
    TracerTransport tracers(sph, first);
    CapillaryForce capillary(sph, first);
    SurfaceStress surface_stress;
    for_each_neighbour(sph, around, [&](const Pair& pair) {
        const Real molecular = molecular_rate(sph, a, mu, pair);
        const Real numerical = riemann_dissipation_rate(sph, a, gradient, pair,
                                                        capillary.capillary_wave_speed(sph, pair));
        // An immiscible flow is resolved, and needs only the dissipation that its own viscosity
        // does not give.
        Real rate = IMMISCIBLE ? max(molecular, numerical) : molecular + numerical, eddy_rate{};
        if constexpr (TURBULENT) {
            eddy_rate = (nu_t + sph.work.eddy_viscosity[pair.index]) * pair.f;
            const Real turbulent = density_weight(a, pair.b) * eddy_rate;
            turbulence.add(sph, a, pair, molecular, turbulent);
            rate += turbulent;
        }
        viscous_rate += pair.in_buffer ? max(rate, 0.0_r) : rate;
        shifting.add(sph, a, pair);
        acceleration += rate * (pair.b.v - a.v);
        capillary.add(sph, pair);
        surface_stress.add(sph, a, pair);
        if (IMMISCIBLE && MULTIPHASE && !pair.in_buffer)
            acceleration += transposed_stress(sph, a, mu, gradient, pair, molecular);
        const Pair mutual = for_exchange(sph, pair);
        if constexpr (REFINED && TURBULENT)
            eddy_rate = (nu_t + sph.work.eddy_viscosity[pair.index]) * mutual.f;
        PhaseFlux flux;
        if constexpr (MIXTURE)
            flux = exchange.add(sph, a, mutual);
        tracers.add(sph, a, mutual, eddy_rate, flux);
        if constexpr (FREE_SURFACE)
            surface_proximity = max(surface_proximity, proximity_to_surface(sph, pair));
    });

    if constexpr (MIXTURE)
        acceleration += exchange.total_acceleration(sph, a.rho);
    if constexpr (REFINED)
        acceleration += surface_stress.acceleration(sph, first, a, surface_proximity);
    if constexpr (FREE_SURFACE)
        store(sph.work.surface_proximity + first, surface_proximity);
    const WallContact wall = wall_contact(sph, first, around);
    // Loaded anew, so that the particle takes no registers in the loop over the walls.
    const WallShear shear = wall_shear(sph, first, load_particles(sph, first), mu, wall);
    acceleration += shear.acceleration - (1 / a.rho) * vector(sph.ambient_pressure_gradient);
    store(sph.work.acceleration, first, acceleration + capillary.acceleration(wall));
    if constexpr (AIR_BAND)
        surface_proximity = atmosphere_weight(sph, first);
    shifting.save(sph, first, a, strain_rate, wall, surface_proximity);
    if constexpr (MIXTURE)
        exchange.save(sph, first);
    if constexpr (TURBULENT)
        turbulence.save(sph, first, a.alpha, strain_rate, wall, shear.friction_velocity);
    tracers.save(sph, first);

    Real fastest = max(exchange.fastest_rate(), viscous_rate + shear.rate + exchange.momentum_rate);
    if constexpr (TRACERS > 0)
        fastest = max(fastest, tracers.limiting_rate(sph, exchange.carrier_rate));
    reduce_max(&sph.limits->max_rate, fastest, lanes_in_use(sph, item));
}

// Advances the scalars over the advection step. It also finds the drag at edges, which must wait
// for the step's duration and the wet facets.
inline void advance_scalars(const Sph& sph, int item) {
    const int first = first_lane(sph, item);
    if (REFINED && sph.lists.ends[(first - sph.first) / CLUSTER].fluid == 0)
        return;
    if constexpr (FACETS)
        separate_at_edges(sph, first);
    if constexpr (MIXTURE)
        advance_fraction(sph, first, sph.step.duration);
    advance_tracers(sph, first, sph.step.duration);
    if constexpr (TURBULENT)
        advance_turbulence(sph, first, sph.step.duration);
    if constexpr (AIR_BAND)
        store(sph.now.distance_to_water + first, load(sph.next.distance_to_water + first));
}
