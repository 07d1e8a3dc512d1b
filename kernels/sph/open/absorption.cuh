// Non-reflecting open boundaries. A change of the quantity that is not imposed moves the imposed
// one as it would in an outgoing wave, so that the incoming Riemann invariant stays as it is. The
// host has the change up to the start of the advection step (src/sph/boundaries/absorption.rs), and
// each particle adds its own since then.

#pragma once

#include "sph/flow/effective_density.cuh"
#include "sph/particles/neighbours.cuh"
#include "sph/particles/particle.cuh"

template <class T> inline T impedance_of(const Sph& sph, T density) {
    return density * sound_speed_in(sph, density);
}

// What sound adds to an imposed pressure. The lower impedance counts, as a jet that leaves into air
// meets no resistance.
template <class T>
inline T acoustic_pressure(const BoundaryResponse& boundary, T impedance, T change) {
    return -min(impedance, boundary.impedance) * (boundary.velocity + change);
}

// What sound adds to an imposed inward velocity. The higher impedance counts, or the pressure of
// water would stop the air that enters with it.
template <class T>
inline T acoustic_velocity(const BoundaryResponse& boundary, T impedance, T change) {
    return -(boundary.pressure + change) / max(impedance, boundary.impedance);
}

inline void start_absorption(const Sph& sph, int first, const Neighbourhood& around,
                             const Particle<Real>& a) {
    if (OPEN_BOUNDARIES && around.ends.buffer > 0) {
        store(sph.work.start_velocity, first, a.v);
        store(sph.work.start_pressure + first, a.p);
    }
}

// Calls `visit(pair, excess, separation_speed)` for each buffer particle, with what sound adds to
// the pair's excess pressure and to its weighted speed of separation.
template <class F>
inline void for_each_absorbing_buffer(const Sph& sph, int first, const Neighbourhood& around,
                                      const Particle<Real>& a,
                                      const EffectiveDensity& effective_density, F visit) {
    if (!OPEN_BOUNDARIES || around.ends.buffer == 0)
        return;
    const Vec velocity_change = a.v - load(sph.work.start_velocity, first);
    const Real pressure_change = a.p - load(sph.work.start_pressure + first);
    for_each_buffer(sph, around, [&](const Pair& pair) {
        const BufferParticle& buffer = sph.open.particles[pair.index];
        const Face& face = sph.open.faces[buffer.face];
        const BoundaryResponse& boundary = sph.open.responses[face.boundary];
        const vec normal = vector(face.normal);
        if (buffer.imposes_pressure) {
            const Real impedance = impedance_of(sph, min(effective_density.own, pair.b.rho));
            const Real p = acoustic_pressure(boundary, impedance, dot(velocity_change, normal));
            visit(pair, effective_density.with_buffer(sph, a, pair, p).excess, Real{});
        } else {
            const Real impedance = impedance_of(sph, max(effective_density.own, pair.b.rho));
            const Real u = acoustic_velocity(boundary, impedance, pressure_change);
            const Real weight = effective_density.with_buffer(sph, a, pair, Real{}).weight;
            visit(pair, Real{}, weight * u * dot(pair.d, normal));
        }
    });
}
