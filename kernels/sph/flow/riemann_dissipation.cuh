// The Riemann flux's dissipation of velocity, limited as in a MUSCL scheme: it acts on the share of
// two particles' velocity difference that their gradients do not explain. So it damps noise at the
// scale of the particles, leaves a parabolic flow alone, and makes no new extremes.

#pragma once

#include "sph/flow/velocity_gradient.cuh"
#include "sph/particles/neighbours.cuh"
#include "sph/particles/particle.cuh"
#include "sph/particles/smoothing.cuh"

// Where it acts in full, its viscosity is this times c h / 2.
constexpr real RIEMANN_VISCOSITY = 0.015_r;

// It is this much stronger across a border of zones, where splitting and merging make noise.
constexpr real ACROSS_BORDER = 6;

// The rate at which the pair relaxes a's velocity towards b's. A rough interface makes noise of its
// own, at the speed of its shortest capillary waves.
inline Real riemann_dissipation_rate(const Sph& sph, const Particle<Real>& a,
                                     const Gradient<Real>& gradient, const Pair& pair,
                                     Real capillary_wave_speed) {
    if (pair.in_buffer)
        return Real{};
    const Gradient<real> other = gradient_at(sph, pair.index);
    const Vec difference = pair.b.v - a.v;
    const Vec twice_explained =
        make_vector([&](int i) { return dot(gradient.rows[i] + other.rows[i], pair.d); });
    const Real explained =
        dot(twice_explained, difference) / (2 * dot(difference, difference) + TINY);
    const Real strength =
        (RIEMANN_VISCOSITY * sph.sound_speed + capillary_wave_speed) * smoothing_length(sph);
    const real factor = level_of(sph, pair.index) == 0 ? 1 : ACROSS_BORDER;
    return factor * strength * pair.f * density_weight(a, pair.b) * clamp(1 - explained, 0, 1);
}
