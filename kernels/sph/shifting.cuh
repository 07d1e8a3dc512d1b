// The transport velocity, which moves particles down the gradient of their concentration and so
// keeps them evenly spread. A shifted particle takes its phase volumes along.

// The concentration diffuses at SHIFT_DIFFUSIVITY * c * h.
constexpr real SHIFT_DIFFUSIVITY = 0.08_r;
// The kernel is too smooth to see two particles draw close, so those within a spacing also repel.
constexpr real REPULSION = 0.5_r;

inline Vec overlap(const Sph& sph, const Vec& d) {
    return max(1 - dot(d, d) * (1 / square(sph.spacing)), 0.0_r) * d;
}

struct Concentration {
    Real value{};
    Vec gradient{}, overlaps{};

    void add(const Sph& sph, const Pair& pair) {
        if (!pair.in_buffer)
            overlaps += overlap(sph, pair.d);
        value += pair.w;
        gradient += pair.f * pair.d;
    }

    void save(const Sph& sph, int first, const WallContact& wall) const {
        const real h = sph.kernel.support / 2;
        const Vec slope = gradient + wall.gradient;
        const Vec repulsion = overlaps + overlap(sph, -2.0_r * wall.away);
        const Vec velocity =
            (-SHIFT_DIFFUSIVITY * sph.sound_speed) * (h * slope + (REPULSION / h) * repulsion);
        store(sph.work.transport, first, velocity);
        // Shear bunches particles, which the pressure takes for compression. Unless it is told when
        // shifting undoes that, the fluid swells.
        store(sph.work.unbunching + first, -2 * dot(velocity, slope));
        if constexpr (FREE_SURFACE)
            store(sph.work.concentration + first, value + wall.share);
    }
};

// One where the support holds a particle of the free surface, falling to zero below.
inline Real surface_exposure(const Sph& sph, const Pair& pair) {
    if (pair.in_buffer)
        return Real{};
    const real sparseness = 0.92_r - sph.work.concentration[pair.index];
    return min(10 * min(pair.falloff, sparseness), 1.0_r);
}

// At a free surface the gradient points at the empty space, which is not to be filled.
inline Real shifted_share(const Sph& sph, int first) {
    return FREE_SURFACE ? 1 - load(sph.work.exposure + first) : splat(1);
}

// Ends an advection step.
inline void shift_particles(const Sph& sph, int item) {
    const int first = first_lane(sph, item);
    const Particle<Real> a = load_particles(sph, first);
    const Neighbourhood around(sph, first);

    Vec shift = (sph.step.duration * shifted_share(sph, first)) * load(sph.work.transport, first);
    const WallContact wall = wall_contact(sph, around);
    if (wall.near)
        shift += wall_rebuff(sph, wall, shift);

    store(sph.now.position, first, moved(sph.grid, around.x, shift));
    store(sph.now.pressure + first, a.p + a.rho * dot(vector(sph.gravity), shift));
    reduce_max(&sph.report->max_speed, norm(a.v), lanes_in_use(sph, item));
}
