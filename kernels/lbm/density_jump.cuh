// Makes momentum right across a jump in density.
//
// A population carries its sender's momentum, so that viscosity acts on the gradient of momentum,
// not of velocity. Leclaire et al. (2014) and Ba et al. (2016) cancel the difference with finite
// differences of the density, which miss by a factor of two where it grows sixfold in a cell. Here
// each link is corrected by its own jump. A uniform velocity then arrives exactly in equilibrium,
// and both ends get the same amount, which keeps the momentum. The rest population gives it up.

// The two momenta are summed and taken along the link.
template <class T> inline T jump_correction(int i, T density, T sender_density, T momentum) {
    return 3 * weight(i) * momentum * (density - sender_density) / (density + sender_density);
}

inline void write_motion(const Lbm& lbm, int cell, Real density, const Vec& velocity) {
    if constexpr (DENSITY_JUMP) {
        write_vector(lbm, lbm.motion, 0, cell, density * velocity);
        write(lbm, lbm.motion, DIMENSIONS, cell, density);
    }
}

inline void correct_for_jump(const Lbm& lbm, const Cells& cells, Populations<Real>& f) {
    const Vec own = read_vector<Real>(lbm, lbm.motion, 0, cells.first);
    const Real density = read<Real>(lbm, lbm.motion, DIMENSIONS, cells.first);
    Real total{};
    EACH_LINK(i) {
        const Upstream from = upstream(lbm, cells, i);
        const Real momentum = project(i, [&](int axis) {
            return own[axis] + read_fluid(lbm, lbm.motion, axis, from, Real{});
        });
        const Real correction = jump_correction(
            i, density, read_fluid(lbm, lbm.motion, DIMENSIONS, from, density), momentum);
        f[i] += correction;
        total += correction;
    }
    f[0] -= total;
}
