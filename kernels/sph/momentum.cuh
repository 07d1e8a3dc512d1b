// The acoustic step's first half: pressure and gravity accelerate the particles, which then move.

// The pressure difference to b beyond the hydrostatic one, over the pair's density. Dividing by the
// pair's density, not the particle's, keeps the water's gradient from hurling the air beside it.
inline Real pressure_excess(const Particle<Real>& a, const Pair& pair, const Vec& gravity) {
    return (pair.b.p - a.p) * inverse_mean_density(a, pair.b) - dot(gravity, pair.d);
}

inline Vec gravity_lanes(const Sph& sph, Real share = splat(1)) {
    return share * vector(sph.gravity);
}

inline void accelerate(const Sph& sph, int item) {
    const int first = first_lane(sph, item);
    const Particle<Real> a = load_particles(sph, first);
    const Neighbourhood around(sph, first);
    const Real exposure = FREE_SURFACE ? load(sph.work.exposure + first) : Real{};

    // Gravity goes through the same sum as pressure, so the two cancel at rest however the
    // particles lie, and a wall, where they cancel along the normal, adds nothing.
    const Vec gravity = FREE_SURFACE ? gravity_lanes(sph, 1 - exposure) : gravity_lanes(sph);
    Vec force{}, support_gradient{};
    for_each_neighbour(sph, around, [&](const Pair& pair) {
        force -= (pair.f * pressure_excess(a, pair, gravity)) * pair.d;
        support_gradient += pair.f * pair.d;
    });

    const WallContact wall = wall_contact(sph, around);
    if constexpr (FREE_SURFACE) {
        // Empty space is a neighbour with no pressure and no density.
        const Vec surface = (2 * a.p / a.rho) * (support_gradient + wall.gradient);
        force += exposure * (vector(sph.gravity) - wall.gravity - surface);
    }

    const Vec acceleration = wall.inverse_gamma() * force + load(sph.work.acceleration, first);
    Vec v = a.v + sph.step.kick * acceleration;
    Vec move = sph.step.dt * v;
    if (wall.near) {
        const Vec rebuff = wall_rebuff(sph, wall, move);
        const Vec normal = direction(rebuff);
        move += rebuff;
        v -= min(dot(v, normal), 0.0_r) * normal;
    }
    store(sph.next.velocity, first, v);
    store(sph.next.position, first, moved(sph.grid, around.x, move));
}
