// The strain rate, from a weighted least-squares fit that is exact for a linear flow at walls and
// surfaces too. Water gives the air no weight, so wind shear does not pass for strain in the water.

struct StrainFit {
    Symmetric<Real> moments{};
    Vec slopes[DIMENSIONS]{};

    void add(const Particle<Real>& a, const Pair& pair) {
        // A buffer's velocity does not vary with depth, so it says nothing about gradients.
        if (pair.in_buffer)
            return;
        const Vec weighted = (pair.f * inertia_weight(a, pair.b)) * pair.d;
        moments.add_outer(weighted, pair.d);
        EACH_AXIS(i) slopes[i] += (pair.b.v[i] - a.v[i]) * weighted;
    }

    void save(const Sph& sph, int first) const {
        const Symmetric<Real> inverse = moments.bounded_inverse();
        Vec gradient[DIMENSIONS];
        EACH_AXIS(i) gradient[i] = inverse.times(slopes[i]);
        EACH_AXIS(i) for (int j = 0; j <= i; ++j) {
            store(sph.work.strain[inverse.index(i, j)] + first,
                  (gradient[i][j] + gradient[j][i]) / 2);
        }
    }
};

inline Symmetric<Real> load_strain(const Sph& sph, int first) {
    Symmetric<Real> strain;
    for (int i = 0; i < SYMMETRIC_ENTRIES; ++i)
        strain.entries[i] = load(sph.work.strain[i] + first);
    return strain;
}

// S = sqrt(2 s:s)
inline Real strain_magnitude(const Symmetric<Real>& strain) {
    Real sum{};
    EACH_AXIS(i) EACH_AXIS(j) sum += square(strain(i, j));
    return sqrt(2 * sum);
}
