// Walls, as the rest of the solver sees them: a few integrals of the kernel over the solid.
//
// This file alone knows whether they are sums over facets or over ghost particles.

// A lattice has a share of one half in the corner of a box. A particle that is pressed in further
// would answer the pressure too fast for the time step.
inline Real inverse_gamma(Real wall_share) { return 1 / (1 - min(wall_share, 0.6_r)); }

struct WallContact {
    Real share;    // of the kernel inside the solid: 1 - gamma
    Vec gradient;  // of that share; it points into the wall
    Vec wetted;    // the same, with each facet weighted by the fluid on it
    Vec gravity;   // the moments times gravity, without taking them for symmetric
    Real retreat;  // the rate at which the walls' motion lowers the share
    Real distance; // to the nearest surface, at most the support less a spacing
    Vec away;      // from the nearest surface, not normalised
    Vec drift;     // of the nearest surface
    Vec grip;      // the part of `gradient` that comes from no-slip walls
    Vec velocity;  // of those walls
    Real roughness;
    // The share of the walls that have a contact angle of their own, and that times its cosine.
    Real own_angle, own_cosine;
    // The fluid's sum of f d d, which turns a gradient into its estimate, falls this far short of
    // gamma times the identity.
    Symmetric<Real> moments;
    bool near; // false if no lane has a wall within reach

    Real inverse_gamma() const { return nappe::inverse_gamma(share); }

    // A gradient from its sum over the fluid. A series stands for the inverse, and cannot blow up.
    Vec renormalised(const Vec& sum) const {
        const Vec first = inverse_gamma() * sum, second = inverse_gamma() * moments.times(first);
        return first + second + inverse_gamma() * moments.times(second);
    }
};

struct WallSums {
    WallContact wall{};
    Real nearest, grip_weight = splat(TINY), total_weight = splat(TINY);
    FacetSums<Real> facets;

    WallSums(const Sph& sph, real reach) : nearest(splat(square(reach - sph.spacing))) {}

    void add_ghost(const Sph& sph, const WallPiece& ghost, const Vec& d, const vec& drift) {
        const Link<Real> to = link(sph.kernel, d, ghost.weight);
        wall.share += to.w;
        if constexpr (MOVING)
            wall.retreat += to.f * dot(d, drift);
        const Vec away = make_vector(
            [&](int i) { return clamp(d[i], -ghost.half_size[i], ghost.half_size[i]) - d[i]; });
        add_nearness(away, drift);
        add(sph, ghost, d, to.f * d, to.f * sph.spacing, splat(1));
    }

    void add_facet(const Sph& sph, const WallPiece& piece, const FacetView<Real>& facet,
                   const vec& drift, Real weight) {
        const Real flux = facet.flux(sph), height = -dot(facet.d, facet.normal);
        facets.add(facet, flux);
        if constexpr (MOVING)
            wall.retreat -= weight * flux * dot(facet.normal, drift);
        Vec away = away_from_facet(piece, facet.normal, facet.d);
        if constexpr (SHEETS)
            away[0] = select(flux != 0, away[0], splat(sph.kernel.support));
        // Just behind a facet, a particle is within the solid, unless that is thin.
        const Real aside = dot(away, away) - square(height);
        const real depth = facet.thin ? 0 : sph.spacing / 2;
        const Mask within = (height <= 0) & (height > -depth) & (aside <= 1e-4_r * square(height));
        add_nearness(select(within, splat(1e-3_r * sph.spacing) * facet.normal, away), drift);
        add(sph, piece, facet.d, -flux * facet.normal, flux, weight);
    }

    void add_nearness(const Vec& away, const vec& drift) {
        const Mask nearer = dot(away, away) < nearest;
        wall.away = select(nearer, away, wall.away);
        if constexpr (MOVING)
            wall.drift = select(nearer, drift - Vec{}, wall.drift);
        nearest = min(nearest, dot(away, away));
    }

    void add(const Sph& sph, const WallPiece& piece, const Vec& d, const Vec& gradient, Real weight,
             Real wetness) {
        wall.gradient += gradient;
        wall.wetted += wetness * gradient;
        wall.gravity += (wetness * dot(vector(sph.gravity), d)) * gradient;
        EACH_AXIS(i) UNROLLED for (int j = 0; j <= i; ++j) {
            wall.moments(i, j) += (FREE_SURFACE ? wetness * gradient[i] : gradient[i]) * d[j];
        }
        const Real grip = piece.grip * weight;
        wall.grip += piece.grip * gradient;
        wall.velocity += grip * vector(piece.velocity);
        wall.roughness += grip * piece.roughness;
        grip_weight += grip;
        if constexpr (TENSION) {
            wall.own_angle += weight * piece.own_angle;
            wall.own_cosine += weight * piece.own_cosine;
            total_weight += weight;
        }
    }
};

