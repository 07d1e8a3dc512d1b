// The terms that keep the interface's profile, as fluxes of the heavier fluid through the faces.

#pragma once

#include "lbm/lattice/fields.cuh"
#include "lbm/lattice/neighbours.cuh"
#include "lbm/lattice/normals.cuh"
#include "lbm/lattice/velocities.cuh"
#include "lbm/phase/mixture.cuh"

// A Pade approximant of tanh, good to 1e-4 for the arguments that occur.
template <class T> inline T small_tanh(T x) { return x * (15 + square(x)) / (15 + 6 * square(x)); }

// Conservative Allen-Cahn (Chiu and Lin 2011). `normal` is the normal's projection on the link. The
// sharpening has the form in which it cancels the diffusion exactly, on each link of a flat
// interface. So the mobility can differ from face to face, and it rises with the flow as far as
// keeps fractions in [0, 1].
inline Real allen_cahn_flux(const Phase& phase, Real own, Real other, Real normal, Real inflow) {
    const Real sharpening = small_tanh(0.5_r * phase.profile_slope * normal);
    const Real mobility = phase.mobility + 0.55_r * absolute(inflow) / (1 - absolute(sharpening));
    return mobility * ((other - own) - sharpening * ((own + other) - 2 * (own * other)));
}

// Banari et al., eq. 2.20, over the tension. At equilibrium it is the curvature.
inline Real chemical_potential(const Phase& phase, const Cells& cells) {
    const Lattice& lattice = phase.lattice;
    Populations<Real> others;
    visit_links(lattice, cells, [&](int i, auto from) {
        others[i] = read_any(field_of(lattice.fields.fractions), from);
    });
    const Real own = read<Real>(lattice, lattice.fields.fractions, 0, cells.first);
    Real laplacian{};
    EACH_LINK(i) laplacian += 6 * weight(i) * (others[i] - own);
    const real slope = phase.profile_slope;
    return 6 * (slope * own * (1 - own) * (1 - 2 * own) - laplacian / slope);
}

inline void find_potential(const Phase& phase, int item) {
    const Cells cells = cells_of(phase.lattice, item);
    write(phase.lattice, phase.fields.potential, 0, cells.first,
          CAHN_HILLIARD ? chemical_potential(phase, cells)
                        : -curvature_of(phase.lattice, cells, 0));
}

// The tension is the potential times the rise of a step across the face. With a curvature any step
// would do, and 3 f^2 - 2 f^3 spares the light side of the interface, which the smallest force
// would accelerate greatly.
inline Real tension_step(Real own, Real other) {
    const Real a = clamp(own, 0, 1), b = clamp(other, 0, 1), sum = a + b;
    return CAHN_HILLIARD ? own - other : (a - b) * (sum * (3 - 2 * sum) + 2 * (a * b));
}

// Gives the interfaces their profile before the start; Cahn and Hilliard's equation would lose some
// of each drop to that. The liquid takes its velocity along, or half of the profile would shear
// off.
inline void smooth_interface(const Phase& phase, int item) {
    const Lattice& lattice = phase.lattice;
    const Cells cells = cells_of(lattice, item);
    Array<Real, FACES + 1> others, normals;
    Array<Vec, FACES + 1> velocities;
    visit_links<FACES>(lattice, cells, [&](auto i, auto from) {
        others[i] = upstream(lattice, lattice.fields.fractions, 0, from, own_values(cells));
        normals[i] = upstream_along(lattice, cells, lattice.fields.normals, i, from);
        EACH_AXIS(axis) {
            velocities[i][axis] =
                upstream(lattice, phase.fields.predicted_velocity, axis, from, own_values(cells));
        }
    });
    const Real own = read<Real>(lattice, lattice.fields.fractions, 0, cells.first);
    const Vec normal = read_vector<Real>(lattice, lattice.fields.normals, 0, cells.first);
    const Vec velocity =
        read_vector<Real>(lattice, phase.fields.predicted_velocity, 0, cells.first);
    Real gain{};
    Vec momentum_gain{};
    EACH_FACE(i) {
        const Real volume =
            allen_cahn_flux(phase, own, others[i], 0.5_r * (along(i, normal) + normals[i]), Real{});
        gain += volume;
        momentum_gain += max(volume, 0.0_r) * (velocities[i] - velocity);
    }
    write(lattice, phase.fields.next_fraction, 0, cells.first, own + gain);
    write(lattice, phase.fields.next_half_step_fraction, 0, cells.first, own + gain);
    write_vector(lattice, phase.fields.velocity, 0, cells.first,
                 velocity +
                     (density_excess(lattice) / density_at(lattice, own + gain)) * momentum_gain);
}
