// A wall thinner than the support screens a particle from what lies behind it.

// From the nearest point of a facet to the particle that its centre lies at `d` from.
template <class T>
inline VectorOf<T> away_from_facet(const WallPiece& piece, const vec& normal,
                                   const VectorOf<T>& d) {
    const VectorOf<T> foot = dot(d, normal) * normal - d;
    const VectorOf<T> beyond = make_vector(
        [&](int i) { return foot[i] - clamp(foot[i], -piece.half_size[i], piece.half_size[i]); });
    return beyond - dot(beyond + d, normal) * normal;
}

// The planes of the nearest thin facets that a particle stands before: one for each axis that their
// normals are closest to, so that a corner screens on all its sides.
template <class T> struct Screens {
    VectorOf<T> normals[DIMENSIONS]{};
    VectorOf<T> heights;
    bool any = false;

    explicit Screens(const Sph& sph) { EACH_AXIS(i) heights[i] = sph.kernel.support - T{}; }

    void add(const Sph& sph, int index, const VectorOf<T>& d) {
        const Facing& facing = sph.walls.facings[index];
        if (facing.screen_axis < 0)
            return;
        any = true;
        const vec normal = vector(facing.normal);
        const T height = -dot(d, normal);
        const VectorOf<T> away = away_from_facet(sph.walls.pieces[index], normal, d);
        // The slack closes the seams between the facets of a curved sheet.
        const T slack = 0.1_r * sph.spacing + 0.3_r * height;
        using Choice = MaskOf<T>;
        const Choice before = (height > 0) & (dot(away, away) - square(height) < square(slack));
        EACH_AXIS(i) if (i == facing.screen_axis) {
            const Choice nearer = before & (height < heights[i]);
            heights[i] = select(nearer, height, heights[i]);
            EACH_AXIS(j) normals[i][j] = select(nearer, normal[j] - T{}, normals[i][j]);
        }
    }

    // `d`, or a place beyond the support if that lies more than `depth` behind a screen.
    VectorOf<T> seen(const Sph& sph, VectorOf<T> d, real depth = 0) const {
        if (SHEETS && any) {
            T least = heights[0] + dot(d, normals[0]);
            UNROLLED for (int i = 1; i < DIMENSIONS; ++i) least =
                min(least, heights[i] + dot(d, normals[i]));
            d[0] = select(least < -depth, 4 * sph.kernel.support - T{}, d[0]);
        }
        return d;
    }

    // Whether a facet with this normal would be the back of a screen.
    MaskOf<T> faces_away(const vec& normal) const {
        T least = dot(normals[0], normal);
        UNROLLED for (int i = 1; i < DIMENSIONS; ++i) least = min(least, dot(normals[i], normal));
        return least < -0.1_r;
    }

    // Beside a free edge, only one of a pair may stand before the plate. What they exchange must
    // be hidden from both, so each particle's screens are kept for its neighbours.
    void save(const Sph& sph, int first) const {
        if constexpr (SHEETS && MIXTURE) {
            store(sph.work.screen_heights, first, heights);
            EACH_AXIS(i) store(sph.work.screen_normals[i], first, normals[i]);
        }
    }

    // What a move must gain to end `clearance` before every screen.
    VectorOf<T> rebuff(const VectorOf<T>& move, real clearance) const {
        VectorOf<T> push{};
        if constexpr (SHEETS) {
            EACH_AXIS(i) {
                push +=
                    max(clearance - heights[i] - dot(move + push, normals[i]), 0.0_r) * normals[i];
            }
        }
        return push;
    }
};

// One where particle b, which lies at `d`, sees back, and else zero.
inline Real seen_by(const Sph& sph, int b, const Vec& d) {
    Real seen = splat(1);
    if constexpr (SHEETS) {
        EACH_AXIS(i) {
            const real height = sph.work.screen_heights[i][b];
            if (height < sph.kernel.support)
                seen = select(height - dot(d, at(sph.work.screen_normals[i], b)) < 0, Real{}, seen);
        }
    }
    return seen;
}

inline Screens<real> screens_at(const Sph& sph, const position& x) {
    Screens<real> screens(sph);
    if constexpr (SHEETS)
        for_each_piece_near(sph, x, [&](int b, const vec& d) { screens.add(sph, b, d); });
    return screens;
}

// Calls `visit(index, link)` for each particle that a point sees.
template <class F> inline void for_each_particle_near(const Sph& sph, const position& x, F visit) {
    const Screens<real> screens = screens_at(sph, x);
    for_each_particle_around(sph, x, [&](int b, const Link<real>& to) {
        if (!SHEETS || screens.seen(sph, to.d)[0] == to.d[0])
            visit(b, to);
    });
}
