// Relaxation of the colour-blind populations, with the force of Guo, Zheng and Shi (2002).

#pragma once

#include "lbm/colour/density_jump.cuh"
#include "lbm/colour/mixture.cuh"
#include "lbm/colour/recolouring.cuh"
#include "lbm/colour/tension.cuh"
#include "lbm/lattice/fields.cuh"
#include "lbm/lattice/neighbours.cuh"
#include "lbm/lattice/velocities.cuh"

template <class T> struct Moments {
    // The sum of the moving populations.
    T moving;
    VectorOf<T> momentum;
    Symmetric<T> flux;
};

// The four diagonals of a plane share their partial sums.
template <class F, class T> inline void find_moments(const F& f, Moments<T>& sums) {
    sums.moving = T{};
    EACH_AXIS(a) {
        const T forth = f[2 * a + 1], back = f[2 * a + 2];
        sums.momentum[a] = forth - back;
        sums.flux(a, a) = forth + back;
        sums.moving += forth + back;
    }
    EACH_PLANE(i) {
        const int a = first_axis(i), b = second_axis(i);
        const T sum = f[i] + f[i + 1], other_sum = f[i + 2] + f[i + 3];
        const T difference = f[i] - f[i + 1], other_difference = f[i + 2] - f[i + 3];
        const T all = sum + other_sum;
        sums.flux(a, b) = sum - other_sum;
        sums.momentum[a] += difference + other_difference;
        sums.momentum[b] += difference - other_difference;
        sums.flux(a, a) += all;
        sums.flux(b, b) += all;
        sums.moving += all;
    }
}

// The macroscopic state of a cell.
template <class T> struct Flow {
    Composition<T> mix;
    Moments<T> moments;
    T compression;
    VectorOf<T> force;
    VectorOf<T> velocity;
    Symmetric<T> capillary;
    VectorOf<T> density_gradient;
};

// The result is filled in place, as compilers copy a structure this large through memory.
template <class F, class T>
inline Flow<T> flow_of(const Colour& colour, int cell, const F& f, const VectorOf<T>& force) {
    const Lattice& lattice = colour.lattice;
    Flow<T> flow;
    flow.mix = composition_at<T>(colour, cell);
    find_moments(f, flow.moments);
    flow.compression = compression_of(flow.mix, f[0], flow.moments.moving);
    EACH_AXIS(axis) {
        flow.force[axis] = force[axis] + body_force(lattice, flow.mix)[axis];
        flow.velocity[axis] = IMPOSED_FLOW
                                  ? read<T>(lattice, colour.fields.imposed_velocity, axis, cell)
                                  : flow.mix.specific_volume *
                                        (flow.moments.momentum[axis] + 0.5_r * flow.force[axis]);
    }
    flow.capillary = capillary_flux<T>(lattice, cell);
    flow.density_gradient = DENSITY_JUMP
                                ? density_gradient(colour, segregation_at(lattice, cell, flow.mix))
                                : VectorOf<T>{};
    return flow;
}

inline Vec tension_force(const Lattice& lattice, const Cells& cells) {
    return CONTINUUM_FORCE && !IMPOSED_FLOW ? continuum_force(lattice, cells) : Vec{};
}

// The relaxation rates of the MRT collision.
template <class T> struct Rates {
    T shear;
    T bulk;
    // The rate of the fourth-order moments.
    T even;
    // The rate of the third-order moments.
    T odd;
};

// Where the shear's relaxation time is too short to damp the other moments, theirs stay at a floor.
template <class T> inline Rates<T> rates_of(const Colour& colour, T viscosity) {
    const T time = 3 * viscosity, shear = 1 / (time + 0.5_r);
    if constexpr (!MRT)
        return {shear, shear, shear, shear};
    const T floored_time = max(time, colour.min_relaxation_time);
    return {shear, min(shear, 1 / (colour.min_bulk_relaxation_time + 0.5_r)),
            min(shear, 1 / (colour.min_relaxation_time + 0.5_r)),
            floored_time / (colour.magic_product + 0.5_r * floored_time)};
}

template <class T> inline T trace(const Symmetric<T>& m) {
    T sum = m(0, 0);
    UNROLLED for (int axis = 1; axis < DIMENSIONS; ++axis) sum += m(axis, axis);
    return sum;
}

// The momentum flux at equilibrium, but for a multiple of the identity.
template <class T> inline Symmetric<T> equilibrium_flux(const Flow<T>& flow) {
    Symmetric<T> flux;
    EACH_ENTRY(entry) flux.entries[entry] = flow.capillary.entries[entry];
    flux.add_outer(flow.mix.density * flow.velocity, flow.velocity);
    return flux;
}

// The vector S whose u S + S u is the second moment of the source terms, but for a multiple of the
// identity.
template <class T> inline VectorOf<T> source_vector(const Flow<T>& flow) {
    return make_vector([&](int a) {
        return DENSITY_JUMP ? flow.force[a] + (1 / 3.0_r) * flow.density_gradient[a]
                            : flow.force[a];
    });
}

