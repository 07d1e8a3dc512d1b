// Every closed link that does more than bounce back, from a list of the cells that have one. All
// of them lie half way along the link.

// Anti-bounce-back (Ginzburg, Verhaeghe and d'Humieres 2008). The shear stress is passed on, or a
// parallel flow would bend at the boundary. That alone would leave the flow along the side
// undetermined, so it is drawn to rest a cell further out.
inline real pressure_offset(int i, const vec& normal, real compression, const ChunkedSnapshot<real>& flow,
                            real viscosity) {
    const Symmetric<real> flux = equilibrium_flux(flow);
    real even =
        compression + 4.5_r * along(i, flux) - 1.5_r * trace(flux) - 3 * trace(flow.capillary);
    if (is_diagonal(i)) {
        const int a = first_axis(i), b = second_axis(i);
        const vec &u = flow.velocity, push = push_of(flow);
        const real stress =
            flow.moments.flux(a, b) - flux(a, b) + 0.5_r * (u[a] * push[b] + u[b] * push[a]);
        const real sideways = along(i, flow.velocity - dot(flow.velocity, normal) * normal);
        even += 9 * (1 - 0.5_r / (3 * viscosity + 0.5_r)) *
                with_sign(first_sign(i) * second_sign(i), stress);
        even -= 9 * min(viscosity, 1 / 6.0_r) * flow.mix.density * sideways;
    }
    return 2 * weight(i) * even;
}

// How much more the collision takes from the odd part of a diagonal than the pressure explains. It
// is the shear stress's change along the side, so it carries that stress from the cell's centre to
// the middle of the link. Without it the pressure would act half a cell too far in.
inline real stress_change(int i, const vec& normal, const Populations<real>& f, real odd_rate) {
    real sum = 0;
    EACH_LINK_PAIR(j) {
        const real inward = -0.5_r * along(j, normal) * (f[j] - f[j + 1]);
        if (!is_diagonal(j))
            sum -= weight(i) / weight(j) * inward;
        else if (first_axis(j) == first_axis(i) && second_axis(j) == second_axis(i))
            sum += 0.5_r * inward;
    }
    return is_diagonal(i) ? odd_rate * sum : 0;
}

// Before the collision, while the cell's flow can still be read.
inline void sense_boundaries(const Lbm& lbm, int item) {
    BoundaryCell& edge = lbm.boundary_cells[item];
    if (edge.mirrors_only)
        return;
    Populations<real> f;
    UNROLLED for (int i = 0; i < DIRECTIONS; ++i) f[i] = arrival(lbm, edge.cell, i);
    const ChunkedSnapshot<real> flow = flow_of(lbm, edge.cell, f, vec{});
    const real density = flow.mix.density;

    // An absorbing boundary resists changes of the flow as a long pipe would.
    const vec slow = lbm.starting ? flow.velocity : vector(edge.slow_velocity);
    const vec surge = flow.velocity - slow;
    EACH_AXIS(axis) edge.slow_velocity[axis] = slow[axis] + lbm.absorbing_rate * surge[axis];

    for (int index = edge.first_link; index < edge.end_link; ++index) {
        BoundaryLink& link = lbm.boundary_links[index];
        const int i = link.direction;
        real value = lbm.settings[index].value;
        if (link.kind == PRESSURE) {
            if (edge.absorbs)
                value += sqrt(3 * density) * dot(vector(link.axis), surge);
            const real viscosity = viscosity_of(lbm, flow.mix);
            link.offset = pressure_offset(i, vector(link.axis), value, flow, viscosity) +
                          stress_change(i, vector(link.axis), f, rates_of(lbm, viscosity).odd);
            continue;
        }
        if (link.kind == SLIDING)
            value = dot(vector(link.axis), flow.velocity);
        // A sudden start would leave a chequered momentum, which the lattice all but conserves.
        else if (lbm.starting)
            value = 0.5_r * (value + along(i, flow.velocity));
        link.offset = 6 * weight(i) * density * value;
    }
}

