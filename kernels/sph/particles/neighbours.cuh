// Neighbour lists. CLUSTER consecutive particles lie close together and share one list, whose
// entries are broadcast to the lanes; an entry out of a particle's reach adds exactly zero to it.

#pragma once

#include "sph/particles/grid.cuh"
#include "sph/particles/particle.cuh"
#include "sph/particles/smoothing.cuh"
#include "sph/walls/thin_walls.cuh"

struct Candidate {
    position x;
    vec v;
};

struct Cluster {
    Position x[CLUSTER / LANES];
    Vec v[CLUSTER / LANES];
    // A copy from the finer level gets all its values from there, and lists only itself.
    Real surcharge[CLUSTER / LANES];
    int first, size;
    // A bit for each member that starts a compact group, as a cluster can span a gap or the end of
    // a row.
    unsigned starts = 1;

    Cluster(const Sph& sph, int cluster)
        : first(sph.first + cluster * CLUSTER),
          size(lesser(CLUSTER, sph.count - cluster * CLUSTER)) {
        UNROLLED for (int i = 0; i < CLUSTER / LANES; ++i) {
            x[i] = load(sph.now.position, first + i * LANES);
            v[i] = load(sph.now.velocity, first + i * LANES);
            surcharge[i] = max(load_levels(sph, first + i * LANES), 0.0_r) *
                           (0.999_r * square(sph.step.list_radius));
        }
        const Cells& cells = sph.grid.cells;
        for (int i = 1; i < size; ++i) {
            EACH_AXIS(axis) {
                const fixed* along = sph.now.position[axis] + first + i;
                const int gap = cell_along(cells, axis, top_bits(along[0])) -
                                cell_along(cells, axis, top_bits(along[-1]));
                starts |= unsigned(axis == 0 ? gap < 0 || gap > CLUSTER : gap != 0) << i;
            }
        }
    }

    bool has_only_finer_copies(const Sph& sph) const {
        bool all = REFINED;
        for (int i = 0; all && i < size; ++i)
            all = level_of(sph, first + i) > 0;
        return all;
    }

    // A bit for each member that has b within the list radius, now or within the step if both move
    // on as they do.
    unsigned members_in_reach(const Sph& sph, const Candidate& b) const {
        unsigned members = 0;
        UNROLLED for (int i = 0; i < CLUSTER / LANES; ++i) {
            const Vec d = separation(sph.grid, x[i], b.x);
            const Real closing = min(dot(b.v - v[i], d), 0.0_r);
            Real least_squared = dot(d, d) + 2 * sph.step.duration * closing;
            if constexpr (REFINED)
                least_squared += surcharge[i];
            members |= lanes_below(least_squared, square(sph.step.list_radius)) << (i * LANES);
        }
        return members;
    }
};

// Appends the members of a sorted set that are within reach of the cluster, and returns the new
// length. That may pass the capacity, in which case the host makes room and builds again.
template <class CandidateAt>
inline int append_within_reach(const Sph& sph, const Cluster& cluster, const Grid& grid,
                               const int* cell_start, CandidateAt candidate_at, int* list,
                               int length) {
    for (int begin = 0, end; begin < cluster.size; begin = end) {
        Bounds bounds(at(sph.now.position, cluster.first + begin));
        for (end = begin + 1; end < cluster.size && !(cluster.starts >> end & 1); ++end)
            bounds.include(at(sph.now.position, cluster.first + end));
        const unsigned earlier = (1u << begin) - 1, so_far = (1u << end) - 1;
        for_each_run(grid, cell_start, bounds, sph.step.search_radius, [&](int first, int stop) {
            // Candidates are tested 32 at a time before any is stored, as a store whose address
            // depends on a test would hold up the next candidate's loads.
            for (; first < stop; first += 32) {
                unsigned taken = 0;
                for (int b = lesser(first + 32, stop) - 1; b >= first; --b) {
                    const unsigned near = cluster.members_in_reach(sph, candidate_at(b));
                    taken = 2 * taken + (((near & so_far) != 0) & ((near & earlier) == 0));
                }
                for (; taken; taken &= taken - 1)
                    list[lesser(length++, sph.lists.capacity - 1)] = first + lowest_bit(taken);
            }
        });
    }
    return length;
}

inline void build_lists(const Sph& sph, int item) {
    const Cluster cluster(sph, item);
    if (cluster.has_only_finer_copies(sph)) {
        sph.lists.ends[item] = ListEnds{};
        return;
    }
    int* list = sph.lists.entries + (long long)item * sph.lists.capacity;
    const auto buffer = [&](int b) { return Candidate{at(sph.now.position, b), {}}; };
    const auto particle = [&](int b) {
        return Candidate{at(sph.now.position, b), at(sph.now.velocity, b)};
    };
    const auto element = [&](int b) {
        return Candidate{vector(sph.walls.elements[b].position), wall_motion(sph, b)};
    };
    int length = 0;
    const auto append = [&](const Grid& grid, const int* cell_start, auto candidate_at) {
        return length =
                   append_within_reach(sph, cluster, grid, cell_start, candidate_at, list, length);
    };
    ListEnds ends;
    ends.buffer = OPEN_BOUNDARIES ? append(sph.grid, sph.open.cell_start, buffer) : length;
    ends.own = append(sph.grid, sph.cell_start, particle);
    ends.fluid = sph.halo_count > 0 ? append(sph.grid, sph.halo_cell_start, particle) : length;
    append(sph.grid, sph.walls.cell_start, element);
    ends.wall =
        MOVING_WALLS ? append(moving_grid(sph), sph.walls.moving_cell_start, element) : length;
    atomic_max(&sph.limits->longest_list, unsigned(ends.wall));
    sph.lists.ends[item] = ends.wall < sph.lists.capacity ? ends : ListEnds{};
}

