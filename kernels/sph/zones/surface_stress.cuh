// Under gravity, the sums that a surface cuts short leave an excess of pressure in its top rows.
// That acts as a negative surface tension of the order of rho g h^2 / 10, which is harmless while
// it is even. At a border it drops to a quarter, and would drive the surface into the finer zone,
// as Marangoni's stress does. The coarser level cancels that step with a continuum surface force.

#pragma once

#include "sph/particles/neighbours.cuh"
#include "sph/particles/particle.cuh"
#include "sph/particles/smoothing.cuh"

// The force's factor, over h cubed over the spacing. It is calibrated on still water in 2D and 3D,
// where a tenth more or less does as well.
constexpr real SURFACE_STRESS = 0.118_r;

struct SurfaceStress {
    // The gradient of the finer level's share, and gravity times that of the liquid's beside a gas.
    Vec towards_finer{};
    Real stratification{};

    void add(const Sph& sph, const Particle<Real>& a, const Pair& pair) {
        if (!REFINED || pair.in_buffer)
            return;
        if constexpr (MULTIPHASE)
            stratification += min(density_weight(a, pair.b) - 1, 0.0_r) * pair.f *
                              dot(vector(sph.gravity), pair.d);
        if (level_of(sph, pair.index) > 0)
            towards_finer += pair.f * pair.d;
    }

    Vec acceleration(const Sph& sph, int first, const Particle<Real>& a,
                     Real surface_proximity) const {
        const vec gravity = vector(sph.gravity), down = normalised(gravity);
        // The array still holds the gradient of the concentration.
        const Real surface =
            stratification +
            surface_proximity * dot(load(sph.work.shifting_velocity, first), gravity);
        // Fluid in free fall has no such excess.
        const Real borne = clamp(2 * a.p / (a.rho * (norm(gravity) * sph.spacing) + TINY), 0, 1);
        const real h = smoothing_length(sph);
        return (-SURFACE_STRESS * h * h * h / sph.spacing * surface * borne) *
               (towards_finer - dot(towards_finer, down) * down);
    }
};
