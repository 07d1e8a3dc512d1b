// The dispersed fluid's speed relative to the carrier, along `sph.slip.direction`.

// `stokes` is the Reynolds number that Stokes's drag alone would give (Fonty 2019, eq. 4.29 and
// 4.30). Newton's method replaces his fit 4.31, which is 10 % low for small bubbles.
inline Real schiller_naumann_reynolds(Real stokes) {
    Real reynolds = min(stokes, pow(stokes / 0.15_r, 1 / 1.687_r));
    for (int iteration = 0; iteration < 3; ++iteration) {
        const Real inertia = 0.15_r * pow(reynolds, 0.687_r);
        reynolds -= (reynolds * (1 + inertia) - stokes) / (1 + 1.687_r * inertia);
    }
    // The drag coefficient does not fall below 0.44.
    return min(reynolds, sqrt((24 / 0.44_r) * stokes));
}

// A drag coefficient of 0.7 + 24 / Re (Fonty 2019, eq. 3.39).
inline Real brethour_hirt_reynolds(Real stokes) {
    return 2 * stokes / (1 + sqrt(1 + (4 * 0.7_r / 24) * stokes));
}

// Of a swarm, in which `room` is the fraction of the fluid around it.
inline Real terminal_speed(const SlipLaw& slip, const Swarm& swarm, Real room) {
    // Rounding can leave a fraction just outside [0, 1], where a power is no number.
    room = max(room, 0.0_r);
    const Real stokes =
        swarm.stokes_reynolds * (slip.hindering == 1 ? room : pow(room, slip.hindering));
    const Real speed = swarm.unit_speed * (slip.brethour_hirt ? brethour_hirt_reynolds(stokes)
                                                              : schiller_naumann_reynolds(stokes));
    return swarm.crowding > 0 ? speed * pow(room, swarm.crowding) : speed;
}

// With inversion, bubbles in a liquid give way to drops in a gas around one half (eq. 4.36).
inline Real slip_speed(const SlipLaw& slip, Real alpha) {
    if constexpr (!DRAG_SLIP)
        return splat(slip.constant_speed);
    const Real speed = terminal_speed(slip, slip.swarms[0], 1 - alpha);
    if (!slip.inverts)
        return speed;
    const Real inverted = 1 / (1 + exp(20 - 40 * alpha));
    return speed + inverted * (terminal_speed(slip, slip.swarms[1], alpha) - speed);
}
