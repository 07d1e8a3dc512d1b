// A wall thinner than the support hides from a particle whatever lies behind it.

#pragma once

#include "sph/particles/grid.cuh"
#include "sph/particles/smoothing.cuh"

// From the nearest point of a facet to the particle that its centre lies at `d` from.
template <class T>
inline VectorOf<T> away_from_facet(const WallElementData& element, const vec& normal,
                                   const VectorOf<T>& d) {
    const VectorOf<T> foot = dot(d, normal) * normal - d;
    const VectorOf<T> beyond = make_vector([&](int i) {
        return foot[i] - clamp(foot[i], -element.half_size[i], element.half_size[i]);
    });
    return beyond - dot(beyond + d, normal) * normal;
}

// The planes of the nearest thin facets that a particle is in front of. There is one for each axis
// that their normals are closest to, so that a corner hides what is behind each of its sides.
template <class T> struct ThinWalls {
    VectorOf<T> normals[DIMENSIONS]{};
    VectorOf<T> distances;
    bool any = false;

    explicit ThinWalls(const Sph& sph) { EACH_AXIS(i) distances[i] = sph.kernel.support - T{}; }

    void add(const Sph& sph, int index, const VectorOf<T>& d) {
        const FacetData& facet = sph.walls.facets[index];
        if (facet.thin_axis < 0)
            return;
        any = true;
        const vec normal = vector(facet.normal);
        const T height = -dot(d, normal);
        const VectorOf<T> away = away_from_facet(sph.walls.elements[index], normal, d);
        // The slack closes the seams between the facets of a curved sheet.
        const T slack = 0.1_r * sph.spacing + 0.3_r * height;
        using Choice = MaskOf<T>;
        const Choice in_front = (height > 0) & (dot(away, away) - square(height) < square(slack));
        EACH_AXIS(i) if (i == facet.thin_axis) {
            const Choice nearer = in_front & (height < distances[i]);
            distances[i] = select(nearer, height, distances[i]);
            EACH_AXIS(j) normals[i][j] = select(nearer, normal[j] - T{}, normals[i][j]);
        }
    }

    // `d`, or a separation beyond the support if `d` leads more than `depth` behind a plane.
    VectorOf<T> unless_hidden(const Sph& sph, VectorOf<T> d, real depth = 0) const {
        if (THIN_WALLS && any) {
            T least = distances[0] + dot(d, normals[0]);
            UNROLLED for (int i = 1; i < DIMENSIONS; ++i) least =
                min(least, distances[i] + dot(d, normals[i]));
            d[0] = select(least < -depth, 4 * sph.kernel.support - T{}, d[0]);
        }
        return d;
    }

    // Whether a facet with this normal would be the back of one of these walls.
    MaskOf<T> faces_away(const vec& normal) const {
        T least = dot(normals[0], normal);
        UNROLLED for (int i = 1; i < DIMENSIONS; ++i) least = min(least, dot(normals[i], normal));
        return least < -0.1_r;
    }

    // Beside a plate's free edge, only one particle of a pair may be in front of the plate.
    // Conservation needs both to agree that they are hidden, so each particle's planes are kept for
    // its neighbours.
    void save(const Sph& sph, int first) const {
        if constexpr (THIN_WALLS && (MIXTURE || TRACERS > 0)) {
            store(sph.work.thin_wall_distances, first, distances);
            EACH_AXIS(i) store(sph.work.thin_wall_normals[i], first, normals[i]);
        }
    }

    // What must be added to a move for it to end `clearance` in front of every plane.
    VectorOf<T> no_penetration(const VectorOf<T>& move, real clearance) const {
        VectorOf<T> push{};
        if constexpr (THIN_WALLS) {
            EACH_AXIS(i) {
                push += max(clearance - distances[i] - dot(move + push, normals[i]), 0.0_r) *
                        normals[i];
            }
        }
        return push;
    }
};

// One where particle b, which lies at `d`, can see this one, and else zero.
inline Real visible_from(const Sph& sph, int b, const Vec& d) {
    Real seen = splat(1);
    if constexpr (THIN_WALLS) {
        EACH_AXIS(i) {
            const real height = sph.work.thin_wall_distances[i][b];
            if (height < sph.kernel.support)
                seen =
                    select(height - dot(d, at(sph.work.thin_wall_normals[i], b)) < 0, Real{}, seen);
        }
    }
    return seen;
}

inline ThinWalls<real> thin_walls_at(const Sph& sph, const position& x) {
    ThinWalls<real> thin_walls(sph);
    if constexpr (THIN_WALLS)
        for_each_wall_element_near(sph, x, [&](int b, const vec& d) { thin_walls.add(sph, b, d); });
    return thin_walls;
}

// Calls `visit(index, kernel_values)` for each particle near a point that no thin wall hides.
template <class F> inline void for_each_particle_near(const Sph& sph, const position& x, F visit) {
    const ThinWalls<real> thin_walls = thin_walls_at(sph, x);
    for_each_particle_around(sph, x, [&](int b, const KernelValues<real>& to) {
        if (!THIN_WALLS || thin_walls.unless_hidden(sph, to.d)[0] == to.d[0])
            visit(b, to);
    });
}
