// The dispersed fluid's speed relative to the carrier, along `sph.slip.direction`.

// Schiller and Naumann's drag against buoyancy, hindered by the carrier's fraction (Fonty 2019,
// eq. 4.29 and 4.30). Newton's method replaces his fit 4.31, which is 10 % low for small bubbles.
inline Real drag_slip(const SlipLaw& slip, Real alpha) {
    const Real stokes = slip.stokes_reynolds * (1 - alpha);
    Real reynolds = min(stokes, pow(stokes / 0.15_r, 1 / 1.687_r));
    for (int iteration = 0; iteration < 3; ++iteration) {
        const Real inertia = 0.15_r * pow(reynolds, 0.687_r);
        reynolds -= (reynolds * (1 + inertia) - stokes) / (1 + 1.687_r * inertia);
    }
    // The drag coefficient does not fall below 0.44.
    return slip.speed * min(reynolds, sqrt((24 / 0.44_r) * stokes));
}

inline Real slip_speed(const SlipLaw& slip, Real alpha) {
    return DRAG_SLIP ? drag_slip(slip, alpha) : splat(slip.speed);
}
