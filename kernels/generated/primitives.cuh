// For editors only: an example of what Rust declares to the kernels. To regenerate it, run
// NAPPE_UPDATE_HEADERS=1 cargo test --lib generated
// clang-format off

#pragma once

#include "primitives/vector.cuh"

struct Scan {
    int* values;
    int* sums;
    int length;
    int chunk;
    int start;
};
static_assert(sizeof(Scan) == 32);
struct Packing {
    Array<unsigned*, 32> fields;
    unsigned* words;
    int* indices;
    int first;
    int stride;
    int field_count;
};
static_assert(sizeof(Packing) == 288);
struct CellRuns {
    Array<int, 2>* runs;
    int* cell_start;
    int* offsets;
    int* indices;
};
static_assert(sizeof(CellRuns) == 32);
