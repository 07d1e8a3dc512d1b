// Measures memory bandwidth. It updates two arrays in place, as a lattice step does, with almost no
// arithmetic.

#pragma once

#include "generated/bandwidth.cuh"

inline void update_in_place(const Streams& streams, int item) {
    real *a = streams.a + item * LANES, *b = streams.b + item * LANES;
    const Real x = load_and_prefetch(a), y = load_and_prefetch(b);
    store(a, y + 1);
    store(b, x);
}
