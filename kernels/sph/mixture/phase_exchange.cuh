// The exchange of phase volume between particles, by slip and diffusion (Fonty 2019, eq. 3.24, 3.44
// and 4.34).
//
// Each fluid is upwinded on its own, with the fractions reconstructed at the middle of the pair
// (MUSCL). The reconstructed fraction of either fluid is at most twice the particle's own, so alpha
// stays within [0, 1] while dt * rate <= 1, and what one particle gives, the other takes. Nothing
// crosses a wall or an open boundary.

#pragma once

#include "sph/mixture/sediment.cuh"
#include "sph/mixture/slip.cuh"
#include "sph/particles/neighbours.cuh"
#include "sph/particles/particle.cuh"
#include "sph/walls/thin_walls.cuh"

// A least-squares fit, which is exact for a linear profile up to a wall.
struct FractionFit {
    Symmetric<Real> moments{};
    Vec slope{};

    void add(const Particle<Real>& a, const Pair& pair) {
        if (!LIMITED_FLUX || pair.in_buffer)
            return;
        const Vec weighted = pair.f * pair.d;
        moments.add_outer(weighted, pair.d);
        slope += (pair.b.alpha - a.alpha) * weighted;
    }

    void save(const Sph& sph, int first) const {
        if constexpr (LIMITED_FLUX)
            store(sph.work.fraction_gradient, first, moments.bounded_inverse().times(slope));
    }
};

// The change of the fraction from a particle to the middle of a pair, given the difference to the
// other end and the one that its gradient predicts. The limiter is the monotonised central one,
// with the mirror image of the prediction as the upwind value, and is zero at an extreme or a step.
template <class T>
inline Real limited_increment(const Sph& sph, T alpha, Real difference, Real predicted) {
    const Real behind = 2 * predicted - difference, half = 0.25_r * (behind + difference);
    const T limit = max(min(alpha, room_to_packing(sph, alpha)), 0.0_r);
    const Real most = min(max(min(behind, difference), 0.0_r), limit);
    const Real least = max(min(max(behind, difference), 0.0_r), -limit);
    return min(max(half, least), most);
}

// Of one pair: the rate at which the particle's alpha grows, and the coefficient of diffusion in
// it.
struct PhaseFlux {
    Real gain{}, diffusion{};
};

struct PhaseExchange {
    Slip<Real> slip;
    Vec gradient{};
    Real diffusivity{}, level;
    // The rate of change of alpha, and the rates at which the two fluids could be drained.
    Real change{}, dispersed_rate{}, carrier_rate{};
    // The acceleration by the momentum that slip carries, and the rate at which that relaxes the
    // velocity.
    Vec acceleration{};
    Real momentum_rate{};
    // The mass that crosses a sharp surface into the particle, and the momentum that comes with it.
    Real mass_gain{};
    Vec impulse{};

    PhaseExchange(const Sph& sph, int first) : level(load_levels(sph, first)) {
        if constexpr (MIXTURE) {
            slip = slip_of<Real>(sph, first);
            diffusivity = eddy_diffusivity<Real>(sph, first);
        }
        if constexpr (LIMITED_FLUX)
            gradient = load(sph.work.fraction_gradient, first);
    }

    PhaseFlux add(const Sph& sph, const Particle<Real>& a, const Pair& pair) {
        if (pair.in_buffer)
            return {};
        const Real alpha = a.alpha;
        const real other = pair.b.alpha;
        const Real difference = other - alpha;
        Real own_face = alpha, other_face = splat(other);
        if constexpr (LIMITED_FLUX) {
            own_face += limited_increment(sph, alpha, difference, dot(gradient, pair.d));
            other_face -= limited_increment(
                sph, other, difference, dot(at(sph.work.fraction_gradient, pair.index), pair.d));
        }
        const Slip<real> other_slip = slip_of<real>(sph, pair.index);
        const Real towards_b = pair.f * slips_along(sph, slip, other_slip, pair.d);
        const Real outflow_rate = mobile_carrier(sph, other_face) * max(towards_b, 0.0_r),
                   inflow_rate = other_face * max(-towards_b, 0.0_r);
        const Real diffusion = (diffusivity + eddy_diffusivity<real>(sph, pair.index) +
                                sph.slip.diffusivity * (2 - alpha - other)) *
                               pair.f;
        const Real gain = visible_from(sph, pair.index, pair.d) *
                          (inflow_rate * mobile_carrier(sph, own_face) - outflow_rate * own_face +
                           diffusion * difference);
        change += counts_on_level(sph, level, pair) * gain;
        transfer_momentum_at_surface(sph, a, pair.b, gain);
        if constexpr (MOMENTUM_TRANSFER)
            transfer_slip_momentum(a, pair.b, other_slip, gain);

        constexpr real MAX_RECONSTRUCTION = LIMITED_FLUX ? 2 : 1;
        dispersed_rate += MAX_RECONSTRUCTION * outflow_rate + diffusion;
        carrier_rate += MAX_RECONSTRUCTION * JAMMING * inflow_rate + diffusion;
        return {gain, diffusion};
    }

    // Water that took on the speed of the air that it spreads into would lose its momentum, and a
    // jet would fall short. So where the density drops by more than half, mass crosses at the
    // pair's mean velocity, which keeps both momentum and energy. In an aerated flow all mass does.
    void transfer_momentum_at_surface(const Sph& sph, const Particle<Real>& a,
                                      const Particle<real>& b, Real gain) {
        const Real mass = gain * (sph.fluids.density[1] - sph.fluids.density[0]);
        const Real contrast = (b.rho - a.rho) / (a.rho + b.rho);
        const Real mass_flux =
            AERATION ? mass : mass * clamp(3 * select(mass > 0, contrast, -contrast) - 1, 0, 1);
        mass_gain += mass_flux;
        impulse += (mass_flux / 2) * (b.v - a.v);
    }

    Vec total_acceleration(const Sph& sph, Real density) const {
        return acceleration + (1 / (density + max(mass_gain, 0.0_r) * sph.step.duration)) * impulse;
    }

    // Each fluid brings its own velocity from the particle that it leaves: the upwind form of
    // eq. 3.47. The weight conserves the pair's momentum at any ratio of densities.
    void transfer_slip_momentum(const Particle<Real>& a, const Particle<real>& b,
                                const Slip<real>& other_slip, Real gain) {
        const Real rate = density_weight(a, b) * absolute(gain);
        const Real own_drift_factor = select(gain > 0, a.alpha, a.alpha - 1);
        const Real other_drift_factor = select(gain > 0, splat(1 - b.alpha), splat(-b.alpha));
        acceleration += rate * (b.v - a.v + own_drift_factor * slip.vector +
                                other_drift_factor * other_slip.vector);
        momentum_rate += rate;
    }

    Real fastest_rate() const { return max(dispersed_rate, carrier_rate); }

    void save(const Sph& sph, int first) const { store(sph.work.fraction_rate + first, change); }
};

inline void advance_fraction(const Sph& sph, int first, real dt) {
    const Real alpha = load(sph.now.dispersed_fraction + first);
    store(sph.now.dispersed_fraction + first, alpha + dt * load(sph.work.fraction_rate + first));
}
