// The acoustic step's first half: pressure and gravity accelerate the particles, which then move.

// Pressure differences alone do not conserve momentum, and would let a void open under pressure.
// The conserving form adds a push of the pressure itself towards any gap in the support, and this
// is the pressure over the inertia that pushes so.
inline Real gap_closing(const Sph& sph, Real pressure, const Vec& v, Real inertia,
                        const Vec& unevenness) {
    // Still water would be stirred by its own weight. So what that can explain, and the particle's
    // speed cannot, is left out.
    const Real p = pressure - sph.background_pressure, dynamic = 4 * inertia * dot(v, v);
    const Real still = p - min(max(p, -dynamic), dynamic);
    const Real pushing = (p - clamp(still, -sph.static_pressure, sph.static_pressure)) / inertia;
    // A tension widens gaps, so it counts only where there is none (Sun et al. 2018).
    const Real even = max(1 - 12 * smoothing_length(sph) * norm(unevenness), 0.0_r);
    // The bounds keep a gas within the time step.
    const real squared = square(sph.sound_speed);
    const Real least = (-0.01_r * squared / heaviest_density(sph)) * inertia;
    return select(pushing > 0, min(pushing, 0.05_r * squared), even * max(pushing, least));
}

inline void accelerate(const Sph& sph, int item) {
    const int first = first_lane(sph, item);
    const Neighbourhood around(sph, first);
    if (!around.is_due(sph))
        return;
    const Particle<Real> a = load_particles(sph, first);
    const Inertia inertia(sph, first);
    // Empty space is a neighbour with no pressure and no density.
    const Real exposure = FREE_SURFACE ? load(sph.work.exposure + first) : Real{};
    const Vec exposed_gravity = exposure * vector(sph.gravity);

    // Gravity goes through the same sum as pressure, so at rest they cancel however particles lie.
    Vec force{}, support_gradient{};
    AwayFromBuffers interior;
    Real total_excess{}, total_weight{};
    for_each_absorber(sph, first, around, a, inertia, [&](const Pair& pair, Real excess, Real) {
        total_excess += pair.f * excess;
        force -= (pair.f * excess) * pair.d;
    });
    for_each_neighbour(sph, around, [&](const Pair& pair) {
        const Real excess = inertia.with(sph, a, pair).excess;
        total_excess += pair.f * excess;
        total_weight += pair.f;
        const Real push = FREE_SURFACE ? add_dot(excess, exposed_gravity, pair.d) : excess;
        force -= (pair.f * push) * pair.d;
        interior.add(pair);
        support_gradient += pair.f * pair.d;
    });

    // A wall pushes back with the mean excess of the fluid around the particle.
    const WallContact wall = wet_wall_contact(sph, first, around, inertia.own);
    const Vec& wall_gradient = FREE_SURFACE ? wall.wetted : wall.gradient;
    force -= (total_excess / total_weight) * wall_gradient;
    const Vec unevenness = support_gradient + wall_gradient;
    // Loaded anew, so that it takes no registers in the loops.
    Vec v = load(sph.now.velocity, first);
    Real towards_gaps = interior.value() * gap_closing(sph, a.p, v, inertia.own, unevenness);
    if constexpr (FREE_SURFACE)
        towards_gaps += exposure * (a.p / inertia.own - towards_gaps);
    force -= (2 * towards_gaps) * unevenness;

    if (wall.near) {
        const Vec seen = (1 / wall.inverse_gamma()) * exposed_gravity;
        force = wall.renormalised(force + seen - exposure * wall.gravity);
    } else {
        force += exposed_gravity;
    }
    const Vec acceleration = force + load(sph.work.acceleration, first);
    v += sph.step.kick * acceleration;
    Vec move = sph.step.dt * v;
    if (wall.near) {
        const WallContact nearest = FACETS ? nearest_facet(sph, around) : wall;
        const Vec rebuff = wall_rebuff(sph, around, nearest, move, sph.step.dt);
        const Vec normal = direction(rebuff);
        move += rebuff;
        v -= min(dot(MOVING ? v - nearest.drift : v, normal), 0.0_r) * normal;
    }
    const Real approach = dot(v, wall.wetted) - wall.retreat;
    store(sph.work.wall_approach + first, approach / total_weight);
    store(sph.next.velocity, first, v);
    store(sph.next.position, first, moved(sph.grid, around.x, move));
}
