// The summed density and Tait's law (Douillet-Grellier et al., eq. 3.3 and 3.10). The acoustic
// steps carry the pressure by the divergence, and each advection step draws it back to what the sum
// implies (Zhang, Rezavand and Hu 2020), so no fluid can swell or shrink over time.

#pragma once

#include "sph/particles/particle.cuh"
#include "sph/walls/integrals.cuh"

// The pressure over the bulk modulus. The exponent is 7.
inline Real tait_pressure(Real concentration) {
    const Real squared = square(concentration);
    return (square(squared) * squared * concentration - 1) * (1 / 7.0_r);
}

// The law's bulk modulus at a pressure, over the nominal one. The acoustic steps must have it too:
// drawn towards a stiffer law than their own, they would feed sound.
template <class T> inline T tait_stiffening(const Sph& sph, T p) {
    return max(1 + (p - sph.background_pressure) * (7 / bulk_modulus(sph)), 0.5_r);
}

inline real tait_concentration(const Sph& sph, real p) {
    return pow(tait_stiffening(sph, p), 1 / 7.0_r);
}

// The source in the continuity equation that draws the pressure to that of the summed density.
// `concentration` is the fluid's part of the sum.
inline Real density_reinitialisation(const Sph& sph, Real p, Real concentration,
                                     const WallContact& wall) {
    const Real carried = (p - sph.background_pressure) * (1 / bulk_modulus(sph));
    const Real summed = tait_pressure(concentration + wall.share);
    const Real scale = wall.inverse_gamma() * tait_stiffening(sph, p);
    return sph.step.reinitialisation_rate * (carried - summed) / scale;
}
