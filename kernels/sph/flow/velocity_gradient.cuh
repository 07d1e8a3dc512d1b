// The velocity gradient, from a weighted least-squares fit that is exact for a linear flow at walls
// and surfaces too. Water gives the air no weight, so wind shear does not pass for strain in it.

#pragma once

#include "sph/particles/neighbours.cuh"
#include "sph/particles/particle.cuh"
#include "sph/walls/integrals.cuh"

// rows[i] is the gradient of the velocity's component i.
template <class T> struct Gradient {
    VectorOf<T> rows[DIMENSIONS];

    Vec transposed_times(const Vec& a) const {
        Vec product{};
        EACH_AXIS(i) product += a[i] * rows[i];
        return product;
    }

    // S = sqrt(2 s:s)
    T strain_rate() const {
        T sum{};
        EACH_AXIS(i) EACH_AXIS(j) sum += square(rows[i][j] + rows[j][i]);
        return sqrt(sum / 2);
    }

    T vorticity() const {
        T sum{};
        EACH_AXIS(i) EACH_AXIS(j) sum += square(rows[i][j] - rows[j][i]);
        return sqrt(sum / 2);
    }
};

inline Gradient<Real> load_gradients(const Sph& sph, int first) {
    Gradient<Real> gradient;
    EACH_AXIS(i) gradient.rows[i] = load(sph.work.velocity_gradient[i], first);
    return gradient;
}

inline Gradient<real> gradient_at(const Sph& sph, int b) {
    Gradient<real> gradient;
    EACH_AXIS(i) gradient.rows[i] = at(sph.work.velocity_gradient[i], b);
    return gradient;
}

struct GradientFit {
    Symmetric<Real> moments{};
    Vec slopes[DIMENSIONS]{};

    void add(const Particle<Real>& a, const Pair& pair) {
        // A buffer's velocity does not vary with depth, so it says nothing about gradients.
        if (pair.in_buffer)
            return;
        const Vec weighted = (pair.f * density_weight(a, pair.b)) * pair.d;
        moments.add_outer(weighted, pair.d);
        EACH_AXIS(i) slopes[i] += (pair.b.v[i] - a.v[i]) * weighted;
    }

    // Strain leaves the particles closer along one axis than another, and the plain sum of the
    // continuity equation then takes strain for compression. Water that strikes a wall would swell,
    // and exceed its stagnation pressure by a quarter. This is what must be added to that sum. It
    // fades out with the vorticity: shear can go on for ever, and beneath a free surface this error
    // is all that keeps sheared particles apart.
    Real divergence_error(const Gradient<Real>& gradient, const WallContact& wall) const {
        Real trace{}, divergence{}, summed{};
        EACH_AXIS(i) {
            trace += moments(i, i) + wall.moments(i, i);
            divergence += gradient.rows[i][i];
            EACH_AXIS(j) summed += (moments(i, j) + wall.moments(i, j)) * gradient.rows[i][j];
        }
        const Real spin = square(gradient.vorticity()) / (square(gradient.strain_rate()) + TINY);
        return (trace * divergence * (1.0_r / DIMENSIONS) - summed) * max(1 - 2 * spin, 0.0_r);
    }

    void save(const Sph& sph, int first, const WallContact& wall) const {
        const Symmetric<Real> inverse = moments.bounded_inverse();
        Gradient<Real> gradient;
        EACH_AXIS(i) {
            gradient.rows[i] = inverse.times(slopes[i]);
            store(sph.work.velocity_gradient[i], first, gradient.rows[i]);
        }
        if constexpr (!IMMISCIBLE)
            store(sph.work.divergence_correction + first, divergence_error(gradient, wall));
    }
};
