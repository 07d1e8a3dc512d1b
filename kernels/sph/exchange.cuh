// The exchange of phase volume between particles (Fonty 2019, eq. 3.24 and 4.34).
//
// Each fluid is upwinded on its own, which makes the change gain * beta - loss * alpha with neither
// rate negative. The fraction then stays within [0, 1] while dt * rate <= 1, and what one particle
// gives, the other takes. Nothing crosses a wall or an open side.

struct PhaseExchange {
    Real slip{}, gain{}, loss{};

    PhaseExchange(const Sph& sph, int first) {
        if constexpr (MIXTURE)
            slip = load(sph.work.slip + first);
    }

    // `eddy_rate` is 2 f times the pair's eddy viscosity.
    void add(const Sph& sph, const Pair& pair, Real eddy_rate) {
        if (pair.in_buffer)
            return;
        const Real towards_b =
            (slip + sph.work.slip[pair.index]) * pair.f * dot(vector(sph.slip.direction), pair.d);
        const Real diffusion = sph.slip.inverse_schmidt * eddy_rate;
        gain += pair.b.alpha * (max(-towards_b, 0.0_r) + diffusion);
        loss += (1 - pair.b.alpha) * (max(towards_b, 0.0_r) + diffusion);
    }

    void save(const Sph& sph, int first, Real alpha) const {
        store(sph.work.fraction_rate + first, gain * (1 - alpha) - loss * alpha);
    }
};

inline void advance_fraction(const Sph& sph, int first, real dt) {
    const Real alpha = load(sph.now.fraction + first);
    store(sph.now.fraction + first, alpha + dt * load(sph.work.fraction_rate + first));
}
