// The passes over all cells.

template <bool TWO_RATES> inline void collide_with(const Lbm& lbm, int item) {
    const Cells cells = cells_of(lbm, item);
    // First, so that their divisions overlap the reading.
    const Rates<Real> rates =
        rates_of(lbm, viscosity_of(lbm, composition_at<Real>(lbm, cells.first)));
    const Vec force = tension_force(lbm, cells);
    Arrivals f(lbm, cells);
    const ChunkedSnapshot<Real> flow = flow_of(lbm, cells.first, f, force);
    write_segregation(lbm, cells.first, flow.mix, flow.compression);
    const unsigned sane = sane_lanes(flow.velocity);
    const auto stream = [&](int i, Real leaving) { f.set(i > 0 ? opposite(i) : 0, leaving); };
    if constexpr (IMPOSED_FLOW)
        equilibrate(f, flow, flow.mix.density * flow.velocity, stream);
    else
        relax<TWO_RATES>(f, flow, rates, flow.moments.momentum, stream);
    f.put_back(lbm, cells);
    report_failure(lbm, cells, sane);
}

inline void collide(const Lbm& lbm, int item) {
    if (has_two_rates(lbm))
        collide_with<true>(lbm, item);
    else
        collide_with<false>(lbm, item);
}

// A wall has the cell's own shares, and cancels what the cell sends.
template <class Link, class From>
inline Delivery<Real> delivery_along(const Lbm& lbm, const Cells& cells, Link i, const From& from) {
    const auto own = own_values(cells);
    const auto reversed = reversed_values(cells);
    const auto sent = [&](auto field, auto otherwise) {
        return read_below(field, from, lbm.first_ghost, otherwise);
    };
    Delivery<Real> link;
    link.arrival = arrival_along(lbm, cells, i, from);
    EACH_SHARE(k) {
        link.shares[k] = sent(field_of(component(lbm, lbm.shares, k)), own);
        link.drifts[k] = sent(field_along(i, lbm, lbm.segregation, k), reversed);
    }
    if constexpr (DENSITY_JUMP)
        link.compression =
            sent(field_of(component(lbm, lbm.segregation, SENT_COMPRESSION)), reversed);
    return link;
}

inline void recolour(const Lbm& lbm, int item) {
    const Cells cells = cells_of(lbm, item);
    ColourExchange<Real> exchange(lbm, cells.first);
    if (lbm.gains)
        EACH_SHARE(k) exchange.carried[k] = read<Real>(lbm, lbm.gains, k, cells.first);
    Real moving{};
    with_links(
        lbm, cells, [&](auto i, auto from) { return delivery_along(lbm, cells, i, from); },
        [&](auto delivered) {
            EACH_LINK(i) {
                const Delivery<Real> link = delivered(i);
                exchange.add_link(lbm, i, link);
                moving += link.arrival;
            }
        });
    const Real rest = load_ahead(slots(lbm, 0) + cells.first) + exchange.settle(lbm);
    if constexpr (DENSITY_JUMP)
        store(slots(lbm, 0) + cells.first, rest);

    const Real per_mass = 1 / (1 + (rest + moving));
    PerFluid<Real> shares{};
    EACH_SHARE(k) {
        // A share near one cannot hold a small loss, and its neighbours would gain from nothing.
        const Real share = exchange.own.shares[k];
        const Real change =
            exchange.carried[k] * per_mass + read<Real>(lbm, lbm.share_remainders, k, cells.first);
        shares[k] = share + change;
        write(lbm, lbm.share_remainders, k, cells.first, change - (shares[k] - share));
        write(lbm, lbm.next_shares, k, cells.first, shares[k]);
    }
    write_fractions(lbm, cells.first, composition_of(lbm, shares));
}

// Stands in for the collision while the interfaces relax before the start. The populations are
// all zero then, and the fluids all of one density.
inline void hold_still(const Lbm& lbm, int item) {
    const int cell = cells_of(lbm, item).first;
    write_segregation(lbm, cell, composition_at<Real>(lbm, cell), Real{});
}

inline void give_fluids_weight(const Lbm& lbm, int item) {
    const int cell = cells_of(lbm, item).first;
    const PerFluid<Real> fractions = composition_at<Real>(lbm, cell).shares;
    Real density{};
    EACH_FLUID(k) density += fractions[k] * lbm.fluids[k].density;
    EACH_SHARE(k) {
        write(lbm, lbm.shares, k, cell, fractions[k] * lbm.fluids[k].density / density);
        write(lbm, lbm.share_remainders, k, cell, Real{});
    }
}

inline void find_fractions(const Lbm& lbm, int item) {
    const int cell = cells_of(lbm, item).first;
    write_fractions(lbm, cell, composition_at<Real>(lbm, cell));
}

// The first slots hold the compression and the velocity.
inline void start_flow(const Lbm& lbm, int item) {
    const Cells cells = cells_of(lbm, item);
    Populations<Real> f{};
    ChunkedSnapshot<Real> flow = flow_of(lbm, cells.first, f, tension_force(lbm, cells));
    flow.compression = load(slots(lbm, 0) + cells.first);
    EACH_AXIS(axis) flow.velocity[axis] = load(slots(lbm, axis + 1) + cells.first);
    f[0] = flow.mix.density - 1 + flow.mix.density * flow.compression;
    const Vec momentum = flow.mix.density * flow.velocity - 0.5_r * flow.force;
    Arrivals arrivals(lbm, cells);
    equilibrate(f, flow, momentum, [&](int i, Real arriving) { arrivals.set(i, arriving); });
    arrivals.put_back(lbm, cells);
}
