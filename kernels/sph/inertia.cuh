// The density that sound sees.
//
// The water's pressure would drive trapped air beyond the sound speed, and air on the two sides of
// a thin sheet would feel each other through it. So a particle has the inertia of at least a small
// share of the fluid around it, as a bubble has an added mass. Its weight stays its own.

constexpr real ADDED_MASS = 0.1_r;

struct AddedMass {
    Real surroundings{};

    void add(const Pair& pair) { surroundings += pair.w * pair.b.rho; }

    void save(const Sph& sph, int first, const Particle<Real>& a) const {
        if constexpr (MIXTURE)
            store(sph.work.inertia + first, max(a.rho, ADDED_MASS * surroundings));
    }
};

struct Inertia {
    Real own;

    Inertia(const Sph& sph, int first)
        : own(MIXTURE ? load(sph.work.inertia + first) : splat(sph.fluids.density[0])) {}

    Real inverse_mean(const Sph& sph, const Pair& pair) const {
        return MIXTURE ? 1 / (0.5_r * own + 0.5_r * sph.work.inertia[pair.index]) : 1 / own;
    }

    // As `density_weight`.
    Real weight(const Sph& sph, const Pair& pair) const {
        return MIXTURE ? sph.work.inertia[pair.index] * inverse_mean(sph, pair) : splat(1);
    }

    // The pressure difference to b beyond the hydrostatic one, over the pair's inertia. With the
    // particle's own inertia instead, the water's gradient would hurl the air beside it.
    Real pressure_excess(const Sph& sph, const Particle<Real>& a, const Pair& pair) const {
        const Real rho = MIXTURE ? 0.5_r * a.rho + 0.5_r * pair.b.rho : a.rho;
        return (pair.b.p - a.p - rho * dot(vector(sph.gravity), pair.d)) * inverse_mean(sph, pair);
    }
};
