// The CUDA platform. A lane type is one value, and a launch has one thread for each item. The
// functions are documented in cpu.cuh.

#pragma once

#include "generated/types.cuh"

#ifndef __CUDACC__
// NVRTC has these built in. They are declared here for editors.
real sqrt(real), log(real), exp(real), pow(real, real), fmin(real, real), fmax(real, real);
unsigned __popc(unsigned), __ffs(unsigned), __float_as_uint(float), atomicMax(unsigned*, unsigned);
#endif

typedef real Real;
typedef fixed Fixed;
typedef bool Mask;

#define UNROLLED _Pragma("unroll")

namespace nappe {

inline real sqrt(real x) { return ::sqrt(x); }
inline real log(real x) { return ::log(x); }
inline real exp(real x) { return ::exp(x); }
inline real pow(real x, real y) { return ::pow(x, y); }
inline real min(real a, real b) { return ::fmin(a, b); }
inline real max(real a, real b) { return ::fmax(a, b); }
inline real select(bool mask, real a, real b) { return mask ? a : b; }
inline real to_real(fixed x) { return real(signed_fixed(x)); }
inline fixed to_fixed(real x) { return fixed(signed_fixed(x + real(x < 0 ? -0.5f : 0.5f))); }

inline Real splat(real x) { return x; }
inline unsigned lanes_below(Real a, real b) { return a < b; }
inline real lane_of(Real x, int) { return x; }

template <class Lanes, class T> inline Lanes load_lanes(const T* from) { return *from; }
template <class T> inline T load(const T* from) { return *from; }
template <class T> inline void store(T* to, T x) { *to = x; }

inline int count_bits(unsigned bits) { return __popc(bits); }
inline int lowest_bit(unsigned bits) { return __ffs(bits) - 1; }

inline Real gather(const real* from, const int* index) { return from[*index]; }
inline Real gather(const real* from, const int* index, int limit, Real value) {
    return *index < limit ? from[*index] : value;
}
inline void scatter(real* to, const int* index, int limit, real* otherwise, Real value) {
    *(*index < limit ? to + *index : otherwise) = value;
}

template <int LENGTH, class F>
inline Real gather_windows(F window, const signed char* offset, bool marked, Real value) {
    return (*offset < 0) == marked ? window(*offset & LENGTH, *offset & (LENGTH - 1)) : value;
}
template <int LENGTH>
inline void scatter_windows(real* first, real* second, const signed char* offset, unsigned,
                            real* otherwise, Real value) {
    *(*offset < 0 ? otherwise : (*offset & LENGTH ? second : first) + (*offset & (LENGTH - 1))) =
        value;
}

inline void prefetch(const void*) {}
inline Real load_and_prefetch(const real* from) { return *from; }

inline unsigned float_bits(float x) { return __float_as_uint(x); }

template <class T> inline T atomic_add(T* total, T x) { return atomicAdd(total, x); }

inline void atomic_max(unsigned* maximum, unsigned x) {
    // The value only grows, so a stale read costs a needless atomic but never loses a maximum.
    if (x > *static_cast<volatile unsigned*>(maximum))
        atomicMax(maximum, x);
}

} // namespace nappe

// Without this attribute, taking the arguments' address would copy them to every thread's local
// memory.
#if __CUDA_ARCH__ >= 700
#define GRID_CONSTANT __grid_constant__
#else
#define GRID_CONSTANT
#endif

#define ENTRY(name, Arguments)                                                                     \
    extern "C" __global__ void name(const GRID_CONSTANT nappe::Arguments arguments, int items) {   \
        const int item = blockIdx.x * blockDim.x + threadIdx.x;                                    \
        if (item < items)                                                                          \
            nappe::name(arguments, item);                                                          \
    }
