// For editors only: an example of what Rust declares to the kernels. To regenerate it, run
// NAPPE_UPDATE_HEADERS=1 cargo test --lib generated
// clang-format off

#pragma once

#define REAL_BITS 32
#define LANES 4
typedef float real;
typedef int signed_fixed;
typedef unsigned int fixed;
constexpr int DIMENSIONS = 3;
