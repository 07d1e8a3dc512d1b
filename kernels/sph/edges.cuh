// Flow separates at a sharp edge (the Kutta condition).
//
// The boundary layer that makes it do so is far thinner than a spacing. Without that layer, a
// stream follows the potential flow round the edge: it sucks there without bound, and stagnates in
// the corner behind. So the row of particles along the wall is slowed as it nears the edge, and
// stands for the layer. A dry face draws no stream round, and has no part in this.

// It leaves the pressure on a bed level up to the edge of a step.
constexpr real EDGE_DRAG = 12;
// The sine of the angle by which a wall may turn away before a stream leaves it, as in a diffuser.
constexpr real SEPARATION_ANGLE = 0.2_r;

inline void separate_at_edges(const Sph& sph, int first) {
    const Neighbourhood around(sph, first);
    if (around.ends.wall == around.ends.fluid)
        return;
    const Vec v = load(sph.now.velocity, first);
    const Real inertia = MULTIPHASE ? load(sph.work.inertia + first) : Real{};
    Vec drag{};
    Real total_rate{};
    around.for_each_piece_within(sph, sph.kernel.support, [&](int b, const Vec& d) {
        const WallPiece& piece = sph.walls.pieces[b];
        const FacetView<Real> facet(sph, b, around.screens, d);
        const Vec relative = v - vector(piece.velocity);
        const Real leaving = dot(relative, facet.normal) - SEPARATION_ANGLE * norm(relative);
        // Only beyond an edge does a facet's plane pass above the first row.
        const Real behind = clamp(1 + dot(facet.d, facet.normal) * (2 / sph.spacing), 0, 1);
        // Spray, with under half the stream's density, counts as dry.
        const Real wet = clamp(3 * facet_wetness(sph, b, inertia) - 2, 0, 1);
        const Real rate =
            (EDGE_DRAG * piece.grip) * wet * behind * facet.flux(sph) * max(leaving, 0.0_r);
        drag += rate * relative;
        total_rate += rate;
    });
    // It can stop a particle within the step, and no more.
    const Vec acceleration = (-1 / max(total_rate * sph.step.duration, 1.0_r)) * drag;
    store(sph.work.acceleration, first, load(sph.work.acceleration, first) + acceleration);
}
