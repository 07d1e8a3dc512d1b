// How populations stream in place. A link is open if it leads to an own cell, and closed otherwise.
//
// Streaming follows the AA pattern (Bailey et al. 2009): a cell writes the population that leaves
// along a link to where it read the one that arrived. That place is its own slot on even steps, and
// the neighbour's on odd ones. For a closed link it is always its own, which is bounce-back; every
// other boundary, and MPI, changes those slots between steps.

inline real* slots(const Lbm& lbm, int i) {
    return lbm.populations + (long long)i * lbm.slot_stride;
}

inline Real arrival_along(const Lbm& lbm, const Cells& cells, int i, const Consecutive& from) {
    // In arithmetic, as a choice would become a branch for each link.
    const int cell = cells.first + ((from.first - cells.first) & -lbm.odd_step);
    return load_ahead(slots(lbm, i + (opposite(i) - i) * lbm.odd_step) + cell);
}
template <class From>
inline Real arrival_along(const Lbm& lbm, const Cells& cells, int i, const From& from) {
    const real *own = slots(lbm, i) + cells.first, *others = slots(lbm, opposite(i));
    if (!lbm.odd_step)
        return load_ahead(own);
    if constexpr (LANES == 1)
        return load(cell_of(from) < lbm.owned ? others + cell_of(from) : own);
    // Across a periodic side the own slot is not needed, and nothing has brought it into the cache.
    const auto bounced = [&](const real*) {
        return load_ahead(is_open(from) ? slots(lbm, 0) + cells.first : own);
    };
    return read_below(field_of(others), from, lbm.owned, bounced);
}

inline void replace(const Lbm&, const Consecutive& from, real* others, real*, Real f) {
    store(others + from.first, f);
}
inline void replace(const Lbm&, const Windowed& from, real* others, real* own, Real f) {
    place<WINDOW>(others + from.first, others + from.row->second, from.offsets(), from.row->wanted,
                  own, f);
}
inline void replace(const Lbm& lbm, const Listed& from, real* others, real* own, Real f) {
    scatter(others, from.cells, lbm.owned, own, f);
}

// What has arrived in an item's cells. A GPU's thread holds it in registers. A processor has too
// few, so it works on the arrays themselves, and copies only the links that are scattered.
struct Arrivals {
    static constexpr bool IS_COPY = LANES == 1;
    Populations<Real> copies;
    Populations<real*> places;

    Arrivals(const Lbm& lbm, const Cells& cells) {
        take(0, slots(lbm, 0) + cells.first);
        if (!lbm.odd_step) {
            EACH_LINK(i) take(i, slots(lbm, i) + cells.first);
            return;
        }
        if constexpr (!IS_COPY)
            EACH_LINK(i) take(i, slots(lbm, opposite(i)) + consecutive(cells, i).first);
        visit_copied(lbm, cells, [&](int i, auto from) {
            copies[i] = arrival_along(lbm, cells, i, from);
            if constexpr (!IS_COPY)
                places[i] = (real*)&copies[i];
        });
    }

    Real operator[](int i) const { return IS_COPY ? copies[i] : load(places[i]); }

    void set(int i, Real f) { store(IS_COPY ? (real*)&copies[i] : places[i], f); }

    // After all have been set.
    void put_back(const Lbm& lbm, const Cells& cells) const {
        if (IS_COPY)
            store(slots(lbm, 0) + cells.first, copies[0]);
        if (lbm.odd_step) {
            visit_copied(lbm, cells, [&](int i, auto from) {
                replace(lbm, from, slots(lbm, opposite(i)), slots(lbm, i) + cells.first, copies[i]);
            });
        } else if (IS_COPY) {
            EACH_LINK(i) store(slots(lbm, i) + cells.first, copies[i]);
        }
    }

private:
    void take(int i, real* place) {
        look_ahead(place);
        if constexpr (IS_COPY)
            copies[i] = load(place);
        else
            places[i] = place;
    }

    template <class F> static void visit_copied(const Lbm& lbm, const Cells& cells, F visit) {
        if constexpr (IS_COPY)
            visit_links(lbm, cells, visit);
        else
            visit_scattered_links(lbm, cells, visit);
    }
};

// Where one cell's arrival is kept.
inline real& arrival(const Lbm& lbm, int cell, int i) {
    int other = lbm.owned;
    if (i > 0 && lbm.odd_step)
        visit_link(lbm, cells_at(lbm, cell), i, [&](int, auto from) { other = cell_of(from); });
    return other < lbm.owned ? slots(lbm, opposite(i))[other] : slots(lbm, i)[cell];
}
