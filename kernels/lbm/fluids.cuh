// What a cell holds. Fluids are numbered from the lightest, whose density is one.
//
// The state is each fluid's share of the mass, but for the heaviest's. Neighbours see each fluid's
// fraction of the volume, but for the lightest's. Either way the number that is left out is the one
// whose rounding matters least.

constexpr int PAIRS = FLUIDS * (FLUIDS - 1) / 2;
// An array needs an entry even where one fluid has no shares.
constexpr int SHARES = FLUIDS > 1 ? FLUIDS - 1 : 1;

#define EACH_FLUID(k) UNROLLED for (int k = 0; k < FLUIDS; ++k)
#define EACH_SHARE(k) UNROLLED for (int k = 0; k < FLUIDS - 1; ++k)
#define EACH_PAIR(k, l) EACH_FLUID(l) UNROLLED for (int k = 0; k < l; ++k)

constexpr int pair_of(int k, int l) { return l * (l - 1) / 2 + k; }

template <class T> using PerFluid = Array<T, FLUIDS>;

template <class T> struct Composition {
    PerFluid<T> shares;
    // At the reference pressure.
    T density;
    T volume_per_mass;
};

// The last share is filled in.
template <class T> inline Composition<T> composition_of(const Lbm& lbm, PerFluid<T> shares) {
    const T one = 1 - T{};
    shares[FLUIDS - 1] = one;
    EACH_SHARE(k) shares[FLUIDS - 1] -= shares[k];
    if constexpr (!DENSITY_JUMP)
        return {shares, one, one};
    T volume = shares[0];
    UNROLLED for (int k = 1; k < FLUIDS; ++k) volume += shares[k] * lbm.fluids[k].volume_per_mass;
    return {shares, 1 / volume, volume};
}

template <class T> inline Composition<T> composition_at(const Lbm& lbm, int cell) {
    PerFluid<T> shares{};
    EACH_SHARE(k) shares[k] = read<T>(lbm, lbm.shares, k, cell);
    return composition_of(lbm, shares);
}

template <class T> inline T fraction_of(const Lbm& lbm, const Composition<T>& mix, int k) {
    return DENSITY_JUMP ? mix.shares[k] * lbm.fluids[k].volume_per_mass * mix.density
                        : mix.shares[k];
}

template <class T> inline PerFluid<T> fractions_at(const Lbm& lbm, int cell) {
    PerFluid<T> fractions;
    fractions[0] = 1 - T{};
    EACH_SHARE(k) {
        fractions[k + 1] = read<T>(lbm, lbm.fractions, k, cell);
        fractions[0] -= fractions[k + 1];
    }
    return fractions;
}

inline void write_fractions(const Lbm& lbm, int cell, const Composition<Real>& mix) {
    EACH_SHARE(k) write(lbm, lbm.fractions, k, cell, fraction_of(lbm, mix, k + 1));
}

// The mass over the nominal mass, less one, which is three times the pressure: every fluid's sound
// speed squared is inverse to its density (Leclaire et al. 2014, eqs. 10 and 11).
template <class T> inline T compression_of(const Composition<T>& mix, T rest, T moving) {
    return DENSITY_JUMP ? (rest - (mix.density - 1) + moving) * mix.volume_per_mass : rest + moving;
}

// Kinematic. The harmonic mean of the dynamic viscosities is exact for layers in shear, but a heavy
// cell may get far too little from it; the others are Leclaire et al.'s (2014, eqs. 13 and 33).
template <class T> inline T viscosity_of(const Lbm& lbm, const Composition<T>& mix) {
    if constexpr (FLUIDS == 1)
        return lbm.fluids[0].viscosity - T{};
    constexpr bool BY_VOLUME =
        VISCOSITY_AVERAGE == BOUNDED_HARMONIC || VISCOSITY_AVERAGE == HARMONIC;
    T sum{}, total{}, most{};
    real thinnest = lbm.fluids[0].viscosity;
    EACH_FLUID(k) {
        const Species& fluid = lbm.fluids[k];
        // A share can undershoot zero, and a negative weight could make a viscosity negative.
        const T share = max(mix.shares[k], 0.0_r);
        total += share;
        thinnest = min(thinnest, fluid.viscosity);
        if constexpr (BY_VOLUME && DENSITY_JUMP) {
            sum += share * square(fluid.volume_per_mass * mix.density) * fluid.fluidity;
        } else if constexpr (BY_VOLUME || VISCOSITY_AVERAGE == KINEMATIC_HARMONIC) {
            sum += share * fluid.fluidity;
        } else if constexpr (VISCOSITY_AVERAGE == ARITHMETIC) {
            sum += share * fluid.viscosity;
        } else if constexpr (VISCOSITY_AVERAGE == GEOMETRIC) {
            sum += share * log(fluid.viscosity);
        } else {
            sum = select(share > most, fluid.viscosity - T{}, sum);
            most = max(most, share);
        }
    }
    if constexpr (VISCOSITY_AVERAGE == BOUNDED_HARMONIC && DENSITY_JUMP)
        return max(total / sum, thinnest);
    else if constexpr (BY_VOLUME || VISCOSITY_AVERAGE == KINEMATIC_HARMONIC)
        return total / sum;
    else if constexpr (VISCOSITY_AVERAGE == ARITHMETIC)
        return sum / total;
    else if constexpr (VISCOSITY_AVERAGE == GEOMETRIC)
        return exp(sum / total);
    else
        return sum;
}

// The weight that the reference pressure does not already carry.
template <class T> inline VectorOf<T> weight_of(const Lbm& lbm, const Composition<T>& mix) {
    return make_vector([&](int axis) { return mix.density * lbm.gravity[axis] - lbm.lift[axis]; });
}