// Whether the collision reduces to TRT: all even moments have the shear's rate, as they do in one
// fluid that is viscous enough.
inline bool is_trt(const Colour& colour) {
    const real min_time = max(colour.min_relaxation_time, colour.min_bulk_relaxation_time);
    return !MRT || (FLUIDS == 1 && 3 * colour.lattice.fluids[0].viscosity >= min_time);
}

// What a collision adds to a diagonal's population, beside the part that it keeps: scalar +
// c c : tensor + c . vector. A direction along an axis gains in proportion to its weight. So no
// matrix of moments is needed.
template <bool TRT> struct CollisionSource {
    Real scalar;
    Symmetric<Real> tensor;
    Vec vector;

    CollisionSource(const Flow<Real>& flow, const Rates<Real>& rates, const Vec& momentum) {
        constexpr real WEIGHT = weight(DIRECTIONS - 1), SECOND = 4.5_r * WEIGHT;
        const Vec &u = flow.velocity, source = source_vector(flow);
        const Real density = flow.mix.density, shear = SECOND * rates.shear;
        const Real kept_stress = SECOND * (rates.even - rates.shear);
        // With u, it makes both the equilibrium's flux and the sources'.
        const Vec partner = (0.5_r * shear * density) * u + (SECOND - 0.5_r * shear) * source;
        EACH_AXIS(a) UNROLLED for (int b = 0; b <= a; ++b) {
            tensor(a, b) = a == b ? u[a] * (2 * partner[a]) : u[a] * partner[b] + u[b] * partner[a];
            if constexpr (PERTURBATION)
                tensor(a, b) += shear * flow.capillary(a, b);
            if constexpr (!TRT)
                tensor(a, b) += kept_stress * flow.moments.flux(a, b);
        }
        // Three times the multiples of the identity that the two fluxes leave out.
        const Real capillary = PERTURBATION ? trace(flow.capillary) : Real{};
        const Real pressure = flow.compression - 3 * capillary;
        const Real density_advection = DENSITY_JUMP ? dot(u, flow.density_gradient) : Real{};
        scalar = (WEIGHT * rates.even) * pressure +
                 (WEIGHT - WEIGHT / 2 * rates.even) * density_advection -
                 (1 / 3.0_r) * trace(tensor);
        if constexpr (!TRT) {
            const Real stress = trace(flow.moments.flux) - capillary + dot(u, source - density * u);
            const Real isotropic =
                (SECOND / DIMENSIONS * (rates.shear - rates.bulk)) * stress +
                (SECOND / 3 * (rates.even - rates.bulk)) * (0.5_r * density_advection - pressure);
            EACH_AXIS(a) tensor(a, a) += isotropic;
            scalar -= (DIMENSIONS / 3.0_r) * isotropic;
        }
        EACH_AXIS(a) {
            vector[a] = (3 * WEIGHT * rates.odd) * momentum[a] + 3 * WEIGHT * flow.force[a];
        }
    }
};

// `emit(i, f)` takes each result once that direction and its opposite have been read. The rest
// population is set so that mass is conserved.
template <bool TRT, class F, class Emit>
inline void relax(const F& f, const Flow<Real>& flow, const Rates<Real>& rates, const Vec& momentum,
                  Emit emit) {
    const CollisionSource<TRT> gain(flow, rates, momentum);
    const Real kept_even = 0.5_r - 0.5_r * rates.even, kept_odd = 0.5_r - 0.5_r * rates.odd;
    const auto relax_pair = [&](int i, Real even_gain, Real odd_gain) {
        const Real forth = f[i], back = f[i + 1];
        const Real even = kept_even * (forth + back) + even_gain;
        const Real odd = kept_odd * (forth - back) + odd_gain;
        emit(i, even + odd);
        emit(i + 1, even - odd);
        return even;
    };
    constexpr real AXIS = weight(1) / weight(DIRECTIONS - 1);
    const Vec on_axes = make_vector([&](int a) { return gain.scalar + gain.tensor(a, a); });
    Real moving{};
    EACH_PLANE(i) {
        const int a = first_axis(i), b = second_axis(i);
        const Real shared = on_axes[a] + gain.tensor(b, b), across = 2 * gain.tensor(a, b);
        const Real rising = relax_pair(i, shared + across, gain.vector[a] + gain.vector[b]);
        moving += rising + relax_pair(i + 2, shared - across, gain.vector[a] - gain.vector[b]);
    }
    EACH_AXIS(a) moving += relax_pair(2 * a + 1, AXIS * on_axes[a], AXIS * gain.vector[a]);
    emit(0, f[0] + (flow.moments.moving - 2 * moving));
}

// Gives the equilibrium populations with the same mass.
template <class F, class Emit>
inline void equilibrate(const F& f, Flow<Real> flow, const Vec& momentum, Emit emit) {
    flow.force = flow.density_gradient = Vec{};
    relax<true>(f, flow, {splat(1), splat(1), splat(1), splat(1)}, momentum, emit);
}
