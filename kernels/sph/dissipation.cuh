// The Riemann flux's dissipation of velocity. It acts on the jump that is left between two
// particles once each has extrapolated its velocity to their midpoint, so it damps noise at the
// scale of the particles and leaves a linear flow alone.

// The signal speed over the sound speed; the full Riemann solution has 1.
constexpr real SIGNAL_SPEED = 0.05_r;

inline real noise_damping_rate(const Sph& sph) {
    return SIGNAL_SPEED * sph.sound_speed * 2 * sph.kernel.inverse_support;
}

inline Vec riemann_dissipation(const Sph& sph, const Particle<Real>& a,
                               const Symmetric<Real>& strain, const Pair& pair) {
    if (pair.in_buffer)
        return {};
    Real jump = dot(pair.b.v - a.v, pair.d);
    EACH_AXIS(i) for (int j = 0; j <= i; ++j) {
        const Real sum = strain(i, j) + sph.work.strain[strain.index(i, j)][pair.index];
        jump -= (i == j ? sum / 2 : sum) * (pair.d[i] * pair.d[j]);
    }
    return (noise_damping_rate(sph) * pair.f * inertia_weight(a, pair.b) * jump) * pair.d;
}
