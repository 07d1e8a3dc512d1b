// Barriers and warp operations. Each thread of a block runs as a fiber on a stack of its own, until
// it has to wait for others.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "device.h"

// A thread may have 512 KB of local memory.
enum { STACK_BYTES = 1024 * 1024, GUARD_BYTES = 4096, SAVED_REGISTERS = 6 };

typedef enum { RUNNABLE, AT_BARRIER, AT_EXCHANGE, AT_CONVERGE, DONE } State;

typedef struct {
    void* stack_pointer;
    State state;
    // The arguments of the operation at which it waits.
    u32 mask;
    u64 value, *values;
    // The results of that operation.
    u32 result, participants;
} Fiber;

static Fiber fibers[MAX_BLOCK_THREADS];
static void* scheduler_stack_pointer;

// Saves the callee-saved registers and the stack pointer, and resumes on the other stack.
void switch_stack(void** save, void* load);
__asm__(".text\n"
        ".hidden switch_stack\n"
        ".globl switch_stack\n"
        "switch_stack:\n"
        "push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15\n"
        "mov %rsp, (%rdi); mov %rsi, %rsp\n"
        "pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp; ret");

// Returns to the scheduler until it makes this fiber runnable again.
static Fiber* suspend(State state, u64 value) {
    Fiber* fiber = &fibers[sc_thread->linear];
    fiber->state = state;
    fiber->value = value;
    switch_stack(&fiber->stack_pointer, scheduler_stack_pointer);
    return fiber;
}

static void wake(Fiber* fiber, u32 result) {
    fiber->state = RUNNABLE;
    fiber->result = result;
}

u32 sc_barrier(int flag, u32* threads) {
    const Fiber* fiber = suspend(AT_BARRIER, flag != 0);
    *threads = fiber->participants;
    return fiber->result;
}

u32 sc_exchange(u32 mask, u64 value, u64 values[32]) {
    if (!(mask >> (sc_thread->linear % 32) & 1))
        sc_fault(CUDA_ERROR_ILLEGAL_INSTRUCTION, "a lane is missing from its own warp mask", mask);
    fibers[sc_thread->linear].mask = mask;
    fibers[sc_thread->linear].values = values;
    return suspend(AT_EXCHANGE, value)->result;
}

u32 sc_converge(u32 site) { return suspend(AT_CONVERGE, site)->result; }

// Completes the exchange at which a thread waits, if all live lanes of its mask have arrived.
static int complete_exchange(u32 thread, u32 thread_count) {
    const u32 first = thread & ~31u, mask = fibers[thread].mask;
    Fiber* warp = &fibers[first];
    u64 values[32] = {0};
    u32 present = 0;
    for (u32 lane = 0; lane < 32 && first + lane < thread_count; lane++) {
        if (!(mask >> lane & 1) || warp[lane].state == DONE)
            continue;
        if (warp[lane].state != AT_EXCHANGE || warp[lane].mask != mask)
            return 0;
        present |= 1u << lane;
        values[lane] = warp[lane].value;
    }
    for (u32 lane = 0; lane < 32; lane++) {
        if (present >> lane & 1) {
            memcpy(warp[lane].values, values, sizeof values);
            wake(&warp[lane], present);
        }
    }
    return 1;
}

// Wakes the lanes that wait earliest in the code, so that they can catch up with the others.
static int complete_convergence(Fiber* warp, u32 lane_count) {
    u64 site = UINT64_MAX;
    u32 present = 0;
    for (u32 lane = 0; lane < 32 && lane < lane_count; lane++) {
        if (warp[lane].state != AT_CONVERGE || warp[lane].value > site)
            continue;
        present = (warp[lane].value == site ? present : 0) | 1u << lane;
        site = warp[lane].value;
    }
    for (u32 lane = 0; lane < 32; lane++)
        if (present >> lane & 1)
            wake(&warp[lane], present);
    return present != 0;
}

// Completes whichever operations can be completed. Returns 0 once all threads have ended.
static int wake_waiting_fibers(u32 count) {
    u32 live = 0, at_barrier = 0, true_flags = 0;
    int has_woken = 0;
    for (u32 i = 0; i < count; i++) {
        if (fibers[i].state == AT_EXCHANGE)
            has_woken |= complete_exchange(i, count);
        if (fibers[i].state == AT_BARRIER) {
            at_barrier++;
            true_flags += fibers[i].value;
        }
        live += fibers[i].state != DONE;
    }
    if (at_barrier == live) {
        for (u32 i = 0; i < count; i++) {
            if (fibers[i].state == AT_BARRIER) {
                fibers[i].participants = live;
                wake(&fibers[i], true_flags);
            }
        }
        return live > 0;
    }
    if (!has_woken)
        for (u32 first = 0; first < count; first += 32)
            has_woken |= complete_convergence(&fibers[first], count - first);
    if (!has_woken)
        sc_fault(CUDA_ERROR_LAUNCH_FAILED, "deadlock between a barrier and a warp operation", 0);
    return 1;
}

static void fiber_main(void) {
    current_launch->kernel->run((u8*)current_launch->params);
    suspend(DONE, 0);
}

static u8* map_stacks(void) {
    u8* stacks = mmap(0, (u64)MAX_BLOCK_THREADS * STACK_BYTES, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (stacks == MAP_FAILED) {
        perror("softcuda: thread stacks");
        abort();
    }
    for (u64 i = 0; i < MAX_BLOCK_THREADS; i++)
        mprotect(stacks + i * STACK_BYTES, GUARD_BYTES, PROT_NONE);
    return stacks;
}

void run_block_on_fibers(Thread* threads, u32 count) {
    static u8* stacks;
    if (!stacks)
        stacks = map_stacks();
    for (u64 i = 0; i < count; i++) {
        // The tops are staggered so that they fall into different cache sets.
        void** top = (void**)(stacks + (i + 1) * STACK_BYTES - i % 64 * 64);
        void** return_address = top - 2;
        *return_address = fiber_main;
        fibers[i].stack_pointer = return_address - SAVED_REGISTERS;
        fibers[i].state = RUNNABLE;
    }
    do {
        for (u32 turn = 0; turn < count; turn++) {
            const u32 i = in_run_order(turn, count);
            if (fibers[i].state == RUNNABLE) {
                sc_thread = &threads[i];
                switch_stack(&scheduler_stack_pointer, fibers[i].stack_pointer);
            }
        }
    } while (wake_waiting_fibers(count));
}
