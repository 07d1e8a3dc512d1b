// The flow at given points.

inline Reading reading_of(const Sph& sph, int index, const vec& offset) {
    const Particle<real> b = particle_at(sph, index);
    Reading reading{};
    EACH_AXIS(i) reading.velocity[i] = b.v[i];
    reading.pressure = hydrostatic_pressure(sph, b, offset);
    EACH_PHASE(phase) reading.shares[phase] = share_of(phase, b.alpha);
    if constexpr (TURBULENT) {
        reading.energy = sph.now.energy[index];
        reading.dissipation = sph.now.dissipation[index];
    }
    return reading;
}

// Velocity and pressure come from a linear fit, which a wall or a surface does not bias. Fractions
// and turbulence are plain weighted means, which stay within their bounds.
inline Reading kernel_reading(const Sph& sph, const position& x, real concentration,
                              const vec& centroid) {
    // A full support's variance is close to 0.07 of its radius squared.
    const real scale = 1 / (0.07_r * square(sph.kernel.support) * concentration);
    Symmetric<real> spread{};
    for_each_particle_near(sph, x, [&](int, const Link<real>& to) {
        spread.add_outer((scale * to.w) * (to.d - centroid), to.d - centroid);
    });
    const vec tilt = scale * spread.bounded_inverse().times(centroid);

    Reading sum{};
    for_each_particle_near(sph, x, [&](int index, const Link<real>& to) {
        const Reading b = reading_of(sph, index, -1.0_r * to.d);
        const real fitted = to.w * (1 / concentration - dot(tilt, to.d - centroid));
        EACH_AXIS(i) sum.velocity[i] += fitted * b.velocity[i];
        sum.pressure += fitted * b.pressure;
        EACH_PHASE(phase) sum.shares[phase] += to.w * b.shares[phase];
        sum.energy += to.w * b.energy;
        sum.dissipation += to.w * b.dissipation;
    });
    EACH_PHASE(phase) sum.shares[phase] /= concentration;
    sum.energy /= concentration;
    sum.dissipation /= concentration;
    return sum;
}

inline void read_probes(const Probing& probing, int item) {
    const Sph& sph = probing.sph;
    const position x = vector(probing.points[item]);

    real concentration = 0, closeness = 0;
    vec moment{}, to_nearest{};
    int nearest = -1;
    for_each_particle_near(sph, x, [&](int index, const Link<real>& to) {
        concentration += to.w;
        moment += to.w * to.d;
        if (to.falloff > closeness) {
            closeness = to.falloff;
            nearest = index;
            to_nearest = to.d;
        }
    });

    // A point is in the fluid if that fills half of what walls and buffers leave of the support.
    const auto room = [&] {
        return 1 - wall_share_at(sph, x) - (OPEN ? buffer_share_at(sph, x) : 0);
    };
    Reading reading{};
    if (concentration >= 0.05_r && concentration >= room() / 2) {
        reading = probing.nearest
                      ? reading_of(sph, nearest, -1.0_r * to_nearest)
                      : kernel_reading(sph, x, concentration, (1 / concentration) * moment);
        reading.pressure = at_least_vapour(sph, reading.pressure);
        reading.in_fluid = 1;
    } else if (BANDED && site_of(sph, x) != SITE_SOLID) {
        reading.pressure = atmospheric_pressure(sph, x);
        reading.shares[1] = 1;
        reading.in_fluid = 1;
    }
    probing.readings[item] = reading;
}
