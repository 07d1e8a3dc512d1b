// The mixture of fluids in a cell.
//
// The state is the mass fraction of each fluid but the heaviest. Gradients are taken of the volume
// fraction of each fluid but the lightest. In both cases the fraction that is left out is the one
// whose rounding matters least.

#pragma once

#include "lbm/lattice/fields.cuh"
#include "lbm/lattice/fluids.cuh"

template <class T> struct Composition {
    PerFluid<T> mass_fractions;
    // The nominal density, at the reference pressure.
    T density;
    T specific_volume;
};

// Takes the stored mass fractions, and fills in the last.
template <class T>
inline Composition<T> composition_of(const Lattice& lattice, PerFluid<T> mass_fractions) {
    const T one = 1 - T{};
    mass_fractions[FLUIDS - 1] = one;
    EACH_STORED_FLUID(k) mass_fractions[FLUIDS - 1] -= mass_fractions[k];
    if constexpr (!DENSITY_JUMP)
        return {mass_fractions, one, one};
    T volume = mass_fractions[0];
    UNROLLED for (int k = 1; k < FLUIDS; ++k) volume +=
        mass_fractions[k] * lattice.fluids[k].specific_volume;
    return {mass_fractions, 1 / volume, volume};
}

template <class T> inline Composition<T> composition_at(const Colour& colour, int cell) {
    PerFluid<T> mass_fractions{};
    EACH_STORED_FLUID(k) {
        mass_fractions[k] = read<T>(colour.lattice, colour.fields.mass_fractions, k, cell);
    }
    return composition_of(colour.lattice, mass_fractions);
}

// The volume fraction of fluid k.
template <class T> inline T fraction_of(const Lattice& lattice, const Composition<T>& mix, int k) {
    return DENSITY_JUMP ? mix.mass_fractions[k] * lattice.fluids[k].specific_volume * mix.density
                        : mix.mass_fractions[k];
}

inline void write_fractions(const Lattice& lattice, int cell, const Composition<Real>& mix) {
    EACH_STORED_FLUID(k) {
        write(lattice, lattice.fields.fractions, k, cell, fraction_of(lattice, mix, k + 1));
    }
}

// The compression is the density over the nominal density, less one. It is three times the
// pressure, because each fluid's squared speed of sound is inversely proportional to its density
// (Leclaire et al. 2014, eqs. 10 and 11).
template <class T> inline T compression_of(const Composition<T>& mix, T rest, T moving) {
    return DENSITY_JUMP ? (rest - (mix.density - 1) + moving) * mix.specific_volume : rest + moving;
}

// The kinematic viscosity. The harmonic mean of the dynamic viscosities is exact for layers in
// shear, but may be far too low in a heavy cell. The other means are those of Leclaire et al.
// (2014, eqs. 13 and 33).
template <class T> inline T viscosity_of(const Lattice& lattice, const Composition<T>& mix) {
    if constexpr (FLUIDS == 1)
        return lattice.fluids[0].viscosity - T{};
    constexpr bool BY_VOLUME =
        VISCOSITY_AVERAGE == BOUNDED_HARMONIC || VISCOSITY_AVERAGE == HARMONIC;
    T sum{}, total{}, largest{};
    real min_viscosity = lattice.fluids[0].viscosity;
    EACH_FLUID(k) {
        const FluidProperties& fluid = lattice.fluids[k];
        // A mass fraction can undershoot zero, and a negative weight could make a viscosity
        // negative. In pores the profile is narrowed, or a thin fluid would lower the viscosity of
        // a whole film beside it.
        const T mass_fraction =
            FREE_ENERGY ? narrowed(mix.mass_fractions[k]) : max(mix.mass_fractions[k], 0.0_r);
        total += mass_fraction;
        min_viscosity = min(min_viscosity, fluid.viscosity);
        if constexpr (BY_VOLUME && DENSITY_JUMP) {
            sum += mass_fraction * square(fluid.specific_volume * mix.density) * fluid.fluidity;
        } else if constexpr (BY_VOLUME || VISCOSITY_AVERAGE == KINEMATIC_HARMONIC) {
            sum += mass_fraction * fluid.fluidity;
        } else if constexpr (VISCOSITY_AVERAGE == ARITHMETIC) {
            sum += mass_fraction * fluid.viscosity;
        } else if constexpr (VISCOSITY_AVERAGE == GEOMETRIC) {
            sum += mass_fraction * log(fluid.viscosity);
        } else {
            sum = select(mass_fraction > largest, fluid.viscosity - T{}, sum);
            largest = max(largest, mass_fraction);
        }
    }
    if constexpr (VISCOSITY_AVERAGE == BOUNDED_HARMONIC && DENSITY_JUMP)
        return max(total / sum, min_viscosity);
    else if constexpr (BY_VOLUME || VISCOSITY_AVERAGE == KINEMATIC_HARMONIC)
        return total / sum;
    else if constexpr (VISCOSITY_AVERAGE == ARITHMETIC)
        return sum / total;
    else if constexpr (VISCOSITY_AVERAGE == GEOMETRIC)
        return exp(sum / total);
    else
        return sum;
}

// Gravity, less the gradient of the pressure that is left out of the lattice.
template <class T>
inline VectorOf<T> body_force(const Lattice& lattice, const Composition<T>& mix) {
    return make_vector([&](int axis) {
        return mix.density * lattice.gravity[axis] - lattice.pressure_gradient[axis];
    });
}
