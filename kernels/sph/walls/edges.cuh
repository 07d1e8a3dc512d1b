// Flow separates at a sharp edge (the Kutta condition).
//
// The boundary layer that makes it do so is far thinner than a spacing. Without that layer, a
// stream follows the potential flow round a blunt edge: it sucks there without bound, and stagnates
// in the corner behind. So the row of particles along the wall is slowed as it nears the edge,
// until it has the vorticity to stand for the layer. A dry face draws no stream round, and has no
// part in this.

#pragma once

#include "sph/flow/velocity_gradient.cuh"
#include "sph/particles/neighbours.cuh"
#include "sph/particles/particle.cuh"
#include "sph/walls/facets.cuh"
#include "sph/walls/integrals.cuh"

// It leaves the pressure on a bed nearly level up to the edge of a step.
constexpr real EDGE_DRAG = 16;
// The sines of the angles by which a wall turns away. A stream follows a slighter turn, as in a
// diffuser, and leaves a sharper one unaided.
constexpr real MIN_TURN = 0.2_r, MAX_TURN = 0.87_r;

inline void separate_at_edges(const Sph& sph, int first) {
    const Neighbourhood around(sph, first);
    if (around.ends.wall == around.ends.fluid)
        return;
    const Vec v = load(sph.now.velocity, first);
    const Real effective_density = MULTIPHASE ? load(sph.work.effective_density + first) : Real{};
    const Real shear = 2 * sph.spacing * load_gradients(sph, first).vorticity();
    Vec drag{};
    Real total_rate{};
    around.for_each_wall_element_within(sph, sph.kernel.support, [&](int b, const Vec& d) {
        const WallElementData& element = sph.walls.elements[b];
        const FacetView<Real> facet(sph, b, around.thin_walls, d);
        const Vec relative = v - vector(element.velocity);
        const Real speed = norm(relative), turn = dot(relative, facet.normal) / (speed + TINY);
        const Real leaving = max(min(turn - MIN_TURN, 4 * (MAX_TURN - turn)), 0.0_r);
        // Only beyond an edge does a facet's plane pass above the first row.
        const Real behind = clamp(1 + dot(facet.d, facet.normal) * (2 / sph.spacing), 0, 1);
        // Spray, with under half the stream's density, counts as dry.
        const Real wet = clamp(3 * facet_wetness(sph, b, effective_density) - 2, 0, 1);
        const Real rate = (EDGE_DRAG * element.no_slip_weight) * wet * behind * leaving *
                          facet.kernel_integral(sph) * max(speed - shear, 0.0_r);
        drag += rate * relative;
        total_rate += rate;
    });
    // It can stop a particle within the step, and no more.
    const Vec acceleration = (-1 / max(total_rate * sph.step.duration, 1.0_r)) * drag;
    store(sph.work.acceleration, first, load(sph.work.acceleration, first) + acceleration);
}
