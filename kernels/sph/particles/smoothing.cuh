// The smoothing kernel times a particle's volume, and searches around a point.

#pragma once

#include "sph/particles/grid.cuh"
#include "sph/particles/particle.cuh"
#include "sph/particles/wendland.cuh"

inline real smoothing_length(const Sph& sph) { return sph.kernel.support / 2; }

// The kernel and its gradient for a pair of points.
template <class T> struct KernelValues {
    VectorOf<T> d; // from the particle to its neighbour
    T r;           // the length of d
    T falloff;     // 1 - r / 2h, and zero beyond the support
    T w;           // V W
    T f;           // V |W'| / r, so that V grad W = f d
};

template <class T>
inline KernelValues<T> kernel_at(const Smoothing& kernel, const VectorOf<T>& d, T r, real weight) {
    const T t = max(1 - r * kernel.inverse_support, 0.0_r);
    return {d, r, t, wendland(t, weight * kernel.value_scale),
            wendland_gradient(t, weight * kernel.gradient_scale)};
}

template <class T>
inline KernelValues<T> kernel_at(const Smoothing& kernel, const VectorOf<T>& d, real weight = 1) {
    return kernel_at(kernel, d, norm(d), weight);
}

// The same for fluid particle b. Small particles fill the support more evenly than the lattice that
// the kernel was normalised on. So they count as a wall does: with the kernel's exact integral, and
// narrowed by the variance that they add. A step in the sums would drive a current along a border.
template <class T>
inline KernelValues<T> kernel_to(const Sph& sph, int b, const VectorOf<T>& d, T r) {
    const real volume = volume_of(sph, b);
    if (!REFINED || volume == 1)
        return kernel_at(sph.kernel, d, r, 1);
    const Smoothing& kernel = sph.kernel;
    const real added = (1 - volume) * (0.75_r / (1 - 1 / real(1 << DIMENSIONS)));
    const real inverse =
        kernel.inverse_support + added * (kernel.inverse_wall_support - kernel.inverse_support);
    real scale = volume * unit_kernel(0.0_r);
    EACH_AXIS(i) scale *= sph.zones.cell_size[i] * inverse;
    const T t = max(1 - r * inverse, 0.0_r);
    return {d, r, max(1 - r * kernel.inverse_support, 0.0_r), wendland(t, scale),
            wendland_gradient(t, 20 * square(inverse) * scale)};
}

// Once in a run, scales the kernel so that its sums of a constant and of a slope are exact on the
// starting lattice. Both scales come in as one.
inline void normalise_kernel(const Normalisation& lattice, int) {
    Smoothing& kernel = *lattice.kernel;
    int reach[3]{}, cell[3];
    EACH_AXIS(i) reach[i] = int(kernel.support / lattice.cell_size[i]);
    double values = 0, layer = 0, slopes = 0;
    for (cell[0] = -reach[0]; cell[0] <= reach[0]; ++cell[0])
        for (cell[1] = -reach[1]; cell[1] <= reach[1]; ++cell[1])
            for (cell[2] = -reach[2]; cell[2] <= reach[2]; ++cell[2]) {
                const auto along = [&](int i) { return real(cell[i]) * lattice.cell_size[i]; };
                const KernelValues<real> to = kernel_at(kernel, make_vector(along));
                values += double(to.w);
                layer += cell[0] == 0 ? double(to.w) : 0;
                slopes += double(to.f * square(to.r)) / DIMENSIONS;
            }
    kernel.value_scale = real(1 / values);
    kernel.gradient_scale = real(1 / slopes);
    kernel.layer_share = real(layer / values);
}

// Calls `visit(index, kernel_values)` for each member of a sorted set within the support of a
// point.
template <class PositionOf, class F>
inline void for_each_near(const Sph& sph, const int* cell_start, PositionOf position_of,
                          const position& x, F visit) {
    for_each_candidate(sph.grid, cell_start, Bounds(x), sph.kernel.support, [&](int b) {
        const vec d = separation(sph.grid, x, position_of(b));
        if (dot(d, d) < square(sph.kernel.support))
            visit(b, kernel_at(sph.kernel, d));
    });
}

// The same for all fluid particles, even those behind a thin wall.
template <class F>
inline void for_each_particle_around(const Sph& sph, const position& x, F visit) {
    const auto position_of = [&](int b) { return at(sph.now.position, b); };
    const auto weighted = [&](int b, const KernelValues<real>& to) {
        visit(b, REFINED ? kernel_to(sph, b, to.d, to.r) : to);
    };
    for_each_near(sph, sph.cell_start, position_of, x, weighted);
    if (sph.halo_count > 0)
        for_each_near(sph, sph.halo_cell_start, position_of, x, weighted);
}

// True only if no particle lies within a distance of a point's cell. It is far quicker than a
// search, and leaves the cells at a periodic side to that.
inline bool is_far_from_particles(const Sph& sph, const position& x, real distance) {
    const Grid& grid = sph.grid;
    const CellCoordinates at(grid.cells, x);
    const int along = int(distance / sph.spacing + 1.2_r),
              across = (along + ROW_WIDTH - 1) / ROW_WIDTH;
    int low[3] = {at.x, at.y, at.z}, high[3] = {at.x, at.y, at.z};
    EACH_AXIS(i) {
        const int reach = i == 0 ? along : across, last = grid.cells.count[i] - 1;
        if (last + 1 == grid.cells.per_period[i] && (low[i] < reach || high[i] + reach > last))
            return false;
        low[i] = greater(low[i] - reach, 0);
        high[i] = lesser(high[i] + reach, last);
    }
    for (int z = low[2]; z <= high[2]; ++z)
        for (int y = low[1]; y <= high[1]; ++y)
            for (int first = low[0], length; first <= high[0]; first += length) {
                length = lesser(high[0] + 1 - first, consecutive_cells(grid, first));
                const int cell = cell_index(grid, first, y, z);
                const auto has_some = [&](const int* starts) {
                    return starts[cell] < starts[cell + length];
                };
                if (cell >= 0 && (has_some(sph.cell_start) ||
                                  (sph.halo_count > 0 && has_some(sph.halo_cell_start))))
                    return false;
            }
    return true;
}

inline vec wall_motion(const Sph& sph, int element) {
    return MOVING_WALLS ? vector(sph.walls.motions[element]) : vec{};
}

template <class P>
inline auto separation_to_wall(const Sph& sph, const VectorOf<P>& x, int element) {
    const auto d = separation(sph.grid, x, vector(sph.walls.elements[element].position));
    return MOVING_WALLS ? d + sph.step.elapsed * wall_motion(sph, element) : d;
}

inline Grid moving_grid(const Sph& sph) {
    Grid grid = sph.grid;
    grid.cells = sph.walls.moving_cells;
    grid.tiles.mask = 0;
    return grid;
}

// Calls `visit(index, d)` for each wall element near a point.
template <class F>
inline void for_each_wall_element_near(const Sph& sph, const position& x, F visit) {
    const auto reach = [&](int b) { visit(b, separation_to_wall(sph, x, b)); };
    for_each_candidate(sph.grid, sph.walls.cell_start, Bounds(x), sph.kernel.support, reach);
    if constexpr (MOVING_WALLS)
        for_each_candidate(moving_grid(sph), sph.walls.moving_cell_start, Bounds(x),
                           sph.kernel.support, reach);
}
