// The boundary conditions other than plain bounce-back, applied from a list of boundary cells.
// Every boundary lies half way along its link.

#pragma once

#include "lbm/colour/collision.cuh"
#include "lbm/colour/free_energy.cuh"
#include "lbm/colour/mixture.cuh"
#include "lbm/colour/recolouring.cuh"
#include "lbm/colour/streaming.cuh"
#include "lbm/lattice/backflow.cuh"
#include "lbm/lattice/diagnostics.cuh"
#include "lbm/lattice/fields.cuh"
#include "lbm/lattice/fluids.cuh"
#include "lbm/lattice/velocities.cuh"

// Anti-bounce-back (Ginzburg, Verhaeghe and d'Humieres 2008). The shear stress is passed on, or a
// parallel flow would bend at the boundary. That alone would leave the flow along the side
// undetermined, so it is drawn to rest a cell further out, by viscosity and by the flow through the
// side. So what enters brings no such momentum, and what leaves sends no wiggles upstream.
inline real pressure_offset(int i, const vec& normal, real compression, const Flow<real>& flow,
                            real viscosity) {
    const Symmetric<real> flux = equilibrium_flux(flow);
    real even =
        compression + 4.5_r * along(i, flux) - 1.5_r * trace(flux) - 3 * trace(flow.capillary);
    if (is_diagonal(i)) {
        const int a = first_axis(i), b = second_axis(i);
        const vec &u = flow.velocity, source = source_vector(flow);
        const real stress =
            flow.moments.flux(a, b) - flux(a, b) + 0.5_r * (u[a] * source[b] + u[b] * source[a]);
        const real tangential = along(i, flow.velocity - dot(flow.velocity, normal) * normal);
        even += 9 * (1 - 0.5_r / (3 * viscosity + 0.5_r)) *
                with_sign(first_sign(i) * second_sign(i), stress);
        const real drag = viscosity + absolute(dot(flow.velocity, normal));
        even -= 9 * min(drag, 1 / 6.0_r) * flow.mix.density * tangential;
    }
    return 2 * weight(i) * even;
}

// How much more the collision takes from the odd part of a diagonal than the pressure explains. It
// is the shear stress's change along the side, so it carries that stress from the cell's centre to
// the middle of the link. Without it the pressure would act half a cell too far in.
inline real stress_change(int i, const vec& normal, const Populations<real>& f, real odd_rate) {
    real sum = 0;
    EACH_LINK_PAIR(j) {
        const real inward = -0.5_r * along(j, normal) * (f[j] - f[j + 1]);
        if (!is_diagonal(j))
            sum -= weight(i) / weight(j) * inward;
        else if (first_axis(j) == first_axis(i) && second_axis(j) == second_axis(i))
            sum += 0.5_r * inward;
    }
    return is_diagonal(i) ? odd_rate * sum : 0;
}

// Where a prescribed velocity draws fluid out faster than viscosity reaches upstream, the fluid
// keeps its own velocity along the side. This is that, less the prescribed one.
inline vec outflow_slip(const Lattice& lattice, const BoundaryCell& boundary, const vec& normal,
                        const Flow<real>& flow) {
    vec prescribed{};
    real outflow = 0;
    for (int index = boundary.first_link; index < boundary.end_link; ++index) {
        const BoundaryLink& link = lattice.boundary_links[index];
        const real value = lattice.boundary_values[index].value;
        // At an edge between two open sides, the diagonals do not pair up.
        if (link.kind == VELOCITY && dot(vector(link.axis), normal) <= 0)
            return vec{};
        if (link.kind == VELOCITY && is_diagonal(link.direction))
            add_along(link.direction, prescribed, 0.5_r * value);
        else if (link.kind == VELOCITY)
            outflow = max(-value, 0.0_r);
    }
    const vec slip = flow.velocity - prescribed;
    return (outflow / (outflow + 2 * viscosity_of(lattice, flow.mix))) *
           (slip - dot(slip, normal) * normal);
}

