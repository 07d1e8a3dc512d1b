// Packs chosen entries of several arrays into an MPI message, and unpacks them. It copies raw
// words, so it serves fixed-point and floating-point fields alike.

#pragma once

#include "generated/primitives.cuh"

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

// The next two kernels, with a prefix sum between them, list the elements in given runs of
// consecutive cells. The elements must be sorted by cell.
inline void measure_runs(const CellRuns& cell_runs, int run) {
    const Array<int, 2> cells = cell_runs.runs[run];
    cell_runs.offsets[run] = cell_runs.cell_start[cells[1]] - cell_runs.cell_start[cells[0]];
}

inline void list_runs(const CellRuns& cell_runs, int run) {
    const Array<int, 2> cells = cell_runs.runs[run];
    int* to = cell_runs.indices + cell_runs.offsets[run];
    for (int i = cell_runs.cell_start[cells[0]]; i < cell_runs.cell_start[cells[1]]; ++i)
        *to++ = i;
}
