// Semi-analytical walls: the divergence theorem turns the kernel's integrals over a solid into sums
// over the facets of its surface (Fonty 2019, eq. 2.49 and 2.55).

constexpr real PI = 3.14159265358979323846_r;

// W at r = q times the support, times the support to the power of the dimensions.
template <class T> inline T unit_kernel(T q) {
    const T t = max(1 - q, 0.0_r);
    return (DIMENSIONS == 2 ? 7 / PI : 10.5_r / PI) * square(square(t)) * (1 + 4 * q);
}

// The kernel's share beyond q, per unit of solid angle, over q to the power of the dimensions.
template <class T> inline T kernel_tail(T q) {
    const T t = max(1 - q, 0.0_r), fifth = square(square(t)) * t;
    if constexpr (DIMENSIONS == 2)
        return fifth * (1 + q * (5 + 8 * q)) / (2 * PI * q * q + 1e-6_r);
    return fifth * (1 + q * (5 + q * (15 + 21 * q))) / (4 * PI * q * q * q + 1e-6_r);
}

template <class T> struct FacetView {
    VectorOf<T> d;
    vec normal;
    real area; // over the support to the power of the dimensions
    bool thin;

    // A thin wall's far side is out of sight, but for a particle that has passed its edge.
    FacetView(const Sph& sph, int index, const Screens<T>& screens, const VectorOf<T>& to)
        : d(screens.seen(sph, to, 0.3_r * sph.spacing)),
          normal(vector(sph.walls.facings[index].normal)), area(sph.walls.pieces[index].weight),
          thin(SHEETS && sph.walls.facings[index].screen_axis >= 0) {
        if (thin)
            d[0] = select(screens.faces_away(normal) & (dot(to, normal) >= 0),
                          4 * sph.kernel.support - T{}, d[0]);
    }

    // The integral of W over the facet, which is its part in the gradient of gamma.
    T flux(const Sph& sph, const VectorOf<T>& offset = {}) const {
        return area * unit_kernel(norm(d - offset) * sph.kernel.inverse_wall_support);
    }

    // The kernel's share in the facet's shadow.
    T shadow(const Sph& sph, const VectorOf<T>& offset) const {
        const T q = norm(d - offset) * sph.kernel.inverse_wall_support;
        return area * dot(offset - d, normal) * kernel_tail(q);
    }
};

template <class T> struct FacetSums {
    VectorOf<T> gradient{};
    T flux{};

    void add(const FacetView<T>& facet, T its_flux) {
        gradient -= its_flux * facet.normal;
        flux += its_flux;
    }

    // The wall's share of the kernel, found afresh, so it needs no time step of its own. Close to
    // a facet, its centre is a poor stand-in for its shadow. So the shadows are summed from further
    // off, and Simpson's rule integrates the share's smooth gradient along the way back.
    template <class Each> T share(const Sph& sph, Each for_each_facet) const {
        const VectorOf<T> off = (-0.75_r * sph.spacing / (flux + TINY)) * gradient;
        T sum = (-1.0_r / 6) * dot(off, gradient);
        for_each_facet([&](const FacetView<T>& facet) {
            const T fluxes = 4 * facet.flux(sph, 0.5_r * off) + facet.flux(sph, off);
            const T part = facet.shadow(sph, off) + (1.0_r / 6) * fluxes * dot(off, facet.normal);
            // A facet out of the particle's own reach is on its list only by chance.
            sum += select(dot(facet.d, facet.d) < square(sph.kernel.support), part, T{});
        });
        return max(sum, 0.0_r);
    }
};

inline real facet_share_at(const Sph& sph, const position& x) {
    const Screens<real> screens = screens_at(sph, x);
    const auto for_each_facet = [&](auto visit) {
        for_each_piece_near(
            sph, x, [&](int b, const vec& d) { visit(FacetView<real>(sph, b, screens, d)); });
    };
    FacetSums<real> sums;
    for_each_facet([&](const FacetView<real>& facet) { sums.add(facet, facet.flux(sph)); });
    return sums.share(sph, for_each_facet);
}
