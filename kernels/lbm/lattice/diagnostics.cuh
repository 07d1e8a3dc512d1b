// What kernels leave for the host.

#pragma once

#include "lbm/lattice/neighbours.cuh"

// A bit for each lane whose speed is a number, and below one cell a step.
inline unsigned stable_lanes(const Vec& velocity) {
    return lanes_below(dot(velocity, velocity), 1);
}

// Records the first cell that has diverged.
inline void record_failure(const Lattice& lattice, const Cells& cells, unsigned stable) {
    if (__builtin_expect(stable != (1u << LANES) - 1, false) &&
        atomic_add(&lattice.diagnostics->failures, 1u) == 0) {
        int lane = 0;
        while (stable >> lane & 1)
            ++lane;
        lattice.diagnostics->failed_cell = cells.first + lane;
        lattice.diagnostics->failed_step = lattice.step;
    }
}

// An item's values in the k-th array of the staging buffer.
inline real* staging(const Lattice& lattice, int k, int item) {
    return lattice.staging + (long long)k * lattice.staging_stride + item * LANES;
}

// Counts a fluid's part of a volume that enters a boundary cell, or leaves it if negative.
inline void count_boundary_volume(const Lattice& lattice, int item, int fluid, real volume,
                                  real fraction) {
    lattice.boundary_volumes[(2 * item + !(volume > 0)) * FLUIDS + fluid] +=
        (long long)(absolute(volume) * fraction * real(1LL << VOLUME_BITS) + 0.5_r);
}
