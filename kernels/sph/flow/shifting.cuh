// Particle shifting, which moves particles down the gradient of their concentration (the sum of V
// W) and so keeps them evenly spread. A shifted particle takes its phase volumes along.

#pragma once

#include "sph/flow/free_surface.cuh"
#include "sph/flow/volume_correction.cuh"
#include "sph/immiscible/summed_density.cuh"
#include "sph/mixture/air_band.cuh"
#include "sph/particles/grid.cuh"
#include "sph/particles/neighbours.cuh"
#include "sph/particles/particle.cuh"
#include "sph/particles/smoothing.cuh"
#include "sph/walls/integrals.cuh"

// The concentration diffuses at SHIFT_DIFFUSIVITY * c * h.
constexpr real SHIFT_DIFFUSIVITY = 0.08_r;
// The kernel is too smooth to see two particles draw close, so those within a spacing also repel.
constexpr real REPULSION = 0.5_r;

inline Vec overlap(const Sph& sph, const Vec& d, Real r) {
    return max(1 - square(r) * (1 / square(sph.spacing)), 0.0_r) * d;
}

// The width of a particle over the spacing. A line through the nominal volume and that of the finer
// level stands for the root.
template <class T> inline T width_of(T volume) {
    return 1 - (1 - volume) * (0.5_r / (1 - 1 / real(1 << DIMENSIONS)));
}

// Nothing else keeps immiscible fluids from mixing within the support, so other fluids' particles
// repel (Douillet-Grellier et al., eq. 3.18). As a force, that would add to the tension, and along
// a clean interface it would open a gap. So it shifts only a particle that lies on the wrong side.
struct InterfaceRepulsion {
    Real other_fluids{};
    Vec slope{};

    void add(const Particle<Real>& a, const Pair& pair) {
        if (!IMMISCIBLE || !MULTIPHASE || pair.in_buffer)
            return;
        const Mask is_own = a.alpha == pair.b.alpha;
        other_fluids += select(is_own, Real{}, pair.w);
        slope += select(is_own, Real{}, pair.f) * pair.d;
    }

    // What it adds to the concentration's gradient.
    Vec value(Real concentration) const {
        return (4 * clamp(other_fluids / concentration - 0.45_r, 0, 0.1_r)) * slope;
    }
};

struct Concentration {
    PositionDivergence position_divergence;
    Vec slope{};

    void add(const Pair& pair) {
        position_divergence.add(pair);
        slope += pair.f * pair.d;
    }

    // The second pass finds the concentration's gradient in the array of the shifting velocity.
    void save(const Sph& sph, int first, const WallContact& wall) const {
        store(sph.work.shifting_velocity, first, slope + wall.gradient);
        if constexpr (FREE_SURFACE)
            store(sph.work.surface_indicator + first,
                  surface_indicator(sph, position_divergence.value() + wall.share,
                                    slope + wall.gradient));
    }
};

struct Shifting {
    Vec overlaps{};
    Real concentration{}, mass{};
    AwayFromBuffers interior;
    InterfaceRepulsion interface_repulsion;

    Real width;

    Shifting(const Sph& sph, int first) : width(width_of(load_volumes(sph, first))) {}

    void add(const Sph& sph, const Particle<Real>& a, const Pair& pair) {
        if (!pair.in_buffer) {
            const real volume = volume_of(sph, pair.index);
            overlaps += overlap(sph, volume * pair.d,
                                REFINED ? 2 * pair.r / (width + width_of(volume)) : pair.r);
        }
        interface_repulsion.add(a, pair);
        interior.add(sph, pair);
        concentration += pair.w;
        mass += pair.w * pair.b.rho;
    }

    void save(const Sph& sph, int first, const Particle<Real>& a, Real strain_rate,
              const WallContact& wall, Real surface_proximity) const {
        const real h = smoothing_length(sph);
        const Vec slope = load(sph.work.shifting_velocity, first);
        const Vec repulsion =
            overlaps + overlap(sph, -2.0_r * wall.away, 2 * norm(wall.away) / width);
        // An open face answers a shift by changing its pending volume. With a narrow kernel the two
        // together overshoot in the longest steps, and would draw still air in without end.
        const bool may_overshoot =
            OPEN_BOUNDARIES && !FREE_SURFACE && !IMMISCIBLE && h < 1.6_r * sph.spacing;
        const real speed =
            may_overshoot ? min(sph.sound_speed, 3 * h / sph.step.duration) : sph.sound_speed;
        // Near a free surface nothing is shifted, as the gradient there points into the empty
        // space.
        const Vec velocity =
            (-SHIFT_DIFFUSIVITY * speed) * (1 - surface_proximity) *
            (h * (slope + interface_repulsion.value(concentration)) + (REPULSION / h) * repulsion);
        store(sph.work.shifting_velocity, first, velocity);
        // Shifting changes each particle's volume, so the continuity equation has source terms.
        const Real shifting_rate = -2 * dot(velocity, slope);
        const Real mean_density = MULTIPHASE ? mass / concentration : a.rho;
        Real divergence_correction =
            IMMISCIBLE ? shifting_rate + density_reinitialisation(sph, a.p, concentration, wall)
                       : volume_correction(sph, a, strain_rate, concentration + wall.share,
                                           mean_density, shifting_rate);
        divergence_correction *= 1 - surface_proximity;
        if constexpr (!IMMISCIBLE)
            divergence_correction += load(sph.work.divergence_correction + first);
        if constexpr (AIR_BAND)
            divergence_correction += band_refill_rate(sph, first, concentration + wall.share);
        divergence_correction *= interior.value();
        store(sph.work.divergence_correction + first, divergence_correction);
    }
};

// Shifts the particles at the end of an advection step, and reports their top speed.
inline void shift_particles(const Sph& sph, int item) {
    const int first = first_lane(sph, item);
    const Particle<Real> a = load_particles(sph, first);
    const Neighbourhood around(sph, first);

    Vec shift = sph.step.duration * load(sph.work.shifting_velocity, first);
    const WallContact wall = wall_contact(sph, first, around);
    if (wall.near)
        shift += no_penetration_push(sph, around, wall, shift, 0);
    if constexpr (REFINED)
        shift = select(load_levels(sph, first) == 0, shift, Vec{});

    store(sph.now.position, first, moved(sph.grid, around.x, shift));
    const Real p = a.p + a.rho * dot(vector(sph.gravity), shift);
    store(sph.now.pressure + first, at_least_vapour(sph, p));
    reduce_max(&sph.report->max_speed, norm(a.v), lanes_in_use(sph, item));
    if constexpr (MULTIPHASE)
        reduce_max(&sph.report->max_liquid_speed,
                   select(liquid_fraction(sph, a.rho) > 0.5_r, norm(a.v), Real{}),
                   lanes_in_use(sph, item));
}
