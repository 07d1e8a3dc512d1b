// The predictor step, without pressure (Banari et al., eqs. 2.4 and 2.22).
//
// Both sets of populations relax fully, so none is stored: a link's net flux follows from the
// two cells that it joins. The advected quantities are taken half a step ahead, which makes the
// step of second order in time.

#pragma once

#include "lbm/lattice/diagnostics.cuh"
#include "lbm/lattice/fields.cuh"
#include "lbm/lattice/neighbours.cuh"
#include "lbm/lattice/velocities.cuh"
#include "lbm/phase/interface.cuh"
#include "lbm/phase/mixture.cuh"

// A link's two populations exchange momentum along it, in proportion to its rate of stretching.
// Summed, that is the divergence of the whole viscous stress (their eq. 2.9).
template <class T>
inline T link_viscous_force(const Lattice& lattice, int i, T own_fraction, T fraction, T own_speed,
                            T speed) {
    return 18 * weight(i) * viscosity_between(lattice, own_fraction, fraction) *
           (speed - own_speed);
}

// A wall bounces back, so it lies half way along the link.
inline Vec viscous_force(const Phase& phase, const Cells& cells, Real fraction,
                         const Vec& velocity) {
    const Lattice& lattice = phase.lattice;
    Populations<Real> fractions, speeds;
    visit_links(lattice, cells, [&](auto i, auto from) {
        fractions[i] = upstream(lattice, lattice.fields.fractions, 0, from, own_values(cells));
        speeds[i] = upstream_along(lattice, cells, phase.fields.velocity, i, from);
    });
    Vec force{};
    EACH_LINK(i) {
        add_along(
            i, force,
            link_viscous_force(lattice, i, fraction, fractions[i], along(i, velocity), speeds[i]));
    }
    return force;
}

// The Laplacian of the half-step velocity.
inline void find_velocity_laplacian(const Phase& phase, int item) {
    const Lattice& lattice = phase.lattice;
    const Cells cells = cells_of(lattice, item);
    Array<Vec, FACES + 1> others;
    visit_links<FACES>(lattice, cells, [&](int i, auto from) {
        EACH_AXIS(axis) {
            others[i][axis] =
                upstream(lattice, phase.fields.half_step_velocity, axis, from, own_values(cells));
        }
    });
    EACH_AXIS(axis) {
        const Real own = read<Real>(lattice, phase.fields.half_step_velocity, axis, cells.first);
        Real sum{};
        EACH_FACE(i) sum += others[i][axis] - own;
        write(lattice, phase.fields.velocity_laplacian, axis, cells.first, sum);
    }
}

// Full relaxation would damp the fourth derivative of the velocity in every step, however slow the
// flow and whatever the densities, and so drag water by the air. This hyperviscosity goes with the
// mass that a face passes, half as much as an upwind scheme of third order.
constexpr real HYPERVISCOSITY = 1 / 24.0_r;

struct Advected {
    Real fraction, half_step_fraction;
    // The normal's projection on the link (Allen-Cahn), or the chemical potential (Cahn-Hilliard).
    Real interface_term;
    Vec velocity, velocity_laplacian;
};

template <class Read> inline void read_advected(const Phase& phase, Advected& cell, Read read) {
    cell.fraction = read(phase.lattice.fields.fractions, 0);
    cell.half_step_fraction = read(phase.fields.half_step_fraction, 0);
    if constexpr (CAHN_HILLIARD)
        cell.interface_term = read(phase.fields.potential, 0);
    EACH_AXIS(axis) {
        cell.velocity[axis] = read(phase.fields.half_step_velocity, axis);
        cell.velocity_laplacian[axis] = read(phase.fields.velocity_laplacian, axis);
    }
}

inline void transport(const Phase& phase, int item) {
    const Lattice& lattice = phase.lattice;
    const Cells cells = cells_of(lattice, item);
    Advected own;
    read_advected(phase, own,
                  [&](real* field, int k) { return read<Real>(lattice, field, k, cells.first); });
    const Vec velocity = read_vector<Real>(lattice, phase.fields.velocity, 0, cells.first);
    Vec force = viscous_force(phase, cells, own.fraction, velocity);

    Array<Advected, FACES + 1> others;
    visit_links<FACES>(lattice, cells, [&](auto i, auto from) {
        read_advected(phase, others[i], [&](real* field, int k) {
            return upstream(lattice, field, k, from, own_values(cells));
        });
        if constexpr (!CAHN_HILLIARD)
            others[i].interface_term =
                upstream_along(lattice, cells, lattice.fields.normals, i, from);
    });
    const Vec normal = read_vector<Real>(lattice, lattice.fields.normals, 0, cells.first);
    Real gain{};
    EACH_FACE(i) {
        const Advected& other = others[i];
        const Real inflow = read<Real>(lattice, phase.fields.face_velocities, i - 1, cells.first);
        Real volume = 0.5_r * inflow * (own.half_step_fraction + other.half_step_fraction), mass;
        if constexpr (CAHN_HILLIARD) {
            volume += phase.mobility * (other.interface_term - own.interface_term);
            mass = inflow * density_between(lattice, own.fraction, other.fraction);
        } else {
            volume += allen_cahn_flux(phase, own.fraction, other.fraction,
                                      0.5_r * (along(i, normal) + other.interface_term), inflow);
            mass = inflow + density_excess(lattice) * volume;
        }
        gain += volume;
        // Momentum moves with the mass, or a gas would hand its speed on to a liquid.
        const Real damping = HYPERVISCOSITY * absolute(inflow) *
                             density_at(lattice, min(own.fraction, other.fraction));
        force += (0.5_r * mass) * (other.velocity - own.velocity) -
                 damping * (other.velocity_laplacian - own.velocity_laplacian);
    }
    write(lattice, phase.fields.next_fraction, 0, cells.first, own.fraction + gain);
    write(lattice, phase.fields.next_half_step_fraction, 0, cells.first,
          own.fraction + 1.5_r * gain);
    const Vec predicted = velocity + (1 / density_at(lattice, own.fraction + gain)) * force;
    write_vector(lattice, phase.fields.predicted_velocity, 0, cells.first, predicted);
    record_failure(lattice, cells, stable_lanes(predicted));
}
