// Finding the free surface, and keeping the volume beneath it.

// How well the fluid surrounds a particle, which is one under full support. Unlike the
// concentration, it does not take a tight clump of spray for a body of fluid.
struct Surrounding {
    Real moment{};

    void add(const Pair& pair) { moment += pair.f * square(pair.r); }
    Real value() const { return moment * (1.0_r / DIMENSIONS); }
};

// Positive for a particle of the surface: its support is lopsided, or mostly empty.
inline Real surface_measure(const Sph& sph, Real surrounded, const Vec& slope) {
    return max(norm(slope) * smoothing_length(sph) - 0.3_r, 0.7_r - surrounded);
}

// One where the support holds a particle of the surface, falling to zero below.
inline Real surface_exposure(const Sph& sph, const Pair& pair) {
    if (pair.in_buffer)
        return Real{};
    return min(10 * min(pair.falloff, sph.work.surface[pair.index]), 1.0_r);
}

// Splashes close over small gaps that the pressure never learns of, and nothing else holds a body
// with a free surface to its volume. This rate of expansion makes the pressure close them. It
// leaves alone what the pressure accounts for, or it would feed sound, and one per cent besides.
inline Real unseen_expansion(const Sph& sph, const Particle<Real>& a, Real concentration,
                             Real exposure) {
    const Real error = 1 + a.p / bulk_modulus(sph) - concentration;
    const real rate = 0.05_r * sph.sound_speed / smoothing_length(sph);
    return rate * (1 - exposure) * (error - clamp(error, -0.01_r, 0.01_r));
}

// Drops and films, less surrounded than a flat surface is, bear no tension and soon lose what
// pressure a collision has left in them. Else they would stick to ceilings.
inline Real vented(const Sph& sph, Real p, Real surrounded) {
    const Real sparseness = max(0.45_r - surrounded, 0.0_r);
    const real crossings = sph.step.dt * sph.sound_speed / smoothing_length(sph);
    return select(p > 0, p / (1 + 2 * crossings * sparseness), p * max(1 - 10 * sparseness, 0.0_r));
}
