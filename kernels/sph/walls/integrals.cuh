// Walls, as the rest of the solver sees them: a few integrals of the kernel over the solid. Gamma
// is the wall renormalisation factor, the share of the kernel that lies outside the solid.
//
// This file alone knows whether the integrals are sums over facets or over ghost particles.

#pragma once

#include "sph/particles/grid.cuh"
#include "sph/particles/neighbours.cuh"
#include "sph/particles/particle.cuh"
#include "sph/particles/smoothing.cuh"
#include "sph/walls/facets.cuh"
#include "sph/walls/thin_walls.cuh"

// A lattice has a share of one half in the corner of a box. A particle that is pressed in further
// would answer the pressure too fast for the time step.
inline Real inverse_gamma_of(Real wall_share) { return 1 / (1 - min(wall_share, 0.6_r)); }

struct WallContact {
    Real share;           // of the kernel inside the solid: 1 - gamma
    Vec gradient;         // of that share; it points into the wall
    Vec wet_gradient;     // the same, with each facet weighted by the fluid on it
    Vec gravity;          // the moments times gravity, without taking them for symmetric
    Real gamma_rate;      // the rate at which the walls' motion raises gamma
    Real distance;        // to the nearest surface, at most the support less a spacing
    Vec away;             // from the nearest surface, not normalised
    Vec motion;           // the velocity of the nearest surface
    Vec no_slip_gradient; // the part of `gradient` that comes from no-slip walls
    Vec velocity;         // of those walls
    Real roughness;
    // The share of the walls that have a contact angle of their own, and that times its cosine.
    Real has_contact_angle, contact_cosine;
    // The fluid's sum of f d d, which turns a gradient into its estimate, falls this far short of
    // gamma times the identity.
    Symmetric<Real> moments;
    bool near; // false if no lane has a wall within reach

    Real inverse_gamma() const { return inverse_gamma_of(share); }

    // A gradient from its sum over the fluid. A series stands for the inverse, and cannot blow up.
    Vec renormalised(const Vec& sum) const {
        const Vec first = inverse_gamma() * sum, second = inverse_gamma() * moments.times(first);
        return first + second + inverse_gamma() * moments.times(second);
    }
};

struct WallSums {
    WallContact wall{};
    Real nearest, no_slip_total = splat(TINY), total_weight = splat(TINY);
    FacetSums<Real> facets;

    WallSums(const Sph& sph, real reach) : nearest(splat(square(reach - sph.spacing))) {}

    void add_ghost(const Sph& sph, const WallElementData& ghost, const Vec& d, const vec& motion) {
        const KernelValues<Real> to = kernel_at(sph.kernel, d, ghost.weight);
        wall.share += to.w;
        if constexpr (MOVING_WALLS)
            wall.gamma_rate += to.f * dot(d, motion);
        const Vec away = make_vector(
            [&](int i) { return clamp(d[i], -ghost.half_size[i], ghost.half_size[i]) - d[i]; });
        track_nearest(away, motion);
        add(sph, ghost, d, to.f * d, to.f * sph.spacing, splat(1));
    }

    void add_facet(const Sph& sph, const WallElementData& element, const FacetView<Real>& facet,
                   const vec& motion, Real weight) {
        const Real kernel_integral = facet.kernel_integral(sph),
                   height = -dot(facet.d, facet.normal);
        facets.add(facet, kernel_integral);
        if constexpr (MOVING_WALLS)
            wall.gamma_rate -= weight * kernel_integral * dot(facet.normal, motion);
        Vec away = away_from_facet(element, facet.normal, facet.d);
        if constexpr (THIN_WALLS)
            away[0] = select(kernel_integral != 0, away[0], splat(sph.kernel.support));
        // Just behind a facet, a particle is within the solid, unless that is thin.
        const Real aside = dot(away, away) - square(height);
        const real depth = facet.thin ? 0 : sph.spacing / 2;
        const Mask within = (height <= 0) & (height > -depth) & (aside <= 1e-4_r * square(height));
        track_nearest(select(within, splat(1e-3_r * sph.spacing) * facet.normal, away), motion);
        add(sph, element, facet.d, -kernel_integral * facet.normal, kernel_integral, weight);
    }

    void track_nearest(const Vec& away, const vec& motion) {
        const Mask nearer = dot(away, away) < nearest;
        wall.away = select(nearer, away, wall.away);
        if constexpr (MOVING_WALLS)
            wall.motion = select(nearer, motion - Vec{}, wall.motion);
        nearest = min(nearest, dot(away, away));
    }

    void add(const Sph& sph, const WallElementData& element, const Vec& d, const Vec& gradient,
             Real weight, Real wetness) {
        wall.gradient += gradient;
        wall.wet_gradient += wetness * gradient;
        wall.gravity += (wetness * dot(vector(sph.gravity), d)) * gradient;
        EACH_AXIS(i) UNROLLED for (int j = 0; j <= i; ++j) {
            wall.moments(i, j) += (FREE_SURFACE ? wetness * gradient[i] : gradient[i]) * d[j];
        }
        const Real no_slip_weight = element.no_slip_weight * weight;
        wall.no_slip_gradient += element.no_slip_weight * gradient;
        wall.velocity += no_slip_weight * vector(element.velocity);
        wall.roughness += no_slip_weight * element.roughness;
        no_slip_total += no_slip_weight;
        if constexpr (SURFACE_TENSION) {
            wall.has_contact_angle += weight * element.has_contact_angle;
            wall.contact_cosine += weight * element.contact_cosine;
            total_weight += weight;
        }
    }
};

