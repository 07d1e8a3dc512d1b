// Finding the free surface.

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

// Drops and films, less surrounded than a flat surface is, bear no tension and soon lose what
// pressure a collision has left in them. Else they would stick to ceilings. A particle in a corner
// is as little surrounded, but there the walls make up the rest.
inline Real vented(const Sph& sph, Real p, Real surrounded, Real wall_share) {
    const Real sparseness = max(min(0.8_r - wall_share, 0.45_r) - surrounded, 0.0_r);
    const real crossings = sph.step.dt * sph.sound_speed / smoothing_length(sph);
    return select(p > 0, p / (1 + 2 * crossings * sparseness), p * max(1 - 10 * sparseness, 0.0_r));
}
