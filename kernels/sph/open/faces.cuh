// Open boundaries. Each face of the lattice on an open side or patch has fixed buffer particles
// behind it, which carry the face's Riemann state (Fonty 2019, appendix B, linearised).
//
// One more buffer particle lies on the face itself. Its weight is the face's `pending_volume`: the
// fluid that has flowed in and is no particle yet. At half a particle's volume, the face releases
// one.

#pragma once

#include "sph/flow/turbulence.cuh"
#include "sph/immiscible/summed_density.cuh"
#include "sph/mixture/air_band.cuh"
#include "sph/mixture/sediment.cuh"
#include "sph/open/absorption.cuh"
#include "sph/particles/grid.cuh"
#include "sph/particles/particle.cuh"
#include "sph/particles/smoothing.cuh"
#include "sph/particles/sort.cuh"
#include "sph/walls/integrals.cuh"
#include "sph/walls/thin_walls.cuh"

// The fluid just inside a face.
struct Interior {
    Particle<real> state{};
    TransportedValues transported{};
    real concentration = 0;
};

// `inflow_density` is the density of the fluid that the face lets in.
inline Interior interior_of(const Sph& sph, const position& x, real inflow_density,
                            bool is_deserted) {
    Interior sum;
    TransportedMean transported;
    Particle<real>& mean = sum.state;
    real volume = TINY, mass = TINY, specific_volume = TINY, closeness = 0, nearest = 0;
    const auto add = [&](int index, const KernelValues<real>& to) {
        const Particle<real> b = particle_at(sph, index);
        sum.concentration += to.w;
        // A narrow weight keeps interfaces and boundary layers sharp. As in the Riemann solution,
        // the heavy fluid sets the velocity and the light one the pressure. But no particle counts
        // as denser than the inflow, or the air at a face beside water would be given the water's
        // velocity.
        const real w = square(square(square(8 * to.w)));
        volume += w;
        const real mass_weight = w * min(b.rho, inflow_density);
        mass += mass_weight;
        specific_volume += w / b.rho;
        mean.v += mass_weight * b.v;
        mean.p += w / b.rho * hydrostatic_pressure(sph, b, -1.0_r * to.d);
        mean.alpha += w * b.alpha;
        nearest = to.w > closeness ? b.alpha : nearest;
        closeness = max(closeness, to.w);
        transported.add(sph, index, b.alpha, w);
    };
    if (!is_deserted)
        for_each_particle_near(sph, x, add);
    const real alpha = IMMISCIBLE ? nearest : mean.alpha / volume;
    mean = make_particle(sph, (1 / mass) * mean.v, mean.p / specific_volume, alpha);
    sum.transported = transported.values(volume);
    return sum;
}

// The kernel's share in the buffers, without the particles on the faces.
inline real buffer_share_at(const Sph& sph, const position& x) {
    real share = 0;
    const auto position_of = [&](int b) { return vector(sph.open.particles[b].position); };
    for_each_near(sph, sph.open.cell_start, position_of, x,
                  [&](int b, const KernelValues<real>& to) {
                      share += sph.open.particles[b].on_face ? 0 : to.w;
                  });
    return share;
}

// The sums are in fixed point, so that they do not depend on thread order.
inline void add_to_sum(unsigned long long& sum, real value) {
    const real scaled = clamp(value, -1e4_r, 1e4_r) * real(1LL << SUM_BITS);
    atomic_add(&sum, (unsigned long long)(long long)scaled);
}

// `speed` is the inward one, and `wetness` the share of the face that fluid touches.
inline void add_to_boundary_sums(const Sph& sph, const Face& face, const Particle<real>& inside,
                                 real inflow_density, real speed, real wetness) {
    FaceSums& sums = sph.open.sums[face.boundary];
    const real heavy = heaviest_density(sph),
               weight = face.share * wetness * inflow_density / heavy;
    const real controlling_density =
        face.imposes_pressure ? min(inside.rho, inflow_density) : max(inside.rho, inflow_density);
    add_to_sum(sums.weight, weight);
    add_to_sum(sums.velocity, weight * speed / sph.sound_speed);
    add_to_sum(sums.pressure, weight * inside.p / bulk_modulus(sph));
    add_to_sum(sums.admittance,
               weight * impedance_of(sph, heavy) / impedance_of(sph, controlling_density));
}

