// Relaxation of the colour-blind populations, with the force of Guo, Zheng and Shi (2002).

template <class T> struct ChunkedSnapshot {
    Composition<T> mix;
    Moments<T> moments;
    T compression;
    VectorOf<T> force;
    VectorOf<T> velocity;
    Symmetric<T> capillary;
    VectorOf<T> density_gradient;
};

// Filled in place: compilers copy a structure this large through memory.
template <class F, class T>
inline ChunkedSnapshot<T> flow_of(const Lbm& lbm, int cell, const F& f, const VectorOf<T>& force) {
    ChunkedSnapshot<T> flow;
    flow.mix = composition_at<T>(lbm, cell);
    find_moments(f, flow.moments);
    flow.compression = compression_of(flow.mix, f[0], flow.moments.moving);
    EACH_AXIS(axis) {
        flow.force[axis] = force[axis] + weight_of(lbm, flow.mix)[axis];
        flow.velocity[axis] = IMPOSED_FLOW
                                  ? read<T>(lbm, lbm.imposed, axis, cell)
                                  : flow.mix.volume_per_mass *
                                        (flow.moments.momentum[axis] + 0.5_r * flow.force[axis]);
    }
    flow.capillary = capillary_flux<T>(lbm, cell);
    flow.density_gradient = density_gradient(lbm, segregation_at(lbm, cell, flow.mix));
    return flow;
}

inline Vec tension_force(const Lbm& lbm, const Cells& cells) {
    return CONTINUUM_FORCE && !IMPOSED_FLOW ? continuum_force(lbm, cells) : Vec{};
}

template <class T> struct Rates {
    T shear;
    T bulk;
    // Of the fourth moments.
    T even;
    // Of the third moments.
    T odd;
};

// With this product of the even and odd relaxation times, each less a half, walls lie exactly half
// way along their links whatever the viscosity (Ginzburg and d'Humieres 2003).
constexpr real MAGIC_PRODUCT = 3 / 16.0_r;

// Where the shear's time is too short to damp them, the other moments keep a time of their own.
template <class T> inline Rates<T> rates_of(const Lbm& lbm, T viscosity) {
    const T time = 3 * viscosity, shear = 1 / (time + 0.5_r);
    if constexpr (!MRT)
        return {shear, shear, shear, shear};
    const T held = max(time, lbm.least_time);
    return {shear, min(shear, 1 / (lbm.least_bulk_time + 0.5_r)),
            min(shear, 1 / (lbm.least_time + 0.5_r)), held / (MAGIC_PRODUCT + 0.5_r * held)};
}

template <class T> inline T trace(const Symmetric<T>& m) {
    T sum = m(0, 0);
    UNROLLED for (int axis = 1; axis < DIMENSIONS; ++axis) sum += m(axis, axis);
    return sum;
}

// The momentum flux at equilibrium, but for a multiple of the identity.
template <class T> inline Symmetric<T> equilibrium_flux(const ChunkedSnapshot<T>& flow) {
    Symmetric<T> flux;
    EACH_ENTRY(entry) flux.entries[entry] = flow.capillary.entries[entry];
    flux.add_outer(flow.mix.density * flow.velocity, flow.velocity);
    return flux;
}

// The sources' second moment is u push + push u, but for a multiple of the identity.
template <class T> inline VectorOf<T> push_of(const ChunkedSnapshot<T>& flow) {
    return make_vector([&](int a) {
        return DENSITY_JUMP ? flow.force[a] + (1 / 3.0_r) * flow.density_gradient[a]
                            : flow.force[a];
    });
}

// Whether all even moments have the shear's rate, as they do in one fluid that is viscous enough.
inline bool has_two_rates(const Lbm& lbm) {
    const real least = max(lbm.least_time, lbm.least_bulk_time);
    return !MRT || (FLUIDS == 1 && 3 * lbm.fluids[0].viscosity >= least);
}

