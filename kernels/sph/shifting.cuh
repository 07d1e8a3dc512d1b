// The transport velocity, which moves particles down the gradient of their concentration and so
// keeps them evenly spread. A shifted particle takes its phase volumes along.

// The concentration diffuses at SHIFT_DIFFUSIVITY * c * h.
constexpr real SHIFT_DIFFUSIVITY = 0.08_r;
// The kernel is too smooth to see two particles draw close, so those within a spacing also repel.
constexpr real REPULSION = 0.5_r;

inline Vec overlap(const Sph& sph, const Vec& d, Real r) {
    return max(1 - square(r) * (1 / square(sph.spacing)), 0.0_r) * d;
}

// Nothing else keeps immiscible fluids from mixing within the support, so other fluids' particles
// repel (Douillet-Grellier et al., eq. 3.18). As a force, that would add to the tension, and along
// a clean interface it would open a gap. So it shifts only a particle that lies on the wrong side.
struct InterfaceRepulsion {
    Real foreign{};
    Vec slope{};

    void add(const Particle<Real>& a, const Pair& pair) {
        if (!IMMISCIBLE || !MULTIPHASE || pair.in_buffer)
            return;
        const Mask is_own = a.alpha == pair.b.alpha;
        foreign += select(is_own, Real{}, pair.w);
        slope += select(is_own, Real{}, pair.f) * pair.d;
    }

    // What it adds to the concentration's slope.
    Vec value(Real concentration) const {
        return (4 * clamp(foreign / concentration - 0.45_r, 0, 0.1_r)) * slope;
    }
};

struct Concentration {
    Surrounding surrounding;
    Vec slope{};

    void add(const Pair& pair) {
        surrounding.add(pair);
        slope += pair.f * pair.d;
    }

    // The slope waits in the transport velocity's place for the second pass.
    void save(const Sph& sph, int first, const WallContact& wall) const {
        store(sph.work.transport, first, slope + wall.gradient);
        if constexpr (FREE_SURFACE)
            store(sph.work.surface + first,
                  surface_measure(sph, surrounding.value() + wall.share, slope + wall.gradient));
    }
};

struct Transport {
    Vec overlaps{};
    Real concentration{}, mass{};
    AwayFromBuffers interior;
    InterfaceRepulsion unmixing;

    void add(const Sph& sph, const Particle<Real>& a, const Pair& pair) {
        if (!pair.in_buffer)
            overlaps += overlap(sph, pair.d, pair.r);
        unmixing.add(a, pair);
        interior.add(pair);
        concentration += pair.w;
        mass += pair.w * pair.b.rho;
    }

    void save(const Sph& sph, int first, const Particle<Real>& a, Real strain_rate,
              const WallContact& wall, Real exposure) const {
        const real h = smoothing_length(sph);
        const Vec slope = load(sph.work.transport, first);
        const Vec repulsion = overlaps + overlap(sph, -2.0_r * wall.away, 2 * norm(wall.away));
        // At a free surface the slope falls towards the empty space, which is not to be filled.
        const Vec velocity =
            (-SHIFT_DIFFUSIVITY * sph.sound_speed) * (1 - exposure) *
            (h * (slope + unmixing.value(concentration)) + (REPULSION / h) * repulsion);
        store(sph.work.transport, first, velocity);
        const Real undone = -2 * dot(velocity, slope);
        const Real mean_density = MULTIPHASE ? mass / concentration : a.rho;
        Real expansion = IMMISCIBLE ? undone + departure_from_sum(sph, a.p, concentration, wall)
                                    : unswelling(sph, a, strain_rate, concentration + wall.share,
                                                 mean_density, undone);
        expansion *= 1 - exposure;
        if constexpr (!IMMISCIBLE)
            expansion += load(sph.work.expansion + first);
        if constexpr (BANDED)
            expansion += thinning(sph, first, concentration + wall.share);
        expansion *= interior.value();
        store(sph.work.expansion + first, expansion);
    }
};

// Ends an advection step.
inline void shift_particles(const Sph& sph, int item) {
    const int first = first_lane(sph, item);
    const Particle<Real> a = load_particles(sph, first);
    const Neighbourhood around(sph, first);

    Vec shift = sph.step.duration * load(sph.work.transport, first);
    const WallContact wall = wall_contact(sph, first, around);
    if (wall.near)
        shift += wall_rebuff(sph, around, wall, shift, 0);

    store(sph.now.position, first, moved(sph.grid, around.x, shift));
    const Real p = a.p + a.rho * dot(vector(sph.gravity), shift);
    store(sph.now.pressure + first, at_least_vapour(sph, p));
    reduce_max(&sph.report->max_speed, norm(a.v), lanes_in_use(sph, item));
    if constexpr (MULTIPHASE)
        reduce_max(&sph.report->max_liquid_speed,
                   select(liquid_share(sph, a.rho) > 0.5_r, norm(a.v), Real{}),
                   lanes_in_use(sph, item));
}
