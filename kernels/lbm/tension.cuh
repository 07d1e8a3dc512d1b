// Interfaces and their tension.

inline Vec gradient_of(const Lbm& lbm, const Cells& cells, const real* values) {
    Vec sums[2] = {};
    with_links(
        lbm, cells, [&](int, auto from) { return read_any(field_of(values), from); },
        [&](auto behind) {
            EACH_LINK_PAIR(i) add_along(i, sums[is_diagonal(i)], behind(i + 1) - behind(i));
        });
    return (3 * weight(1)) * sums[0] + (3 * weight(DIRECTIONS - 1)) * sums[1];
}

// For each pair of fluids k < l, the normal into k and the area per volume, from the isotropic
// gradient of the fractions (Leclaire et al. 2014, eq. 19). His mass shares would put the tension
// on the light side of the interface.
inline void find_normals(const Lbm& lbm, int item) {
    const Cells cells = cells_of(lbm, item);
    PerFluid<Vec> gradients{};
    EACH_SHARE(k) {
        gradients[k + 1] = gradient_of(lbm, cells, component(lbm, lbm.fractions, k));
        gradients[0] -= gradients[k + 1];
    }

    const PerFluid<Real> fractions = fractions_at<Real>(lbm, cells.first);
    EACH_PAIR(k, l) {
        const Vec gradient =
            FLUIDS == 2 ? gradients[0] : fractions[l] * gradients[k] - fractions[k] * gradients[l];
        const Vec normal = direction(gradient);
        write_vector(lbm, lbm.normals, pair_of(k, l), cells.first, normal);
        write(lbm, lbm.areas, pair_of(k, l), cells.first, dot(normal, gradient));
    }
}

// Positive where the pair's first fluid bulges.
inline Real curvature_of(const Lbm& lbm, const Cells& cells, int pair) {
    Real sums[2] = {};
    with_links(
        lbm, cells,
        [&](auto i, auto from) { return read_any(field_along(i, lbm, lbm.normals, pair), from); },
        [&](auto inward) {
            EACH_LINK_PAIR(i)
            sums[is_diagonal(i)] += inward(i) + inward(i + 1);
        });
    return 3 * weight(1) * sums[0] + 3 * weight(DIRECTIONS - 1) * sums[1];
}

// Tension times curvature, along the normal (Lishchuk et al. 2003).
inline Vec continuum_force(const Lbm& lbm, const Cells& cells) {
    Vec force{};
    UNROLLED for (int pair = 0; pair < PAIRS; ++pair) {
        const Real curvature = curvature_of(lbm, cells, pair);
        const Real area = read<Real>(lbm, lbm.areas, pair, cells.first);
        force += (lbm.tensions[pair] * curvature * area) *
                 read_vector<Real>(lbm, lbm.normals, pair, cells.first);
    }
    return force;
}

// The sum of tension x area x n n. Less its trace, it is the momentum flux that the perturbation of
// Reis and Phillips (2007) adds to the equilibrium.
template <class T> inline Symmetric<T> capillary_flux(const Lbm& lbm, int cell) {
    Symmetric<T> flux{};
    if constexpr (!CONTINUUM_FORCE) {
        UNROLLED for (int pair = 0; pair < PAIRS; ++pair) {
            const VectorOf<T> normal = read_vector<T>(lbm, lbm.normals, pair, cell);
            flux.add_outer((lbm.tensions[pair] * read<T>(lbm, lbm.areas, pair, cell)) * normal,
                           normal);
        }
    }
    return flux;
}
