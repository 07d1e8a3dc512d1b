// The pressure projection (Banari et al., eqs. 2.12 to 2.14).
//
// It acts on the velocities through the faces, and so do gravity and tension. Where they balance
// the pressure, they do so exactly. A cell gets the mean of its faces' accelerations, weighted by
// density.

#pragma once

#include "lbm/lattice/fields.cuh"
#include "lbm/lattice/neighbours.cuh"
#include "lbm/lattice/velocities.cuh"
#include "lbm/phase/interface.cuh"
#include "lbm/phase/mixture.cuh"

// The next guess extrapolates this much of the pressure's last change. With all of it, the pressure
// in a closed pocket would drift without bound.
constexpr real PRESSURE_EXTRAPOLATION = 0.9_r;

struct FaceDensities {
    Array<Real, FACES + 1> fractions, densities, conductances;

    template <class From> void read_face(const Lattice& lattice, int i, const From& from) {
        fractions[i] = upstream(lattice, lattice.fields.fractions, 0, from,
                                [](const real*) { return splat(-1e3_r); });
    }

    // A closed face has the cell's own density, and no conductance.
    void find_densities(const Lattice& lattice, Real own) {
        EACH_FACE(i) {
            const Mask is_open = fractions[i] > -1e2_r;
            fractions[i] = select(is_open, fractions[i], own);
            densities[i] = density_between(lattice, own, fractions[i]);
            conductances[i] = select(is_open, 1 / densities[i], Real{});
        }
    }

    // The cell's change of velocity, from those of its faces.
    Vec of_cell(const Array<Real, FACES + 1>& gains) const {
        return make_vector([&](int axis) {
            const int i = 2 * axis + 1;
            return (densities[i] * gains[i] - densities[i + 1] * gains[i + 1]) /
                   (densities[i] + densities[i + 1]);
        });
    }
};

// Scatters values into an array of the Poisson problem. Padding lanes go to a harmless place.
inline void scatter_to_poisson(const Phase& phase, const Cells& cells, real* array, Real value) {
    scatter(array, phase.poisson_indices + cells.first, phase.poisson.stride,
            phase.fields.pressure_correction + cells.first, value);
}

inline void prepare_projection(const Phase& phase, int item) {
    const Lattice& lattice = phase.lattice;
    const Cells cells = cells_of(lattice, item);
    FaceDensities faces;
    Array<Real, FACES + 1> speeds, potentials, pressures, gains;
    visit_links<FACES>(lattice, cells, [&](auto i, auto from) {
        faces.read_face(lattice, i, from);
        speeds[i] = upstream_along(lattice, cells, phase.fields.predicted_velocity, i, from);
        potentials[i] = upstream(lattice, phase.fields.potential, 0, from, own_values(cells));
        pressures[i] = upstream(lattice, phase.fields.pressure_guess, 0, from, own_values(cells));
    });
    const auto own = [&](real* field) { return read<Real>(lattice, field, 0, cells.first); };
    const Real fraction = own(lattice.fields.fractions), potential = own(phase.fields.potential),
               pressure = own(phase.fields.pressure_guess);
    const Vec predicted =
        read_vector<Real>(lattice, phase.fields.predicted_velocity, 0, cells.first);
    faces.find_densities(lattice, fraction);

    Real net{}, squares{};
    EACH_FACE(i) {
        const Real surface_force = 0.5_r * lattice.tensions[0] * (potential + potentials[i]) *
                                   tension_step(fraction, faces.fractions[i]);
        const Real forced =
            faces.conductances[i] *
            (faces.densities[i] * along(i, vector(lattice.gravity)) + surface_force);
        const Real interpolated = 0.5_r * (along(i, predicted) + speeds[i]);
        gains[i] = phase.forcing * (forced - faces.conductances[i] * (pressure - pressures[i]));
        write(lattice, phase.fields.face_velocities, i - 1, cells.first, interpolated + gains[i]);
        net += interpolated + gains[i];
        squares += square(interpolated + phase.forcing * forced);
    }
    const Vec velocity = predicted + faces.of_cell(gains);
    const Vec change = velocity - read_vector<Real>(lattice, phase.fields.velocity, 0, cells.first);
    write_vector(lattice, phase.fields.velocity, 0, cells.first, velocity);
    write_vector(lattice, phase.fields.half_step_velocity, 0, cells.first,
                 velocity + (0.5_r * phase.forcing) * change);

    EACH_AXIS(axis) {
        scatter_to_poisson(phase, cells,
                           phase.poisson.conductances + (long long)axis * phase.poisson.stride,
                           faces.conductances[2 * axis + 1]);
    }
    if (phase.poisson.dirichlet)
        scatter_to_poisson(phase, cells, phase.poisson.dirichlet, Real{});
    scatter_to_poisson(phase, cells, phase.poisson.rhs, net);
    scatter_to_poisson(phase, cells, phase.poisson.solution, squares);
}

inline void correct_pressure(const Phase& phase, int item) {
    const Lattice& lattice = phase.lattice;
    const int cell = cells_of(lattice, item).first;
    const Real correction = gather(phase.poisson.solution, phase.poisson_indices + cell,
                                   phase.poisson.stride, splat(phase.mean_correction)) -
                            phase.mean_correction;
    const Real earlier = read<Real>(lattice, phase.fields.pressure, 0, cell);
    // The impulse that makes the initial flow divergence-free is not a pressure.
    const Real pressure =
        phase.forcing > 0 ? read<Real>(lattice, phase.fields.pressure_guess, 0, cell) + correction
                          : earlier;
    write(lattice, phase.fields.pressure_correction, 0, cell, correction);
    write(lattice, phase.fields.pressure, 0, cell, pressure);
    write(lattice, phase.fields.pressure_guess, 0, cell,
          pressure + PRESSURE_EXTRAPOLATION * (pressure - earlier));
}

template <class T> inline void add_velocity(const Phase& phase, int cell, const VectorOf<T>& gain) {
    const Lattice& lattice = phase.lattice;
    write_vector(lattice, phase.fields.velocity, 0, cell,
                 read_vector<T>(lattice, phase.fields.velocity, 0, cell) + gain);
    write_vector(lattice, phase.fields.half_step_velocity, 0, cell,
                 read_vector<T>(lattice, phase.fields.half_step_velocity, 0, cell) +
                     (1 + 0.5_r * phase.forcing) * gain);
}

inline void project_flow(const Phase& phase, int item) {
    const Lattice& lattice = phase.lattice;
    const Cells cells = cells_of(lattice, item);
    FaceDensities faces;
    Array<Real, FACES + 1> gains;
    visit_links<FACES>(lattice, cells, [&](int i, auto from) {
        faces.read_face(lattice, i, from);
        gains[i] = upstream(lattice, phase.fields.pressure_correction, 0, from, own_values(cells));
    });
    faces.find_densities(lattice, read<Real>(lattice, lattice.fields.fractions, 0, cells.first));
    const Real correction = read<Real>(lattice, phase.fields.pressure_correction, 0, cells.first);
    EACH_FACE(i) {
        gains[i] = faces.conductances[i] * (gains[i] - correction);
        write(lattice, phase.fields.face_velocities, i - 1, cells.first,
              read<Real>(lattice, phase.fields.face_velocities, i - 1, cells.first) + gains[i]);
    }
    add_velocity(phase, cells.first, faces.of_cell(gains));
}
