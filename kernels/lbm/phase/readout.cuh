// What the host reads.

#pragma once

#include "lbm/lattice/diagnostics.cuh"
#include "lbm/lattice/fields.cuh"
#include "lbm/lattice/fluids.cuh"
#include "lbm/lattice/neighbours.cuh"

// Three times the pressure, the velocity and the fractions.
inline void stage_macroscopic(const Phase& phase, int item) {
    const Lattice& lattice = phase.lattice;
    const int cell = cells_of(lattice, item).first;
    store(staging(lattice, 0, item), 3 * read<Real>(lattice, phase.fields.pressure, 0, cell));
    EACH_AXIS(axis) {
        store(staging(lattice, 1 + axis, item),
              read<Real>(lattice, phase.fields.velocity, axis, cell));
    }
    EACH_FLUID(k) {
        store(staging(lattice, 1 + DIMENSIONS + k, item), fractions_at<Real>(lattice, cell)[k]);
    }
}

inline void find_maxima(const Phase& phase, int item) {
    const Lattice& lattice = phase.lattice;
    const int cell = cells_of(lattice, item).first;
    reduce_max(&lattice.diagnostics->max_speed,
               norm(read_vector<Real>(lattice, phase.fields.velocity, 0, cell)),
               lattice.cell_count - cell);
}
