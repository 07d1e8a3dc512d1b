// Keeps the fluids apart (Latva-Kokko and Rothman 2005; Leclaire et al. 2014, eq. 23).
//
// A population carries its sender's shares, and a further amount of each fluid along that fluid's
// segregation vector. So the receiver can work out its own new shares, and no population needs a
// colour.
//
// The resting part of the populations spreads the fluids, and segregation balances that. Where
// densities differ, Leclaire has both trade equal masses. The heavy side of an interface then mends
// as many times slower as it is heavier, and a moving drop's fractions leave [0, 1] by a half. Here
// they trade equal volumes, which is the same at equal densities.

// As the speeds that a lattice can carry, it falls with the heaviest fluid's sound speed.
inline real mobility(const Lbm& lbm) { return sqrt(lbm.fluids[FLUIDS - 1].volume_per_mass); }

// The array after the vectors.
constexpr int SENT_COMPRESSION = DIMENSIONS * (FLUIDS - 1);

inline void write_segregation(const Lbm& lbm, int cell, const Composition<Real>& mix,
                              Real compression) {
    PerFluid<Vec> vectors{};
    const Real strength = lbm.sharpness * (DENSITY_JUMP ? splat(1) : 1 + compression);
    EACH_PAIR(k, l) {
        const Vec drift = (strength * fraction_of(lbm, mix, k) * fraction_of(lbm, mix, l)) *
                          read_vector<Real>(lbm, lbm.normals, pair_of(k, l), cell);
        vectors[k] += drift;
        vectors[l] -= drift;
    }
    EACH_SHARE(k) write_vector(lbm, lbm.segregation, k, cell, vectors[k + 1]);
    if constexpr (DENSITY_JUMP)
        write(lbm, lbm.segregation, SENT_COMPRESSION, cell, compression);
}

constexpr real segregation_weight(int i) {
    return is_diagonal(i) ? 0.70710678118654752_r * weight(i) : weight(i);
}

// What a cell's links bring. It is exactly zero inside one fluid.
template <class T> struct ColourExchange {
    Composition<T> own;
    // The mass of each fluid but the last, beyond what the populations would bring at own shares.
    PerFluid<T> carried{};
    // The volume of each fluid but the first, in place of as much of the first.
    PerFluid<T> traded{};

    // `sum` gives a component of the segregation arrays, summed over both ends of the link.
    template <class F>
    void add_link(const Lbm& lbm, int i, T arrival, const PerFluid<T>& shares, F sum) {
        T moved = arrival + weight(i);
        if constexpr (DENSITY_JUMP) {
            moved = arrival - 0.5_r * weight(i) * sum(SENT_COMPRESSION);
            const Composition<T> sender = composition_of(lbm, shares);
            EACH_SHARE(k) {
                traded[k + 1] +=
                    weight(i) * (fraction_of(lbm, sender, k + 1) - fraction_of(lbm, own, k + 1));
            }
        }
        EACH_SHARE(k) {
            carried[k] += (shares[k] - own.shares[k]) * moved;
            traded[k + 1] += segregation_weight(i) *
                             project(i, [&](int axis) { return sum(k * DIMENSIONS + axis); });
        }
    }

    // Adds the trade to `carried`, and returns the mass that it brings.
    T settle(const Lbm& lbm) {
        const real rate = DENSITY_JUMP ? mobility(lbm) : 1;
        T mass{};
        EACH_SHARE(k) {
            traded[0] -= traded[k + 1];
            if constexpr (DENSITY_JUMP)
                mass += rate * (lbm.fluids[k + 1].density - 1) * traded[k + 1];
        }
        EACH_SHARE(k) {
            carried[k] += DENSITY_JUMP
                              ? rate * lbm.fluids[k].density * traded[k] - own.shares[k] * mass
                              : traded[k];
        }
        return mass;
    }
};

// By how much the logarithm of the ratio of two fractions changes across a cell of their interface.
inline real profile_slope(const Lbm& lbm) {
    return lbm.sharpness * 2 * (DIMENSIONS == 2 ? 0.9024_r : 0.8047_r);
}
