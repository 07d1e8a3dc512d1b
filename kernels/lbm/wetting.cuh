// Contact angles.
//
// The standard treatment turns the normal of each cell beside a wall to the contact angle (Xu, Liu
// and Valocchi 2017). The smooth one follows Burel (2018, section 5.2): the angle is prescribed in
// the first solid layer, and the cells beside it lie between that and the flow.

// Of the angle through the pair's first fluid.
inline real cosine_of(const Lbm& lbm, int surface, int pair) {
    return lbm.cosines[surface * PAIRS + pair];
}

inline real ghost_mean(const Lbm& lbm, const Ghost& ghost, real* field, int k) {
    real sum = 0;
    for (int j = 0; j < ghost.count; ++j)
        sum += ghost.weights[j] * read<real>(lbm, field, k, ghost.cells[j]);
    return sum;
}

// The normal that meets the wall at the contact angle, and leans the same way along it.
inline vec prescribed_normal(const vec& normal, const vec& wall, real cosine) {
    const vec tangent = direction(normal - dot(normal, wall) * wall);
    return sqrt(max(1 - cosine * cosine, 0.0_r)) * tangent - cosine * wall;
}

// The smooth treatment continues the interface's profile into the wall at the contact angle.
inline void extend_fractions(const Lbm& lbm, int item) {
    const Ghost& ghost = lbm.ghosts[item];
    PerFluid<real> fractions;
    fractions[0] = 1;
    EACH_SHARE(k) {
        fractions[k + 1] = ghost_mean(lbm, ghost, lbm.fractions, k);
        fractions[0] -= fractions[k + 1];
    }
    if (SMOOTH_WETTING && ghost.surface >= 0) {
        PerFluid<real> rivals = fractions;
        EACH_PAIR(k, l) {
            const real cosine = cosine_of(lbm, ghost.surface, pair_of(k, l));
            const real gain = cosine == 0 ? 1 : exp(profile_slope(lbm) * ghost.depth * cosine);
            rivals[k] += max(fractions[l], 0.0_r) / gain;
            rivals[l] += max(fractions[k], 0.0_r) * gain;
        }
        EACH_SHARE(k) fractions[k + 1] /= rivals[k + 1];
    }
    EACH_SHARE(k) write(lbm, lbm.fractions, k, lbm.first_ghost + item, fractions[k + 1]);
}

inline void turn_normals(const Lbm& lbm, int item) {
    const WallCell& cell = lbm.wall_cells[item];
    for (int pair = 0; pair < PAIRS; ++pair) {
        const vec normal = read_vector<real>(lbm, lbm.normals, pair, cell.cell);
        const vec wanted =
            prescribed_normal(normal, vector(cell.normal), cosine_of(lbm, cell.surface, pair));
        write_vector(lbm, lbm.normals, pair, cell.cell, norm(normal) * wanted);
    }
}

// For the curvature. In the smooth treatment the normal passes through the contact angle at the
// wall, so any other angle there is felt as the unbalanced force of Young's law.
inline void extend_normals(const Lbm& lbm, int item) {
    const Ghost& ghost = lbm.ghosts[item];
    for (int pair = 0; pair < PAIRS; ++pair) {
        vec normal = make_vector([&](int axis) {
            return ghost_mean(lbm, ghost, lbm.normals, pair * DIMENSIONS + axis);
        });
        if (SMOOTH_WETTING && ghost.surface >= 0) {
            const vec wall = vector(ghost.normal);
            const real miss = dot(normal, wall) + cosine_of(lbm, ghost.surface, pair);
            normal -= (2 * miss) * wall;
        }
        write_vector(lbm, lbm.normals, pair, lbm.first_ghost + item, normal);
    }
}
