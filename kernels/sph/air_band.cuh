// Air is computed only in a band around the water. Each particle learns its distance from the water
// from its neighbours. In the band's rim the pressure is the atmosphere's, particles that drift out
// of it are dropped, and gaps in it are filled with still air.

// With more of the carrier than this, a particle counts as water.
constexpr real WET = 0.01_r;

struct Remoteness {
    Real own{}, least;
    // The kernel's falloff to the closest particle that is nearer the water.
    Real crowding{};

    Remoteness(const Sph& sph, int first) : least(splat(2 * sph.band.outer)) {
        if constexpr (BANDED)
            own = load(sph.now.remoteness + first);
    }

    // No step is shorter than a spacing, so air that the water has left soon learns of it.
    void add(const Sph& sph, const Pair& pair) {
        if constexpr (BANDED) {
            const Real step = max((1 - pair.falloff) * sph.kernel.support, sph.spacing);
            const Real by_b = sph.now.remoteness[pair.index] + step;
            least = select(pair.falloff > 0, min(least, by_b), least);
            const Mask nearer = sph.now.remoteness[pair.index] < own;
            crowding = select(nearer, max(crowding, pair.falloff), crowding);
        }
    }

    // No pressure keeps the rim's particles apart, so one that runs into another or a wall goes.
    void save(const Sph& sph, int first, Real alpha, const WallContact& wall) const {
        if constexpr (BANDED) {
            const Real room = min((1 - crowding) * sph.kernel.support, 2 * wall.distance);
            const Mask spare = (least > sph.band.inner) & (room < 0.6_r * sph.spacing);
            const Real remoteness = select(spare, splat(2 * sph.band.outer), least);
            store(sph.next.remoteness + first, select(alpha < 1 - WET, Real{}, remoteness));
        }
    }
};

// Zero in the band, rising to one within its rim.
inline Real rim_share(const Sph& sph, int first) {
    const Real beyond = load(sph.now.remoteness + first) - sph.band.inner;
    return clamp(beyond / (2 * sph.spacing), 0, 1);
}

// Shifting spreads the band out into its rim, and the water would thin and swell with it. This rate
// of expansion makes the pressure draw air back in.
inline Real thinning(const Sph& sph, int first, Real concentration) {
    const Real remoteness = load(sph.now.remoteness + first);
    const real rate = 0.05_r * sph.sound_speed / smoothing_length(sph);
    const Mask in_band = (remoteness > 0) & (remoteness < sph.band.inner);
    return select(in_band, rate * clamp(1 - concentration, 0, 0.1_r), Real{});
}

template <class P> inline auto atmospheric_pressure(const Sph& sph, const VectorOf<P>& x) {
    const auto offset = separation(sph.grid, vector(sph.band.centre), x);
    return sph.band.pressure + dot(vector(sph.band.pressure_gradient), offset);
}

struct Surroundings {
    real gap, remoteness;
};

inline Surroundings surroundings_of(const Sph& sph, const position& x, real reach) {
    Surroundings found{reach, 2 * sph.band.outer};
    const auto visit = [&](int b) {
        const real distance = norm(separation(sph.grid, x, at(sph.now.position, b)));
        if (distance < found.gap)
            found = {distance, sph.now.remoteness[b] + distance};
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
    const auto point = [&](int number) {
        constexpr int ROWS = DIMENSIONS == 2 ? 3 : 2;
        position x;
        int cell = item;
        EACH_AXIS(i) {
            const int rows = i == 0 ? 1 : ROWS;
            const long long row = rows * (own.first[i] + cell % own.count[i]) + number % rows;
            x[i] = fixed(((2 * row + 1) << 31) / (rows * own.per_period[i])) << (REAL_BITS - 32);
            cell /= own.count[i];
            number /= rows;
        }
        return x;
    };
    const int cell = cell_of(sph.grid.cells, point(0)), member = sph.cell_start[cell];
    if (member < sph.cell_start[cell + 1] &&
        sph.now.remoteness[member] < sph.band.inner - 3 * sph.spacing)
        return;

    // No gap in an even lattice is as wide as this.
    real widest = (DIMENSIONS == 2 ? 0.8_r : 0.9_r) * sph.spacing;
    Vacancy vacancy{};
    for (int number = 0; number < DIMENSIONS + 1; ++number) {
        const position x = point(number);
        if (site_of(sph, x) != SITE_FLUID)
            continue;
        const auto [gap, remoteness] = surroundings_of(sph, x, 1.5_r * sph.spacing);
        const bool in_rim =
            remoteness > sph.band.inner && remoteness < sph.band.outer - sph.spacing;
        if (in_rim && gap > widest && is_clear_of_walls(sph, x)) {
            widest = gap;
            EACH_AXIS(i) vacancy.position[i] = x[i];
            vacancy.remoteness = remoteness;
        }
    }
    if (vacancy.remoteness > 0)
        sph.band.vacancies[atomic_add(sph.band.vacancy_count, 1)] = vacancy;
}

inline void fill_vacancies(const Sph& sph, int item) {
    const Vacancy& vacancy = sph.band.vacancies[item];
    const position x = vector(vacancy.position);
    const Particle<real> air = make_particle(sph, vec{}, atmospheric_pressure(sph, x), 1.0_r);
    admit(sph, sph.first + sph.count + sph.open.count + item, x, air, vacancy.remoteness);
}
