// Corrects the momentum equation across a jump in density.
//
// A population carries its source cell's momentum, so that viscosity would act on the gradient of
// momentum, not of velocity. A source of 3 w (c . u) (c . G) cancels the difference, where G is the
// gradient of the density (Leclaire et al. 2014, eq. 17). On the lattice, the mean of G over a
// link's two ends must equal the jump along it, which a central difference misses by a factor of
// two where the density grows sixfold in a cell. The segregation vectors meet that very condition,
// as they balance the spreading link by link. So G comes from them, and a uniform velocity crosses
// a flat interface unchanged at any density ratio.

#pragma once

#include "lbm/colour/recolouring.cuh"
#include "lbm/lattice/fluids.cuh"

template <class T>
inline VectorOf<T> density_gradient(const Colour& colour,
                                    const PerFluid<VectorOf<T>>& segregation) {
    VectorOf<T> gradient{};
    if constexpr (DENSITY_JUMP) {
        EACH_STORED_FLUID(k) {
            gradient += (profile_slope(colour) * (colour.lattice.fluids[k + 1].density - 1)) *
                        segregation[k + 1];
        }
    }
    return gradient;
}
