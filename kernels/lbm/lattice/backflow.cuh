// Keeps the inflow at a pressure boundary bounded.
//
// At a fixed static pressure, a jet that enters brings as much kinetic energy as it likes, and can
// feed itself until the run diverges. So whatever enters faster than a developed flow of the
// boundary's net inflow would is taken to come from a reservoir, and pays for the excess with its
// pressure. At an outlet that is all backflow, and in a developed inflow it is nothing.

#pragma once

#include "lbm/lattice/diagnostics.cuh"

// The pressure that fluid loses as it enters at this speed, over its density.
inline real entrance_loss(const Lattice& lattice, const BoundaryLink& link, real entering_speed) {
    const real excess =
        square(max(entering_speed, 0.0_r)) - square(lattice.inflow_limits[link.source]);
    return 0.5_r * max(excess, 0.0_r);
}

// Adds a face's inflow to its boundary's, in the steps after which the host reads them. `lightest`
// is the fraction of the lightest fluid, which a tailwater's rating does not count.
inline void count_net_inflow(const Lattice& lattice, const BoundaryLink& link, real volume,
                             real lightest) {
    if (lattice.counts_net_inflows && link.kind == PRESSURE) {
        const real scaled = volume * real(1LL << VOLUME_BITS);
        const real liquid = FLUIDS > 1 ? scaled * (1 - lightest) : scaled;
        atomic_add(lattice.net_inflows + 2 * link.source, (unsigned long long)(long long)scaled);
        atomic_add(lattice.net_inflows + 2 * link.source + 1,
                   (unsigned long long)(long long)liquid);
    }
}
