// The density that the acoustic steps use.
//
// The water's pressure would drive trapped air beyond the sound speed, and air on the two sides of
// a thin sheet would feel each other through it. So a particle's effective density is at least a
// small share of that around it, as a bubble has an added mass. Its weight stays its own.

#pragma once

#include "sph/particles/neighbours.cuh"
#include "sph/particles/particle.cuh"

constexpr real ADDED_MASS = IMMISCIBLE ? 0.1_r : 0.03_r;

// An immiscible fluid has this full added mass all across an interface, so that the capillary
// stress acts evenly.
inline real max_added_mass(const Sph& sph) { return ADDED_MASS * heaviest_density(sph); }

struct AddedMass {
    Real surroundings{};

    void add(const Particle<Real>& a, const Pair& pair) {
        surroundings += pair.w * (IMMISCIBLE ? pair.b.rho - a.rho : splat(pair.b.rho));
    }

    void save(const Sph& sph, int first, const Particle<Real>& a) const {
        const Real added = IMMISCIBLE ? min(100 * ADDED_MASS * surroundings, max_added_mass(sph))
                                      : ADDED_MASS * surroundings;
        if constexpr (MULTIPHASE)
            store(sph.work.effective_density + first, max(a.rho, added));
    }
};

// A pair's part in the acoustic Riemann solution.
struct RiemannTerms {
    // The pressure difference to b beyond the hydrostatic one, over the pair's mean density. With
    // the particle's own density instead, the water's gradient would accelerate the air beside it a
    // thousand times too much.
    Real excess;
    // How much b's velocity counts for a, as in `density_weight`.
    Real weight;
};

struct EffectiveDensity {
    Real own;

    EffectiveDensity(const Sph& sph, int first)
        : own(MULTIPHASE ? load(sph.work.effective_density + first)
                         : splat(sph.fluids.density[0])) {}

    RiemannTerms with(const Sph& sph, const Particle<Real>& a, const Pair& pair) const {
        const vec gravity = vector(sph.gravity);
        const Real difference =
            MULTIPHASE ? pair.b.p - a.p - (a.rho + pair.b.rho) * dot(0.5_r * gravity, pair.d)
                       : add_dot(pair.b.p - a.p, -sph.fluids.density[0] * gravity, pair.d);
        if (pair.in_buffer)
            return with_buffer(sph, a, pair, difference);
        if constexpr (!MULTIPHASE)
            return {difference * (1 / own), splat(1)};
        const real other = sph.work.effective_density[pair.index];
        const Real inverse_mean = 2 / (own + other);
        return {difference * inverse_mean, other * inverse_mean};
    }

    // A boundary that sets the velocity acts as if infinitely dense, and one that sets the pressure
    // as if it had no density. The other quantity then drops out, and its lag of a step cannot feed
    // sound. There are two exceptions. To air, the water in a buffer stays dense, or its pressure
    // would blow that air away. To water, the air in a buffer stays light, or its inflow would
    // squeeze that water.
    RiemannTerms with_buffer(const Sph& sph, const Particle<Real>& a, const Pair& pair,
                             Real difference) const {
        if (!sph.open.particles[pair.index].imposes_pressure) {
            if constexpr (!MULTIPHASE)
                return {Real{}, splat(2)};
            const Real surplus = max(a.rho - 2 * pair.b.rho, 0.0_r);
            const Real compliance = 2 * surplus / (surplus + pair.b.rho);
            return {difference * compliance / own, 2 - compliance};
        }
        const Real other = max(pair.b.rho - 2 * own, 0.0_r), inverse_mean = 2 / (own + other);
        return {difference * inverse_mean, other * inverse_mean};
    }
};
