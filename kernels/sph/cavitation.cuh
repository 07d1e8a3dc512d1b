// A liquid boils before it bears less than its vapour pressure.

// Blocks of cells share the report's few slots, so that places far apart show in one step.
inline void report_cavity(const Sph& sph, const position& x) {
    unsigned block = 0;
    EACH_AXIS(i) block = 3 * block + cell_along(sph.grid.lattice, i, coarse(x[i])) / CAVITY_BLOCK;
    atomic_max(&sph.report->cavities[block % CAVITIES], unsigned(cell_of(sph.grid.lattice, x) + 1));
}

inline Real above_vapour(const Sph& sph, int item, Real p) {
    unsigned boiling = lanes_below(p, sph.least_pressure);
    if (!boiling)
        return p;
    for (; boiling; boiling &= boiling - 1) {
        const int lane = lowest_bit(boiling), a = first_lane(sph, item) + lane;
        if (lane < lanes_in_use(sph, item) && liquid_share(sph, particle_at(sph, a).rho) > 0.5_r)
            report_cavity(sph, at(sph.now.position, a));
    }
    return at_least_vapour(sph, p);
}
