// The k-epsilon model with wall laws (Fonty 2019, eq. 1.70 to 1.77, 2.98 to 2.100, 4.57 and 4.58).

constexpr real C_MU = 0.09_r, C_EPSILON_1 = 1.44_r, C_EPSILON_2 = 1.92_r, SIGMA_EPSILON = 1.3_r;
constexpr real KAPPA = 0.41_r;
constexpr real SQRT_C_MU = 0.3_r, C_MU_THREE_QUARTERS = 0.16431676725154984_r;

template <class T> inline T eddy_viscosity(T k, T epsilon) { return C_MU * k * (k / epsilon); }

// Wall laws are singular on the wall itself.
inline Real wall_law_distance(const Sph& sph, Real distance) {
    return max(distance, sph.spacing / 4);
}

// Solves u / u* = ln(y / y0) / kappa, where y0 gives the smooth law (constant 5.2) without
// roughness and the rough law (constant 8.5) with it. In the viscous sublayer, u* is the laminar
// one.
inline Real friction_velocity(Real u, Real y, Real nu, Real roughness) {
    const Real laminar = sqrt(nu * u / y);
    Real friction = max(laminar, u / 20);
    for (int iteration = 0; iteration < 3; ++iteration) {
        const Real y0 = 0.1186_r * nu / (friction + TINY) + 0.03065_r * roughness;
        // The law holds only above the roughness, where the logarithm exceeds one.
        friction = KAPPA * u / max(log(y / (y0 + TINY)), 1.0_r);
    }
    const real sublayer_edge = 11.06_r;
    const Mask viscous = max(y, roughness) * laminar <= sublayer_edge * nu;
    return select(viscous, laminar, max(friction, laminar));
}

struct TurbulenceTransport {
    Real k{}, epsilon{}, k_rate{}, epsilon_rate{};

    TurbulenceTransport(const Sph& sph, int first) {
        if constexpr (TURBULENT) {
            k = load(sph.now.energy + first);
            epsilon = load(sph.now.dissipation + first);
        }
    }

    // `molecular` and `turbulent` are the pair's rates of exchanging momentum.
    void add(const Sph& sph, const Pair& pair, Real molecular, Real turbulent) {
        k_rate += (molecular + turbulent) * (sph.now.energy[pair.index] - k);
        epsilon_rate += (molecular + turbulent * (1 / SIGMA_EPSILON)) *
                        (sph.now.dissipation[pair.index] - epsilon);
    }

    void save(const Sph& sph, int first, Real alpha, Real strain, const WallContact& wall,
              Real friction) const {
        const Real y = wall_law_distance(sph, wall.distance);
        const Mask in_wall_layer = (wall.distance < sph.spacing) & (friction > 0);
        const Real resolved = strain * min(SQRT_C_MU * k, eddy_viscosity(k, epsilon) * strain);
        const Real at_wall = friction * friction * friction / (KAPPA * y);
        // Only the carrier makes turbulence: the air's would aerate the water from above.
        const Real production = (1 - alpha) * select(in_wall_layer, at_wall, resolved);
        store(sph.work.energy_rate + first, k_rate + production);
        store(sph.work.dissipation_rate + first,
              epsilon_rate + C_EPSILON_1 * production * (epsilon / k));
        store(sph.work.wall_length + first, select(in_wall_layer, KAPPA * y, Real{}));
    }
};

// The sinks are implicit, which keeps both quantities positive.
inline void advance_turbulence(const Sph& sph, int first, real dt) {
    const Real k = load(sph.now.energy + first), epsilon = load(sph.now.dissipation + first);
    const Real decay = dt * epsilon / k;
    const Real new_k = (k + dt * load(sph.work.energy_rate + first)) / (1 + decay);
    const Real transported =
        (epsilon + dt * load(sph.work.dissipation_rate + first)) / (1 + C_EPSILON_2 * decay);
    const Real length = load(sph.work.wall_length + first);
    const Real at_wall = C_MU_THREE_QUARTERS * new_k * sqrt(new_k) / (length + TINY);
    store(sph.now.energy + first, new_k);
    store(sph.now.dissipation + first, select(length > 0, at_wall, transported));
}
