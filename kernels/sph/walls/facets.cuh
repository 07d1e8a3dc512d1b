// Semi-analytical walls: the divergence theorem turns the kernel's integrals over a solid into sums
// over the facets of its surface (Fonty 2019, eq. 2.49 and 2.55).

#pragma once

#include "sph/particles/grid.cuh"
#include "sph/particles/smoothing.cuh"
#include "sph/particles/wendland.cuh"
#include "sph/walls/thin_walls.cuh"

// A facet as seen from a particle, or from lanes of them.
template <class T> struct FacetView {
    VectorOf<T> d;
    vec normal;
    real area; // over the support to the power of the dimensions
    bool thin;

    // A particle does not see the far side of a thin wall, unless it has passed the wall's edge.
    FacetView(const Sph& sph, int index, const ThinWalls<T>& thin_walls, const VectorOf<T>& to)
        : d(thin_walls.unless_hidden(sph, to, 0.3_r * sph.spacing)),
          normal(vector(sph.walls.facets[index].normal)), area(sph.walls.elements[index].weight),
          thin(THIN_WALLS && sph.walls.facets[index].thin_axis >= 0) {
        if (thin)
            d[0] = select(thin_walls.faces_away(normal) & (dot(to, normal) >= 0),
                          4 * sph.kernel.support - T{}, d[0]);
    }

    // The integral of W over the facet, which is its part in the gradient of gamma.
    T kernel_integral(const Sph& sph, const VectorOf<T>& offset = {}) const {
        return area * unit_kernel(norm(d - offset) * sph.kernel.inverse_wall_support);
    }

    // The kernel's share that lies behind the facet, within its solid angle. These sum to 1 -
    // gamma.
    T solid_angle_term(const Sph& sph, const VectorOf<T>& offset) const {
        const T q = norm(d - offset) * sph.kernel.inverse_wall_support;
        return area * dot(offset - d, normal) * kernel_tail(q);
    }
};

template <class T> struct FacetSums {
    VectorOf<T> gradient{};
    T kernel_integral{};

    void add(const FacetView<T>& facet, T its_integral) {
        gradient -= its_integral * facet.normal;
        kernel_integral += its_integral;
    }

    // 1 - gamma, found afresh and not advanced in time, so that it sets no limit on the step. Close
    // to a facet, the facet's centre gives its solid angle poorly. So the sum is taken at a point
    // further off the wall, and Simpson's rule integrates the smooth gradient of gamma along the
    // way back.
    template <class Each> T share(const Sph& sph, Each for_each_facet) const {
        const VectorOf<T> offset_out =
            (-0.75_r * sph.spacing / (kernel_integral + TINY)) * gradient;
        T sum = (-1.0_r / 6) * dot(offset_out, gradient);
        for_each_facet([&](const FacetView<T>& facet) {
            const T integrals = 4 * facet.kernel_integral(sph, 0.5_r * offset_out) +
                                facet.kernel_integral(sph, offset_out);
            const T part = facet.solid_angle_term(sph, offset_out) +
                           (1.0_r / 6) * integrals * dot(offset_out, facet.normal);
            // A facet out of the particle's own reach is on its list only by chance.
            sum += select(dot(facet.d, facet.d) < square(sph.kernel.support), part, T{});
        });
        return max(sum, 0.0_r);
    }
};

inline real facet_share_at(const Sph& sph, const position& x) {
    const ThinWalls<real> thin_walls = thin_walls_at(sph, x);
    const auto for_each_facet = [&](auto visit) {
        for_each_wall_element_near(
            sph, x, [&](int b, const vec& d) { visit(FacetView<real>(sph, b, thin_walls, d)); });
    };
    FacetSums<real> sums;
    for_each_facet(
        [&](const FacetView<real>& facet) { sums.add(facet, facet.kernel_integral(sph)); });
    return sums.share(sph, for_each_facet);
}
