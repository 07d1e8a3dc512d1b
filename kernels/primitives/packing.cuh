// Gathers chosen entries of several arrays into one message, and scatters them from one. It moves
// words, so positions and numbers travel alike.

inline fixed& entry_of(const Packing& packing, int item, int field) {
    const long long index = packing.first + (packing.indices ? packing.indices[item] : item);
    return packing.fields[field][index * packing.stride];
}

inline void pack(const Packing& packing, int item) {
    for (int field = 0; field < packing.field_count; ++field)
        packing.words[(long long)item * packing.field_count + field] =
            entry_of(packing, item, field);
}

inline void unpack(const Packing& packing, int item) {
    for (int field = 0; field < packing.field_count; ++field)
        entry_of(packing, item, field) =
            packing.words[(long long)item * packing.field_count + field];
}

// These two, with a scan between them, list the members of some runs of cells in a sorted set.
inline void measure_runs(const Selecting& selecting, int run) {
    const Array<int, 2> cells = selecting.runs[run];
    selecting.offsets[run] = selecting.cell_start[cells[1]] - selecting.cell_start[cells[0]];
}

inline void list_runs(const Selecting& selecting, int run) {
    const Array<int, 2> cells = selecting.runs[run];
    int* to = selecting.indices + selecting.offsets[run];
    for (int i = selecting.cell_start[cells[0]]; i < selecting.cell_start[cells[1]]; ++i)
        *to++ = i;
}
