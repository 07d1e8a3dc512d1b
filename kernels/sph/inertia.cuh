// The density that sound sees.
//
// The water's pressure would drive trapped air beyond the sound speed, and air on the two sides of
// a thin sheet would feel each other through it. So a particle has the inertia of at least a small
// share of the fluid around it, as a bubble has an added mass. Its weight stays its own.

constexpr real ADDED_MASS = IMMISCIBLE ? 0.1_r : 0.03_r;

// Immiscible fluids reach theirs all across an interface, so that its stress acts evenly.
inline real most_added_mass(const Sph& sph) { return ADDED_MASS * heaviest_density(sph); }

struct AddedMass {
    Real surroundings{};

    void add(const Particle<Real>& a, const Pair& pair) {
        surroundings += pair.w * (IMMISCIBLE ? pair.b.rho - a.rho : splat(pair.b.rho));
    }

    void save(const Sph& sph, int first, const Particle<Real>& a) const {
        const Real added = IMMISCIBLE ? min(100 * ADDED_MASS * surroundings, most_added_mass(sph))
                                      : ADDED_MASS * surroundings;
        if constexpr (MULTIPHASE)
            store(sph.work.inertia + first, max(a.rho, added));
    }
};

struct Coupling {
    // The pressure difference to b beyond the hydrostatic one, over the pair's inertia. With the
    // particle's own inertia instead, the water's gradient would hurl the air beside it.
    Real excess;
    // As `density_weight`.
    Real weight;
};

struct Inertia {
    Real own;

    Inertia(const Sph& sph, int first)
        : own(MULTIPHASE ? load(sph.work.inertia + first) : splat(sph.fluids.density[0])) {}

    Coupling with(const Sph& sph, const Particle<Real>& a, const Pair& pair) const {
        const vec gravity = vector(sph.gravity);
        const Real difference =
            MULTIPHASE ? pair.b.p - a.p - (a.rho + pair.b.rho) * dot(0.5_r * gravity, pair.d)
                       : add_dot(pair.b.p - a.p, -sph.fluids.density[0] * gravity, pair.d);
        if (pair.in_buffer)
            return with_buffer(sph, a, pair, difference);
        if constexpr (!MULTIPHASE)
            return {difference * (1 / own), splat(1)};
        const real other = sph.work.inertia[pair.index];
        const Real inverse_mean = 2 / (own + other);
        return {difference * inverse_mean, other * inverse_mean};
    }

    // A boundary that sets the velocity is infinitely heavy, and one that sets the pressure weighs
    // nothing: the other quantity then drops out, and its lag of a step cannot feed sound. Only to
    // air does the water in a buffer stay heavy, or its pressure would hurl that air. And to water
    // the air in a buffer stays light, or its inflow would squeeze that water.
    Coupling with_buffer(const Sph& sph, const Particle<Real>& a, const Pair& pair,
                         Real difference) const {
        if (!sph.open.particles[pair.index].imposes_pressure) {
            if constexpr (!MULTIPHASE)
                return {Real{}, splat(2)};
            const Real surplus = max(a.rho - 2 * pair.b.rho, 0.0_r);
            const Real yielding = 2 * surplus / (surplus + pair.b.rho);
            return {difference * yielding / own, 2 - yielding};
        }
        const Real other = max(pair.b.rho - 2 * own, 0.0_r), inverse_mean = 2 / (own + other);
        return {difference * inverse_mean, other * inverse_mean};
    }
};
