// The exchange of phase volume between particles (Fonty 2019, eq. 3.24, 3.44 and 4.34).
//
// Each fluid is upwinded on its own, with the fractions carried to the middle of the pair. A
// particle there offers at most twice what it holds of either fluid, so the fraction stays within
// [0, 1] while dt * rate <= 1, and what one particle gives, the other takes. Nothing crosses a wall
// or an open side.

// A least-squares fit, which is exact for a linear profile up to a wall.
struct FractionFit {
    Symmetric<Real> moments{};
    Vec slope{};

    void add(const Particle<Real>& a, const Pair& pair) {
        if (!LIMITED_FLUX || pair.in_buffer)
            return;
        const Vec weighted = pair.f * pair.d;
        moments.add_outer(weighted, pair.d);
        slope += (pair.b.alpha - a.alpha) * weighted;
    }

    void save(const Sph& sph, int first) const {
        if constexpr (LIMITED_FLUX)
            store(sph.work.fraction_gradient, first, moments.bounded_inverse().times(slope));
    }
};

// How far a fraction rises from a particle to the middle of a pair, given the rise to the other end
// and the one that its gradient predicts. The limiter is the monotonised central one, with the
// mirror image of the prediction as the value behind, and is zero at an extreme or a step.
template <class T> inline Real rise_to_middle(T alpha, Real across, Real predicted) {
    const Real behind = 2 * predicted - across, half = 0.25_r * (behind + across);
    const T room = max(min(alpha, 1 - alpha), 0.0_r);
    const Real most = min(max(min(behind, across), 0.0_r), room);
    const Real least = max(min(max(behind, across), 0.0_r), -room);
    return min(max(half, least), most);
}

struct PhaseExchange {
    Real alpha{}, slip{};
    Vec gradient{};
    // Of the dispersed fluid, and the rates at which the two fluids could be drained.
    Real change{}, dispersed_rate{}, carrier_rate{};

    PhaseExchange(const Sph& sph, int first, Real fraction) : alpha(fraction) {
        if constexpr (MIXTURE)
            slip = load(sph.work.slip + first);
        if constexpr (LIMITED_FLUX)
            gradient = load(sph.work.fraction_gradient, first);
    }

    // `eddy_rate` is 2 f times the pair's eddy viscosity.
    void add(const Sph& sph, const Pair& pair, Real eddy_rate) {
        if (pair.in_buffer)
            return;
        const real other = pair.b.alpha;
        const Real across = other - alpha;
        Real near = alpha, far = splat(other);
        if constexpr (LIMITED_FLUX) {
            near += rise_to_middle(alpha, across, dot(gradient, pair.d));
            far -= rise_to_middle(other, across,
                                  dot(at(sph.work.fraction_gradient, pair.index), pair.d));
        }
        const Real towards_b =
            (slip + sph.work.slip[pair.index]) * pair.f * dot(vector(sph.slip.direction), pair.d);
        const Real losing = (1 - far) * max(towards_b, 0.0_r),
                   gaining = far * max(-towards_b, 0.0_r);
        const Real diffusion = sph.slip.inverse_schmidt * eddy_rate +
                               sph.slip.diffusivity * (2 - alpha - other) * pair.f;
        change += gaining * (1 - near) - losing * near + diffusion * across;

        constexpr real MOST_OFFERED = LIMITED_FLUX ? 2 : 1;
        dispersed_rate += MOST_OFFERED * losing + diffusion;
        carrier_rate += MOST_OFFERED * gaining + diffusion;
    }

    Real fastest_rate() const { return max(dispersed_rate, carrier_rate); }

    void save(const Sph& sph, int first) const { store(sph.work.fraction_rate + first, change); }
};

inline void advance_fraction(const Sph& sph, int first, real dt) {
    const Real alpha = load(sph.now.fraction + first);
    store(sph.now.fraction + first, alpha + dt * load(sph.work.fraction_rate + first));
}