// `weight_of(index)` scales a facet's part in the acoustic steps.
template <class F>
inline WallSums wall_sums(const Sph& sph, const Neighbourhood& around, real reach, F weight_of) {
    WallSums sums(sph, reach);
    WallContact& wall = sums.wall;
    around.for_each_wall_element_within(sph, reach, [&](int b, const Vec& d) {
        const WallElementData& element = sph.walls.elements[b];
        if constexpr (FACETS)
            sums.add_facet(sph, element, FacetView<Real>(sph, b, around.thin_walls, d),
                           wall_motion(sph, b), weight_of(b));
        else
            sums.add_ghost(sph, element, d, wall_motion(sph, b));
    });
    if constexpr (!FACETS) {
        EACH_AXIS(i) wall.moments(i, i) -= wall.share;
        wall.gravity -= wall.share * vector(sph.gravity);
    }
    wall.near = around.ends.wall > around.ends.fluid;
    wall.distance = sqrt(sums.nearest);
    wall.velocity = (1 / sums.no_slip_total) * wall.velocity;
    wall.roughness /= sums.no_slip_total;
    wall.has_contact_angle /= sums.total_weight;
    wall.contact_cosine /= sums.total_weight;
    return sums;
}

// For the start of an advection step. With facets, gamma is costly to find and only scales sums, so
// it is stored for the rest of the step.
inline WallContact first_wall_contact(const Sph& sph, int first, const Neighbourhood& around) {
    WallSums sums = wall_sums(sph, around, sph.kernel.support, [](int) { return splat(1); });
    if constexpr (FACETS) {
        sums.wall.share = sums.facets.share(sph, [&](auto visit) {
            around.for_each_wall_element_within(sph, sph.kernel.support, [&](int b, const Vec& d) {
                visit(FacetView<Real>(sph, b, around.thin_walls, d));
            });
        });
    }
    store(sph.work.wall_share + first, sums.wall.share);
    return sums.wall;
}

template <class F>
inline WallContact wall_contact(const Sph& sph, int first, const Neighbourhood& around,
                                F weight_of) {
    WallContact wall = wall_sums(sph, around, sph.kernel.support, weight_of).wall;
    wall.share = load(sph.work.wall_share + first);
    return wall;
}

inline WallContact wall_contact(const Sph& sph, int first, const Neighbourhood& around) {
    return wall_contact(sph, first, around, [](int) { return splat(1); });
}

// A facet's weight for particles of this density: see wet_facets.cuh.
inline Real facet_wetness(const Sph& sph, int facet, Real effective_density) {
    if constexpr (MULTIPHASE && !FREE_SURFACE)
        return 2 * sph.walls.densities[facet] / (effective_density + sph.walls.densities[facet]);
    return splat(FREE_SURFACE ? sph.walls.densities[facet] : 1);
}

// For the acoustic steps, in which a facet counts only as far as it is wet.
inline WallContact wet_wall_contact(const Sph& sph, int first, const Neighbourhood& around,
                                    Real effective_density) {
    return wall_contact(sph, first, around,
                        [&](int b) { return facet_wetness(sph, b, effective_density); });
}

// Only for `no_penetration_push`, which needs no facet that is further off than one step's move.
inline WallContact nearest_facet(const Sph& sph, const Neighbourhood& around) {
    const real reach = min(2 * sph.spacing, sph.kernel.support);
    return wall_sums(sph, around, reach, [](int) { return splat(1); }).wall;
}

inline real wall_share_at(const Sph& sph, const position& x) {
    if constexpr (FACETS)
        return facet_share_at(sph, x);
    real share = 0;
    for_each_wall_element_near(sph, x, [&](int b, const vec& d) {
        share += kernel_at(sph.kernel, d, sph.walls.elements[b].weight).w;
    });
    return share;
}

struct NearestFacet {
    // The height is negative behind the facet.
    real distance, height;
    vec normal;
};

// Without one in reach, both lengths are the support.
inline NearestFacet facet_nearest_to(const Sph& sph, const position& x) {
    NearestFacet nearest{sph.kernel.support, sph.kernel.support, {}};
    if constexpr (FACETS) {
        for_each_wall_element_near(sph, x, [&](int b, const vec& d) {
            const vec normal = vector(sph.walls.facets[b].normal);
            // At an edge, the facet that the point stands before counts as the nearer.
            const real distance =
                norm(away_from_facet(sph.walls.elements[b], normal, d)) + 0.01_r * dot(d, normal);
            if (distance < nearest.distance)
                nearest = {distance, -dot(d, normal), normal};
        });
    }
    return nearest;
}

// Whether a particle could be put at a point. Gamma alone does not tell, as it is large within a
// sharp edge of a solid too.
inline bool is_clear_of_walls(const Sph& sph, const position& x) {
    return facet_nearest_to(sph, x).height > 0 && wall_share_at(sph, x) < 0.4_r;
}

// The push that keeps a move over `time` from ending within the clearance of a wall. Pressure stops
// a body of fluid well before that, but nothing else would stop a lone drop.
inline Vec no_penetration_push(const Sph& sph, const Neighbourhood& around, const WallContact& wall,
                               const Vec& move, real time) {
    // Within a ghost there is no nearest surface, so the gradient of gamma gives the normal.
    const Vec normal = normalised(
        FACETS ? wall.away : select(wall.distance > 0, wall.away, -1.0_r * wall.gradient));
    const real clearance = 0.2_r * sph.spacing;
    const Real outward_move = dot(MOVING_WALLS ? move - time * wall.motion : move, normal);
    const Vec push = max(clearance - wall.distance - outward_move, 0.0_r) * normal;
    return THIN_WALLS ? push + around.thin_walls.no_penetration(move + push, clearance) : push;
}
