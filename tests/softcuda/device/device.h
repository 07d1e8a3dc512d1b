// The simulated GPU as the driver sees it.

#pragma once

#include "machine.h"

#pragma GCC visibility push(hidden)

enum {
    MAX_ALLOCATIONS = 1 << 20,
    MAX_BLOCK_THREADS = 1024,
    MAX_PARAM_BYTES = 4096,
    OFFSET_BITS = 40,
};

// A block of global memory. A free slot of the heap is all zeros.
typedef struct {
    u8* data;
    u64 size;
    int device;
} Allocation;

typedef struct {
    const Kernel* kernel;
    u32 grid[3], block[3], dynamic_shared;
    int device;
    u8 params[MAX_PARAM_BYTES] __attribute__((aligned(256)));
} Launch;

extern Allocation heap[MAX_ALLOCATIONS];
extern const Launch* current_launch;
extern int is_reporting; // SOFTCUDA_REPORT is set.
extern int runs_forward; // SOFTCUDA_FORWARD is set.

// Returns NULL for an address outside global memory.
static inline Allocation* allocation_of(u64 address) {
    const u64 slot = (address >> OFFSET_BITS) & (MAX_ALLOCATIONS - 1);
    return (address & TAG_MASK) == TAG_HEAP ? &heap[slot] : 0;
}

static inline u64 offset_of(u64 address) { return address & ((1ull << OFFSET_BITS) - 1); }

// Which of `count` threads or blocks runs at this turn.
static inline u64 in_run_order(u64 turn, u64 count) {
    return runs_forward ? turn : count - 1 - turn;
}

// Runs a launch to its end, or to the fault that it returns.
CUresult run_grid(const Launch* launch);

// Runs the current block of a kernel that synchronises.
void run_block_on_fibers(Thread* threads, u32 count);

// Poisons shared memory, and starts a new count of sectors.
void reset_block_memory(void);

// Whether a range of host memory is page-locked. The driver defines this.
int is_pinned(const void* start, u64 size);

#pragma GCC visibility pop