// The particles in the lanes from index `a` on, and the neighbour list that they share.
struct Neighbourhood {
    Position x;
    const int* list;
    ListEnds ends;
    ThinWalls<Real> thin_walls;

    Neighbourhood(const Sph& sph, int a) : x(load(sph.now.position, a)), thin_walls(sph) {
        const int cluster = (a - sph.first) / CLUSTER;
        list = sph.lists.entries + (long long)cluster * sph.lists.capacity;
        ends = sph.lists.ends[cluster];
        if constexpr (THIN_WALLS)
            for_each_wall_element(sph, [&](int b, const Vec& d) { thin_walls.add(sph, b, d); });
    }

    Vec separation_to(const Sph& sph, int particle) const {
        return thin_walls.unless_hidden(sph,
                                        separation(sph.grid, x, at(sph.now.position, particle)));
    }

    template <class F> void for_each_wall_element(const Sph& sph, F visit) const {
        for (int i = ends.fluid; i < ends.wall; ++i)
            visit(list[i], separation_to_wall(sph, x, list[i]));
    }

    template <class F>
    void for_each_wall_element_within(const Sph& sph, real reach, F visit) const {
        for_each_wall_element(sph, [&](int b, const Vec& d) {
            if (lanes_below(dot(d, d), square(reach)))
                visit(b, d);
        });
    }

    // A cluster of copies from the finer level has no list, and nothing to compute.
    bool is_idle() const { return REFINED && ends.fluid == 0; }

    // Clusters that need no halo are computed first, while the halo is on its way.
    bool is_in_this_launch(const Sph& sph) const {
        return !is_idle() && (ends.fluid > ends.own) == bool(sph.step.needs_halo);
    }
};

struct Pair : KernelValues<Real> {
    int index;
    Particle<real> b;
    bool in_buffer;
};

// The pair with a kernel that does not depend on the particles' sizes, so that what one gives, the
// other takes.
inline Pair for_exchange(const Sph& sph, Pair pair) {
    if (REFINED && !pair.in_buffer)
        pair.f =
            wendland_gradient(pair.falloff, volume_of(sph, pair.index) * sph.kernel.gradient_scale);
    return pair;
}

// One where a pair's exchange of fluids and tracers counts on this level, and else zero. That
// across a border counts on the finer side, as `return_exchange` expects.
inline Real counts_on_level(const Sph& sph, Real own_level, const Pair& pair) {
    const real other = level_of(sph, pair.index);
    return other == 0 ? splat(1) : select(own_level == 0, splat(other < 0), Real{});
}

// Particles come and go at an open boundary and at the border of a zone, so an uneven support there
// says nothing about the fluid. This factor is zero near buffer particles and copies, and else one.
struct AwayFromBuffers {
    Real buffer_share{};

    void add(const Sph& sph, const Pair& pair) {
        if (pair.in_buffer || level_of(sph, pair.index) != 0)
            buffer_share += absolute(pair.w);
    }

    Real value() const { return max(1 - 100 * buffer_share, 0.0_r); }
};

template <class F>
inline void for_each_buffer(const Sph& sph, const Neighbourhood& around, F visit) {
    for (int i = 0; OPEN_BOUNDARIES && i < around.ends.buffer; ++i) {
        const int b = around.list[i];
        const KernelValues<Real> to =
            kernel_at(sph.kernel, around.separation_to(sph, b), sph.open.weights[b]);
        // A buffer particle costs more than one of fluid, so it pays to skip those out of reach.
        if (lanes_below(-to.falloff, 0))
            visit(Pair{to, b, particle_at(sph, b), true});
    }
}

// Calls `visit(pair)` for every particle within the support, the particle itself included.
template <class F>
inline void for_each_neighbour(const Sph& sph, const Neighbourhood& around, F visit) {
    const auto separation_to = [&](int i) { return around.separation_to(sph, around.list[i]); };
    const auto pair = [&](int i, const KernelValues<Real>& to) {
        return Pair{to, around.list[i], particle_at(sph, around.list[i]), false};
    };
    const int first = around.ends.buffer, end = around.ends.fluid;
    for_each_buffer(sph, around, visit);
    if constexpr (LANES == 1) {
        for (int i = first; i < end; ++i) {
            const Vec d = separation_to(i);
            visit(pair(i, kernel_to(sph, around.list[i], d, norm(d))));
        }
    } else if (first < end) {
        // A CPU has no other threads to hide the latency of the square root, so it finds each
        // distance one iteration ahead.
        Vec d = separation_to(first);
        Real r = norm(d);
        for (int i = first; i < end; ++i) {
            const KernelValues<Real> to = kernel_to(sph, around.list[i], d, r);
            d = separation_to(lesser(i + 1, end - 1));
            r = norm(d);
            visit(pair(i, to));
        }
    }
}
