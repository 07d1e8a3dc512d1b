// The passes over all cells treat every closed link as a no-slip wall at rest. These kernels follow
// them, and correct the links that have another boundary condition.

#pragma once

#include "lbm/lattice/backflow.cuh"
#include "lbm/lattice/diagnostics.cuh"
#include "lbm/lattice/fields.cuh"
#include "lbm/lattice/fluids.cuh"
#include "lbm/lattice/neighbours.cuh"
#include "lbm/lattice/velocities.cuh"
#include "lbm/phase/mixture.cuh"
#include "lbm/phase/projection.cuh"
#include "lbm/phase/transport.cuh"

template <class F> inline void each_boundary_link(const Lattice& lattice, int item, F visit) {
    const BoundaryCell& boundary = lattice.boundary_cells[item];
    for (int index = boundary.first_link; index < boundary.end_link; ++index)
        visit(boundary.cell, lattice.boundary_links[index], lattice.boundary_values[index]);
}

inline bool is_open_face(const BoundaryLink& link) {
    return link.direction <= FACES && (link.kind == PRESSURE || link.kind == VELOCITY);
}

inline real& face_velocity(const Phase& phase, int cell, int face) {
    return component(phase.lattice, phase.fields.face_velocities, face - 1)[cell];
}

// The inflow speed through the side that an open link crosses, or zero at outflow.
inline real entering_speed(const Phase& phase, int cell, const BoundaryLink& link) {
    int face = 1;
    EACH_AXIS(axis) if (link.axis[axis] != 0) face = 2 * axis + 1 + (link.axis[axis] > 0);
    return max(face_velocity(phase, cell, face), 0.0_r);
}

// The fluid cell nearest to where a link leaves by an open side.
inline int nearest_inside(const Lattice& lattice, int cell, int i) {
    int ghost = 0;
    visit_link(lattice, cells_at(lattice, cell), i,
               [&](int, auto from) { ghost = cell_of(from) - lattice.first_ghost; });
    return lattice
        .ghost_sources[(long long)(ghost - ghost % CLUSTER) * GHOST_SOURCES + ghost % CLUSTER];
}

// The link's viscous force, less that of a wall at rest. A pressure boundary passes the shear
// stress on.
inline real boundary_viscous_force(const Phase& phase, int cell, const BoundaryLink& link,
                                   real value, const vec& velocity) {
    const Lattice& lattice = phase.lattice;
    const int i = link.direction;
    const real own = along(i, velocity), own_fraction = lattice.fields.fractions[cell];
    real speed = 2 * (link.kind == STAIRCASE ? dot(vector(link.axis), velocity) : value) - own;
    int other = cell;
    if (link.kind == SPECULAR || link.kind == PRESSURE) {
        other = link.kind == SPECULAR ? link.source : nearest_inside(lattice, cell, i);
        speed = along(link.kind == SPECULAR ? link.source_direction : i,
                      read_vector<real>(lattice, phase.fields.velocity, 0, other));
    }
    return link_viscous_force(lattice, i, own_fraction, lattice.fields.fractions[other], own,
                              speed) -
           link_viscous_force(lattice, i, own_fraction, own_fraction, own, -own);
}

// Outflow has the cell's composition, and inflow the boundary's.
inline void cross_open_face(const Phase& phase, int item, int cell, const BoundaryLink& link,
                            const BoundaryValue& prescribed) {
    const real inflow = face_velocity(phase, cell, link.direction);
    const real own = phase.fields.half_step_fraction[cell];
    const real crossing = inflow > 0 && FLUIDS > 1 ? prescribed.fractions[1] : own;
    EACH_FLUID(k) {
        count_boundary_volume(phase.lattice, item, k, inflow, k ? crossing : 1 - crossing);
    }
    count_net_inflow(phase.lattice, link, inflow, 1 - crossing);
    phase.fields.next_fraction[cell] += inflow * (crossing - own);
    phase.fields.next_half_step_fraction[cell] += 1.5_r * inflow * (crossing - own);
}

inline void transport_at_boundaries(const Phase& phase, int item) {
    const Lattice& lattice = phase.lattice;
    const int own = lattice.boundary_cells[item].cell;
    const vec velocity = read_vector<real>(lattice, phase.fields.velocity, 0, own);
    const real per_mass = 1 / density_at(lattice, phase.fields.next_fraction[own]);
    vec predicted = read_vector<real>(lattice, phase.fields.predicted_velocity, 0, own);
    const auto correct = [&](int cell, const BoundaryLink& link, const BoundaryValue& prescribed) {
        const int i = link.direction;
        real gain =
            per_mass * boundary_viscous_force(phase, cell, link, prescribed.value, velocity);
        // With these weights, a side's links add up to the whole of the entering velocity.
        if (link.kind == VELOCITY)
            gain += (is_diagonal(i) ? 0.5_r : 2 - DIMENSIONS) * entering_speed(phase, cell, link) *
                    (prescribed.value - along(i, velocity));
        add_along(i, predicted, gain);
        if (!is_open_face(link))
            return;
        cross_open_face(phase, item, cell, link, prescribed);
        // Inflow at a pressure boundary has no tangential velocity.
        const vec normal = vector(link.axis);
        if (link.kind == PRESSURE)
            predicted -=
                entering_speed(phase, cell, link) * (velocity - dot(velocity, normal) * normal);
    };
    each_boundary_link(lattice, item, correct);
    write_vector(lattice, phase.fields.predicted_velocity, 0, own, predicted);
}

// The pressure holds on the face, half a cell away.
inline real dirichlet_conductance(const Lattice& lattice, int cell) {
    return 2 / density_at(lattice, lattice.fields.fractions[cell]);
}

inline void add_face_velocity(const Phase& phase, int cell, const BoundaryLink& link, real gain) {
    face_velocity(phase, cell, link.direction) += gain;
    add_velocity(phase, cell, (-0.5_r * gain) * vector(link.axis));
}

inline void prepare_at_boundaries(const Phase& phase, int item) {
    const Lattice& lattice = phase.lattice;
    const auto correct = [&](int cell, const BoundaryLink& link, const BoundaryValue& prescribed) {
        if (!is_open_face(link))
            return;
        const int i = link.direction, entry = phase.poisson_indices[cell];
        face_velocity(phase, cell, i) =
            link.kind == VELOCITY
                ? prescribed.value
                : along(i, read_vector<real>(lattice, phase.fields.predicted_velocity, 0, cell));
        if (link.kind == PRESSURE) {
            const real loss = density_at(lattice, lattice.fields.fractions[cell]) *
                              entrance_loss(lattice, link, face_velocity(phase, cell, i));
            const real conductance = dirichlet_conductance(lattice, cell),
                       excess = phase.fields.pressure_guess[cell] - (prescribed.value / 3 - loss);
            add_face_velocity(phase, cell, link,
                              phase.forcing *
                                  (along(i, vector(lattice.gravity)) - conductance * excess));
            phase.poisson.dirichlet[entry] += conductance;
        }
        phase.poisson.rhs[entry] += face_velocity(phase, cell, i);
        phase.poisson.solution[entry] += square(face_velocity(phase, cell, i));
    };
    each_boundary_link(lattice, item, correct);
}

inline void project_at_boundaries(const Phase& phase, int item) {
    const auto correct = [&](int cell, const BoundaryLink& link, const BoundaryValue&) {
        if (is_open_face(link) && link.kind == PRESSURE)
            add_face_velocity(phase, cell, link,
                              -dirichlet_conductance(phase.lattice, cell) *
                                  phase.fields.pressure_correction[cell]);
    };
    each_boundary_link(phase.lattice, item, correct);
}
