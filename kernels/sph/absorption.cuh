// Sound leaves through an open boundary. A change of the quantity that is not imposed moves the
// imposed one as it would in an outgoing wave, so that the incoming Riemann invariant stays as it
// is. The host has the change up to the start of the advection step (src/sph/absorption.rs), and
// each particle adds its own since then.

template <class T> inline T impedance_of(const Sph& sph, T density) {
    return density * sound_speed_in(sph, density);
}

// The lighter side decides, as a jet that leaves into air meets no resistance.
template <class T> inline T pressure_of_sound(const Adjustment& boundary, T impedance, T gained) {
    return -min(impedance, boundary.impedance) * (boundary.velocity + gained);
}

// Inward. The heavier side decides, or the pressure of water would stop the air that enters with
// it.
template <class T> inline T velocity_of_sound(const Adjustment& boundary, T impedance, T gained) {
    return -(boundary.pressure + gained) / max(impedance, boundary.impedance);
}

inline void start_absorption(const Sph& sph, int first, const Neighbourhood& around,
                             const Particle<Real>& a) {
    if (OPEN && around.ends.buffer > 0) {
        store(sph.work.start_velocity, first, a.v);
        store(sph.work.start_pressure + first, a.p);
    }
}

// Calls `visit(pair, excess, parting)` for each buffer, with what sound adds to the pair's excess
// of pressure and to its weighted speed of parting.
template <class F>
inline void for_each_absorber(const Sph& sph, int first, const Neighbourhood& around,
                              const Particle<Real>& a, const Inertia& inertia, F visit) {
    if (!OPEN || around.ends.buffer == 0)
        return;
    const Vec velocity_gained = a.v - load(sph.work.start_velocity, first);
    const Real pressure_gained = a.p - load(sph.work.start_pressure + first);
    for_each_buffer(sph, around, [&](const Pair& pair) {
        const BufferParticle& buffer = sph.open.particles[pair.index];
        const Face& face = sph.open.faces[buffer.face];
        const Adjustment& boundary = sph.open.adjustments[face.boundary];
        const vec normal = vector(face.normal);
        if (buffer.imposes_pressure) {
            const Real impedance = impedance_of(sph, min(inertia.own, pair.b.rho));
            const Real p = pressure_of_sound(boundary, impedance, dot(velocity_gained, normal));
            visit(pair, inertia.with_buffer(sph, a, pair, p).excess, Real{});
        } else {
            const Real impedance = impedance_of(sph, max(inertia.own, pair.b.rho));
            const Real u = velocity_of_sound(boundary, impedance, pressure_gained);
            const Real weight = inertia.with_buffer(sph, a, pair, Real{}).weight;
            visit(pair, Real{}, weight * u * dot(pair.d, normal));
        }
    });
}
