// Interpolates the flow at given points.

#pragma once

#include "sph/mixture/air_band.cuh"
#include "sph/open/faces.cuh"
#include "sph/particles/grid.cuh"
#include "sph/particles/particle.cuh"
#include "sph/particles/smoothing.cuh"
#include "sph/particles/sort.cuh"
#include "sph/walls/integrals.cuh"
#include "sph/walls/thin_walls.cuh"

inline ProbeSample sample_of(const Sph& sph, int index, const vec& offset) {
    const Particle<real> b = particle_at(sph, index);
    ProbeSample sample{};
    EACH_AXIS(i) sample.velocity[i] = b.v[i];
    sample.pressure = hydrostatic_pressure(sph, b, offset);
    EACH_PHASE(phase) sample.fractions[phase] = volume_fraction(phase, b.alpha);
    EACH_TRANSPORTED(i) sample.transported[i] = sph.transported[i][index];
    return sample;
}

// Velocity and pressure come from a linear least-squares fit, which a wall or a surface does not
// bias. Fractions and transported scalars are Shepard means, which stay within their bounds.
inline ProbeSample kernel_sample(const Sph& sph, const position& x, real concentration,
                                 const vec& centroid) {
    // A full support's variance is close to 0.07 of its radius squared.
    const real scale = 1 / (0.07_r * square(sph.kernel.support) * concentration);
    Symmetric<real> covariance{};
    for_each_particle_near(sph, x, [&](int, const KernelValues<real>& to) {
        covariance.add_outer((scale * to.w) * (to.d - centroid), to.d - centroid);
    });
    const vec linear_correction = scale * covariance.bounded_inverse().times(centroid);

    ProbeSample sum{};
    TransportedMean transported;
    for_each_particle_near(sph, x, [&](int index, const KernelValues<real>& to) {
        const ProbeSample b = sample_of(sph, index, -1.0_r * to.d);
        const real fitted = to.w * (1 / concentration - dot(linear_correction, to.d - centroid));
        EACH_AXIS(i) sum.velocity[i] += fitted * b.velocity[i];
        sum.pressure += fitted * b.pressure;
        EACH_PHASE(phase) sum.fractions[phase] += to.w * b.fractions[phase];
        transported.add(sph, index, particle_at(sph, index).alpha, to.w);
    });
    EACH_PHASE(phase) sum.fractions[phase] /= concentration;
    sum.transported = transported.values(concentration);
    return sum;
}

inline void sample_points(const ProbeArguments& probes, int item) {
    const Sph& sph = probes.sph;
    const position x = vector(probes.points[item]);

    real concentration = 0, closeness = 0;
    vec moment{}, to_nearest{};
    int nearest = -1;
    for_each_particle_near(sph, x, [&](int index, const KernelValues<real>& to) {
        concentration += to.w;
        moment += to.w * to.d;
        if (to.falloff > closeness) {
            closeness = to.falloff;
            nearest = index;
            to_nearest = to.d;
        }
    });

    // A point is in the fluid if that fills half of what walls and buffers leave of the support.
    const auto free_share = [&] {
        return 1 - wall_share_at(sph, x) - (OPEN_BOUNDARIES ? buffer_share_at(sph, x) : 0);
    };
    ProbeSample sample{};
    if (concentration >= 0.05_r && concentration >= free_share() / 2) {
        sample = probes.nearest
                     ? sample_of(sph, nearest, -1.0_r * to_nearest)
                     : kernel_sample(sph, x, concentration, (1 / concentration) * moment);
        sample.pressure = at_least_vapour(sph, sample.pressure);
        sample.in_fluid = 1;
    } else if (AIR_BAND && cell_kind_at(sph, x) != CELL_SOLID) {
        sample.pressure = atmospheric_pressure(sph, x);
        sample.fractions[1] = 1;
        sample.in_fluid = 1;
    }
    probes.samples[item] = sample;
}
