// Small functions that take either one number or a lane type.

#pragma once

#include "platform/lanes.cuh"

constexpr real operator""_r(long double x) { return real(x); }

template <class T, int N> struct Array {
    T values[N];
    T& operator[](int i) { return values[i]; }
    const T& operator[](int i) const { return values[i]; }
};

// MaskOf<T> is the type of condition with which `select` chooses between two values of type T.
template <class T> struct MaskType { using type = Mask; };
template <> struct MaskType<real> { using type = bool; };
template <class T> using MaskOf = typename MaskType<T>::type;

template <class T> inline T square(T x) { return x * x; }
template <class T> inline T absolute(T x) { return max(x, -x); }
template <class T> inline T clamp(T x, real low, real high) { return min(max(x, low), high); }
template <class T> inline T lesser(T a, T b) { return a < b ? a : b; }
template <class T> inline T greater(T a, T b) { return a > b ? a : b; }

// Added to a denominator to prevent a division by zero. It is too small to change other results.
constexpr real TINY = 1e-30f;

// Raises `maximum` to the f32 bits of the largest magnitude in the first `lanes` values. The bits
// of magnitudes sort as the numbers do, with NaN last, so an integer atomic works in any thread
// order.
inline void reduce_max(unsigned* maximum, Real values, int lanes) {
    unsigned bits = 0;
    for (int lane = 0; lane < lesser(lanes, LANES); ++lane)
        bits = greater(bits, float_bits(float(lane_of(values, lane))) & 0x7fffffffu);
    atomic_max(maximum, bits);
}
