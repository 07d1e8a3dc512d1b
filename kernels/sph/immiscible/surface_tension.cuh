// Surface tension as the divergence of a capillary stress (Hu and Adams 2006; Douillet-Grellier et
// al., eq. 3.5 to 3.7 and 3.14), and the pull of a wall on a contact line.

#pragma once

#include "sph/flow/effective_density.cuh"
#include "sph/flow/velocity_gradient.cuh"
#include "sph/particles/neighbours.cuh"
#include "sph/particles/particle.cuh"
#include "sph/walls/integrals.cuh"

// Each fluid's share of the support, and the gradient of that share.
struct ColourFunctions {
    Real shares[PHASES]{};
    Vec slopes[PHASES]{};

    void add(const Pair& pair) {
        if constexpr (SURFACE_TENSION) {
            EACH_PHASE(phase) {
                shares[phase] += volume_fraction(phase, pair.b.alpha) * pair.w;
                slopes[phase] += (volume_fraction(phase, pair.b.alpha) * pair.f) * pair.d;
            }
        }
    }

    // The second pass finds the force at a wall in the array of the acceleration.
    void save(const Sph& sph, int first, Real fluid, const WallContact& wall) const {
        if constexpr (SURFACE_TENSION) {
            const Symmetric<Real> stress = stress_halfway(sph, first, fluid);
            EACH_ENTRY(i)
            store(sph.work.capillary_stress[i] + first, stress.entries[i]);
            const Vec force = wall.near ? along_wall(sph, fluid, stress, wall) : Vec{};
            store(sph.work.acceleration, first,
                  (1 / load(sph.work.effective_density + first)) * force);
        }
    }

    // The stress is held through the advection step. Taken at its start, it would lag the interface
    // and feed its waves, so the colour gradients are first advected to the middle of the step.
    Symmetric<Real> stress_halfway(const Sph& sph, int first, Real fluid) const {
        Real own{};
        Vec own_slope{};
        EACH_PHASE(phase) {
            own = select(fluid == real(phase), shares[phase], own);
            own_slope = select(fluid == real(phase), slopes[phase], own_slope);
        }
        const Gradient<Real> flow = load_gradients(sph, first);
        const Real scale = 1 / transmitted(sph, fluid);
        Symmetric<Real> stress{};
        EACH_PHASE(other) {
            // The gradient of the other's share of the two, which is corrected for whatever else
            // fills the support or leaves it empty.
            const Real both = own + shares[other], side = shares[other] / both;
            Vec gradient = (1 / both) * (slopes[other] - side * (own_slope + slopes[other]));
            gradient -= (sph.step.duration / 2) * flow.transposed_times(gradient);
            // Spread as wide as the kernel, the stress would overrate the curvature of small drops.
            const Real sharpening = 6 * side * (1 - side) * both * scale;
            const Real tension = sharpening * property_of(sph.interfaces.tension[other], fluid);
            stress.add_outer(-tension * normalised(gradient), gradient);
            EACH_AXIS(i) stress(i, i) += tension * norm(gradient);
        }
        return stress;
    }

    // Between a heavy particle and a light one, the light one's stress acts. So this weighs the
    // support by how much of a particle's stress each pair passes on.
    Real transmitted(const Sph& sph, Real fluid) const {
        const Real own = max(property_of(sph.fluids.density, fluid), max_added_mass(sph));
        Real sum{};
        EACH_PHASE(phase) {
            const real other = max(sph.fluids.density[phase], max_added_mass(sph));
            sum += shares[phase] * (2 * other / (own + other));
        }
        return sum;
    }

    // An interface ends at a wall, and pulls on its end. The wall pulls back with the tension times
    // the angle's cosine, which is Young's law, and bears whatever acts along its normal.
    Vec along_wall(const Sph& sph, Real fluid, const Symmetric<Real>& stress,
                   const WallContact& wall) const {
        // A wall shortens the colour gradients by the factor gamma, and gamma |grad gamma|
        // integrates to 3/8.
        const Real wall_delta = (8.0_r / 3) * norm(wall.gradient);
        Vec force = -2.0_r * stress.times(wall.gradient);
        EACH_PHASE(other) {
            const Real wetting =
                (1 - wall.has_contact_angle) * property_of(sph.interfaces.wetting[other], fluid) +
                wall.contact_cosine * property_of(sph.interfaces.signed_tension[other], fluid);
            force += (wall_delta * wetting) * slopes[other];
        }
        const Vec normal = normalised(wall.gradient);
        return force - dot(force, normal) * normal;
    }
};

// The stress is divided by the pair's mean density, as the pressure that balances it is.
struct CapillaryForce {
    Symmetric<Real> stress{}, total_excess{};
    Vec sum{};
    Real effective_density{}, total_weight{};

    CapillaryForce(const Sph& sph, int first) {
        if constexpr (SURFACE_TENSION) {
            EACH_ENTRY(i)
            stress.entries[i] = load(sph.work.capillary_stress[i] + first);
            effective_density = load(sph.work.effective_density + first);
            sum = load(sph.work.acceleration, first);
        }
    }

    void add(const Sph& sph, const Pair& pair) {
        if (!SURFACE_TENSION || pair.in_buffer)
            return;
        const Real weight =
            2 * pair.f / (effective_density + sph.work.effective_density[pair.index]);
        Symmetric<Real> excess;
        EACH_ENTRY(i) {
            excess.entries[i] =
                weight * (sph.work.capillary_stress[i][pair.index] - stress.entries[i]);
            total_excess.entries[i] += excess.entries[i];
        }
        sum += excess.times(pair.d);
        total_weight += pair.f;
    }

    // The speed of capillary waves one spacing long, under the pair's stress.
    Real capillary_wave_speed(const Sph& sph, const Pair& pair) const {
        if (!SURFACE_TENSION || pair.in_buffer)
            return Real{};
        Real trace{};
        EACH_AXIS(i)
        trace += stress(i, i) + sph.work.capillary_stress[stress.index(i, i)][pair.index];
        return sqrt(max(trace, 0.0_r) /
                    (effective_density + sph.work.effective_density[pair.index]));
    }

    // A wall bears the mean normal stress of the fluid around the particle.
    Vec acceleration(const WallContact& wall) const {
        if constexpr (!SURFACE_TENSION)
            return Vec{};
        const Vec normal = normalised(wall.gradient);
        const Real normal_stress = dot(normal, total_excess.times(normal)) / total_weight;
        return wall.inverse_gamma() * (sum + normal_stress * wall.gradient);
    }
};
