// A particle's state and properties. All of one level have the same nominal volume V0. In a mixture
// `alpha` is the dispersed fluid's volume fraction, and otherwise the index of the one fluid that
// fills the particle. The pressure stands for its compression: ln(V0 / V) = p / (rho c^2).

#pragma once

#include "generated/sph.cuh"

#define EACH_PHASE(i) UNROLLED for (int i = 0; i < PHASES; ++i)

// The scalars that the table of fields marks as transported, such as k and epsilon.
#define EACH_TRANSPORTED(i) UNROLLED for (int i = 0; i < TRANSPORTED; ++i)

using TransportedValues = decltype(Sph::ambient);

constexpr bool MULTIPHASE = PHASES > 1;

// The arrays begin with the buffers of the open boundaries; this rank's fluid follows from
// `sph.first`, and then the halo: copies of other ranks' particles nearby.
inline int first_lane(const Sph& sph, int item) { return sph.first + item * LANES; }
inline int lanes_in_use(const Sph& sph, int item) { return sph.count - item * LANES; }

// The array of `alpha`, if there is more than one fluid.
inline real* compositions(const Sph& sph) {
    return MIXTURE ? sph.now.dispersed_fraction : sph.now.fluid;
}

// Over the nominal volume. Only particles from a finer level have less.
inline real volume_of(const Sph& sph, int a) { return REFINED ? sph.now.volume[a] : 1; }
inline Real load_volumes(const Sph& sph, int a) {
    return REFINED ? load(sph.now.volume + a) : splat(1);
}

// Zero for a level's own particle, 1 for a copy from the finer level and -1 for one from the
// coarser.
inline real level_of(const Sph& sph, int a) { return REFINED ? sph.now.level[a] : 0; }
inline Real load_levels(const Sph& sph, int a) {
    return REFINED ? load(sph.now.level + a) : Real{};
}

inline real volume_fraction(int phase, real alpha) {
    return MIXTURE ? (phase == 0 ? 1 - alpha : alpha) : real(alpha == real(phase));
}

// Rounding can leave alpha just above one.
template <class T> inline T carrier_fraction(T alpha) {
    return MIXTURE ? max(1 - alpha, 0.0_r) : 1 - T{};
}

// A mean of the transported scalars over some particles. One that belongs to the carrier alone is
// also weighted by the carrier's fraction.
struct TransportedMean {
    TransportedValues sums{};
    real carrier = TINY;

    void add(const Sph& sph, int index, real alpha, real weight) {
        const real in_carrier = weight * carrier_fraction(alpha);
        carrier += in_carrier;
        EACH_TRANSPORTED(i) {
            sums[i] += (IN_CARRIER >> i & 1 ? in_carrier : weight) * sph.transported[i][index];
        }
    }

    TransportedValues values(real total_weight) const {
        TransportedValues means{};
        EACH_TRANSPORTED(i) means[i] = sums[i] / (IN_CARRIER >> i & 1 ? carrier : total_weight);
        return means;
    }
};

template <class T, int N> inline T property_of(const Array<real, N>& property, T alpha) {
    if constexpr (MIXTURE)
        return property[0] + alpha * (property[1] - property[0]);
    T value = property[0] - T{};
    UNROLLED for (int phase = 1; phase < PHASES; ++phase) {
        value = select(alpha == real(phase), property[phase] - T{}, value);
    }
    return value;
}

inline real heaviest_density(const Sph& sph) {
    real heaviest = 0;
    EACH_PHASE(phase) heaviest = max(heaviest, sph.fluids.density[phase]);
    return heaviest;
}

// The volume fraction of liquid at a density. It is one unless some fluid is a gas, with under a
// tenth of the density of the heaviest.
template <class T> inline T liquid_fraction(const Sph& sph, T density) {
    const real heaviest = heaviest_density(sph);
    real lightest = heaviest;
    EACH_PHASE(phase) lightest = min(lightest, sph.fluids.density[phase]);
    if (lightest >= 0.1_r * heaviest)
        return 1 - T{};
    if constexpr (MIXTURE)
        return (density - lightest) * (1 / (heaviest - lightest));
    return select(density >= 0.1_r * heaviest, 1 - T{}, T{});
}

inline real bulk_modulus(const Sph& sph) { return heaviest_density(sph) * square(sph.sound_speed); }

// A mixture has one sound speed. Immiscible fluids share a bulk modulus instead, so that their
// particles are equally dense on the two sides of an interface.
template <class T> inline auto sound_speed_in(const Sph& sph, T density) {
    if constexpr (IMMISCIBLE && MULTIPHASE)
        return sqrt(bulk_modulus(sph) / density);
    else
        return sph.sound_speed;
}

// A vector of lanes of particles (T = Real), or one neighbour (T = real).
template <class T> struct Particle {
    VectorOf<T> v;
    T p, alpha, rho;
};

template <class T>
inline Particle<T> make_particle(const Sph& sph, const VectorOf<T>& v, T p, T alpha) {
    return {v, p, alpha, property_of(sph.fluids.density, alpha)};
}

inline Particle<Real> load_particles(const Sph& sph, int a) {
    return make_particle(sph, load(sph.now.velocity, a), load(sph.now.pressure + a),
                         MULTIPHASE ? load(compositions(sph) + a) : Real{});
}

inline Particle<real> particle_at(const Sph& sph, int b) {
    return make_particle(sph, at(sph.now.velocity, b), sph.now.pressure[b],
                         MULTIPHASE ? compositions(sph)[b] : 0);
}

// How much b's motion counts for a: 1 in one fluid, 2 for water beside air, 0 for air beside water.
// These are the weights of the acoustic Riemann solution (Rezavand, Zhang and Hu 2020).
inline Real density_weight(const Particle<Real>& a, const Particle<real>& b) {
    return MULTIPHASE ? 2 * b.rho / (a.rho + b.rho) : splat(1);
}

// Holds a pressure above the vapour pressure. A NaN stays a NaN, so that a divergence is seen.
template <class T> inline T at_least_vapour(const Sph& sph, T p) {
    return select(p < sph.vapour_pressure, sph.vapour_pressure - T{}, p);
}

// The pressure that b implies at `offset` from itself, were it at rest.
inline real hydrostatic_pressure(const Sph& sph, const Particle<real>& b, const vec& offset) {
    return b.p + b.rho * dot(vector(sph.gravity), offset);
}
