// A facet acts on sound only through the fluid that touches it.
//
// A jet that leaves a lip moves away from the face below that. If the dry face counted, the jet
// would seem to expand, and its suction would bend it round the corner. So a facet has the weight
// in the Riemann solution that a particle before it has (as the wall values of Fonty 2019,
// eq. 3.59).

inline void wet_facets(const Sph& sph, int item) {
    const Facing& facing = sph.walls.facings[item];
    const position centre = vector(sph.walls.pieces[item].position);
    const vec normal = vector(facing.normal), first_row = (sph.spacing / 2) * normal;
    const real heavy = heaviest_density(sph);
    real concentration = 0, volume = TINY, weight = 0;
    for_each_particle_around(sph, centre, [&](int b, const Link<real>& to) {
        if (dot(to.d, normal) < 0)
            return;
        concentration += to.w;
        if constexpr (!FREE_SURFACE) {
            // A narrow weight, so that the particle next to the facet decides.
            const real w = square(square(square(8 * link(sph.kernel, to.d - first_row).w)));
            volume += w;
            weight += w * sph.work.inertia[b] / (sph.work.inertia[b] + heavy);
        }
    });
    real density = FREE_SURFACE ? 1 : heavy * weight / (volume - weight);
    // Fluid fills half of the space before a facet where its surface meets that.
    constexpr real WET = 0.75_r, DRY = 0.5_r;
    if (FREE_SURFACE && concentration < WET / 2) {
        real room = 0.5_r;
        if (concentration > 0.01_r) {
            const position x = moved(sph.grid, centre, 0.01_r * first_row);
            const real walls = max(wall_share_at(sph, x), 0.5_r);
            room = (1 - walls) * (1 - (OPEN ? buffer_share_at(sph, x) : 0));
        }
        density *= clamp((concentration / max(room, 0.05_r) - DRY) / (WET - DRY), 0, 1);
    }
    sph.walls.densities[item] = facing.behind_opening ? 0 : density;
}
