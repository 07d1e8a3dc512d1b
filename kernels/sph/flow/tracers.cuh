// Passive tracers. Each is a concentration c in the carrier, whose volume fraction is beta:
//
//     d(beta c)/dt = -div(c F) + div(beta (D + nu_t / Sc) grad c)
//
// F is the carrier's flux between particles, from the phase exchange. A pair's two particles agree
// on what passes, so the amount beta c is conserved. The update is written as a weighted mean of c
// and its neighbours, so it makes no new extremes. Nothing diffuses through a wall or an open
// boundary (Danckwerts 1953). The age of the water is a tracer that also grows with time.

#pragma once

#include "sph/mixture/phase_exchange.cuh"
#include "sph/particles/neighbours.cuh"
#include "sph/particles/particle.cuh"
#include "sph/walls/thin_walls.cuh"

#define EACH_TRACER(i) UNROLLED for (int i = 0; i < TRACERS; ++i)

struct TracerTransport {
    static constexpr int SIZE = TRACERS > 0 ? TRACERS : 1;
    Real own[SIZE]{};
    // The sums of each neighbour's weight times its difference, and of the weights alone.
    Real change[SIZE]{}, total_weight[SIZE]{};
    // By how much the tracers diffuse faster than the phases.
    Real extra_diffusion{};
    Real level;

    TracerTransport(const Sph& sph, int first) : level(load_levels(sph, first)) {
        EACH_TRACER(i) own[i] = load(sph.now.tracers[i] + first);
    }

    // `eddy_rate` is 2 f times the pair's eddy viscosity.
    void add(const Sph& sph, const Particle<Real>& a, const Pair& pair, Real eddy_rate,
             const PhaseFlux& flux) {
        if (TRACERS == 0 || pair.in_buffer)
            return;
        // With the lesser fraction, the carrier's own diffusion and the tracer's add up to a
        // central difference, and no particle gives more than it holds.
        const Real shared = visible_from(sph, pair.index, pair.d) *
                            min(carrier_fraction(a.alpha), carrier_fraction(pair.b.alpha));
        const Real carrier_inflow = max(-flux.gain, 0.0_r);
        Real fastest{};
        EACH_TRACER(i) {
            const Real diffusion = sph.tracers.inverse_schmidt[i] * eddy_rate +
                                   (2 * sph.tracers.diffusivity[i]) * pair.f;
            const Real weight =
                counts_on_level(sph, level, pair) * (carrier_inflow + shared * diffusion);
            change[i] += weight * (sph.now.tracers[i][pair.index] - own[i]);
            total_weight[i] += weight;
            fastest = max(fastest, diffusion);
        }
        extra_diffusion += max(fastest - flux.diffusion, 0.0_r);
    }

    // The mean keeps positive weights while the step times this rate is at most one. It needs no
    // margin, so with the default Schmidt number a tracer never shortens the step.
    Real limiting_rate(const Sph& sph, Real carrier_rate) const {
        return sph.tracers.diffusion_number * (carrier_rate + extra_diffusion);
    }

    void save(const Sph& sph, int first) const {
        EACH_TRACER(i) {
            store(sph.work.tracer_change[i] + first, change[i]);
            store(sph.work.tracer_weight[i] + first, total_weight[i]);
        }
    }
};

// It follows the update of the fractions.
inline void advance_tracers(const Sph& sph, int first, real dt) {
    const Real carrier = carrier_fraction(load_particles(sph, first).alpha);
    EACH_TRACER(i) {
        // The carrier is at least what has just come in, unless rounding has hidden a trace of it.
        const Real volume = max(carrier, dt * load(sph.work.tracer_weight[i] + first)) + TINY;
        const Real mixed = load(sph.now.tracers[i] + first) +
                           dt * load(sph.work.tracer_change[i] + first) / volume;
        store(sph.now.tracers[i] + first, mixed + sph.tracers.ageing[i]);
    }
}
