// Grains, which cannot fill more than their packing and stiffen the mixture as they near it.

#pragma once

#include "sph/particles/particle.cuh"
#include "sph/particles/smoothing.cuh"

// How much faster than the carrier's fraction the room for more grains closes near the packing.
constexpr real JAMMING = PACKING_LIMIT ? 10 : 1;

template <class T> inline T room_to_packing(const Sph& sph, T alpha) {
    return (PACKING_LIMIT ? sph.fluids.packing : 1) - alpha;
}

// The carrier's fraction, as far as it can give way to grains. The slip keeps its law until the
// last few per cent before the packing.
inline Real mobile_carrier(const Sph& sph, Real alpha) {
    return PACKING_LIMIT ? min(1 - alpha, JAMMING * room_to_packing(sph, alpha)) : 1 - alpha;
}

// Fonty (2019), eq. 3.70. It is infinite at the packing, so it is held to what a time step of a few
// acoustic ones can bear: a deposit creeps.
template <class T> inline T sediment_viscosity(const Sph& sph, T alpha) {
    const T closeness = pow(max(alpha, 0.0_r) / sph.fluids.packing, 1 / 3.0_r);
    const T grains = 1.2_r * square(closeness) / (square(1 - closeness) + 1e-12_r);
    const real carrier = sph.fluids.viscosity[0];
    const T stiffest =
        (0.05_r * sph.sound_speed * smoothing_length(sph)) * property_of(sph.fluids.density, alpha);
    return carrier * (1 - alpha) + min(carrier * alpha * grains, stiffest);
}
