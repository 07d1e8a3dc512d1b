// Runs the blocks and threads of a launch, one after another.

#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#include "device.h"

Thread* sc_thread;
u32 sc_ntid[3], sc_ctaid[3], sc_nctaid[3], sc_static_shared, sc_shared_size;
Counters sc_counters;
const Launch* current_launch;
int runs_forward;

static Thread threads[MAX_BLOCK_THREADS];
static jmp_buf on_fault;

_Noreturn void sc_fault(CUresult code, const char* what, u64 address) {
    fprintf(stderr, "softcuda: %s in kernel %s, block (%u,%u,%u), thread %u: address %#lx", what,
            current_launch->kernel->name, sc_ctaid[0], sc_ctaid[1], sc_ctaid[2], sc_thread->linear,
            address);
    const Allocation* allocation = allocation_of(address);
    if (allocation)
        fprintf(stderr, " (byte %lu of %lu)", offset_of(address), allocation->size);
    fputc('\n', stderr);
    longjmp(on_fault, code);
}

static void unravel_index(u64 linear, const u32 extent[3], u32 index[3]) {
    for (int axis = 0; axis < 3; axis++) {
        index[axis] = linear % extent[axis];
        linear /= extent[axis];
    }
}

static void run_block(u32 count) {
    reset_block_memory();
    if (current_launch->kernel->synchronises) {
        run_block_on_fibers(threads, count);
        return;
    }
    for (u32 turn = 0; turn < count; turn++) {
        sc_thread = &threads[in_run_order(turn, count)];
        current_launch->kernel->run((u8*)current_launch->params);
    }
}

CUresult run_grid(const Launch* launch) {
    const CUresult fault = setjmp(on_fault);
    if (fault)
        return fault;
    current_launch = launch;
    memcpy(sc_ntid, launch->block, sizeof sc_ntid);
    memcpy(sc_nctaid, launch->grid, sizeof sc_nctaid);
    sc_static_shared = launch->kernel->static_shared;
    sc_shared_size = sc_static_shared + launch->dynamic_shared;

    const u32 thread_count = sc_ntid[0] * sc_ntid[1] * sc_ntid[2];
    for (u32 i = 0; i < thread_count; i++) {
        threads[i].linear = i;
        unravel_index(i, sc_ntid, threads[i].tid);
    }
    const u64 block_count = (u64)sc_nctaid[0] * sc_nctaid[1] * sc_nctaid[2];
    for (u64 turn = 0; turn < block_count; turn++) {
        unravel_index(in_run_order(turn, block_count), sc_nctaid, sc_ctaid);
        run_block(thread_count);
    }
    return CUDA_SUCCESS;
}
