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

struct Absorption {
    Vec velocity_gained{};
    Real pressure_gained{};

    Absorption(const Sph& sph, int first, const Neighbourhood& around, const Vec& v, Real p) {
        if (OPEN && around.ends.buffer > 0) {
            velocity_gained = v - load(sph.work.start_velocity, first);
            pressure_gained = p - load(sph.work.start_pressure + first);
        }
    }

    static void start(const Sph& sph, int first, const Particle<Real>& a) {
        if constexpr (OPEN) {
            store(sph.work.start_velocity, first, a.v);
            store(sph.work.start_pressure + first, a.p);
        }
    }

    // What to add to a buffer's pressure.
    Real pressure(const Sph& sph, Real inertia, const Pair& pair) const {
        if (!pair.in_buffer || !sph.open.particles[pair.index].imposes_pressure)
            return Real{};
        const Face& face = sph.open.faces[sph.open.particles[pair.index].face];
        return pressure_of_sound(sph.open.adjustments[face.boundary],
                                 impedance_of(sph, min(inertia, pair.b.rho)),
                                 dot(velocity_gained, vector(face.normal)));
    }

    // What to add to a buffer's velocity, times the way to it.
    Real parting(const Sph& sph, Real inertia, const Pair& pair) const {
        if (!pair.in_buffer || sph.open.particles[pair.index].imposes_pressure)
            return Real{};
        const Face& face = sph.open.faces[sph.open.particles[pair.index].face];
        return dot(pair.d, vector(face.normal)) *
               velocity_of_sound(sph.open.adjustments[face.boundary],
                                 impedance_of(sph, max(inertia, pair.b.rho)), pressure_gained);
    }
};
