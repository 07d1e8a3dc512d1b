// Recolouring keeps the fluids apart (Latva-Kokko and Rothman 2005; Leclaire et al. 2014, eq. 23).
//
// A population carries its source cell's mass fractions, and a further amount of each fluid along
// that fluid's segregation vector. So the receiving cell can work out its own new mass fractions,
// and no population needs a colour.
//
// The resting part of the populations spreads the fluids, and segregation balances that. Where
// densities differ, Leclaire has both trade equal masses. The heavy side of an interface then
// recovers more slowly by the density ratio, and a moving drop's fractions leave [0, 1] by a half.
// Here they trade equal volumes, which is the same at equal densities.

#pragma once

#include "lbm/colour/mixture.cuh"
#include "lbm/lattice/fields.cuh"
#include "lbm/lattice/fluids.cuh"
#include "lbm/lattice/velocities.cuh"
#include "lbm/lattice/wetting.cuh"

// The rate of both, which falls with the heaviest fluid's speed of sound, as do the speeds that the
// lattice can carry.
inline real recolouring_rate(const Lattice& lattice) {
    return sqrt(lattice.fluids[FLUIDS - 1].specific_volume);
}

// The component of the segregation field that follows the vectors.
constexpr int PRE_COLLISION_COMPRESSION = DIMENSIONS * (FLUIDS - 1);

// Each fluid's segregation vector, which points into that fluid.
template <class T>
inline PerFluid<VectorOf<T>> segregation_at(const Lattice& lattice, int cell,
                                            const Composition<T>& mix) {
    PerFluid<VectorOf<T>> vectors{};
    EACH_PAIR(k, l) {
        const VectorOf<T> pair_vector =
            (fraction_of(lattice, mix, k) * fraction_of(lattice, mix, l)) *
            read_vector<T>(lattice, lattice.fields.normals, pair_of(k, l), cell);
        vectors[k] += pair_vector;
        vectors[l] -= pair_vector;
    }
    return vectors;
}

inline void write_segregation(const Colour& colour, int cell, const Composition<Real>& mix,
                              Real compression) {
    const PerFluid<Vec> vectors = segregation_at(colour.lattice, cell, mix);
    const Real strength = DENSITY_JUMP ? splat(1) : 1 + compression;
    EACH_STORED_FLUID(k) {
        write_vector(colour.lattice, colour.fields.segregation, k, cell, strength * vectors[k + 1]);
    }
    if constexpr (DENSITY_JUMP)
        write(colour.lattice, colour.fields.segregation, PRE_COLLISION_COMPRESSION, cell,
              compression);
}

constexpr real ROOT_HALF = 0.70710678118654752_r;
// The diagonals' part of a flux along an axis.
constexpr real DIAGONAL_PART = DIMENSIONS == 2 ? 1 / 3.0_r : 2 / 3.0_r;

// Across an interface, a fraction f rises by this times f (1 - f) in a cell.
inline real profile_slope(const Colour& colour) {
    return 2 * colour.sharpness * (1 - DIAGONAL_PART + DIAGONAL_PART * ROOT_HALF);
}

inline void find_wetting_factors(const Colour& colour, int item) {
    set_wetting_factors(colour.lattice, item, profile_slope(colour));
}

// Latva-Kokko's cosine favours the axes. The same slope is spread evenly over the links, so that
// each balances by itself, as far as the diagonals can go without a negative fraction.
inline real segregation_weight(const Colour& colour, int i) {
    const real even = 0.5_r * profile_slope(colour), diagonal = min(even, ROOT_HALF);
    return weight(i) *
           (is_diagonal(i) ? diagonal : (even - DIAGONAL_PART * diagonal) / (1 - DIAGONAL_PART));
}

// The population that comes along a link, and the state of its source cell.
template <class T> struct Upstream {
    T streamed;
    Array<T, STORED_FLUIDS> mass_fractions;
    // The projections of the segregation vectors on the link.
    Array<T, STORED_FLUIDS> segregation;
    T compression;
};

// The net flux of each fluid into a cell, summed over its links. It is exactly zero inside one
// fluid.
template <class T> struct ColourFlux {
    Composition<T> own;
    // The mass of each fluid but the last, beyond what the populations would bring at the cell's
    // own composition.
    PerFluid<T> advected{};
    // The volume of each fluid but the first, in place of as much of the first.
    PerFluid<T> exchanged{};

    // The projections, summed over the axes and over the diagonals. The cell's own vectors cancel
    // over all its links.
    Array<T, STORED_FLUIDS> segregation[2]{};
    T own_compression{};

    ColourFlux(const Colour& colour, int cell) : own(composition_at<T>(colour, cell)) {
        if constexpr (DENSITY_JUMP)
            own_compression =
                read<T>(colour.lattice, colour.fields.segregation, PRE_COLLISION_COMPRESSION, cell);
    }

    void add_link(const Colour& colour, int i, const Upstream<T>& link) {
        T moved = link.streamed + weight(i);
        if constexpr (DENSITY_JUMP) {
            moved = link.streamed - 0.5_r * weight(i) * (own_compression + link.compression);
            PerFluid<T> mass_fractions{};
            EACH_STORED_FLUID(k) mass_fractions[k] = link.mass_fractions[k];
            const Composition<T> source = composition_of(colour.lattice, mass_fractions);
            EACH_STORED_FLUID(k) {
                exchanged[k + 1] += weight(i) * (fraction_of(colour.lattice, source, k + 1) -
                                                 fraction_of(colour.lattice, own, k + 1));
            }
        }
        EACH_STORED_FLUID(k) {
            advected[k] += (link.mass_fractions[k] - own.mass_fractions[k]) * moved;
            segregation[is_diagonal(i)][k] += link.segregation[k];
        }
    }

    // Adds the exchanged volumes to `advected`, and returns the net mass that they bring.
    T finish(const Colour& colour) {
        const real rate = DENSITY_JUMP ? recolouring_rate(colour.lattice) : 1;
        T mass{};
        EACH_STORED_FLUID(k) {
            exchanged[k + 1] += segregation_weight(colour, 1) * segregation[0][k] +
                                segregation_weight(colour, DIRECTIONS - 1) * segregation[1][k];
            exchanged[0] -= exchanged[k + 1];
            if constexpr (DENSITY_JUMP)
                mass += rate * (colour.lattice.fluids[k + 1].density - 1) * exchanged[k + 1];
        }
        EACH_STORED_FLUID(k) {
            advected[k] += DENSITY_JUMP ? rate * colour.lattice.fluids[k].density * exchanged[k] -
                                              own.mass_fractions[k] * mass
                                        : exchanged[k];
        }
        return mass;
    }
};
