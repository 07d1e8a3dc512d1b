// A counting sort of the particles into cells, which also drops those that have left.

#pragma once

#include "sph/particles/cell_kinds.cuh"
#include "sph/particles/grid.cuh"
#include "sph/particles/particle.cuh"
#include "sph/particles/smoothing.cuh"

// Adds a particle to the volumes of the phases. They are integers, whose sum does not depend on
// thread order.
template <int N>
inline void count_volume(Array<unsigned long long, N>& volumes, real alpha, real size) {
    const real whole = size * real(VOLUME_UNIT);
    auto rest = (unsigned long long)whole;
    UNROLLED for (int phase = 1; phase < PHASES; ++phase) {
        const auto volume = (unsigned long long)(volume_fraction(phase, alpha) * whole);
        atomic_add(&volumes[phase], volume);
        rest -= volume;
    }
    atomic_add(&volumes[0], rest);
}

// Makes a particle in slot `a`, for the next sort to take in.
inline void create_particle(const Sph& sph, int a, const position& x,
                            const Particle<real>& particle, const TransportedValues& transported,
                            real distance_to_water) {
    set(sph.now.position, a, x);
    set(sph.now.velocity, a, particle.v);
    sph.now.pressure[a] = at_least_vapour(sph, particle.p);
    if constexpr (MULTIPHASE)
        compositions(sph)[a] = particle.alpha;
    EACH_TRANSPORTED(i) sph.transported[i][a] = transported[i];
    if constexpr (AIR_BAND)
        sph.now.distance_to_water[a] = distance_to_water;
    if constexpr (REFINED) {
        sph.now.volume[a] = 1;
        sph.now.level[a] = 0;
    }
    count_volume(sph.report->inflow, particle.alpha, 1);
}

// A particle that shifting has nudged past an open side stays while it is flowing in.
inline bool has_left(const Sph& sph, const position& x, const vec& v) {
    const vec half_a_spacing_on = (sph.spacing / 2) * normalised(v);
    return cell_kind_at(sph, moved(sph.grid, x, half_a_spacing_on)) != CELL_FLUID;
}

// `size` is the volume of a particle that leaves, and -1 for one that enters.
inline void add_drawn_volume(const Sph& sph, const Face& face, real density, real size) {
    const real volume = max(liquid_fraction(sph, density), 0.0_r) * real(VOLUME_UNIT);
    atomic_add(sph.open.drawn + face.boundary, (unsigned long long)(long long)(size * volume));
}

// Counts the liquid in a particle that leaves towards the outlet of the nearest buffer particle.
inline void count_drawn_volume(const Sph& sph, const position& x, real density, real size) {
    int nearest = -1;
    real closeness = 0;
    const auto position_of = [&](int b) { return vector(sph.open.particles[b].position); };
    for_each_near(sph, sph.open.cell_start, position_of, x,
                  [&](int b, const KernelValues<real>& to) {
                      nearest = to.falloff > closeness ? sph.open.particles[b].face : nearest;
                      closeness = max(closeness, to.falloff);
                  });
    if (nearest >= 0 &&
        (sph.open.faces[nearest].draws_when_wet || sph.open.faces[nearest].is_rated))
        add_drawn_volume(sph, sph.open.faces[nearest], density, size);
}

inline void add_to_cell(const Sort& sort, int item, int cell) {
    sort.cell[item] = cell;
    if (cell >= 0)
        sort.place[item] = atomic_add(sort.cell_start + cell, 1);
}

// Gives each particle its cell after a step, or drops it, as it does all copies. Beyond the fluid,
// the items are the open faces' slots for new particles, and then the air that fills the band's
// vacancies.
inline void bin_after_step(const Sph& sph, int item) {
    const int a = sph.first + item;
    int cell = -1;
    const int face = item - sph.count;
    if (face < 0 ? level_of(sph, a) == 0
                 : face >= sph.open.count || sph.open.states[face].released > 0) {
        const position x = at(sph.now.position, a);
        const int cell_kind = cell_kind_at(sph, x);
        const bool beyond_band = AIR_BAND && sph.now.distance_to_water[a] > sph.band.outer;
        if (beyond_band || (cell_kind == CELL_OPEN && has_left(sph, x, at(sph.now.velocity, a)))) {
            count_volume(sph.report->outflow, particle_at(sph, a).alpha, volume_of(sph, a));
            if (OPEN_BOUNDARIES && !beyond_band)
                count_drawn_volume(sph, x, particle_at(sph, a).rho, volume_of(sph, a));
        } else {
            cell = cell_kind == CELL_SOLID ? -1 : cell_of(sph.grid, x);
            if (cell < 0)
                atomic_add(&sph.report->lost, 1u);
            else if (is_near_missing_block(sph.grid, x))
                atomic_max(&sph.report->nears_edge, 1u);
        }
    }
    add_to_cell(sph.sort, item, cell);
}

// Gives a cell only to the particles in `sort.kept`.
inline void bin_owned(const Sph& sph, int item) {
    const position x = at(sph.now.position, sph.sort.first + item);
    add_to_cell(sph.sort, item,
                CellCoordinates(sph.sort.kept, x).is_within ? cell_of(sph.grid, x) : -1);
}

inline void list_cell_members(const Sph& sph, int item) {
    const int cell = sph.sort.cell[item];
    if (cell >= 0)
        sph.sort.members[sph.sort.cell_start[cell] + sph.sort.place[item]] = item;
    if (item == 0)
        sph.report->count = sph.sort.cell_start[sph.grid.cell_count] - sph.sort.first;
}

// Copies every array of the state into the sorted order.
inline void reorder(const Sph& sph, int item) {
    const int cell = sph.sort.cell[item];
    if (cell < 0)
        return;
    // The order of arrival depends on the threads; the old order does not.
    const int first = sph.sort.cell_start[cell], last = sph.sort.cell_start[cell + 1];
    int to = first;
    for (int member = first; member < last; ++member)
        to += sph.sort.members[member] < item;

    sph.sort.place[item] = to;
    const int from = sph.sort.first + item;
    UNROLLED for (int i = 0; i < STATE_ARRAYS; ++i) sph.sort.to[i][to] = sph.sort.from[i][from];
}
