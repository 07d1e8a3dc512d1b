// The acoustic step's second half: the total volume of each particle, carried as its pressure.

// The share of the Riemann solution's volume diffusion that is kept. It matches delta = 0.125 of
// delta-SPH, and Fonty's (2019, eq. 3.26) has the same form.
constexpr real VOLUME_DIFFUSION = 0.25_r;

inline void compress(const Sph& sph, int item) {
    const int first = first_lane(sph, item);
    const Particle<Real> a = load_particles(sph, first);
    const Neighbourhood around(sph, first);
    const Vec gravity = gravity_lanes(sph);

    Real divergence{}, excess{};
    for_each_neighbour(sph, around, [&](const Pair& pair) {
        divergence += pair.f * inertia_weight(a, pair.b) * dot(pair.b.v - a.v, pair.d);
        excess += pair.f * pressure_excess(a, pair, gravity);
    });
    const WallContact wall = wall_contact(sph, around);
    divergence = wall.inverse_gamma() * (divergence - dot(a.v, wall.gradient));

    const real c = sph.sound_speed, h = sph.kernel.support / 2;
    const Real rate = a.rho * c * (VOLUME_DIFFUSION * h * excess - c * divergence);
    store(sph.next.pressure + first, a.p + sph.step.dt * rate);
}
