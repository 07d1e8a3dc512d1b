// Tension, wetting and recolouring from one free energy, for two fluids of one density.
//
// The continuum force and the recolouring each have their own idea of an interface at rest. Where
// one meets a curved or stepped wall they disagree, and drive a flow for ever. Here the force and
// the recolouring both follow the gradient of one chemical potential, link by link. So both vanish
// together, and nothing but an outside force can keep the fluids moving.
//
// With the first fluid's fraction f = sin^2 t, the energy per volume is the sine-Gordon one,
//
//     tension (2 |grad t|^2 / s + s f (1 - f) / 2),
//
// and a wall adds -tension cos(contact angle) f per area. A flat interface is then a logistic curve
// of slope s, and the fluids stay pure on either side of a curved one. The mobility goes with
// f (1 - f), so nothing diffuses from drop to drop.

#pragma once

#include "lbm/colour/mixture.cuh"
#include "lbm/lattice/fields.cuh"
#include "lbm/lattice/neighbours.cuh"
#include "lbm/lattice/velocities.cuh"

// The slope s. A steeper profile would catch on the lattice: at 2, its energy varies by 0.5 % as it
// moves through a cell. A gentler one would dissolve small drops, as those of curvature s / 2 do.
constexpr real ENERGY_SLOPE = 1.7_r;
// The tension over the factor of |grad t|^2. The lattice lowers the first by s^2 / 180.
constexpr real TENSION_OVER_STIFFNESS = ENERGY_SLOPE / 2 * (1 - ENERGY_SLOPE * ENERGY_SLOPE / 180);
// The mobility times that factor, which is half of what is stable.
constexpr real ENERGY_MOBILITY = 0.03_r;
// No fraction counts as less, so that a sharp step between pure cells can spread.
constexpr real LEAST_FRACTION = 1e-12_r;
// The force is held at this tangent of the step in t. A relaxed profile has up to 1.
constexpr real STEEPEST_TANGENT = 4;

// The roots of the two fractions, sin t and cos t.
template <class T> struct Amplitudes {
    T sine, cosine;

    T product() const { return sine * cosine; }
    // The sine and the tangent of the other's t less this one's.
    T sine_to(const Amplitudes& other) const { return other.sine * cosine - sine * other.cosine; }
    T tangent_to(const Amplitudes& other) const {
        return sine_to(other) / (sine * other.sine + cosine * other.cosine);
    }
};

// The chemical potential is stored times sin t cos t and over the stiffness, which stays bounded.
template <class T> struct InterfaceState {
    Amplitudes<T> amplitudes;
    T potential;
};

template <class T> inline Amplitudes<T> amplitudes_at(const Colour& colour, int cell) {
    return {read<T>(colour.lattice, colour.fields.amplitudes, 0, cell),
            read<T>(colour.lattice, colour.fields.amplitudes, 1, cell)};
}

template <class T> inline InterfaceState<T> interface_at(const Colour& colour, int cell) {
    return {amplitudes_at<T>(colour, cell),
            read<T>(colour.lattice, colour.fields.chemical_potential, 0, cell)};
}

// A closed link finds the cell's own values, so that it has no energy, force or flux.
template <class From>
inline Real across_link(const Lattice& lattice, const Cells& cells, real* field, int k,
                        const From& from) {
    return read_below(field_of(component(lattice, field, k)), from, lattice.first_ghost,
                      own_values(cells));
}

template <class From>
inline Amplitudes<Real> amplitudes_across(const Colour& colour, const Cells& cells,
                                          const From& from) {
    return {across_link(colour.lattice, cells, colour.fields.amplitudes, 0, from),
            across_link(colour.lattice, cells, colour.fields.amplitudes, 1, from)};
}

// The rounding error keeps the digits that a fraction near one has no room for.
inline void write_amplitudes(const Lattice& lattice, real* field, int cell, Real fraction,
                             Real rounding_error) {
    write(lattice, field, 0, cell, sqrt(clamp(fraction + rounding_error, LEAST_FRACTION, 1)));
    write(lattice, field, 1, cell, sqrt(clamp((1 - fraction) - rounding_error, LEAST_FRACTION, 1)));
}

inline void find_amplitudes(const Colour& colour, int item) {
    const Lattice& lattice = colour.lattice;
    const int cell = cells_of(lattice, item).first;
    write_amplitudes(lattice, colour.fields.amplitudes, cell,
                     read<Real>(lattice, colour.fields.mass_fractions, 0, cell),
                     read<Real>(lattice, colour.fields.rounding_errors, 0, cell));
}

