// Keeps a mixture from swelling.
//
// Strain bunches particles, which the pressure takes for compression, and shifting parts them again
// unseen. Splashes close over small gaps. So a liquid's sum is drawn back to what its pressure
// implies, as fast as it is strained. That leaves sound alone, and also the sum that shifting
// spreads from a pocket of gas into the calm liquid around it.
//
// A gas is too soft for its sum to follow its pressure. It is given the rate `undone` at which
// shifting lowers the sum. A liquid must not be: the sum also falls, by up to 1 %, as the starting
// lattice loses its order, and that would be a tension of 1 % of the bulk modulus.

// A rate of expansion that the velocities do not show. `mean_density` is that of the support.
inline Real unswelling(const Sph& sph, const Particle<Real>& a, Real strain_rate, Real sum,
                       Real mean_density, Real undone) {
    const real c = sph.sound_speed, h = smoothing_length(sph);
    const Real error = 1 - sum + (a.p - sph.background_pressure) / (a.rho * square(c));
    // The sum depends on the particles' order, the more the fewer they are.
    const real slack = 0.007_r * square(square(1.3_r * sph.spacing / h));
    const Real rate = min(2 * strain_rate, 0.05_r * c / h);
    // Beside a gas, the sum has the gas's errors.
    const Real liquid = liquid_share(sph, a.rho);
    const Real immersed = liquid - 20 * absolute(liquid_share(sph, mean_density) - liquid);
    return max(immersed, 0.0_r) * rate * (error - clamp(error, -slack, slack)) +
           (1 - liquid) * undone;
}
