// The Wendland kernel (Fonty 2019, eq. 2.9 to 2.13), times a particle's volume.

inline real smoothing_length(const Sph& sph) { return sph.kernel.support / 2; }

template <class T> struct Link {
    VectorOf<T> d; // from the particle to its neighbour
    T r;           // the length of d
    T falloff;     // 1 - r / 2h, and zero beyond the support
    T w;           // V W
    T f;           // V |W'| / r, so that V grad W = f d
};

template <class T>
inline Link<T> link(const Smoothing& kernel, const VectorOf<T>& d, T r, real weight) {
    const T t = max(1 - r * kernel.inverse_support, 0.0_r), squared = t * t;
    const real scale = weight * kernel.value_scale;
    return {d, r, t, square(squared) * (5 * scale - 4 * scale * t),
            squared * ((weight * kernel.gradient_scale) * t)};
}

template <class T>
inline Link<T> link(const Smoothing& kernel, const VectorOf<T>& d, real weight = 1) {
    return link(kernel, d, norm(d), weight);
}

// Calls `visit(index, link)` for each member of a sorted set within the support of one point.
template <class PositionOf, class F>
inline void for_each_near(const Sph& sph, const int* cell_start, PositionOf position_of,
                          const position& x, F visit) {
    for_each_candidate(sph.grid, cell_start, Bounds(x), sph.kernel.support, [&](int b) {
        const vec d = separation(sph.grid, x, position_of(b));
        if (dot(d, d) < square(sph.kernel.support))
            visit(b, link(sph.kernel, d));
    });
}

// Calls `visit(index, d)` for each fixed piece of wall near a point.
template <class F> inline void for_each_piece_near(const Sph& sph, const position& x, F visit) {
    for_each_candidate(sph.grid, sph.walls.cell_start, Bounds(x), sph.kernel.support, [&](int b) {
        visit(b, separation(sph.grid, x, vector(sph.walls.pieces[b].position)));
    });
}
