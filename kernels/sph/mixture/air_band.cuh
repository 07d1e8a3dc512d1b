// Air is computed only in a band around the water. Each particle learns its distance to the water
// from its neighbours. Around the band lies a rim of particles at the atmosphere's pressure. Those
// that drift out of the rim are removed, and gaps in it (vacancies) are filled with still air.

#pragma once

#include "sph/particles/grid.cuh"
#include "sph/particles/neighbours.cuh"
#include "sph/particles/particle.cuh"
#include "sph/particles/smoothing.cuh"
#include "sph/particles/sort.cuh"
#include "sph/walls/integrals.cuh"
#include "sph/zones/zones.cuh"

// With more of the carrier than this, a particle counts as water.
constexpr real WET = 0.01_r;

template <class P> inline auto atmospheric_pressure(const Sph& sph, const VectorOf<P>& x) {
    const auto offset = separation(sph.grid, vector(sph.band.centre), x);
    return sph.band.pressure + dot(vector(sph.band.pressure_gradient), offset);
}

// Whether venting air at this pressure would drive it past 0.3 of the sound speed. Suction does not
// count, as the band's refill makes its own.
inline Mask bears_pressure(const Sph& sph, const Neighbourhood& around, Real pressure) {
    return pressure - atmospheric_pressure(sph, around.x) >
           0.045_r * sph.fluids.density[1] * square(sph.sound_speed);
}

struct DistanceToWater {
    Real own{}, least, narrowing{};
    // The kernel's falloff to the closest particle that is nearer the water.
    Real closest_falloff{};

    DistanceToWater(const Sph& sph, int first) : least(splat(2 * sph.band.outer)) {
        if constexpr (AIR_BAND) {
            own = load(sph.now.distance_to_water + first);
            narrowing = band_narrowing(sph, load(sph.now.position, first));
        }
    }

    // The distance grows by at least a spacing from one particle to the next, so that it soon rises
    // in air that the water has left.
    void add(const Sph& sph, const Pair& pair) {
        if constexpr (AIR_BAND) {
            const Real step = max((1 - pair.falloff) * sph.kernel.support, sph.spacing);
            const Real through_b = sph.now.distance_to_water[pair.index] + narrowing * step;
            least = select(pair.falloff > 0, min(least, through_b), least);
            const Mask nearer = sph.now.distance_to_water[pair.index] < own;
            closest_falloff = select(nearer, max(closest_falloff, pair.falloff), closest_falloff);
        }
    }

    // No pressure keeps the rim's particles apart, so one that runs into another or into a wall is
    // marked for removal. Air that bears pressure stays in the band, or a pocket that gathers under
    // water would be vented.
    void save(const Sph& sph, int first, const Neighbourhood& around, const Particle<Real>& a,
              const WallContact& wall) {
        if constexpr (AIR_BAND) {
            const Mask is_trapped = (own <= sph.band.inner) & bears_pressure(sph, around, a.p);
            least = select(is_trapped, min(least, own), least);
            const Real clearance =
                min((1 - closest_falloff) * sph.kernel.support, 2 * wall.distance);
            const Mask is_surplus = (least > sph.band.inner) & (clearance < 0.6_r * sph.spacing);
            const Real distance_to_water = select(is_surplus, splat(2 * sph.band.outer), least);
            // It takes more water to count again further out. Mist that flickered about one bound
            // would turn the rim, with its gaps, back into band, and the gaps would suck air in.
            const Mask is_wet = a.alpha < 1 - WET * (1 + own * (1 / sph.spacing));
            store(sph.next.distance_to_water + first, select(is_wet, Real{}, distance_to_water));
        }
    }
};

// How far a particle's pressure is set to the atmosphere's: zero in the band, rising to one within
// its rim.
inline Real atmosphere_weight(const Sph& sph, int first) {
    const Real beyond = load(sph.now.distance_to_water + first) - sph.band.inner;
    return clamp(beyond / (2 * sph.spacing), 0, 1);
}