// `weight_of(index)` scales a facet's part in what sound feels.
template <class F>
inline WallSums wall_sums(const Sph& sph, const Neighbourhood& around, real reach, F weight_of) {
    WallSums sums(sph, reach);
    WallContact& wall = sums.wall;
    around.for_each_piece_within(sph, reach, [&](int b, const Vec& d) {
        const WallPiece& piece = sph.walls.pieces[b];
        if constexpr (FACETS)
            sums.add_facet(sph, piece, FacetView<Real>(sph, b, around.screens, d), drift_of(sph, b),
                           weight_of(b));
        else
            sums.add_ghost(sph, piece, d, drift_of(sph, b));
    });
    if constexpr (!FACETS) {
        EACH_AXIS(i) wall.moments(i, i) -= wall.share;
        wall.gravity -= wall.share * vector(sph.gravity);
    }
    wall.near = around.ends.wall > around.ends.fluid;
    wall.distance = sqrt(sums.nearest);
    wall.velocity = (1 / sums.grip_weight) * wall.velocity;
    wall.roughness /= sums.grip_weight;
    wall.own_angle /= sums.total_weight;
    wall.own_cosine /= sums.total_weight;
    return sums;
}

// At the start of an advection step. The share of facets is dear to find and only scales sums, so
// it is held through that step.
inline WallContact first_wall_contact(const Sph& sph, int first, const Neighbourhood& around) {
    WallSums sums = wall_sums(sph, around, sph.kernel.support, [](int) { return splat(1); });
    if constexpr (FACETS) {
        sums.wall.share = sums.facets.share(sph, [&](auto visit) {
            around.for_each_piece_within(sph, sph.kernel.support, [&](int b, const Vec& d) {
                visit(FacetView<Real>(sph, b, around.screens, d));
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

// A facet's weight for particles of this inertia: see wet_facets.cuh.
inline Real facet_wetness(const Sph& sph, int facet, Real inertia) {
    if constexpr (MULTIPHASE && !FREE_SURFACE)
        return 2 * sph.walls.densities[facet] / (inertia + sph.walls.densities[facet]);
    return splat(FREE_SURFACE ? sph.walls.densities[facet] : 1);
}

// As sound feels it.
inline WallContact wet_wall_contact(const Sph& sph, int first, const Neighbourhood& around,
                                    Real inertia) {
    return wall_contact(sph, first, around, [&](int b) { return facet_wetness(sph, b, inertia); });
}

// Only for `wall_rebuff`, which needs no facet that is further off than one step's move.
inline WallContact nearest_facet(const Sph& sph, const Neighbourhood& around) {
    const real reach = min(2 * sph.spacing, sph.kernel.support);
    return wall_sums(sph, around, reach, [](int) { return splat(1); }).wall;
}

inline real wall_share_at(const Sph& sph, const position& x) {
    if constexpr (FACETS)
        return facet_share_at(sph, x);
    real share = 0;
    for_each_piece_near(sph, x, [&](int b, const vec& d) {
        share += link(sph.kernel, d, sph.walls.pieces[b].weight).w;
    });
    return share;
}

// Whether a particle could stand at a point. The share alone is small within a sharp edge too.
inline bool is_clear_of_walls(const Sph& sph, const position& x) {
    real nearest = sph.kernel.support, height = nearest;
    if constexpr (FACETS) {
        for_each_piece_near(sph, x, [&](int b, const vec& d) {
            const vec normal = vector(sph.walls.facings[b].normal);
            // At an edge, the facet that the point stands before counts as the nearer.
            const real distance =
                norm(away_from_facet(sph.walls.pieces[b], normal, d)) + 0.01_r * dot(d, normal);
            height = distance < nearest ? -dot(d, normal) : height;
            nearest = min(nearest, distance);
        });
    }
    return height > 0 && wall_share_at(sph, x) < 0.4_r;
}

// The push that keeps a move over `time` from ending within the clearance of a wall. Pressure stops
// a body of fluid well before that, but nothing else would stop a lone drop.
inline Vec wall_rebuff(const Sph& sph, const Neighbourhood& around, const WallContact& wall,
                       const Vec& move, real time) {
    // Within a ghost, no way leads to its surface.
    const Vec normal = direction(
        FACETS ? wall.away : select(wall.distance > 0, wall.away, -1.0_r * wall.gradient));
    const real clearance = 0.2_r * sph.spacing;
    const Real gained = dot(MOVING ? move - time * wall.drift : move, normal);
    const Vec push = max(clearance - wall.distance - gained, 0.0_r) * normal;
    return SHEETS ? push + around.screens.rebuff(move + push, clearance) : push;
}
