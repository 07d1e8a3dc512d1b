// The simulated GPU as translated kernels see it: special registers, memory and synchronisation.

#pragma once

#include <stdint.h>

#include "errors.h"

// PTX's own names for its types.
typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef uint64_t u64;
typedef int8_t s8;
typedef int16_t s16;
typedef int32_t s32;
typedef int64_t s64;
typedef float f32;
typedef double f64;

// The top four bits of a device address name its state space. The host therefore cannot follow a
// device pointer, and a kernel cannot follow a pageable host pointer.
#define TAG_MASK (0xFull << 60)
// Global memory. Below the tag are the number of an allocation and a 40-bit offset into it.
#define TAG_HEAP (0xDull << 60)
// Shared memory. Below the tag is an offset.
#define TAG_SHARED (0xEull << 60)
// Local, parameter and module variables. Below the tag is a host address.
#define TAG_STATIC (0xCull << 60)

// A row of the table `sc_kernels`, which each translated module defines.
typedef struct {
    const char* name;
    void (*run)(u8* params);
    int synchronises; // Whether its threads wait for each other, so that each needs a stack.
    int static_shared, max_threads, param_count;
    const int* params; // The offset and then the size of each parameter.
} Kernel;

// A row of the table `sc_variables`, which each translated module defines.
typedef struct {
    const char* name;
    void* data;
    u64 size;
} Variable;

typedef struct {
    u32 tid[3];
    u32 linear; // The index in the block.
} Thread;

// What SOFTCUDA_REPORT gives for each kernel.
typedef struct {
    u64 instructions, f64_instructions, bytes_loaded, bytes_stored, sector_bytes, atomics;
} Counters;

// The running thread and its launch. Only one thread runs at a time.
extern Thread* sc_thread;
extern u32 sc_ntid[3], sc_ctaid[3], sc_nctaid[3], sc_static_shared, sc_shared_size;
extern Counters sc_counters;

// Prints the fault, with the kernel and the thread, and abandons the launch.
_Noreturn void sc_fault(CUresult code, const char* what, u64 address);

// Checks an access of `size` bytes, and returns the host address of the data.
void* sc_address(u64 address, u32 size, int is_store);

// Waits for the block. Returns how many threads passed a true flag, and sets how many took part.
u32 sc_barrier(int flag, u32* threads);

// Waits for the lanes in `mask`. Collects each lane's value, and returns the lanes that took part.
u32 sc_exchange(u32 mask, u64 value, u64 values[32]);

// Waits until no other lane can move, and returns the lanes that stopped at the same `site`.
u32 sc_converge(u32 site);

// The device's printf. Both arguments are device addresses.
int sc_printf(u64 format, u64 arguments);
