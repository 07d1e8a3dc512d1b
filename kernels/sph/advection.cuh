// The terms that change slowly, found once in an advection step and held through its acoustic steps
// (Zhang, Rezavand and Hu 2020). Two passes over the neighbours serve them all.

// What the second pass needs to know of its neighbours.
inline void survey(const Sph& sph, int item) {
    const int first = first_lane(sph, item);
    const Particle<Real> a = load_particles(sph, first);
    const Neighbourhood around(sph, first);

    GradientFit gradient;
    FractionFit fraction_gradient;
    Concentration concentration;
    AddedMass added_mass;
    for_each_neighbour(sph, around, [&](const Pair& pair) {
        gradient.add(a, pair);
        fraction_gradient.add(a, pair);
        concentration.add(pair);
        added_mass.add(pair);
    });
    gradient.save(sph, first);
    fraction_gradient.save(sph, first);
    added_mass.save(sph, first, a);
    concentration.save(sph, first, wall_contact(sph, around));

    if constexpr (MIXTURE)
        store(sph.work.slip + first, slip_speed(sph.slip, a.alpha));
    if constexpr (TURBULENT)
        store(sph.work.eddy_viscosity + first,
              eddy_viscosity(load(sph.now.energy + first), load(sph.now.dissipation + first)));
}

// Also reports the fastest rate of relaxation, which limits the step.
inline void find_rates(const Sph& sph, int item) {
    const int first = first_lane(sph, item);
    const Neighbourhood around(sph, first);
    if (!around.is_due(sph))
        return;
    const Particle<Real> a = load_particles(sph, first);
    const Gradient<Real> gradient = load_gradients(sph, first);
    const Real nu_t = TURBULENT ? load(sph.work.eddy_viscosity + first) : Real{};

    Vec acceleration{};
    Real viscous_rate{}, exposure{};
    Transport transport;
    PhaseExchange exchange(sph, first, a.alpha);
    TurbulenceTransport turbulence(sph, first);
    for_each_neighbour(sph, around, [&](const Pair& pair) {
        const Real molecular = molecular_rate(sph, a, pair);
        Real rate = molecular + riemann_rate(sph, a, gradient, pair), eddy_rate{};
        if constexpr (TURBULENT) {
            eddy_rate = (nu_t + sph.work.eddy_viscosity[pair.index]) * pair.f;
            const Real turbulent = density_weight(a, pair.b) * eddy_rate;
            turbulence.add(sph, pair, molecular, turbulent);
            rate += turbulent;
        }
        viscous_rate += rate;
        transport.add(sph, pair);
        acceleration += rate * (pair.b.v - a.v);
        if constexpr (MIXTURE)
            exchange.add(sph, pair, eddy_rate);
        if constexpr (FREE_SURFACE)
            exposure = max(exposure, surface_exposure(sph, pair));
    });

    const WallContact wall = wall_contact(sph, around);
    const WallShear shear = wall_shear(sph, a, wall);
    store(sph.work.acceleration, first, acceleration + shear.acceleration);
    transport.save(sph, first, a, wall, exposure);
    if constexpr (MIXTURE)
        exchange.save(sph, first);
    if constexpr (TURBULENT)
        turbulence.save(sph, first, a.alpha, gradient.strain_rate(), wall, shear.friction_velocity);
    if constexpr (FREE_SURFACE)
        store(sph.work.exposure + first, exposure);

    const Real fastest = max(exchange.fastest_rate(), viscous_rate + shear.rate);
    reduce_max(&sph.report->max_rate, fastest, lanes_in_use(sph, item));
}

inline void advance_scalars(const Sph& sph, int item) {
    if constexpr (MIXTURE)
        advance_fraction(sph, first_lane(sph, item), sph.step.duration);
    if constexpr (TURBULENT)
        advance_turbulence(sph, first_lane(sph, item), sph.step.duration);
}