// Finds a face's Riemann state, from what the case imposes and the fluid inside.
inline void update_faces(const Sph& sph, int item) {
    const Face& face = sph.open.faces[item];
    const ImposedValues& imposed = sph.open.imposed[item];
    FaceState& state = sph.open.states[item];
    const position x = vector(face.position);
    const vec normal = vector(face.normal);
    const real inflow_density = property_of(sph.fluids.density, imposed.composition);
    const bool is_deserted = is_far_from_particles(sph, x, sph.kernel.support);
    const Interior interior = interior_of(sph, x, inflow_density, is_deserted);
    const Particle<real>& inside = interior.state;
    const bool wet = interior.concentration > 0.05_r;
    if (MOVING_WALLS || state.free_share == 0)
        state.free_share = 1 - buffer_share_at(sph, x) - wall_share_at(sph, x);
    const real free_share = state.free_share;
    // The gap between the face and its particles alone can take a third off the concentration.
    const real wetness =
        FREE_SURFACE ? clamp(3 * interior.concentration / max(free_share, 0.05_r) - 1, 0, 1) : wet;

    // The outgoing invariant, u - p / (rho c), gives whichever of u and p is not imposed.
    const real impedance = impedance_of(sph, inside.rho);
    const BoundaryResponse& boundary = sph.open.responses[face.boundary];
    vec v = vector(imposed.velocity);
    real drawing_share = wetness;
    if (face.draws_when_wet && dot(v, normal) < 0) {
        const real liquid = liquid_fraction(sph, inside.rho);
        v = (boundary.outflow_factor * liquid) * v;
        drawing_share *= square(liquid);
    }
    add_to_sum(sph.open.sums[face.boundary].wet, face.share * drawing_share);
    real entering = dot(v, normal) >= 0;
    state.pressure = imposed.pressure;
    if (face.imposes_pressure) {
        // Fluid drawn from rest loses its dynamic pressure (Bernoulli); otherwise nothing would
        // resist a draught. The density is at most the inflow's, or water passing by would suck in
        // the air around it.
        if (face.ambient_at_rest)
            state.pressure -=
                min(inside.rho, inflow_density) * square(max(dot(inside.v, normal), 0)) / 2;
        // Water that enters air has its own inertia to overcome.
        const real pressure_jump =
            state.pressure + acoustic_pressure(boundary, impedance, 0.0_r) - inside.p;
        const real u = dot(inside.v, normal) +
                       pressure_jump / max(impedance, impedance_of(sph, inflow_density));
        // A gradual switch, or rounding would decide the state of a face at rest.
        entering = clamp(u / (1e-4_r * sph.sound_speed), 0, 1);
        v = u * normal + (1 - entering) * (inside.v - dot(inside.v, normal) * normal);
    } else {
        state.pressure = wet ? inside.p + impedance * dot(v - inside.v, normal) : 0;
    }
    EACH_AXIS(i) state.velocity[i] = v[i];

    const real from_inside = wet ? 1 - entering : 0;
    const auto upwind = [&](real outer, real inner) {
        return (1 - from_inside) * outer + from_inside * inner;
    };
    state.composition = upwind(imposed.composition, inside.alpha);
    if constexpr (IMMISCIBLE)
        state.composition = from_inside > 0.5_r ? inside.alpha : imposed.composition;
    EACH_TRANSPORTED(i) {
        state.transported[i] = upwind(imposed.transported[i], interior.transported[i]);
    }

    // An imposed inflow keeps its running count of pending volume, so that the volume which enters
    // is exact. Other faces relax it to the gap that they see, which holds the concentration of
    // particles. They do so slowly on inflow, to keep the rows regular.
    const real inflow_gain = FREE_SURFACE || !face.imposes_pressure ? 0 : 0.02_r;
    const real filled = interior.concentration + 1 - free_share;
    const real full = IMMISCIBLE ? tait_concentration(sph, state.pressure) : 1;
    const real observed_gap =
        clamp((full - filled) / sph.kernel.layer_share, -1, FREE_SURFACE ? 0 : 1);
    // An inclined patch has fewer faces for its area, so each makes up for more.
    real alignment = 0;
    EACH_AXIS(i) alignment = max(alignment, max(normal[i], -normal[i]));
    state.pending_volume +=
        (1 - entering + entering * inflow_gain) * (observed_gap / alignment - state.pending_volume);

    // A face beyond the band of air releases nothing. One that can let water in counts as water,
    // and so keeps a band around it.
    if constexpr (AIR_BAND) {
        const bool supplies_water = imposed.composition < 1 - WET;
        state.distance_to_water = supplies_water ? 0
                                  : is_deserted
                                      ? 2 * sph.band.outer
                                      : nearest_particle(sph, x, 2 * sph.spacing).distance_to_water;
        state.pending_volume *= state.distance_to_water < sph.band.inner;
    }

    // In a case with a free surface, there is no fluid outside a face that neither supplies any nor
    // has any flowing out.
    const bool inflow = entering > 0;
    const bool supplied = face.imposes_pressure ? imposed.pressure > 0 : inflow;
    const bool drawn = face.imposes_pressure ? imposed.pressure < 0 && !inflow : true;
    state.active = !FREE_SURFACE || supplied || (wet && drawn);
    const real sound = acoustic_velocity(boundary, impedance_of(sph, inflow_density), 0.0_r);
    const real speed = face.imposes_pressure ? dot(inside.v, normal) : dot(v, normal) + sound;
    if (state.active > 0)
        add_to_boundary_sums(sph, face, inside, inflow_density, speed, wetness);
}

