// Indirect addressing: how cells find their neighbours. `NeighbourTables` on the host describes the
// tables.
//
// Only fluid cells are stored. Arrays hold the rank's own cells, then the halo of other ranks'
// cells, then ghosts in the walls.

#pragma once

#include "lbm/lattice/velocities.cuh"

struct ClusterLinks {
    int firsts[DIRECTIONS - 1];
    // A bit for each direction of either kind, and then the table row of the first such direction.
    unsigned windowed, listed;
    int first_window_row, first_list;
};

struct WindowRow {
    // The second own window's start; the first's is in `firsts`.
    int second;
    int in_walls[2];
    unsigned used;
    signed char offsets[CLUSTER];
};

// The cells of one item, a lane each.
struct Cells {
    int first;
    int lane;
    const ClusterLinks* links;
};

inline Cells cells_at(const Lattice& lattice, int cell) {
    const unsigned index = cell;
    return {cell, int(index % CLUSTER), (const ClusterLinks*)lattice.neighbours + index / CLUSTER};
}

inline Cells cells_of(const Lattice& lattice, int item) {
    constexpr int ITEMS = CLUSTER / LANES;
    const int position = lattice.first_cluster + item / ITEMS;
    const Cells cells = cells_at(
        lattice, (lattice.cluster_list ? lattice.cluster_list[position] : position) * CLUSTER +
                     item % ITEMS * LANES);
    // The tables are consumed faster than the arrays, so they are prefetched further ahead.
    prefetch(cells.links + 4);
    prefetch(&cells.links[4].first_list);
    return cells;
}

// The three ways in which a cluster's upstream neighbours can lie in the arrays.
struct Consecutive {
    int first;
    // Whether this link is the first to read these cache lines.
    bool prefetches;
};

struct Windowed {
    int first;
    const WindowRow* row;
    int lane;

    int start(bool in_walls, bool second) const {
        return in_walls ? row->in_walls[second] : second ? row->second : first;
    }
    const signed char* offsets() const { return row->offsets + lane; }
};

struct Listed {
    const int* cells;
};

inline Windowed windowed(const Lattice& lattice, const Cells& cells, int i, int row) {
    return {cells.links->firsts[i - 1], (const WindowRow*)lattice.neighbour_windows + row,
            cells.lane};
}

inline Listed listed(const Lattice& lattice, const Cells& cells, int row) {
    return {lattice.neighbour_lists + (long long)row * CLUSTER + cells.lane};
}

template <class F>
inline void visit_link(const Lattice& lattice, const Cells& cells, int i, F visit) {
    const ClusterLinks& links = *cells.links;
    const unsigned bit = 1u << i;
    if (links.windowed & bit)
        visit(i, windowed(lattice, cells, i,
                          links.first_window_row + count_bits(links.windowed & (bit - 1))));
    else if (links.listed & bit)
        visit(i, listed(lattice, cells, links.first_list + count_bits(links.listed & (bit - 1))));
    else
        visit(i, Consecutive{links.firsts[i - 1] + cells.lane, false});
}

inline unsigned scattered_links(const Cells& cells) {
    return cells.links->windowed | cells.links->listed;
}

inline Consecutive consecutive(const Cells& cells, int i) {
    return {cells.links->firsts[i - 1] + cells.lane, reads_furthest_ahead(i)};
}

template <int LAST = DIRECTIONS - 1, class F>
inline void visit_scattered_links(const Lattice& lattice, const Cells& cells, F visit) {
    const ClusterLinks& links = *cells.links;
    constexpr unsigned UP_TO_LAST = (2u << LAST) - 1;
    int row = links.first_window_row;
    for (unsigned remaining = links.windowed & UP_TO_LAST; remaining; remaining &= remaining - 1) {
        const Windowed from = windowed(lattice, cells, lowest_bit(remaining), row++);
        prefetch(from.row + 24);
        visit(AnyLink{lowest_bit(remaining)}, from);
    }
    row = links.first_list;
    for (unsigned remaining = links.listed & UP_TO_LAST; remaining; remaining &= remaining - 1)
        visit(AnyLink{lowest_bit(remaining)}, listed(lattice, cells, row++));
}

// In pores, a CPU cannot predict the kind of each link. So it first treats all as consecutive,
// without a branch, and then visits the scattered ones again in loops.
template <int LAST = DIRECTIONS - 1, class F>
inline void visit_links(const Lattice& lattice, const Cells& cells, F visit) {
    if constexpr (LANES == 1) {
        UNROLLED for (int i = 1; i <= LAST; ++i) visit_link(lattice, cells, i, visit);
    } else {
        UNROLLED for (int i = 1; i <= LAST; ++i) visit(i, consecutive(cells, i));
        visit_scattered_links<LAST>(lattice, cells, visit);
    }
}

// Calls `use(link)`, where `link(i)` is what `read` finds along a direction. In open space, SIMD
// vectors go straight from the arrays into the sums.
template <class Read, class Use>
inline void with_links(const Lattice& lattice, const Cells& cells, Read read, Use use) {
    if (LANES > 1 && scattered_links(cells) == 0)
        return use([&](int i) { return read(i, consecutive(cells, i)); });
    Populations<decltype(read(0, Consecutive{}))> found;
    visit_links(lattice, cells, [&](auto i, auto from) { found[i] = read(i, from); });
    use([&](int i) { return found[i]; });
}

// Whether all lanes are known to find own cells.
inline bool are_all_own(const Listed&) { return false; }
inline bool are_all_own(const Windowed& from) { return count_bits(from.row->used) == CLUSTER; }

// The neighbour of the first lane.
inline int cell_of(const Consecutive& from) { return from.first; }
inline int cell_of(const Listed& from) { return *from.cells; }
inline int cell_of(const Windowed& from) {
    const int offset = *from.offsets();
    return from.start(offset < 0, offset & WINDOW) + (offset & (WINDOW - 1));
}
