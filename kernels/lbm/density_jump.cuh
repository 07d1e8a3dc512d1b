// Makes momentum right across a jump in density.
//
// A population carries its sender's momentum, so that viscosity would act on the gradient of
// momentum, not of velocity. A source of 3 w (c . u) (c . grad rho) cancels the difference, as in
// Leclaire et al. (2014, eq. 17). But density grows sixfold in a cell, and their central difference
// then gives twice too much. With 2 rho tanh(c . grad ln rho / 2) in its place, a uniform velocity
// crosses a flat interface unchanged at any density ratio.

inline Real root_of_density(const Lbm& lbm, const Upstream& from) {
    Real density = splat(1);
    EACH_SHARE(k)
    density += (lbm.fluids[k + 1].density - 1) * read_any(lbm, lbm.fractions, k, from);
    return sqrt(max(density, TINY));
}

// For each pair of opposite directions. Half goes in before the relaxation and half after, so that
// each moment gets what its own rate needs.
using JumpSource = Array<Real, DIRECTIONS / 2>;

inline JumpSource half_jump_source(const Lbm& lbm, const Cells& cells, const Vec& momentum) {
    JumpSource source;
    EACH_LINK_PAIR(i) {
        const Real behind = root_of_density(lbm, upstream(lbm, cells, i));
        const Real ahead = root_of_density(lbm, upstream(lbm, cells, i + 1));
        source[i / 2] = 3 * weight(i) * along(i, momentum) * (ahead - behind) / (ahead + behind);
    }
    return source;
}

// The rest population gives up the mass.
inline void add_source(const JumpSource& source, Populations<Real>& f) {
    Real total{};
    EACH_LINK_PAIR(i) {
        f[i] += source[i / 2];
        f[i + 1] += source[i / 2];
        total += source[i / 2];
    }
    f[0] -= 2 * total;
}
