// The acoustic step's second half: the total volume of each particle, carried as its pressure.

// The share of the Riemann solution's volume diffusion that is kept. It matches delta = 0.175 of
// delta-SPH, and Fonty's (2019, eq. 3.26) has the same form.
constexpr real VOLUME_DIFFUSION = 0.35_r;

// A bulk viscosity damps sound and leaves the flow alone (Sun, Pilloton, Antuono and Colagrossi
// 2023). Its stress is this share of a step's compression, and is part of the pressure within an
// advection step, so it costs no pass over the neighbours.
constexpr real BULK_VISCOSITY = 0.5_r;

inline void compress(const Sph& sph, int item) {
    const int first = first_lane(sph, item);
    const Neighbourhood around(sph, first);
    if (!around.is_due(sph))
        return;
    const Particle<Real> a = load_particles(sph, first);
    Particle<Real> elastic = a;
    if (sph.step.elapsed > 0)
        elastic.p -= load(sph.work.viscous_pressure + first);
    const Inertia inertia(sph, first);
    const Real approach = load(sph.work.wall_approach + first);

    // The walls' part is the adjoint of their push in `accelerate`, so sound gains no energy there.
    Real divergence{}, excess{};
    Surrounding surrounding;
    for_each_absorber(sph, first, around, elastic, inertia,
                      [&](const Pair& pair, Real surplus, Real parting) {
                          divergence += pair.f * parting;
                          excess += pair.f * surplus;
                      });
    for_each_neighbour(sph, around, [&](const Pair& pair) {
        const Real at_walls = -approach - sph.work.wall_approach[pair.index];
        const Real parting = add_dot(at_walls, pair.b.v - a.v, pair.d);
        const Coupling coupling = inertia.with(sph, a, pair);
        divergence += pair.f * coupling.weight * parting;
        surrounding.add(pair);
        excess += pair.f * coupling.excess;
    });
    divergence += load(sph.work.expansion + first);
    const Real wall_share = load(sph.work.wall_share + first);
    divergence *= inverse_gamma(wall_share);

    const real c = sph.sound_speed, h = smoothing_length(sph);
    // Beyond a Courant number of 0.6, the damping would overshoot in a lone drop.
    const real easing = min(0.6_r * h / (c * sph.step.dt), 1);
    if constexpr (IMMISCIBLE) {
        const Real lightness = heaviest_density(sph) / inertia.own;
        divergence *= tait_stiffening(sph, a.p) * lightness;
        // A gas needs its own fast sound damped. Beside an interface, that much diffusion would
        // drain the jump in pressure, so it keeps the heavy fluid's up to the added mass.
        excess *= 1 + max(sqrt(lightness) - sqrt(1 / ADDED_MASS), 0.0_r);
    }
    const Real stiffness = sph.step.dt * inertia.own * c;
    const Real compression = -stiffness * c * divergence;
    const bool is_last = sph.step.elapsed + 1.5_r * sph.step.dt > sph.step.duration;
    const Real viscous = (is_last ? 0 : BULK_VISCOSITY * square(square(easing))) * compression;
    Real p =
        elastic.p + compression + viscous + stiffness * (VOLUME_DIFFUSION * h * easing) * excess;
    store(sph.work.viscous_pressure + first, viscous);
    if constexpr (FREE_SURFACE)
        p = vented(sph, p, surrounding.value(), wall_share);
    if constexpr (BANDED)
        p += rim_share(sph, first) * (atmospheric_pressure(sph, around.x) - p);
    store(sph.next.pressure + first, at_least_vapour(sph, p));
}
