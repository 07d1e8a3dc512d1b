// The transport velocity, which moves particles down the gradient of their concentration and so
// keeps them evenly spread. A shifted particle takes its phase volumes along.

// The concentration diffuses at SHIFT_DIFFUSIVITY * c * h.
constexpr real SHIFT_DIFFUSIVITY = 0.1_r;

struct Concentration {
    Real value{};
    Vec gradient{};

    void add(const Pair& pair) {
        value += pair.w;
        gradient += pair.f * pair.d;
    }

    void save(const Sph& sph, int first, const WallContact& wall) const {
        if constexpr (FREE_SURFACE)
            store(sph.work.concentration + first, value + wall.share);
        store(sph.work.crowding, first, gradient + wall.gradient);
    }
};

// One where the support holds a particle of the free surface, falling to zero below.
inline Real surface_exposure(const Sph& sph, const Pair& pair) {
    if (pair.in_buffer)
        return Real{};
    const real sparseness = 0.92_r - sph.work.concentration[pair.index];
    return min(10 * min(pair.falloff, sparseness), 1.0_r);
}

// Ends an advection step.
inline void shift_particles(const Sph& sph, int item) {
    const int first = first_lane(sph, item);
    const Particle<Real> a = load_particles(sph, first);
    const Neighbourhood around(sph, first);
    const real h = sph.kernel.support / 2;

    // Explicit diffusion through this kernel is stable up to 0.75 h^2 a step.
    const real spread = min(SHIFT_DIFFUSIVITY * sph.sound_speed * sph.step.duration, h / 2) * h;
    Vec shift = -spread * load(sph.work.crowding, first);
    // At a free surface the gradient points at the empty space, which is not to be filled.
    if constexpr (FREE_SURFACE)
        shift = (1 - load(sph.work.exposure + first)) * shift;
    const WallContact wall = wall_contact(sph, around);
    if (wall.near)
        shift += wall_rebuff(sph, wall, shift);

    store(sph.now.position, first, moved(sph.grid, around.x, shift));
    store(sph.now.pressure + first, a.p + a.rho * dot(vector(sph.gravity), shift));
    reduce_max(&sph.report->max_speed, norm(a.v), lanes_in_use(sph, item));
}
