// What the host reads.

#pragma once

#include "lbm/colour/collision.cuh"
#include "lbm/colour/mixture.cuh"
#include "lbm/colour/streaming.cuh"
#include "lbm/lattice/diagnostics.cuh"
#include "lbm/lattice/fluids.cuh"
#include "lbm/lattice/neighbours.cuh"

inline Flow<Real> flow_at(const Colour& colour, const Cells& cells) {
    return flow_of(colour, cells.first, StreamedPopulations(colour, cells),
                   tension_force(colour.lattice, cells));
}

// The compression, the velocity and the fractions.
inline void stage_macroscopic(const Colour& colour, int item) {
    const Lattice& lattice = colour.lattice;
    const Flow<Real> flow = flow_at(colour, cells_of(lattice, item));
    store(staging(lattice, 0, item), flow.compression);
    EACH_AXIS(axis) store(staging(lattice, 1 + axis, item), flow.velocity[axis]);
    EACH_FLUID(k) {
        store(staging(lattice, 1 + DIMENSIONS + k, item), fraction_of(lattice, flow.mix, k));
    }
}

inline void find_maxima(const Colour& colour, int item) {
    const Lattice& lattice = colour.lattice;
    const Cells cells = cells_of(lattice, item);
    const Flow<Real> flow = flow_at(colour, cells);
    const int lanes = lattice.cell_count - cells.first;
    reduce_max(&lattice.diagnostics->max_speed, norm(flow.velocity), lanes);
    reduce_max(&lattice.diagnostics->max_compression, flow.compression, lanes);
}

// One direction's populations after streaming, in the same order on even and odd steps.
inline void stage_populations(const Colour& colour, int item) {
    colour.lattice.staging[item] =
        streamed(colour, colour.first_staged_cell + item, colour.staged_direction);
}

inline void unstage_populations(const Colour& colour, int item) {
    streamed(colour, colour.first_staged_cell + item, colour.staged_direction) =
        colour.lattice.staging[item];
}