// Finds what each link's boundary will add. It runs before the collision, while the cell's flow can
// still be read.
inline void prepare_boundaries(const Colour& colour, int item) {
    const Lattice& lattice = colour.lattice;
    const BoundaryCell& boundary = lattice.boundary_cells[item];
    if (boundary.is_all_specular)
        return;
    Populations<real> f;
    UNROLLED for (int i = 0; i < DIRECTIONS; ++i) f[i] = streamed(colour, boundary.cell, i);
    const Flow<real> flow = flow_of(colour, boundary.cell, f, vec{});
    const real density = flow.mix.density;

    // An absorbing boundary resists changes of the flow as a long pipe would.
    const auto stored = [&](int axis) -> real& {
        return colour.fields.mean_velocity[axis * colour.boundary_stride + item];
    };
    const vec mean =
        colour.is_first_step ? flow.velocity : make_vector([&](int axis) { return stored(axis); });
    const vec surge = flow.velocity - mean;
    EACH_AXIS(axis) stored(axis) = mean[axis] + colour.absorbing_rate * surge[axis];

    for (int index = boundary.first_link; index < boundary.end_link; ++index) {
        BoundaryLink& link = lattice.boundary_links[index];
        const int i = link.direction;
        real value = lattice.boundary_values[index].value;
        if (FREE_ENERGY && link.kind == POROUS_PLATE)
            value += excess_over_plate_fluid(colour, boundary.cell);
        if (link.kind == PRESSURE || link.kind == POROUS_PLATE) {
            value -=
                3 * density * entrance_loss(lattice, link, -dot(vector(link.axis), flow.velocity));
            if (boundary.is_absorbing)
                value += sqrt(3 * density) * dot(vector(link.axis), surge);
            const real viscosity = viscosity_of(lattice, flow.mix);
            // What the floor on the odd rate takes is no stress, and passing it on is unstable.
            const real viscous_share =
                3 * viscosity / max(3 * viscosity, colour.min_relaxation_time);
            link.offset = pressure_offset(i, vector(link.axis), value, flow, viscosity) +
                          stress_change(i, vector(link.axis), f,
                                        viscous_share * rates_of(colour, viscosity).odd);
            continue;
        }
        if (link.kind == STAIRCASE)
            value = dot(vector(link.axis), flow.velocity);
        // A sudden start would leave a staggered momentum mode, which the lattice almost conserves.
        else if (colour.is_first_step)
            value = 0.5_r * (value + along(i, flow.velocity));
        else if (link.kind == VELOCITY && is_diagonal(i))
            value += along(i, outflow_slip(lattice, boundary, vector(link.axis), flow));
        link.offset = 6 * weight(i) * density * value;
    }
}

// Specular reflection hands a population on to the next cell along the wall.
inline void reflect_populations(const Colour& colour, int item) {
    const Array<int, 2> pair = colour.specular_pairs[item];
    const real first = colour.fields.populations[pair[0]];
    colour.fields.populations[pair[0]] = colour.fields.populations[pair[1]];
    colour.fields.populations[pair[1]] = first;
}

// Recolours along a specular link. The wall reflects the source cell's segregation vectors too.
inline void recolour_specular_link(const Colour& colour, int cell, const BoundaryLink& link,
                                   ColourFlux<real>& colour_flux) {
    const int i = link.direction;
    const int reflected_axis =
        first_sign(i) == first_sign(link.source_direction) ? second_axis(i) : first_axis(i);
    const auto at_source = [&](int k) {
        return read<real>(colour.lattice, colour.fields.segregation, k, link.source);
    };
    Upstream<real> upstream{
        slots(colour, i)[cell], {}, {}, DENSITY_JUMP ? at_source(PRE_COLLISION_COMPRESSION) : 0};
    EACH_STORED_FLUID(k) {
        upstream.mass_fractions[k] =
            read<real>(colour.lattice, colour.fields.mass_fractions, k, link.source);
        // The pass over all cells takes the cell's own vector, reversed, from a wall. This undoes
        // that.
        upstream.segregation[k] = project(i, [&](int axis) {
            return with_sign(axis == reflected_axis ? -1 : 1, at_source(k * DIMENSIONS + axis)) +
                   read<real>(colour.lattice, colour.fields.segregation, k * DIMENSIONS + axis,
                              cell);
        });
    }
    colour_flux.add_link(colour, i, upstream);
}

