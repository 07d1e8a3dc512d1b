// A counting sort of the particles into cells, which also drops those that have left.

// Volumes are tallied as integers, whose sum does not depend on thread order.
template <int N> inline void tally(Array<unsigned long long, N>& volumes, real alpha) {
    unsigned long long rest = TALLY_UNIT;
    UNROLLED for (int phase = 1; phase < PHASES; ++phase) {
        const auto volume = (unsigned long long)(share_of(phase, alpha) * real(TALLY_UNIT));
        atomic_add(&volumes[phase], volume);
        rest -= volume;
    }
    atomic_add(&volumes[0], rest);
}

// Makes a particle in slot `a`, for the next sort to take in.
inline void admit(const Sph& sph, int a, const position& x, const Particle<real>& born,
                  real remoteness) {
    set(sph.now.position, a, x);
    set(sph.now.velocity, a, born.v);
    sph.now.pressure[a] = at_least_vapour(sph, born.p);
    if constexpr (MULTIPHASE)
        sph.now.fraction[a] = born.alpha;
    if constexpr (TURBULENT) {
        sph.now.energy[a] = sph.open.inflow_energy;
        sph.now.dissipation[a] = sph.open.inflow_dissipation;
    }
    if constexpr (BANDED)
        sph.now.remoteness[a] = remoteness;
    tally(sph.report->inflow, born.alpha);
}

inline int site_of(const Sph& sph, const position& x) {
    const int site = cell_of(sph.grid.lattice, x);
    return site < 0 ? SITE_SOLID : sph.grid.sites[site];
}

// A particle that shifting has nudged past an open side stays while it is flowing in.
inline bool has_left(const Sph& sph, const position& x, const vec& v) {
    const vec half_a_spacing_on = (sph.spacing / 2) * direction(v);
    return site_of(sph, moved(sph.grid, x, half_a_spacing_on)) != SITE_FLUID;
}

// A particle has left through the face of the nearest buffer.
inline void tally_drawn(const Sph& sph, const position& x, real density) {
    int nearest = -1;
    real closeness = 0;
    const auto position_of = [&](int b) { return vector(sph.open.particles[b].position); };
    for_each_near(sph, sph.open.cell_start, position_of, x, [&](int b, const Link<real>& to) {
        nearest = to.falloff > closeness ? sph.open.particles[b].face : nearest;
        closeness = max(closeness, to.falloff);
    });
    if (nearest < 0 || !sph.open.faces[nearest].shares_discharge)
        return;
    const real volume = max(liquid_share(sph, density), 0.0_r) * real(TALLY_UNIT);
    atomic_add(sph.open.drawn + sph.open.faces[nearest].boundary, (unsigned long long)volume);
}

inline void enrol(const Sort& sort, int item, int cell) {
    sort.cell[item] = cell;
    if (cell >= 0)
        sort.place[item] = atomic_add(sort.cell_start + cell, 1);
}

// After a step. Beyond the fluid, the items are the open faces' slots for new particles, and then
// the air that fills the band's vacancies.
inline void count_survivors(const Sph& sph, int item) {
    const int a = sph.first + item;
    int cell = -1;
    const int face = item - sph.count;
    if (face < 0 || face >= sph.open.count || sph.open.states[face].released > 0) {
        const position x = at(sph.now.position, a);
        const int site = site_of(sph, x);
        const bool remote = BANDED && sph.now.remoteness[a] > sph.band.outer;
        if (remote || (site == SITE_OPEN && has_left(sph, x, at(sph.now.velocity, a)))) {
            tally(sph.report->outflow, particle_at(sph, a).alpha);
            if (OPEN && !remote)
                tally_drawn(sph, x, particle_at(sph, a).rho);
        } else {
            cell = site == SITE_SOLID ? -1 : cell_of(sph.grid.cells, x);
            if (cell < 0)
                atomic_add(&sph.report->lost, 1u);
        }
    }
    enrol(sph.sort, item, cell);
}

// Keeps only the particles in `sort.kept`.
inline void count_residents(const Sph& sph, int item) {
    const position x = at(sph.now.position, sph.sort.first + item);
    enrol(sph.sort, item, cell_of(sph.sort.kept, x) < 0 ? -1 : cell_of(sph.grid.cells, x));
}

inline void list_cell_members(const Sph& sph, int item) {
    const int cell = sph.sort.cell[item];
    if (cell >= 0)
        sph.sort.members[sph.sort.cell_start[cell] + sph.sort.place[item]] = item;
    if (item == 0) {
        const Cells& cells = sph.grid.cells;
        const int end = sph.sort.cell_start[cells.count[0] * cells.count[1] * cells.count[2]];
        sph.report->count = end - sph.sort.first;
    }
}

inline void move_to_cells(const Sph& sph, int item) {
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
    set(sph.next.position, to, at(sph.now.position, from));
    set(sph.next.velocity, to, at(sph.now.velocity, from));
    sph.next.pressure[to] = sph.now.pressure[from];
    if constexpr (MULTIPHASE)
        sph.next.fraction[to] = sph.now.fraction[from];
    if constexpr (TURBULENT) {
        sph.next.energy[to] = sph.now.energy[from];
        sph.next.dissipation[to] = sph.now.dissipation[from];
    }
    if constexpr (BANDED)
        sph.next.remoteness[to] = sph.now.remoteness[from];
}
