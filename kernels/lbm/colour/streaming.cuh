// How populations stream in place. They are stored less their weights, which are their values in
// the lightest fluid at rest. A link is open if it leads to an own cell, and closed otherwise.
//
// Streaming follows the AA pattern (Bailey et al. 2009): a cell writes the population that leaves
// along a link to where it read the one that arrived. That place is its own slot on even steps, and
// the neighbour's on odd ones. For a closed link it is always its own, which is bounce-back; every
// other boundary, and MPI, changes those slots between steps.

#pragma once

#include "lbm/lattice/fields.cuh"
#include "lbm/lattice/neighbours.cuh"
#include "lbm/lattice/velocities.cuh"

// The array of direction i.
inline real* slots(const Colour& colour, int i) {
    return colour.fields.populations + (long long)i * colour.population_stride;
}

inline Real streamed_along(const Colour& colour, const Cells& cells, int i,
                           const Consecutive& from) {
    // The parity selects by arithmetic, as a condition would become a branch for each link.
    const int cell = cells.first + ((from.first - cells.first) & -colour.odd_step);
    return load_and_prefetch(slots(colour, i + (opposite(i) - i) * colour.odd_step) + cell);
}
template <class From>
inline Real streamed_along(const Colour& colour, const Cells& cells, int i, const From& from) {
    const real *own = slots(colour, i) + cells.first, *others = slots(colour, opposite(i));
    if (!colour.odd_step)
        return load_and_prefetch(own);
    if constexpr (LANES == 1)
        return load(cell_of(from) < colour.lattice.first_halo ? others + cell_of(from) : own);
    // Across a periodic side the own slot is not needed, and nothing has brought it into the cache.
    const auto bounced = [&](const real*) {
        return load_and_prefetch(are_all_own(from) ? slots(colour, 0) + cells.first : own);
    };
    return read_below(field_of(others), from, colour.lattice.first_halo, bounced);
}

inline void store_streamed(const Lattice&, const Consecutive& from, real* others, real*, Real f) {
    store(others + from.first, f);
}
inline void store_streamed(const Lattice&, const Windowed& from, real* others, real* own, Real f) {
    scatter_windows<WINDOW>(others + from.first, others + from.row->second, from.offsets(),
                            from.row->used, own, f);
}
inline void store_streamed(const Lattice& lattice, const Listed& from, real* others, real* own,
                           Real f) {
    scatter(others, from.cells, lattice.first_halo, own, f);
}

// The populations that have streamed into an item's cells. A GPU's thread holds them in registers.
// A CPU has too few, so it works on the arrays themselves, and copies only the links that are
// scattered.
struct StreamedPopulations {
    static constexpr bool IS_COPY = LANES == 1;
    Populations<Real> copies;
    Populations<real*> addresses;

    StreamedPopulations(const Colour& colour, const Cells& cells) {
        bind_slot(0, slots(colour, 0) + cells.first);
        if (!colour.odd_step) {
            EACH_LINK(i) bind_slot(i, slots(colour, i) + cells.first);
            return;
        }
        if constexpr (!IS_COPY)
            EACH_LINK(i) bind_slot(i, slots(colour, opposite(i)) + consecutive(cells, i).first);
        visit_copied(colour, cells, [&](int i, auto from) {
            copies[i] = streamed_along(colour, cells, i, from);
            if constexpr (!IS_COPY)
                addresses[i] = (real*)&copies[i];
        });
    }

    Real operator[](int i) const { return IS_COPY ? copies[i] : load(addresses[i]); }

    void set(int i, Real f) { store(IS_COPY ? (real*)&copies[i] : addresses[i], f); }

    // Writes the copies to the arrays, after all populations have been set.
    void write_back(const Colour& colour, const Cells& cells) const {
        if (IS_COPY)
            store(slots(colour, 0) + cells.first, copies[0]);
        if (colour.odd_step) {
            visit_copied(colour, cells, [&](int i, auto from) {
                store_streamed(colour.lattice, from, slots(colour, opposite(i)),
                               slots(colour, i) + cells.first, copies[i]);
            });
        } else if (IS_COPY) {
            EACH_LINK(i) store(slots(colour, i) + cells.first, copies[i]);
        }
    }

private:
    void bind_slot(int i, real* place) {
        prefetch(place);
        if constexpr (IS_COPY)
            copies[i] = load(place);
        else
            addresses[i] = place;
    }

    template <class F> static void visit_copied(const Colour& colour, const Cells& cells, F visit) {
        if constexpr (IS_COPY)
            visit_links(colour.lattice, cells, visit);
        else
            visit_scattered_links(colour.lattice, cells, visit);
    }
};

// Where the population that has streamed into one cell is kept.
inline real& streamed(const Colour& colour, int cell, int i) {
    const Lattice& lattice = colour.lattice;
    int other = lattice.first_halo;
    if (i > 0 && colour.odd_step)
        visit_link(lattice, cells_at(lattice, cell), i,
                   [&](int, auto from) { other = cell_of(from); });
    return other < lattice.first_halo ? slots(colour, opposite(i))[other] : slots(colour, i)[cell];
}