// Copies a face's state to one of its buffer particles.
inline void fill_buffers(const Sph& sph, int b) {
    const BufferParticle& particle = sph.open.particles[b];
    const FaceState& state = sph.open.states[particle.face];
    const position x = vector(particle.position);
    const vec depth = separation(sph.grid, vector(sph.open.faces[particle.face].position), x);
    const Particle<real> face =
        make_particle(sph, vector(state.velocity), state.pressure, state.composition);

    sph.open.weights[b] = state.active * (particle.on_face ? state.pending_volume : 1);
    // The acoustic steps swap the two copies of these fields.
    const auto fill = [&](const State& copy) {
        set(copy.position, b, x);
        set(copy.velocity, b, face.v);
        copy.pressure[b] = hydrostatic_pressure(sph, face, depth);
    };
    fill(sph.now);
    fill(sph.next);
    if constexpr (MULTIPHASE)
        compositions(sph)[b] = state.composition;
    if constexpr (SEDIMENT_VISCOSITY)
        sph.work.sediment_viscosity[b] = sediment_viscosity(sph, state.composition);
    if constexpr (AIR_BAND)
        sph.now.distance_to_water[b] = state.distance_to_water > 0 ? 2 * sph.band.outer : 0;
    EACH_TRANSPORTED(i) sph.transported[i][b] = state.transported[i];
    if constexpr (TURBULENT)
        sph.work.eddy_viscosity[b] = eddy_viscosity(sph.now.tke[b], sph.now.dissipation[b]);
}

// Each face has its own slot behind the fluid, so new particles come in a fixed order.
inline void release_particles(const Sph& sph, int item) {
    const Face& face = sph.open.faces[item];
    FaceState& state = sph.open.states[item];
    const vec normal = vector(face.normal), v = vector(state.velocity);
    real speed = dot(v, normal);
    if (!face.imposes_pressure) {
        const real impedance =
            impedance_of(sph, property_of(sph.fluids.density, state.composition));
        const BoundaryResponse& boundary = sph.open.responses[face.boundary];
        speed += boundary.released_share * acoustic_velocity(boundary, impedance, 0.0_r);
    }
    if (state.active > 0 && face.share > 0)
        state.pending_volume += speed * sph.step.duration / face.depth;
    state.released = state.pending_volume >= 0.5_r && face.share > 0;
    if (state.released == 0)
        return;

    // A thousandth of a spacing keeps rounding from leaving the particle outside.
    const vec offset = ((state.pending_volume - 0.499_r) * face.depth) * normal;
    Particle<real> particle =
        make_particle(sph, v, state.pressure, sph.open.imposed[item].composition);
    particle.p = hydrostatic_pressure(sph, particle, offset);
    state.pending_volume -= 1;
    if (face.is_rated)
        add_drawn_volume(sph, face, particle.rho, -1);
    create_particle(sph, sph.first + sph.count + item,
                    moved(sph.grid, vector(face.position), offset), particle,
                    sph.open.imposed[item].transported, state.distance_to_water);
}