// Outflow has the cell's composition. Inflow keeps its volume, but has the boundary's composition,
// as has all that passes a porous plate.
inline void cross_open_face(const Colour& colour, int item, const BoundaryLink& link, real mass,
                            const BoundaryValue& prescribed, ColourFlux<real>& colour_flux) {
    const Lattice& lattice = colour.lattice;
    const int cell = lattice.boundary_cells[item].cell;
    Composition<real> mix = colour_flux.own;
    // Links carry no undershoot, so a plate that held one back would multiply it.
    if constexpr (FREE_ENERGY)
        EACH_FLUID(k) mix.mass_fractions[k] = clamp(mix.mass_fractions[k], 0, 1);
    const real volume = mass * mix.specific_volume;
    const bool is_prescribed = volume > 0 || link.kind == POROUS_PLATE;
    count_net_inflow(lattice, link, volume,
                     is_prescribed ? prescribed.fractions[0] : fraction_of(lattice, mix, 0));
    EACH_FLUID(k) {
        count_boundary_volume(lattice, item, k, volume,
                              is_prescribed ? prescribed.fractions[k]
                                            : fraction_of(lattice, mix, k));
    }
    if (!is_prescribed)
        return;
    real density = 0;
    EACH_FLUID(k) density += prescribed.fractions[k] * lattice.fluids[k].density;
    EACH_STORED_FLUID(k) {
        colour_flux.advected[k] += volume * (prescribed.fractions[k] * lattice.fluids[k].density -
                                             mix.mass_fractions[k] * density);
    }
    if constexpr (DENSITY_JUMP)
        slots(colour, 0)[cell] += volume * (density - mix.density);
}

// Runs after the collision, when each closed link's slot holds the population that left along it.
inline void apply_boundaries(const Colour& colour, int item) {
    const Lattice& lattice = colour.lattice;
    const BoundaryCell& boundary = lattice.boundary_cells[item];
    ColourFlux<real> colour_flux(colour, boundary.cell);
    real through_face = 0;
    for (int index = boundary.first_link; index < boundary.end_link; ++index) {
        const BoundaryLink& link = lattice.boundary_links[index];
        real& f = slots(colour, link.direction)[boundary.cell];
        if (link.kind == SPECULAR) {
            if constexpr (FREE_ENERGY)
                colour_flux.advected[0] += cross_specular_link(colour, boundary.cell, link, f);
            else
                recolour_specular_link(colour, boundary.cell, link, colour_flux);
            continue;
        }
        real change = link.kind == PRESSURE ? link.offset - 2 * f : link.offset;
        if (FREE_ENERGY && link.kind == POROUS_PLATE)
            change = through_porous_plate(colour, boundary.cell, link.offset - 2 * f);
        f += change;
        // At a corner or on a staircase, the links of a moving wall do not cancel.
        if (link.kind == MOVING_WALL || link.kind == STAIRCASE)
            slots(colour, 0)[boundary.cell] -= change;
        else
            through_face += change;
        if (link.ends_face) {
            cross_open_face(colour, item, link, through_face, lattice.boundary_values[index],
                            colour_flux);
            through_face = 0;
        }
    }
    slots(colour, 0)[boundary.cell] += colour_flux.finish(colour);
    if (colour.fields.boundary_sources) {
        EACH_STORED_FLUID(k) {
            write(lattice, colour.fields.boundary_sources, k, boundary.cell,
                  colour_flux.advected[k]);
        }
    }
}