// A flat slip wall hands a population on to the next cell along it.
inline void swap_slots(const Lbm& lbm, int item) {
    const Array<int, 2> pair = lbm.swaps[item];
    const real first = lbm.populations[pair[0]];
    lbm.populations[pair[0]] = lbm.populations[pair[1]];
    lbm.populations[pair[1]] = first;
}

// The recolouring of a link that a slip wall has bent, which turns the sender's vectors round too.
inline void cross_mirror(const Lbm& lbm, int cell, const BoundaryLink& link,
                         ColourExchange<real>& exchange) {
    const int i = link.direction;
    const int turned =
        first_sign(i) == first_sign(link.sent_direction) ? second_axis(i) : first_axis(i);
    const auto sent = [&](int k) { return read<real>(lbm, lbm.segregation, k, link.sender); };
    Delivery<real> delivery{slots(lbm, i)[cell], {}, {}, DENSITY_JUMP ? sent(SENT_COMPRESSION) : 0};
    EACH_SHARE(k) {
        delivery.shares[k] = read<real>(lbm, lbm.shares, k, link.sender);
        // Over what the pass takes from a wall, which is the cell's own, reversed.
        delivery.drifts[k] = project(i, [&](int axis) {
            return with_sign(axis == turned ? -1 : 1, sent(k * DIMENSIONS + axis)) +
                   read<real>(lbm, lbm.segregation, k * DIMENSIONS + axis, cell);
        });
    }
    exchange.add_link(lbm, i, delivery);
}

// Fluid leaves as it is. What enters takes the same room, but is made of the boundary's fluids.
inline void cross_face(const Lbm& lbm, int item, real mass, const Setting& setting,
                       ColourExchange<real>& exchange) {
    const int cell = lbm.boundary_cells[item].cell;
    const Composition<real>& mix = exchange.own;
    const real volume = mass * mix.volume_per_mass;
    const bool enters = volume > 0;
    EACH_FLUID(k) {
        tally(lbm, item, k, volume, enters ? setting.fractions[k] : fraction_of(lbm, mix, k));
    }
    if (!enters)
        return;
    real density = 0;
    EACH_FLUID(k) density += setting.fractions[k] * lbm.fluids[k].density;
    EACH_SHARE(k) {
        exchange.carried[k] +=
            volume * (setting.fractions[k] * lbm.fluids[k].density - mix.shares[k] * density);
    }
    if constexpr (DENSITY_JUMP)
        slots(lbm, 0)[cell] += volume * (density - mix.density);
}

// After the collision, when each closed link's slot holds what left along it.
inline void apply_boundaries(const Lbm& lbm, int item) {
    const BoundaryCell& edge = lbm.boundary_cells[item];
    ColourExchange<real> exchange(lbm, edge.cell);
    real through_face = 0;
    for (int index = edge.first_link; index < edge.end_link; ++index) {
        const BoundaryLink& link = lbm.boundary_links[index];
        if (link.kind == MIRROR) {
            cross_mirror(lbm, edge.cell, link, exchange);
            continue;
        }
        real& f = slots(lbm, link.direction)[edge.cell];
        const real change = link.kind == PRESSURE ? link.offset - 2 * f : link.offset;
        f += change;
        // At a corner or a stair, the links of a moving wall do not cancel.
        if (link.kind == MOVING || link.kind == SLIDING)
            slots(lbm, 0)[edge.cell] -= change;
        else
            through_face += change;
        if (link.ends_face) {
            cross_face(lbm, item, through_face, lbm.settings[index], exchange);
            through_face = 0;
        }
    }
    slots(lbm, 0)[edge.cell] += exchange.settle(lbm);
    if (lbm.gains)
        EACH_SHARE(k) write(lbm, lbm.gains, k, edge.cell, exchange.carried[k]);
}
