// Wendland's C2 kernel (Fonty 2019, eq. 2.9 to 2.13). q is the distance over the support, and t is
// max(1 - q, 0).

#pragma once

#include "generated/sph.cuh"

constexpr real PI = 3.14159265358979323846_r;

// W, with `scale` as its value at the centre.
template <class T> inline T wendland(T t, real scale) {
    return square(t * t) * (5 * scale - 4 * scale * t);
}

// |W'| / r, likewise.
template <class T> inline T wendland_gradient(T t, real scale) { return (t * t) * (scale * t); }

// W with an integral of one, times the support to the power of the dimensions.
template <class T> inline T unit_kernel(T q) {
    return wendland(max(1 - q, 0.0_r), DIMENSIONS == 2 ? 7 / PI : 10.5_r / PI);
}

// The kernel's share beyond q, per unit of solid angle, over q to the power of the dimensions.
template <class T> inline T kernel_tail(T q) {
    const T t = max(1 - q, 0.0_r), fifth = square(square(t)) * t;
    if constexpr (DIMENSIONS == 2)
        return fifth * (1 + q * (5 + 8 * q)) / (2 * PI * q * q + 1e-6_r);
    return fifth * (1 + q * (5 + q * (15 + 21 * q))) / (4 * PI * q * q * q + 1e-6_r);
}
