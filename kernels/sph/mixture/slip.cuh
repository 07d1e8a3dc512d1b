// The dispersed fluid's velocity relative to the carrier.

#pragma once

#include "sph/particles/neighbours.cuh"
#include "sph/particles/particle.cuh"

// `stokes` is the Reynolds number that Stokes's drag alone would give (Fonty 2019, eq. 4.29 and
// 4.30). Newton's method replaces his fit 4.31, which is 10 % low for small bubbles.
inline Real schiller_naumann_reynolds(Real stokes) {
    Real reynolds = min(stokes, pow(stokes / 0.15_r, 1 / 1.687_r));
    for (int iteration = 0; iteration < 3; ++iteration) {
        const Real inertial_drag = 0.15_r * pow(reynolds, 0.687_r);
        reynolds -= (reynolds * (1 + inertial_drag) - stokes) / (1 + 1.687_r * inertial_drag);
    }
    // The drag coefficient does not fall below 0.44.
    return min(reynolds, sqrt((24 / 0.44_r) * stokes));
}

// A drag coefficient of 0.7 + 24 / Re (Fonty 2019, eq. 3.39).
inline Real brethour_hirt_reynolds(Real stokes) {
    return 2 * stokes / (1 + sqrt(1 + (4 * 0.7_r / 24) * stokes));
}

// The slip of a swarm, in a fluid that has the given fraction.
inline Real terminal_speed(const SlipLaw& slip, const Swarm& swarm, Real continuous_fraction,
                           Real acceleration) {
    // Rounding can leave a fraction just outside [0, 1], where a power is no number.
    continuous_fraction = max(continuous_fraction, 0.0_r);
    const Real stokes =
        swarm.stokes_reynolds * acceleration *
        (slip.hindering == 1 ? continuous_fraction : pow(continuous_fraction, slip.hindering));
    const Real speed = swarm.unit_speed * (slip.brethour_hirt ? brethour_hirt_reynolds(stokes)
                                                              : schiller_naumann_reynolds(stokes));
    return swarm.richardson_zaki_exponent > 0
               ? speed * pow(continuous_fraction, swarm.richardson_zaki_exponent)
               : speed;
}

// With inversion, bubbles in a liquid give way to drops in a gas around a fraction of one half (eq.
// 4.36). `acceleration` is the size of what drives them, such as gravity.
inline Real slip_speed(const SlipLaw& slip, Real alpha, Real acceleration) {
    if constexpr (!DRAG_SLIP)
        return splat(slip.constant_speed);
    const Real speed = terminal_speed(slip, slip.swarms[0], 1 - alpha, acceleration);
    if (!slip.inverts)
        return speed;
    const Real inverted = 1 / (1 + exp(20 - 40 * alpha));
    return speed + inverted * (terminal_speed(slip, slip.swarms[1], alpha, acceleration) - speed);
}

// The pressure gradient over the density, which is gravity in a fluid at rest (eq. 1.100). A fit
// that weighs pairs by their density keeps the water's gradient from passing for the air's.
struct PressureGradientFit {
    Symmetric<Real> moments{};
    Vec slope{};
    Real mass{};

    void add(const Sph& sph, const Particle<Real>& a, const Pair& pair) {
        if (!PRESSURE_SLIP || pair.in_buffer)
            return;
        const Real rho = (a.rho + pair.b.rho) / 2;
        const Vec weighted = pair.f * pair.d;
        moments.add_outer(rho * weighted, pair.d);
        mass += rho * pair.w;
        slope += (pair.b.p - a.p - rho * dot(vector(sph.gravity), pair.d)) * weighted;
    }

    void save_slip(const Sph& sph, int first, Real alpha) {
        const vec gravity = vector(sph.gravity);
        if constexpr (PRESSURE_SLIP) {
            EACH_ENTRY(i) moments.entries[i] /= mass;
            const Vec acceleration = gravity + (1 / mass) * moments.bounded_inverse().times(slope);
            const Real speed = slip_speed(sph.slip, alpha, norm(acceleration));
            store(sph.work.slip_velocity, first,
                  (sph.slip.density_sign * speed) * normalised(acceleration));
        } else if constexpr (MIXTURE) {
            store(sph.work.slip_speed + first, slip_speed(sph.slip, alpha, splat(norm(gravity))));
        }
    }
};

// The slip of lanes (T = Real) or of one neighbour, without its diffusive part.
template <class T> struct Slip {
    T speed{};
    VectorOf<T> vector{};
};

template <class T> inline Slip<T> slip_of(const Sph& sph, int index) {
    if constexpr (PRESSURE_SLIP)
        return {T{}, make_vector(
                         [&](int i) { return load_lanes<T>(sph.work.slip_velocity[i] + index); })};
    const T speed = load_lanes<T>(sph.work.slip_speed + index);
    return {speed, speed * vector(sph.slip.direction)};
}

// The sum of two particles' slips, dotted with their separation.
inline Real slips_along(const Sph& sph, const Slip<Real>& a, const Slip<real>& b, const Vec& d) {
    return PRESSURE_SLIP ? dot(a.vector + b.vector, d)
                         : (a.speed + b.speed) * dot(vector(sph.slip.direction), d);
}
