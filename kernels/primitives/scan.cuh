// An exclusive prefix sum in place, a chunk for each item: sum the chunks, scan the sums, then scan
// each chunk from its sum.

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
