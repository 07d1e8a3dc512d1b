// Where cells find their neighbours. `Links` on the host describes the tables.
//
// Only fluid cells are stored. Arrays hold the rank's own cells, then copies of other ranks' cells,
// then ghosts in the walls.

struct ClusterLinks {
    int firsts[DIRECTIONS - 1];
    // A bit for each direction, and the row of the lowest.
    unsigned windowed, listed;
    int first_window_row, first_list;
};

struct WindowRow {
    // The second own window's start; the first's is in `firsts`.
    int second;
    int in_walls[2];
    unsigned wanted;
    signed char offsets[CLUSTER];
};

// The cells of one item, a lane each.
struct Cells {
    int first;
    int lane;
    const ClusterLinks* links;
};

inline Cells cells_at(const Lbm& lbm, int cell) {
    const unsigned index = cell;
    return {cell, int(index % CLUSTER), (const ClusterLinks*)lbm.links + index / CLUSTER};
}

inline Cells cells_of(const Lbm& lbm, int item) {
    constexpr int ITEMS = CLUSTER / LANES;
    const int turn = lbm.first_cluster + item / ITEMS;
    const Cells cells =
        cells_at(lbm, (lbm.order ? lbm.order[turn] : turn) * CLUSTER + item % ITEMS * LANES);
    // The tables pass faster than the arrays.
    look_ahead(cells.links + 4);
    look_ahead(&cells.links[4].first_list);
    return cells;
}

// The three ways in which the cells that a direction arrives from can lie.
struct Consecutive {
    int first;
    // Whether no other link has lately been near these cells.
    bool leads;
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

inline Windowed windowed(const Lbm& lbm, const Cells& cells, int i, int row) {
    return {cells.links->firsts[i - 1], (const WindowRow*)lbm.link_windows + row, cells.lane};
}

inline Listed listed(const Lbm& lbm, const Cells& cells, int row) {
    return {lbm.link_lists + (long long)row * CLUSTER + cells.lane};
}

template <class F> inline void visit_link(const Lbm& lbm, const Cells& cells, int i, F visit) {
    const ClusterLinks& links = *cells.links;
    const unsigned bit = 1u << i;
    if (links.windowed & bit)
        visit(i, windowed(lbm, cells, i,
                          links.first_window_row + count_bits(links.windowed & (bit - 1))));
    else if (links.listed & bit)
        visit(i, listed(lbm, cells, links.first_list + count_bits(links.listed & (bit - 1))));
    else
        visit(i, Consecutive{links.firsts[i - 1] + cells.lane, false});
}

inline unsigned scattered_links(const Cells& cells) {
    return cells.links->windowed | cells.links->listed;
}

inline Consecutive consecutive(const Cells& cells, int i) {
    return {cells.links->firsts[i - 1] + cells.lane, is_foremost_in_its_layer(i)};
}

template <int LAST = DIRECTIONS - 1, class F>
inline void visit_scattered_links(const Lbm& lbm, const Cells& cells, F visit) {
    const ClusterLinks& links = *cells.links;
    constexpr unsigned WANTED = (2u << LAST) - 1;
    int row = links.first_window_row;
    for (unsigned left = links.windowed & WANTED; left; left &= left - 1) {
        const Windowed from = windowed(lbm, cells, lowest_bit(left), row++);
        look_ahead(from.row + 24);
        visit(AnyLink{lowest_bit(left)}, from);
    }
    row = links.first_list;
    for (unsigned left = links.listed & WANTED; left; left &= left - 1)
        visit(AnyLink{lowest_bit(left)}, listed(lbm, cells, row++));
}

// In pores, a processor cannot predict how each link lies. So vectors first take all for
// consecutive, without a branch, and then go over the others again in loops.
template <int LAST = DIRECTIONS - 1, class F>
inline void visit_links(const Lbm& lbm, const Cells& cells, F visit) {
    if constexpr (LANES == 1) {
        UNROLLED for (int i = 1; i <= LAST; ++i) visit_link(lbm, cells, i, visit);
    } else {
        UNROLLED for (int i = 1; i <= LAST; ++i) visit(i, consecutive(cells, i));
        visit_scattered_links<LAST>(lbm, cells, visit);
    }
}

// Calls `use(link)`, where `link(i)` is what `read` finds along a direction. In open space, vectors
// go straight from the arrays into the sums.
template <class Read, class Use>
inline void with_links(const Lbm& lbm, const Cells& cells, Read read, Use use) {
    if (LANES > 1 && scattered_links(cells) == 0)
        return use([&](int i) { return read(i, consecutive(cells, i)); });
    Populations<decltype(read(0, Consecutive{}))> found;
    visit_links(lbm, cells, [&](auto i, auto from) { found[i] = read(i, from); });
    use([&](int i) { return found[i]; });
}

// Whether all lanes are known to find own cells.
inline bool is_open(const Listed&) { return false; }
inline bool is_open(const Windowed& from) { return count_bits(from.row->wanted) == CLUSTER; }

// Of the first lane.
inline int cell_of(const Consecutive& from) { return from.first; }
inline int cell_of(const Listed& from) { return *from.cells; }
inline int cell_of(const Windowed& from) {
    const int offset = *from.offsets();
    return from.start(offset < 0, offset & WINDOW) + (offset & (WINDOW - 1));
}