// The exact derivative of the lattice's energy by the cell's fraction.
inline void find_chemical_potential(const Colour& colour, int item) {
    const Lattice& lattice = colour.lattice;
    const Cells cells = cells_of(lattice, item);
    const Amplitudes<Real> own = amplitudes_at<Real>(colour, cells.first);
    Real laplacian{};
    with_links(
        lattice, cells,
        [&](auto, auto from) { return own.sine_to(amplitudes_across(colour, cells, from)); },
        [&](auto sine) {
            EACH_LINK(i) { laplacian += 6 * weight(i) * sine(i); }
        });
    const Real well = (ENERGY_SLOPE * ENERGY_SLOPE / 4) * (square(own.cosine) - square(own.sine));
    const Real wall =
        TENSION_OVER_STIFFNESS * read<Real>(lattice, colour.fields.adhesion, 0, cells.first);
    write(lattice, colour.fields.chemical_potential, 0, cells.first,
          (well - wall) * own.product() - laplacian);
}

// Three times the pressure that tension holds between two cells, the other's less the cell's own.
// Where the chemical potential is uniform, it is that times the step in the fraction.
template <class T>
inline T capillary_compression(const Lattice& lattice, T tangent, T own_potential, T potential) {
    return (3 / TENSION_OVER_STIFFNESS * lattice.tensions[0]) *
           clamp(tangent, -STEEPEST_TANGENT, STEEPEST_TANGENT) * (own_potential + potential);
}

// What a collision does on the links, for the populations that leave along them. A link carries the
// fraction whose logit is the mean of its ends', which is the cell's plus sin t cos t tan(step).
// The force is the one whose work matches that transport.
struct LeavingLinks {
    InterfaceState<Real> own;
    Populations<Real> tangents, potentials;
    Real diffused{}, carried{};

    // The arrays are indexed by the direction that arrives along each link.
    LeavingLinks(const Colour& colour, const Cells& cells)
        : own(interface_at<Real>(colour, cells.first)) {
        Populations<Real> products;
        visit_links(colour.lattice, cells, [&](int i, auto from) {
            const Amplitudes<Real> other = amplitudes_across(colour, cells, from);
            tangents[i] = own.amplitudes.tangent_to(other);
            products[i] = other.product();
            potentials[i] =
                across_link(colour.lattice, cells, colour.fields.chemical_potential, 0, from);
        });
        EACH_LINK(i) {
            diffused += 6 * weight(i) *
                        (own.amplitudes.product() * potentials[i] - products[i] * own.potential);
        }
    }

    // Gives the population with the link's force, which the pressure can balance exactly.
    Real leave(const Lattice& lattice, int i, Real population) {
        carried += tangents[i] * population;
        return population + weight(i) * capillary_compression(lattice, tangents[i], own.potential,
                                                              potentials[i]);
    }

    void write_gain(const Colour& colour, int cell) const {
        write(colour.lattice, colour.fields.colour_gain, 0, cell,
              ENERGY_MOBILITY * diffused - own.amplitudes.product() * carried);
    }
};

// A specular link joins two cells along a slip wall. Returns the first fluid's gain, and adds the
// force to the population. The part of it that is at rest carries no colour.
inline real cross_specular_link(const Colour& colour, int cell, const BoundaryLink& link,
                                real& population) {
    const InterfaceState<real> own = interface_at<real>(colour, cell),
                               source = interface_at<real>(colour, link.source);
    const real* compressions = colour.fields.compression;
    const real force =
        weight(link.direction) * capillary_compression(colour.lattice,
                                                       source.amplitudes.tangent_to(own.amplitudes),
                                                       source.potential, own.potential);
    const real resting = weight(link.direction) * (compressions[cell] + compressions[link.source]);
    const real moved = population + 0.5_r * (force - resting);
    population += force;
    return (square(source.amplitudes.sine) - square(own.amplitudes.sine)) * moved;
}

// A porous plate that is full of one fluid lets it back in this readily, even where the cell before
// it has none. The pressure of a fluid that is absent has no bound, so the drive needs one.
constexpr real DRY_PLATE_CONDUCTANCE = 1e-3_r;
constexpr real DRY_PLATE_DRIVE = 0.01_r;

// A porous plate is a pressure boundary for its own fluid. This is how much more compressed the
// cell is than that fluid.
inline real excess_over_plate_fluid(const Colour& colour, int cell) {
    const InterfaceState<real> own = interface_at<real>(colour, cell);
    const auto [sine, cosine] = own.amplitudes;
    return 3 / TENSION_OVER_STIFFNESS * colour.lattice.tensions[0] * own.potential *
           (colour.plate_fluid == 0 ? -cosine / sine : sine / cosine);
}

// What the plate passes of the mass that an open side would bring. It goes with the cell's share of
// the plate's fluid.
inline real through_porous_plate(const Colour& colour, int cell, real mass) {
    const auto [sine, cosine] = amplitudes_at<real>(colour, cell);
    const real share = square(colour.plate_fluid == 0 ? sine : cosine);
    return mass * share + DRY_PLATE_CONDUCTANCE * clamp(mass, 0, DRY_PLATE_DRIVE) * (1 - share);
}
