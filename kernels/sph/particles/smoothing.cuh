// The Wendland kernel (Fonty 2019, eq. 2.9 to 2.13), times a particle's volume.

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
    const T t = max(1 - r * kernel.inverse_support, 0.0_r), squared = t * t;
    const real scale = weight * kernel.value_scale;
    return {d, r, t, square(squared) * (5 * scale - 4 * scale * t),
            squared * ((weight * kernel.gradient_scale) * t)};
}

template <class T>
inline KernelValues<T> kernel_at(const Smoothing& kernel, const VectorOf<T>& d, real weight = 1) {
    return kernel_at(kernel, d, norm(d), weight);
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
    for_each_near(sph, sph.cell_start, position_of, x, visit);
    if (sph.halo_count > 0)
        for_each_near(sph, sph.halo_cell_start, position_of, x, visit);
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
