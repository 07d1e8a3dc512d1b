// The acoustic step's first half: pressure and gravity accelerate the particles, which then move.

// Pressure differences alone would let a void open under pressure, and feed on it. So a positive
// pressure also pushes towards any gap, as in the momentum-conserving form. The heavy fluid's
// density and the cap keep a high background pressure from stirring the air or limiting the step.
// The slight unevenness that remains along a sloping wall is no gap, and would stir still water.
inline Real gap_closing(const Sph& sph, const Particle<Real>& a, const Vec& unevenness) {
    const Real is_gap = clamp(30 * smoothing_length(sph) * norm(unevenness) - 1, 0, 1);
    return is_gap * clamp(a.p * (1 / heaviest_density(sph)), 0, 0.05_r * square(sph.sound_speed));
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
    Real total_excess{}, total_weight{};
    AwayFromBuffers interior;
    for_each_neighbour(sph, around, [&](const Pair& pair) {
        const Real excess = inertia.with(sph, a, pair).excess;
        const Real push = FREE_SURFACE ? add_dot(excess, exposed_gravity, pair.d) : excess;
        force -= (pair.f * push) * pair.d;
        total_excess += pair.f * excess;
        total_weight += pair.f;
        interior.add(pair);
        support_gradient += pair.f * pair.d;
    });

    // A wall pushes back with the mean excess of the fluid around the particle.
    const WallContact wall = wall_contact(sph, around);
    const Vec wall_lever = (1 / total_weight) * wall.gradient;
    force -= total_excess * wall_lever;

    const Vec unevenness = support_gradient + wall.gradient;
    Real towards_gaps = interior.value() * gap_closing(sph, a, unevenness);
    if constexpr (FREE_SURFACE) {
        towards_gaps += exposure * (a.p / inertia.own - towards_gaps);
        force += exposed_gravity - exposure * wall.gravity;
    }
    force -= (2 * towards_gaps) * unevenness;

    const Vec acceleration = wall.inverse_gamma() * force + load(sph.work.acceleration, first);
    Vec v = a.v + sph.step.kick * acceleration;
    Vec move = sph.step.dt * v;
    if (wall.near) {
        const Vec rebuff = wall_rebuff(sph, around, wall, move, sph.step.dt);
        const Vec normal = direction(rebuff);
        move += rebuff;
        v -= min(dot(MOVING ? v - wall.drift : v, normal), 0.0_r) * normal;
    }
    store(sph.work.wall_approach + first,
          dot(v, wall_lever) - (MOVING ? wall.retreat / total_weight : Real{}));
    store(sph.work.inverse_gamma + first, wall.inverse_gamma());
    store(sph.next.velocity, first, v);
    store(sph.next.position, first, moved(sph.grid, around.x, move));
}
