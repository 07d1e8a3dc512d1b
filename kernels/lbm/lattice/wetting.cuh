// Contact angles.
//
// The standard treatment turns the normal of each cell beside a wall to the contact angle (Xu, Liu
// and Valocchi 2017). The smooth one follows Burel (2018, section 5.2): the angle is prescribed in
// the first solid layer, and the cells beside it lie between that and the flow.

#pragma once

#include "lbm/lattice/fields.cuh"
#include "lbm/lattice/fluids.cuh"

// The cosine of the contact angle through the pair's first fluid.
inline real contact_cosine(const Lattice& lattice, int surface, int pair) {
    return lattice.contact_cosines[surface * PAIRS + pair];
}

// The ghosts of one item, a lane each.
struct Ghosts {
    static constexpr int FIRST_ANGLE = GHOST_SOURCES + DIMENSIONS;
    int first;
    const int* sources;
    real* values;

    Ghosts(const Lattice& lattice, int item) : first(lattice.first_ghost + item * LANES) {
        const long long lane = item * LANES % CLUSTER, before = item * LANES - lane;
        sources = lattice.ghost_sources + before * GHOST_SOURCES + lane;
        values = lattice.ghost_values + before * (FIRST_ANGLE + 2 * PAIRS) + lane;
    }

    Real mean(const Lattice& lattice, real* field, int k) const {
        Real sum{};
        UNROLLED for (int j = 0; j < GHOST_SOURCES; ++j) {
            sum += load(values + j * CLUSTER) *
                   gather(component(lattice, field, k), sources + j * CLUSTER);
        }
        return sum;
    }

    Vec normal() const {
        return make_vector(
            [&](int axis) { return load(values + (GHOST_SOURCES + axis) * CLUSTER); });
    }
    Real cosine(int pair) const { return load(values + (FIRST_ANGLE + 2 * pair) * CLUSTER); }
    real* wetting_factor(int pair) const { return values + (FIRST_ANGLE + 2 * pair + 1) * CLUSTER; }
};

// The wetting factor is how much the ratio of a pair's fractions grows from a ghost's sources to
// the ghost. The host leaves in its place the depth along the interface's normal, so this runs
// once.
inline void set_wetting_factors(const Lattice& lattice, int item, real profile_slope) {
    const Ghosts ghosts(lattice, item);
    for (int pair = 0; pair < PAIRS; ++pair)
        store(ghosts.wetting_factor(pair), exp(profile_slope * load(ghosts.wetting_factor(pair))));
}

// The normal that meets the wall at the contact angle, and leans the same way along it.
inline vec prescribed_normal(const vec& normal, const vec& wall, real cosine) {
    const vec tangent = normalised(normal - dot(normal, wall) * wall);
    return sqrt(max(1 - cosine * cosine, 0.0_r)) * tangent - cosine * wall;
}

// The smooth treatment continues the interface's profile into the wall at the contact angle.
inline void find_ghost_fractions(const Lattice& lattice, int item) {
    const Ghosts ghosts(lattice, item);
    PerFluid<Real> fractions;
    fractions[0] = splat(1);
    EACH_STORED_FLUID(k) {
        fractions[k + 1] = ghosts.mean(lattice, lattice.fields.fractions, k);
        fractions[0] -= fractions[k + 1];
    }
    if constexpr (SMOOTH_WETTING) {
        PerFluid<Real> totals = fractions;
        EACH_PAIR(k, l) {
            const Real factor = load(ghosts.wetting_factor(pair_of(k, l)));
            totals[k] += max(fractions[l], 0.0_r) / factor;
            totals[l] += max(fractions[k], 0.0_r) * factor;
        }
        EACH_STORED_FLUID(k) fractions[k + 1] /= totals[k + 1];
    }
    EACH_STORED_FLUID(k) {
        write(lattice, lattice.fields.fractions, k, ghosts.first, fractions[k + 1]);
    }
}

inline void rotate_wall_normals(const Lattice& lattice, int item) {
    const WallCell& cell = lattice.wall_cells[item];
    for (int pair = 0; pair < PAIRS; ++pair) {
        const vec normal = read_vector<real>(lattice, lattice.fields.normals, pair, cell.cell);
        const vec wanted = prescribed_normal(normal, vector(cell.normal),
                                             contact_cosine(lattice, cell.surface, pair));
        write_vector(lattice, lattice.fields.normals, pair, cell.cell, norm(normal) * wanted);
    }
}

// The curvature reads these. In the smooth treatment the normal passes through the contact angle at
// the wall, so any other angle there is felt as the unbalanced force of Young's law.
inline void find_ghost_normals(const Lattice& lattice, int item) {
    const Ghosts ghosts(lattice, item);
    for (int pair = 0; pair < PAIRS; ++pair) {
        Vec normal = make_vector([&](int axis) {
            return ghosts.mean(lattice, lattice.fields.normals, pair * DIMENSIONS + axis);
        });
        if constexpr (SMOOTH_WETTING) {
            const Vec wall = ghosts.normal();
            normal -= (2 * (dot(normal, wall) + ghosts.cosine(pair))) * wall;
        }
        write_vector(lattice, lattice.fields.normals, pair, ghosts.first, normal);
    }
}
