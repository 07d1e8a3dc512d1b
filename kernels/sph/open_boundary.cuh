// Open boundaries. Each face of the lattice on an open side or patch has fixed buffer particles
// behind it, which carry the face's Riemann state (Fonty 2019, appendix B, linearised).
//
// One more buffer particle lies on the face itself. Its weight, the face's `credit`, stands for the
// gap between the side and the fluid, in spacings; at one half the face releases a particle.

struct Interior {
    Particle<real> state{};
    real k = 0, epsilon = 0;
    real concentration = 0;
};

// `supply` is the density of the fluid that the face lets in.
inline Interior interior_of(const Sph& sph, const position& x, real supply) {
    Interior sum;
    Particle<real>& mean = sum.state;
    real volume = TINY, mass = TINY, softness = TINY, closeness = 0, nearest = 0;
    for_each_particle_near(sph, x, [&](int index, const Link<real>& to) {
        const Particle<real> b = particle_at(sph, index);
        sum.concentration += to.w;
        // A narrow weight keeps interfaces and boundary layers sharp. As in the Riemann solution,
        // the heavy fluid sets the velocity and the light one the pressure. But nothing outweighs
        // the supply, or the air at a face beside water would be given the water's velocity.
        const real w = square(square(square(8 * to.w)));
        volume += w;
        const real heft = w * min(b.rho, supply);
        mass += heft;
        softness += w / b.rho;
        mean.v += heft * b.v;
        mean.p += w / b.rho * hydrostatic_pressure(sph, b, -1.0_r * to.d);
        mean.alpha += w * b.alpha;
        nearest = to.w > closeness ? b.alpha : nearest;
        closeness = max(closeness, to.w);
        if constexpr (TURBULENT) {
            sum.k += w * sph.now.energy[index];
            sum.epsilon += w * sph.now.dissipation[index];
        }
    });
    const real alpha = IMMISCIBLE ? nearest : mean.alpha / volume;
    mean = make_particle(sph, (1 / mass) * mean.v, mean.p / softness, alpha);
    sum.k /= volume;
    sum.epsilon /= volume;
    return sum;
}

// The kernel's share in the buffers, without the particles on the faces.
inline real buffer_share_at(const Sph& sph, const position& x) {
    real share = 0;
    const auto position_of = [&](int b) { return vector(sph.open.particles[b].position); };
    for_each_near(sph, sph.open.cell_start, position_of, x, [&](int b, const Link<real>& to) {
        share += sph.open.particles[b].on_face ? 0 : to.w;
    });
    return share;
}

// As integers, whose sum does not depend on thread order.
inline void add_to_sum(unsigned long long& sum, real value) {
    const real scaled = clamp(value, -1e4_r, 1e4_r) * real(1LL << SUM_BITS);
    atomic_add(&sum, (unsigned long long)(long long)scaled);
}

// `speed` is the inward one, and `wetness` the share of the face that fluid touches.
inline void report_face(const Sph& sph, const Face& face, const Particle<real>& inside, real supply,
                        real speed, real wetness) {
    FaceSums& sums = sph.open.sums[face.boundary];
    const real heavy = heaviest_density(sph), weight = face.share * wetness * supply / heavy;
    const real deciding = face.imposes_pressure ? min(inside.rho, supply) : max(inside.rho, supply);
    add_to_sum(sums.weight, weight);
    add_to_sum(sums.velocity, weight * speed / sph.sound_speed);
    add_to_sum(sums.pressure, weight * inside.p / bulk_modulus(sph));
    add_to_sum(sums.admittance, weight * impedance_of(sph, heavy) / impedance_of(sph, deciding));
}

