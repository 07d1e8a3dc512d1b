// What the host reads.

inline ChunkedSnapshot<Real> flow_at(const Lbm& lbm, const Cells& cells) {
    return flow_of(lbm, cells.first, Arrivals(lbm, cells), tension_force(lbm, cells));
}

// The compression, the velocity and the fractions.
inline void observe(const Lbm& lbm, int item) {
    const ChunkedSnapshot<Real> flow = flow_at(lbm, cells_of(lbm, item));
    store(scratch(lbm, 0, item), flow.compression);
    EACH_AXIS(axis) store(scratch(lbm, 1 + axis, item), flow.velocity[axis]);
    EACH_FLUID(k) store(scratch(lbm, 1 + DIMENSIONS + k, item), fraction_of(lbm, flow.mix, k));
}

inline void survey(const Lbm& lbm, int item) {
    const Cells cells = cells_of(lbm, item);
    const ChunkedSnapshot<Real> flow = flow_at(lbm, cells);
    const int lanes = lbm.cell_count - cells.first;
    reduce_max(&lbm.report->top_speed, norm(flow.velocity), lanes);
    reduce_max(&lbm.report->top_compression, flow.compression, lanes);
}

// One direction of the state, the same on even and odd steps.
inline void copy_arrivals(const Lbm& lbm, int item) {
    lbm.scratch[item] = arrival(lbm, lbm.first_cluster * CLUSTER + item, lbm.direction);
}

inline void place_arrivals(const Lbm& lbm, int item) {
    arrival(lbm, lbm.first_cluster * CLUSTER + item, lbm.direction) = lbm.scratch[item];
}
