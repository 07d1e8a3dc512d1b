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

// Into each fluid.
template <class T>
inline PerFluid<VectorOf<T>> segregation_at(const Lbm& lbm, int cell, const Composition<T>& mix) {
    PerFluid<VectorOf<T>> vectors{};
    EACH_PAIR(k, l) {
        const VectorOf<T> drift = (fraction_of(lbm, mix, k) * fraction_of(lbm, mix, l)) *
                                  read_vector<T>(lbm, lbm.normals, pair_of(k, l), cell);
        vectors[k] += drift;
        vectors[l] -= drift;
    }
    return vectors;
}

inline void write_segregation(const Lbm& lbm, int cell, const Composition<Real>& mix,
                              Real compression) {
    const PerFluid<Vec> vectors = segregation_at(lbm, cell, mix);
    const Real strength = DENSITY_JUMP ? splat(1) : 1 + compression;
    EACH_SHARE(k) write_vector(lbm, lbm.segregation, k, cell, strength * vectors[k + 1]);
    if constexpr (DENSITY_JUMP)
        write(lbm, lbm.segregation, SENT_COMPRESSION, cell, compression);
}

constexpr real ROOT_HALF = 0.70710678118654752_r;
// The diagonals' part of a flux along an axis.
constexpr real DIAGONAL_PART = DIMENSIONS == 2 ? 1 / 3.0_r : 2 / 3.0_r;

// Across an interface, a fraction f rises by this times f (1 - f) in a cell.
inline real profile_slope(const Lbm& lbm) {
    return 2 * lbm.sharpness * (1 - DIAGONAL_PART + DIAGONAL_PART * ROOT_HALF);
}

// Latva-Kokko's cosine favours the axes. The same slope is spread evenly over the links, so that
// each balances by itself, as far as the diagonals can go without a negative fraction.
inline real segregation_weight(const Lbm& lbm, int i) {
    const real even = 0.5_r * profile_slope(lbm), diagonal = min(even, ROOT_HALF);
    return weight(i) *
           (is_diagonal(i) ? diagonal : (even - DIAGONAL_PART * diagonal) / (1 - DIAGONAL_PART));
}

// What comes along a link, and what its sender holds.
template <class T> struct Delivery {
    T arrival;
    Array<T, SHARES> shares;
    // The segregation vectors' parts along the link.
    Array<T, SHARES> drifts;
    T compression;
};

// What a cell's links bring. It is exactly zero inside one fluid.
template <class T> struct ColourExchange {
    Composition<T> own;
    // The mass of each fluid but the last, beyond what the populations would bring at own shares.
    PerFluid<T> carried{};
    // The volume of each fluid but the first, in place of as much of the first.
    PerFluid<T> traded{};

    // Of the axes and of the diagonals. The cell's own vectors cancel over all its links.
    Array<T, SHARES> drifts[2]{};
    T own_compression{};

    ColourExchange(const Lbm& lbm, int cell) : own(composition_at<T>(lbm, cell)) {
        if constexpr (DENSITY_JUMP)
            own_compression = read<T>(lbm, lbm.segregation, SENT_COMPRESSION, cell);
    }

    void add_link(const Lbm& lbm, int i, const Delivery<T>& link) {
        T moved = link.arrival + weight(i);
        if constexpr (DENSITY_JUMP) {
            moved = link.arrival - 0.5_r * weight(i) * (own_compression + link.compression);
            PerFluid<T> shares{};
            EACH_SHARE(k) shares[k] = link.shares[k];
            const Composition<T> sender = composition_of(lbm, shares);
            EACH_SHARE(k) {
                traded[k + 1] +=
                    weight(i) * (fraction_of(lbm, sender, k + 1) - fraction_of(lbm, own, k + 1));
            }
        }
        EACH_SHARE(k) {
            carried[k] += (link.shares[k] - own.shares[k]) * moved;
            drifts[is_diagonal(i)][k] += link.drifts[k];
        }
    }

    // Adds the trade to `carried`, and returns the mass that it brings.
    T settle(const Lbm& lbm) {
        const real rate = DENSITY_JUMP ? mobility(lbm) : 1;
        T mass{};
        EACH_SHARE(k) {
            traded[k + 1] += segregation_weight(lbm, 1) * drifts[0][k] +
                             segregation_weight(lbm, DIRECTIONS - 1) * drifts[1][k];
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
