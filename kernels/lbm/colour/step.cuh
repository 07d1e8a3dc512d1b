// The passes over all cells.

#pragma once

#include "lbm/colour/collision.cuh"
#include "lbm/colour/free_energy.cuh"
#include "lbm/colour/mixture.cuh"
#include "lbm/colour/recolouring.cuh"
#include "lbm/colour/streaming.cuh"
#include "lbm/lattice/diagnostics.cuh"
#include "lbm/lattice/fields.cuh"
#include "lbm/lattice/fluids.cuh"
#include "lbm/lattice/neighbours.cuh"
#include "lbm/lattice/velocities.cuh"

template <bool TRT> inline void collide_with(const Colour& colour, int item) {
    const Lattice& lattice = colour.lattice;
    const Cells cells = cells_of(lattice, item);
    // The rates come first, so that their divisions overlap the loading of the populations.
    const Rates<Real> rates =
        rates_of(colour, viscosity_of(lattice, composition_at<Real>(colour, cells.first)));
    const Vec force = tension_force(lattice, cells);
    StreamedPopulations f(colour, cells);
    const Flow<Real> flow = flow_of(colour, cells.first, f, force);
    const unsigned stable = stable_lanes(flow.velocity);
    const auto stream = [&](int i, Real leaving) { f.set(i > 0 ? opposite(i) : 0, leaving); };
    if constexpr (FREE_ENERGY) {
        LeavingLinks links(colour, cells);
        relax<TRT>(f, flow, rates, flow.moments.momentum, [&](int i, Real leaving) {
            stream(i, i > 0 ? links.leave(lattice, opposite(i), leaving) : leaving);
        });
        links.write_gain(colour, cells.first);
        if (colour.fields.compression)
            write(lattice, colour.fields.compression, 0, cells.first, flow.compression);
    } else {
        write_segregation(colour, cells.first, flow.mix, flow.compression);
        if constexpr (IMPOSED_FLOW)
            equilibrate(f, flow, flow.mix.density * flow.velocity, stream);
        else
            relax<TRT>(f, flow, rates, flow.moments.momentum, stream);
    }
    f.write_back(colour, cells);
    record_failure(lattice, cells, stable);
}

inline void collide(const Colour& colour, int item) {
    if (is_trt(colour))
        collide_with<true>(colour, item);
    else
        collide_with<false>(colour, item);
}

// A wall has the cell's own mass fractions, and cancels the cell's segregation.
template <class Link, class From>
inline Upstream<Real> upstream_along(const Colour& colour, const Cells& cells, Link i,
                                     const From& from) {
    const Lattice& lattice = colour.lattice;
    const auto own = own_values(cells);
    const auto reversed = reversed_values(cells);
    const auto at_source = [&](auto field, auto otherwise) {
        return read_below(field, from, lattice.first_ghost, otherwise);
    };
    Upstream<Real> link;
    link.streamed = streamed_along(colour, cells, i, from);
    EACH_STORED_FLUID(k) {
        link.mass_fractions[k] =
            at_source(field_of(component(lattice, colour.fields.mass_fractions, k)), own);
        link.segregation[k] =
            at_source(field_along(i, lattice, colour.fields.segregation, k), reversed);
    }
    if constexpr (DENSITY_JUMP)
        link.compression = at_source(
            field_of(component(lattice, colour.fields.segregation, PRE_COLLISION_COMPRESSION)),
            reversed);
    return link;
}

// The two functions below add what arrives along the links to `colour_flux`, and return the sum of
// the moving populations.
inline Real add_segregating_links(const Colour& colour, const Cells& cells,
                                  ColourFlux<Real>& colour_flux) {
    Real moving{};
    with_links(
        colour.lattice, cells,
        [&](auto i, auto from) { return upstream_along(colour, cells, i, from); },
        [&](auto upstream_of) {
            EACH_LINK(i) {
                const Upstream<Real> link = upstream_of(i);
                colour_flux.add_link(colour, i, link);
                moving += link.streamed;
            }
        });
    return moving;
}

inline Real add_free_energy_links(const Colour& colour, const Cells& cells,
                                  ColourFlux<Real>& colour_flux) {
    struct Arriving {
        Real streamed, tangent;
    };
    const Amplitudes<Real> own = amplitudes_at<Real>(colour, cells.first);
    Real moving{}, carried{};
    with_links(
        colour.lattice, cells,
        [&](auto i, auto from) {
            return Arriving{streamed_along(colour, cells, i, from),
                            own.tangent_to(amplitudes_across(colour, cells, from))};
        },
        [&](auto arriving) {
            EACH_LINK(i) {
                const Arriving link = arriving(i);
                carried += link.tangent * link.streamed;
                moving += link.streamed;
            }
        });
    colour_flux.advected[0] +=
        own.product() * carried +
        read<Real>(colour.lattice, colour.fields.colour_gain, 0, cells.first);
    return moving;
}