inline void update_faces(const Sph& sph, int item) {
    const Face& face = sph.open.faces[item];
    const Imposed& imposed = sph.open.imposed[item];
    FaceState& state = sph.open.states[item];
    const position x = vector(face.position);
    const vec normal = vector(face.normal);
    const real supply = property_of(sph.fluids.density, imposed.fraction);
    const Interior interior = interior_of(sph, x, supply);
    const Particle<real>& inside = interior.state;
    const bool wet = interior.concentration > 0.05_r;
    const real room = 1 - buffer_share_at(sph, x) - wall_share_at(sph, x);
    // The gap between the face and its particles alone can take a third off the concentration.
    const real wetness =
        FREE_SURFACE ? clamp(3 * interior.concentration / max(room, 0.05_r) - 1, 0, 1) : wet;

    // The outgoing invariant, u - p / (rho c), gives whichever of u and p is not imposed.
    const real impedance = impedance_of(sph, inside.rho);
    const Adjustment& boundary = sph.open.adjustments[face.boundary];
    vec v = vector(imposed.velocity);
    real drawing = wetness;
    if (face.shares_discharge && dot(v, normal) < 0) {
        const real liquid = liquid_share(sph, inside.rho);
        v = (boundary.drawing_factor * liquid) * v;
        drawing *= square(liquid);
    }
    add_to_sum(sph.open.sums[face.boundary].wet, face.share * drawing);
    real entering = dot(v, normal) >= 0;
    state.pressure = imposed.pressure;
    if (face.imposes_pressure) {
        // Fluid drawn from rest pays for its speed; else any draught could blow through for free.
        // Air pays only for itself: the price of water passing by would suck the air around it in.
        if (face.still_outside)
            state.pressure -= min(inside.rho, supply) * square(max(dot(inside.v, normal), 0)) / 2;
        // Water that enters air has its own inertia to overcome.
        const real surplus =
            state.pressure + pressure_of_sound(boundary, impedance, 0.0_r) - inside.p;
        const real u = dot(inside.v, normal) + surplus / max(impedance, impedance_of(sph, supply));
        // A gradual switch, or rounding would decide the state of a face at rest.
        entering = clamp(u / (1e-4_r * sph.sound_speed), 0, 1);
        v = u * normal + (1 - entering) * (inside.v - dot(inside.v, normal) * normal);
    } else {
        state.pressure = wet ? inside.p + impedance * dot(v - inside.v, normal) : 0;
    }
    EACH_AXIS(i) state.velocity[i] = v[i];

    const real kept = wet ? 1 - entering : 0;
    const auto upwind = [&](real outer, real inner) { return (1 - kept) * outer + kept * inner; };
    state.fraction = upwind(imposed.fraction, inside.alpha);
    if constexpr (IMMISCIBLE)
        state.fraction = kept > 0.5_r ? inside.alpha : imposed.fraction;
    state.energy = upwind(sph.open.inflow_energy, interior.k);
    state.dissipation = upwind(sph.open.inflow_dissipation, interior.epsilon);

    // A set inflow keeps its running credit, so that its volume is exact. Other faces follow the
    // gap they see, which holds the concentration: slowly on inflow, to keep rows regular.
    const real inflow_gain = FREE_SURFACE || !face.imposes_pressure ? 0 : 0.02_r;
    const real filled = interior.concentration + 1 - room;
    const real full = IMMISCIBLE ? tait_concentration(sph, state.pressure) : 1;
    const real gap = clamp((full - filled) / sph.open.layer_share, -1, FREE_SURFACE ? 0 : 1);
    // An inclined patch has fewer faces for its area, so each makes up for more.
    real squareness = 0;
    EACH_AXIS(i) squareness = max(squareness, max(normal[i], -normal[i]));
    state.credit += (1 - entering + entering * inflow_gain) * (gap / squareness - state.credit);

    // Beyond the band of air, a face has nothing to do. One that can let water in holds a band.
    if constexpr (BANDED) {
        const bool of_water = imposed.fraction < 1 - WET;
        state.remoteness = of_water ? 0 : surroundings_of(sph, x, 2 * sph.spacing).remoteness;
        state.credit *= state.remoteness < sph.band.inner;
    }

    // Beside a free surface, there is nothing outside a face that has no pressure or no fluid.
    const bool inflow = entering > 0;
    const bool supplied = face.imposes_pressure ? imposed.pressure > 0 : inflow;
    const bool drawn = face.imposes_pressure ? imposed.pressure < 0 && !inflow : true;
    state.present = !FREE_SURFACE || supplied || (wet && drawn);
    const real sound = velocity_of_sound(boundary, impedance_of(sph, supply), 0.0_r);
    const real speed = face.imposes_pressure ? dot(inside.v, normal) : dot(v, normal) + sound;
    if (state.present > 0)
        report_face(sph, face, inside, supply, speed, wetness);
}

inline void fill_buffers(const Sph& sph, int b) {
    const BufferParticle& particle = sph.open.particles[b];
    const FaceState& state = sph.open.states[particle.face];
    const position x = vector(particle.position);
    const vec depth = separation(sph.grid, vector(sph.open.faces[particle.face].position), x);
    const Particle<real> face =
        make_particle(sph, vector(state.velocity), state.pressure, state.fraction);

    sph.open.weights[b] = state.present * (particle.on_face ? state.credit : 1);
    // The acoustic steps swap the two copies of these fields.
    const auto fill = [&](const State& copy) {
        set(copy.position, b, x);
        set(copy.velocity, b, face.v);
        copy.pressure[b] = hydrostatic_pressure(sph, face, depth);
    };
    fill(sph.now);
    fill(sph.next);
    if constexpr (MULTIPHASE)
        sph.now.fraction[b] = state.fraction;
    if constexpr (SEDIMENT)
        sph.work.sediment_viscosity[b] = sediment_viscosity(sph, state.fraction);
    if constexpr (BANDED)
        sph.now.remoteness[b] = state.remoteness > 0 ? 2 * sph.band.outer : 0;
    if constexpr (TURBULENT) {
        sph.now.energy[b] = state.energy;
        sph.now.dissipation[b] = state.dissipation;
        sph.work.eddy_viscosity[b] = eddy_viscosity(state.energy, state.dissipation);
    }
}

// Each face has its own slot behind the fluid, so new particles come in a fixed order.
inline void release_particles(const Sph& sph, int item) {
    const Face& face = sph.open.faces[item];
    FaceState& state = sph.open.states[item];
    const vec normal = vector(face.normal), v = vector(state.velocity);
    real speed = dot(v, normal);
    if (!face.imposes_pressure) {
        const real impedance = impedance_of(sph, property_of(sph.fluids.density, state.fraction));
        const Adjustment& boundary = sph.open.adjustments[face.boundary];
        speed += boundary.released_share * velocity_of_sound(boundary, impedance, 0.0_r);
    }
    if (state.present > 0)
        state.credit += speed * sph.step.duration / face.depth;
    state.released = state.credit >= 0.5_r;
    if (state.released == 0)
        return;

    // A thousandth of a spacing keeps rounding from leaving the particle outside.
    const vec offset = ((state.credit - 0.499_r) * face.depth) * normal;
    Particle<real> born = make_particle(sph, v, state.pressure, sph.open.imposed[item].fraction);
    born.p = hydrostatic_pressure(sph, born, offset);
    state.credit -= 1;
    admit(sph, sph.first + sph.count + item, moved(sph.grid, vector(face.position), offset), born,
          state.remoteness);
}
