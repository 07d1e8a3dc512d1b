// The step without pressure (Banari et al., eqs. 2.4 and 2.22).
//
// Both sets of populations relax fully, so none is stored: a link's net delivery follows from the
// two cells that it joins. Whatever the flow carries is taken half a step ahead, which makes the
// step of second order in time.

// A link's two populations trade momentum along it, in proportion to how fast its ends part.
// Summed, that is the divergence of the whole viscous stress (their eq. 2.9).
template <class T>
inline T viscous_pull(const Lbm& lbm, int i, T own_fraction, T fraction, T own_speed, T speed) {
    return 18 * weight(i) * viscosity_between(lbm, own_fraction, fraction) * (speed - own_speed);
}

// A wall bounces back, so it lies half way along the link.
inline Vec viscous_force(const Lbm& lbm, const Cells& cells, Real fraction, const Vec& velocity) {
    Populations<Real> fractions, speeds;
    visit_links(lbm, cells, [&](auto i, auto from) {
        fractions[i] = behind(lbm, lbm.fractions, 0, from, own_values(cells));
        speeds[i] = behind_along(lbm, cells, lbm.phase.velocity, i, from);
    });
    Vec force{};
    EACH_LINK(i)
    add_along(i, force,
              viscous_pull(lbm, i, fraction, fractions[i], along(i, velocity), speeds[i]));
    return force;
}

// The Laplacian of the carried velocity.
inline void find_roughness(const Lbm& lbm, int item) {
    const Cells cells = cells_of(lbm, item);
    Array<Vec, FACES + 1> others;
    visit_links<FACES>(lbm, cells, [&](int i, auto from) {
        EACH_AXIS(axis)
        others[i][axis] = behind(lbm, lbm.phase.leading_velocity, axis, from, own_values(cells));
    });
    EACH_AXIS(axis) {
        const Real own = read<Real>(lbm, lbm.phase.leading_velocity, axis, cells.first);
        Real sum{};
        EACH_FACE(i) sum += others[i][axis] - own;
        write(lbm, lbm.phase.roughness, axis, cells.first, sum);
    }
}

// Full relaxation would damp the fourth derivative of the velocity in every step, however slow the
// flow and whatever the densities, and so drag water by the air. This damps it by the mass that a
// face passes, half as much as an upwind scheme of third order.
constexpr real ROUGHNESS_DAMPING = 1 / 24.0_r;

struct Carried {
    Real fraction, leading_fraction;
    // The normal's part along the link, or the chemical potential.
    Real shape;
    Vec velocity, roughness;
};

template <class Read> inline void read_carried(const Lbm& lbm, Carried& cell, Read read) {
    cell.fraction = read(lbm.fractions, 0);
    cell.leading_fraction = read(lbm.phase.leading_fraction, 0);
    if constexpr (CAHN_HILLIARD)
        cell.shape = read(lbm.phase.potential, 0);
    EACH_AXIS(axis) {
        cell.velocity[axis] = read(lbm.phase.leading_velocity, axis);
        cell.roughness[axis] = read(lbm.phase.roughness, axis);
    }
}

inline void transport(const Lbm& lbm, int item) {
    const Cells cells = cells_of(lbm, item);
    Carried own;
    read_carried(lbm, own,
                 [&](real* field, int k) { return read<Real>(lbm, field, k, cells.first); });
    const Vec velocity = read_vector<Real>(lbm, lbm.phase.velocity, 0, cells.first);
    Vec force = viscous_force(lbm, cells, own.fraction, velocity);

    Array<Carried, FACES + 1> others;
    visit_links<FACES>(lbm, cells, [&](auto i, auto from) {
        read_carried(lbm, others[i], [&](real* field, int k) {
            return behind(lbm, field, k, from, own_values(cells));
        });
        if constexpr (!CAHN_HILLIARD)
            others[i].shape = behind_along(lbm, cells, lbm.normals, i, from);
    });
    const Vec normal = read_vector<Real>(lbm, lbm.normals, 0, cells.first);
    Real gain{};
    EACH_FACE(i) {
        const Carried& other = others[i];
        const Real inflow = read<Real>(lbm, lbm.phase.inflows, i - 1, cells.first);
        Real volume = 0.5_r * inflow * (own.leading_fraction + other.leading_fraction), mass;
        if constexpr (CAHN_HILLIARD) {
            volume += lbm.phase.mobility * (other.shape - own.shape);
            mass = inflow * density_between(lbm, own.fraction, other.fraction);
        } else {
            volume += allen_cahn_flux(lbm, own.fraction, other.fraction,
                                      0.5_r * (along(i, normal) + other.shape), inflow);
            mass = inflow + density_excess(lbm) * volume;
        }
        gain += volume;
        // Momentum moves with the mass, or a gas would hand its speed on to a liquid.
        const Real damping = ROUGHNESS_DAMPING * absolute(inflow) *
                             density_at(lbm, min(own.fraction, other.fraction));
        force += (0.5_r * mass) * (other.velocity - own.velocity) -
                 damping * (other.roughness - own.roughness);
    }
    write(lbm, lbm.phase.next_fraction, 0, cells.first, own.fraction + gain);
    write(lbm, lbm.phase.next_leading_fraction, 0, cells.first, own.fraction + 1.5_r * gain);
    const Vec predicted = velocity + (1 / density_at(lbm, own.fraction + gain)) * force;
    write_vector(lbm, lbm.phase.predicted, 0, cells.first, predicted);
    report_failure(lbm, cells, sane_lanes(predicted));
}