// What a collision adds to a diagonal's population, beside the part that it keeps: scalar +
// c c : tensor + c . vector. An axis gains by its weight. So no matrix of moments is needed.
template <bool TWO_RATES> struct Gain {
    Real scalar;
    Symmetric<Real> tensor;
    Vec vector;

    Gain(const ChunkedSnapshot<Real>& flow, const Rates<Real>& rates, const Vec& momentum) {
        constexpr real WEIGHT = weight(DIRECTIONS - 1), SECOND = 4.5_r * WEIGHT;
        constexpr bool CAPILLARY = !CONTINUUM_FORCE && FLUIDS > 1;
        const Vec &u = flow.velocity, push = push_of(flow);
        const Real density = flow.mix.density, shear = SECOND * rates.shear;
        const Real kept_stress = SECOND * (rates.even - rates.shear);
        // With u, it makes both the equilibrium's flux and the sources'.
        const Vec partner = (0.5_r * shear * density) * u + (SECOND - 0.5_r * shear) * push;
        EACH_AXIS(a) UNROLLED for (int b = 0; b <= a; ++b) {
            tensor(a, b) = a == b ? u[a] * (2 * partner[a]) : u[a] * partner[b] + u[b] * partner[a];
            if constexpr (CAPILLARY)
                tensor(a, b) += shear * flow.capillary(a, b);
            if constexpr (!TWO_RATES)
                tensor(a, b) += kept_stress * flow.moments.flux(a, b);
        }
        // Three times the multiples of the identity that the two fluxes leave out.
        const Real capillary = CAPILLARY ? trace(flow.capillary) : Real{};
        const Real pressure = flow.compression - 3 * capillary;
        const Real swelling = DENSITY_JUMP ? dot(u, flow.density_gradient) : Real{};
        scalar = (WEIGHT * rates.even) * pressure + (WEIGHT - WEIGHT / 2 * rates.even) * swelling -
                 (1 / 3.0_r) * trace(tensor);
        if constexpr (!TWO_RATES) {
            const Real stress = trace(flow.moments.flux) - capillary + dot(u, push - density * u);
            const Real isotropic =
                (SECOND / DIMENSIONS * (rates.shear - rates.bulk)) * stress +
                (SECOND / 3 * (rates.even - rates.bulk)) * (0.5_r * swelling - pressure);
            EACH_AXIS(a) tensor(a, a) += isotropic;
            scalar -= (DIMENSIONS / 3.0_r) * isotropic;
        }
        EACH_AXIS(a)
        vector[a] = (3 * WEIGHT * rates.odd) * momentum[a] + 3 * WEIGHT * flow.force[a];
    }
};

// `leave(i, f)` takes each result once that direction and its opposite have been read. The rest
// population takes what keeps the mass.
template <bool TWO_RATES, class F, class Leave>
inline void relax(const F& f, const ChunkedSnapshot<Real>& flow, const Rates<Real>& rates, const Vec& momentum,
                  Leave leave) {
    const Gain<TWO_RATES> gain(flow, rates, momentum);
    const Real kept_even = 0.5_r - 0.5_r * rates.even, kept_odd = 0.5_r - 0.5_r * rates.odd;
    const auto relax_pair = [&](int i, Real even_gain, Real odd_gain) {
        const Real forth = f[i], back = f[i + 1];
        const Real even = kept_even * (forth + back) + even_gain;
        const Real odd = kept_odd * (forth - back) + odd_gain;
        leave(i, even + odd);
        leave(i + 1, even - odd);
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
    leave(0, f[0] + (flow.moments.moving - 2 * moving));
}

// With the same mass.
template <class F, class Leave>
inline void equilibrate(const F& f, ChunkedSnapshot<Real> flow, const Vec& momentum, Leave leave) {
    flow.force = flow.density_gradient = Vec{};
    relax<true>(f, flow, {splat(1), splat(1), splat(1), splat(1)}, momentum, leave);
}
