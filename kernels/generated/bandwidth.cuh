// For editors only: an example of what Rust declares to the kernels. To regenerate it, run
// NAPPE_UPDATE_HEADERS=1 cargo test --lib generated
// clang-format off

#pragma once

#include "primitives/vector.cuh"

struct Streams {
    float* a;
    float* b;
};
static_assert(sizeof(Streams) == 16);
