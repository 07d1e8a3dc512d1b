// Zones of refinement. Each spacing is a level, which is a whole solver with particles of its own.
// Level n has the zones of that level, less those of the next.

#pragma once

#include "sph/particles/grid.cuh"
#include "sph/particles/particle.cuh"

// How far a point lies within the zones of a level; negative outside them.
template <class P> inline auto depth_in_zones(const Sph& sph, int level, const VectorOf<P>& x) {
    using T = decltype(to_real(x[0]));
    T deepest = -1e30_r - T{};
    for (int index = 0; index < sph.zones.count; ++index) {
        const ZoneBox& zone = sph.zones.boxes[index];
        if (zone.level != level)
            continue;
        const VectorOf<T> d = separation(sph.grid, vector(zone.centre), x);
        T depth = 1e30_r - T{};
        EACH_AXIS(i) depth = min(depth, min(d[i] - zone.low[i], zone.high[i] - d[i]));
        deepest = max(deepest, depth);
    }
    return deepest;
}

// Whether it is for this level to make particles at a point.
inline bool is_on_own_level(const Sph& sph, const position& x) {
    const int level = sph.zones.level;
    return !REFINED || ((level == 0 || depth_in_zones(sph, level, x) > 0) &&
                        depth_in_zones(sph, level + 1, x) <= 0);
}

// A band of air is half as wide on each finer level. It narrows gradually from a zone's border, as
// a step in its rim would leave air beside a void. This is the level's width over the local one.
inline Real band_narrowing(const Sph& sph, const Position& x) {
    Real factor = splat(1);
    real width = sph.band.outer;
    for (int level = sph.zones.level; REFINED && level > 0; --level, width *= 2)
        factor *=
            0.5_r + 0.5_r * clamp((depth_in_zones(sph, level, x) - width) * (0.25_r / width), 0, 1);
    return factor;
}
