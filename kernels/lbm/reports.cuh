// What kernels leave for the host.

// A bit for each lane whose fluid is a number and does not outrun the lattice.
inline unsigned sane_lanes(const Vec& velocity) { return lanes_below(dot(velocity, velocity), 1); }

// Notes the first cell that is not sane.
inline void report_failure(const Lbm& lbm, const Cells& cells, unsigned sane) {
    if (__builtin_expect(sane != (1u << LANES) - 1, false) &&
        atomic_add(&lbm.report->failures, 1u) == 0) {
        int lane = 0;
        while (sane >> lane & 1)
            ++lane;
        lbm.report->failed_cell = cells.first + lane;
        lbm.report->failed_step = lbm.step;
    }
}

// A window of clusters passes through it, one array after another.
inline real* scratch(const Lbm& lbm, int k, int item) {
    return lbm.scratch + (long long)k * lbm.scratch_stride + item * LANES;
}

// Counts a fluid's part of a volume that enters a boundary cell, or leaves it if negative.
inline void tally(const Lbm& lbm, int item, int fluid, real volume, real fraction) {
    lbm.tallies[(2 * item + !(volume > 0)) * FLUIDS + fluid] +=
        (long long)(absolute(volume) * fraction * real(1LL << TALLY_BITS) + 0.5_r);
}
