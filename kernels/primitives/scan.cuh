// An exclusive prefix sum in place, with one item for each chunk of values. The host sums the
// chunks, scans those sums, and then scans each chunk starting from its scanned sum.

#pragma once

#include "generated/primitives.cuh"

inline void sum_chunks(const Scan& scan, int chunk) {
    const int first = chunk * scan.chunk, last = lesser(first + scan.chunk, scan.length);
    int sum = 0;
    for (int i = first; i < last; ++i)
        sum += scan.values[i];
    scan.sums[chunk] = sum;
}

inline void scan_chunks(const Scan& scan, int chunk) {
    const int first = chunk * scan.chunk, last = lesser(first + scan.chunk, scan.length);
    int sum = chunk > 0 ? scan.sums[chunk] : scan.start;
    for (int i = first; i < last; ++i) {
        const int value = scan.values[i];
        scan.values[i] = sum;
        sum += value;
    }
}
