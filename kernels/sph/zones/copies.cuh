// Couples two levels. Along their border each holds copies of the other's particles, which are
// renewed before every pass, as a halo is. A coarser level sees fine particles as they are, with
// their small volumes. A finer level sees a coarse particle split into parts of its own size.
//
// When a particle crosses the border, its copies take its place. So no fluid is made or lost, and
// the level that it enters sees no change.

#pragma once

#include "sph/flow/tracers.cuh"
#include "sph/particles/sort.cuh"
#include "sph/walls/integrals.cuh"
#include "sph/zones/zones.cuh"

constexpr int MOST_PARTS = 1 << DIMENSIONS;

// Of a particle of the source, within the finer of the two levels.
inline real depth_of(const Coupling& coupling, int source) {
    const int finer = coupling.sph.zones.level + !coupling.to_finer;
    return depth_in_zones(coupling.sph, finer, at(coupling.source.position, source));
}

// A fine particle leaves a spacing beyond where a coarse one enters, so that none flickers between
// the levels.
inline real exit_depth(const Coupling& coupling) {
    return -coupling.sph.spacing / (coupling.to_finer ? 1 : 2);
}

inline int parts_of(const Coupling& coupling, int source) {
    return coupling.to_finer ? greater(int(coupling.source.volume[source] * MOST_PARTS), 1) : 1;
}

inline void count_copies(const Coupling& coupling, int item) {
    if constexpr (REFINED) {
        const int source = coupling.source_first + item;
        const real support = coupling.sph.kernel.support;
        const bool is_seen =
            (coupling.to_finer ? depth_of(coupling, source) > 1.5_r * exit_depth(coupling) - support
                               : depth_of(coupling, source) < support);
        coupling.starts[item] = is_seen ? parts_of(coupling, source) : 0;
    }
}

inline void copy_arrays(const Coupling& coupling, const Link& link) {
    for (int i = 0; i < coupling.array_count; ++i)
        coupling.to[i][link.copy] = coupling.from[i][link.source];
}

// A part's velocity follows the particle's gradient, once that is known.
inline void copy_motion(const Coupling& coupling, const Link& link, bool has_gradient) {
    const Sph& sph = coupling.sph;
    const vec offset = vector(link.offset);
    vec v = at(coupling.source.velocity, link.source);
    if (has_gradient && coupling.to_finer)
        EACH_AXIS(i)
    v[i] += dot(at(coupling.source_work.velocity_gradient[i], link.source), offset);
    set(sph.now.velocity, link.copy, v);
    set(sph.now.position, link.copy,
        moved(sph.grid, at(coupling.source.position, link.source), offset));
}

inline void copy_pressure(const Coupling& coupling, const Link& link) {
    const Sph& sph = coupling.sph;
    Particle<real> part = particle_at(sph, link.copy);
    part.p = coupling.source.pressure[link.source];
    sph.now.pressure[link.copy] = hydrostatic_pressure(sph, part, vector(link.offset));
}

// The arrays must be those of the whole state.
inline void copy_state(const Coupling& coupling, const Link& link, bool has_gradient) {
    const State& now = coupling.sph.now;
    copy_arrays(coupling, link);
    copy_motion(coupling, link, has_gradient);
    copy_pressure(coupling, link);
    now.volume[link.copy] *= coupling.to_finer
                                 ? real(MOST_PARTS) / real(parts_of(coupling, link.source))
                                 : 1 / real(MOST_PARTS);
    if constexpr (AIR_BAND)
        now.distance_to_water[link.copy] *= coupling.to_finer ? 0.5_r : 2;
}

// Makes the copies of one particle in free slots, and gives them their cells for the next sort.
inline void make_copies(const Coupling& coupling, int item) {
    if constexpr (REFINED) {
        const Sph& sph = coupling.sph;
        const int first = coupling.starts[item], parts = coupling.starts[item + 1] - first;
        for (int part = 0; part < parts; ++part) {
            Link link{};
            link.source = coupling.source_first + item;
            link.copy = coupling.first_slot + first + part;
            link.parts = part == 0 ? parts : 0;
            EACH_AXIS(i) {
                if (parts >> i > 1)
                    link.offset[i] = (real(part >> i & 1) - 0.5_r) * sph.zones.cell_size[i];
            }
            coupling.links[first + part] = link;
            copy_state(coupling, link, false);
            sph.now.level[link.copy] = coupling.to_finer ? -1 : 1;
            // A part stays on its particle's rank.
            position x = at(sph.now.position, link.copy);
            if (!CellCoordinates(sph.sort.kept, x).is_within)
                x = at(coupling.source.position, link.source);
            sph.sort.place[link.copy - sph.first] = -1;
            add_to_cell(sph.sort, link.copy - sph.first, cell_of(sph.grid, x));
        }
    }
}

