// Keeps the fluids apart (Latva-Kokko and Rothman 2005; Leclaire et al. 2014, eq. 23).
//
// A population carries its sender's shares, and a further amount of each fluid along that fluid's
// segregation vector. So the receiver can work out its own new shares, and no population needs a
// colour.

inline void write_segregation(const Lbm& lbm, int cell, const Composition<Real>& mix,
                              Real compression) {
    PerFluid<Vec> vectors{};
    const Real strength = lbm.sharpness * (1 + compression);
    EACH_PAIR(k, l) {
        const Vec drift = (strength * mix.shares[k] * mix.shares[l]) *
                          read_vector<Real>(lbm, lbm.normals, pair_of(k, l), cell);
        vectors[k] += drift;
        vectors[l] -= drift;
    }
    EACH_SHARE(k) write_vector(lbm, lbm.segregation, k, cell, vectors[k]);
}

constexpr real segregation_weight(int i) {
    return is_diagonal(i) ? 0.70710678118654752_r * weight(i) : weight(i);
}

// The mass of a fluid that a link brings, beyond what it would at the receiver's share. The two
// segregation vectors are summed and taken along the link. It is exactly zero inside one fluid.
template <class T> inline T colour_gain(int i, T arrival, T share_excess, T segregation) {
    return share_excess * (arrival + weight(i)) + segregation_weight(i) * segregation;
}

// By how much the logarithm of the ratio of two fractions changes across a cell of their interface.
inline real profile_slope(const Lbm& lbm) {
    return lbm.sharpness * 2 * (DIMENSIONS == 2 ? 0.9024_r : 0.8047_r);
}