inline void recolour(const Colour& colour, int item) {
    const Lattice& lattice = colour.lattice;
    const Cells cells = cells_of(lattice, item);
    ColourFlux<Real> colour_flux(colour, cells.first);
    if (colour.fields.boundary_sources) {
        EACH_STORED_FLUID(k) {
            colour_flux.advected[k] =
                read<Real>(lattice, colour.fields.boundary_sources, k, cells.first);
        }
    }
    const Real moving = FREE_ENERGY ? add_free_energy_links(colour, cells, colour_flux)
                                    : add_segregating_links(colour, cells, colour_flux);
    const Real rest =
        load_and_prefetch(slots(colour, 0) + cells.first) + colour_flux.finish(colour);
    if constexpr (DENSITY_JUMP)
        store(slots(colour, 0) + cells.first, rest);

    const Real per_mass = 1 / (1 + (rest + moving));
    PerFluid<Real> mass_fractions{};
    EACH_STORED_FLUID(k) {
        // The sum is compensated: a fraction near one would round a small loss away, and its
        // neighbours would gain mass from nothing.
        const Real mass_fraction = colour_flux.own.mass_fractions[k];
        const Real change = colour_flux.advected[k] * per_mass +
                            read<Real>(lattice, colour.fields.rounding_errors, k, cells.first);
        mass_fractions[k] = mass_fraction + change;
        const Real rounding_error = change - (mass_fractions[k] - mass_fraction);
        write(lattice, colour.fields.rounding_errors, k, cells.first, rounding_error);
        write(lattice, colour.fields.next_mass_fractions, k, cells.first, mass_fractions[k]);
        if constexpr (FREE_ENERGY) {
            write_amplitudes(lattice, colour.fields.next_amplitudes, cells.first, mass_fractions[k],
                             rounding_error);
        }
    }
    if constexpr (!FREE_ENERGY)
        write_fractions(lattice, cells.first, composition_of(lattice, mass_fractions));
}

// Stands in for the collision while the interfaces relax before the start. The populations are
// all zero then, and the fluids all of one density.
inline void segregate_at_rest(const Colour& colour, int item) {
    const Cells cells = cells_of(colour.lattice, item);
    if constexpr (FREE_ENERGY)
        LeavingLinks(colour, cells).write_gain(colour, cells.first);
    else
        write_segregation(colour, cells.first, composition_at<Real>(colour, cells.first), Real{});
}

// Converts the volume fractions that smoothing has left in `mass_fractions`, at the real densities.
inline void find_mass_fractions(const Colour& colour, int item) {
    const Lattice& lattice = colour.lattice;
    const int cell = cells_of(lattice, item).first;
    const PerFluid<Real> fractions = composition_at<Real>(colour, cell).mass_fractions;
    Real density{};
    EACH_FLUID(k) density += fractions[k] * lattice.fluids[k].density;
    EACH_STORED_FLUID(k) {
        write(lattice, colour.fields.mass_fractions, k, cell,
              fractions[k] * lattice.fluids[k].density / density);
        write(lattice, colour.fields.rounding_errors, k, cell, Real{});
    }
}

inline void find_volume_fractions(const Colour& colour, int item) {
    const int cell = cells_of(colour.lattice, item).first;
    write_fractions(colour.lattice, cell, composition_at<Real>(colour, cell));
}

// The host has put the compression and the velocity in the first slots.
inline void initialise_populations(const Colour& colour, int item) {
    const Cells cells = cells_of(colour.lattice, item);
    Populations<Real> f{};
    Flow<Real> flow = flow_of(colour, cells.first, f, tension_force(colour.lattice, cells));
    flow.compression = load(slots(colour, 0) + cells.first);
    EACH_AXIS(axis) flow.velocity[axis] = load(slots(colour, axis + 1) + cells.first);
    f[0] = flow.mix.density - 1 + flow.mix.density * flow.compression;
    const Vec momentum = flow.mix.density * flow.velocity - 0.5_r * flow.force;
    StreamedPopulations populations(colour, cells);
    equilibrate(f, flow, momentum, [&](int i, Real arriving) { populations.set(i, arriving); });
    populations.write_back(colour, cells);
}