// Follows the sort of both levels. A copy has no place where this level has no blocks yet.
inline void follow_sorts(const Coupling& coupling, int item) {
    if constexpr (REFINED) {
        const Sph& sph = coupling.sph;
        Link& link = coupling.links[item];
        link.source = coupling.source_places[link.source - coupling.source_first];
        link.copy = sph.sort.place[link.copy - sph.first];
        if (link.copy < 0)
            atomic_max(&sph.report->nears_edge, 1u);
    }
}

inline void renew_fields(const Coupling& coupling, int item) {
    if (REFINED && coupling.links[item].copy >= 0)
        copy_arrays(coupling, coupling.links[item]);
}

inline void renew_motion(const Coupling& coupling, int item) {
    const Link& link = coupling.links[item];
    if (!REFINED || link.copy < 0)
        return;
    copy_motion(coupling, link, true);
    // It is a speed times the smoothing length.
    coupling.sph.work.wall_approach[link.copy] =
        (coupling.to_finer ? 0.5_r : 2) * coupling.source_work.wall_approach[link.source];
}

inline void renew_pressure(const Coupling& coupling, int item) {
    if (REFINED && coupling.links[item].copy >= 0)
        copy_pressure(coupling, coupling.links[item]);
}

// The finer level alone finds what passes between its particles and a coarse one's parts. This
// hands that on to the coarse particle, so that each fluid and each tracer is conserved.
inline void return_exchange(const Coupling& coupling, int item) {
    if constexpr (REFINED) {
        const Work &own = coupling.sph.work, &coarse = coupling.source_work;
        const int parts = coupling.links[item].parts;
        for (int part = 0; part < parts; ++part) {
            const Link& link = coupling.links[item + part];
            const auto add = [&](real* to, const real* from) {
                to[link.source] += link.copy < 0 ? 0 : from[link.copy] / real(parts);
            };
            if constexpr (MIXTURE)
                add(coarse.fraction_rate, own.fraction_rate);
            EACH_TRACER(i) {
                add(coarse.tracer_change[i], own.tracer_change[i]);
                add(coarse.tracer_weight[i], own.tracer_weight[i]);
            }
        }
    }
}

// Where a part is put, as the wall may pass between it and its particle's centre.
inline position clear_of_walls(const Sph& sph, const position& centre, const vec& offset) {
    const real clearance = 0.2_r * sph.spacing;
    position x = moved(sph.grid, centre,
                       offset + thin_walls_at(sph, centre).no_penetration(offset, clearance));
    for (int wall = 0; wall < DIMENSIONS; ++wall) {
        const NearestFacet facet = facet_nearest_to(sph, x);
        if (facet.height < 0 || facet.distance < clearance)
            x = moved(sph.grid, x, (clearance - facet.height) * facet.normal);
    }
    return cell_kind_at(sph, x) == CELL_SOLID ? moved(sph.grid, centre, 0.25_r * offset) : x;
}

// At the end of a step, a particle that has crossed the border and its copies change roles.
inline void cross_border(const Coupling& coupling, int item) {
    if constexpr (REFINED) {
        const Sph& sph = coupling.sph;
        const int parts = coupling.links[item].parts, source = coupling.links[item].source;
        if (parts == 0)
            return;
        const real depth = depth_of(coupling, source);
        bool crosses = coupling.to_finer ? depth > 0 : depth < exit_depth(coupling);
        for (int part = 0; part < parts; ++part)
            crosses = crosses && coupling.links[item + part].copy >= 0;
        if (!crosses)
            return;
        const position centre = at(coupling.source.position, source);
        for (int part = 0; part < parts; ++part) {
            const Link& link = coupling.links[item + part];
            copy_state(coupling, link, true);
            set(sph.now.position, link.copy, clear_of_walls(sph, centre, vector(link.offset)));
        }
        coupling.source.level[source] = coupling.to_finer ? 1 : -1;
    }
}
