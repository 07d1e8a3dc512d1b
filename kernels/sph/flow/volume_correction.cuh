// A source in the continuity equation that keeps a mixture's volume from growing.
//
// Strain bunches particles, which the continuity equation takes for compression; shifting then
// spreads them again, and the pressure does not fall back. Splashes also close over small gaps. So
// a liquid's summed density is drawn back to what its pressure implies, at the rate at which it is
// strained. That leaves sound alone, and also the error that shifting spreads from a pocket of gas
// into the calm liquid around it.
//
// A gas is too soft for its summed density to follow its pressure. Its source is `shifting_rate`,
// the rate at which shifting lowers that sum. A liquid must not have this source: its sum also
// falls, by up to 1 %, as the starting lattice loses its order, and that would be a tension of 1 %
// of the bulk modulus.

#pragma once

#include "sph/particles/particle.cuh"
#include "sph/particles/smoothing.cuh"

// It adds to the divergence of the velocity. `sum` is the concentration with the walls, and
// `mean_density` is that of the support.
inline Real volume_correction(const Sph& sph, const Particle<Real>& a, Real strain_rate, Real sum,
                              Real mean_density, Real shifting_rate) {
    // A slow flow in a deep domain has so low a sound speed that its liquid is as soft as a gas.
    // Were its sum to follow the hydrostatic pressure, its particles would crowd to the floor.
    if (sph.is_soft)
        return shifting_rate;
    const real c = sph.sound_speed, h = smoothing_length(sph);
    const Real error = 1 - sum + (a.p - sph.background_pressure) / (a.rho * square(c));
    // The sum depends on the particles' order, the more the fewer they are.
    const real tolerance = 0.007_r * square(square(1.3_r * sph.spacing / h));
    const Real rate = min(2 * strain_rate, 0.05_r * c / h);
    // Beside a gas, the sum has the gas's errors.
    const Real liquid = liquid_fraction(sph, a.rho);
    const Real immersed = liquid - 20 * absolute(liquid_fraction(sph, mean_density) - liquid);
    return max(immersed, 0.0_r) * rate * (error - clamp(error, -tolerance, tolerance)) +
           (1 - liquid) * shifting_rate;
}