// Shifting spreads the band out into its rim, and the water would thin and swell with it. This
// source in the continuity equation lowers the pressure, which draws air back in.
inline Real band_refill_rate(const Sph& sph, int first, Real concentration) {
    const Real distance_to_water = load(sph.now.distance_to_water + first);
    const real rate = 0.05_r * sph.sound_speed / smoothing_length(sph);
    const Mask in_band = (distance_to_water > 0) & (distance_to_water < sph.band.inner);
    return select(in_band, rate * clamp(1 - concentration, 0, 0.1_r), Real{});
}

struct NearestParticle {
    real gap, distance_to_water;
};

inline NearestParticle nearest_particle(const Sph& sph, const position& x, real reach) {
    NearestParticle found{reach, 2 * sph.band.outer};
    const auto visit = [&](int b) {
        const real distance = norm(separation(sph.grid, x, at(sph.now.position, b)));
        if (distance < found.gap)
            found = {distance, sph.now.distance_to_water[b] + distance};
    };
    // The particles have moved since they were sorted.
    const real search = reach + 0.2_r * sph.kernel.support;
    for_each_candidate(sph.grid, sph.cell_start, Bounds(x), search, visit);
    if (sph.halo_count > 0)
        for_each_candidate(sph.grid, sph.halo_cell_start, Bounds(x), search, visit);
    return found;
}

// The item is one of this rank's cells, which holds a few points a spacing apart. As it gains at
// most one particle, the order in which cells report does not show in the sorted result.
inline void find_vacancies(const Sph& sph, int item) {
    const Cells& own = sph.sort.kept;
    const Tiles& tiles = sph.grid.tiles;
    const int per_tile = tile_size(0) * tile_size(1) * tile_size(2);
    int place[DIMENSIONS], rest = tiles.mask == 0 ? item : item % per_tile;
    EACH_AXIS(i) {
        const int count = tiles.mask == 0 ? own.count[i] : tile_size(i);
        place[i] =
            rest % count + (tiles.mask == 0 ? own.first[i] : tiles.own[item / per_tile][i] * count);
        rest /= count;
        if (place[i] < own.first[i] || place[i] >= own.first[i] + own.count[i])
            return;
    }
    const auto point = [&](int number) {
        position x;
        EACH_AXIS(i) {
            const int rows = i == 0 ? 1 : ROW_WIDTH;
            const long long row = rows * place[i] + number % rows;
            x[i] = fixed(((2 * row + 1) << 31) / (rows * own.per_period[i])) << (REAL_BITS - 32);
            number /= rows;
        }
        return x;
    };
    const int cell = cell_of(sph.grid, point(0)), member = sph.cell_start[cell];
    if (member < sph.cell_start[cell + 1]
            ? sph.now.distance_to_water[member] < sph.band.inner - 3 * sph.spacing
            : is_far_from_particles(sph, point(0),
                                    1.5_r * sph.spacing + 0.2_r * sph.kernel.support))
        return;

    // No gap in an even lattice is as wide as this.
    real widest = (DIMENSIONS == 2 ? 0.8_r : 0.9_r) * sph.spacing;
    Vacancy vacancy{};
    for (int number = 0; number < DIMENSIONS + 1; ++number) {
        const position x = point(number);
        if (cell_kind_at(sph, x) != CELL_FLUID || !is_on_own_level(sph, x))
            continue;
        const auto [gap, distance_to_water] = nearest_particle(sph, x, 1.5_r * sph.spacing);
        const bool in_rim =
            distance_to_water > sph.band.inner && distance_to_water < sph.band.outer - sph.spacing;
        if (in_rim && gap > widest && is_clear_of_walls(sph, x)) {
            widest = gap;
            EACH_AXIS(i) vacancy.position[i] = x[i];
            vacancy.distance_to_water = distance_to_water;
        }
    }
    if (vacancy.distance_to_water > 0)
        sph.band.vacancies[atomic_add(sph.band.vacancy_count, 1)] = vacancy;
}

inline void fill_vacancies(const Sph& sph, int item) {
    const Vacancy& vacancy = sph.band.vacancies[item];
    const position x = vector(vacancy.position);
    const Particle<real> air = make_particle(sph, vec{}, atmospheric_pressure(sph, x), 1.0_r);
    create_particle(sph, sph.first + sph.count + sph.open.count + item, x, air, sph.ambient,
                    vacancy.distance_to_water);
}
