// The state that the parts of the CUDA driver API share. One recursive lock guards all of it.

#pragma once

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "device/device.h"

enum { MAX_DEVICES = 16 };

// An A100's limits.
enum {
    MULTIPROCESSORS = 108,
    DEFAULT_SHARED_BYTES = 49152,
    MAX_SHARED_BYTES = 166912,
    MULTIPROCESSOR_SHARED_BYTES = 167936,
    MAX_BLOCK_Z = 64,
    MAX_GRID_X = 0x7FFFFFFF,
    MAX_GRID_YZ = 65535,
};

typedef struct Stream Stream;

// An event is a position in a stream's queue.
typedef struct {
    Stream* stream;
    u64 position;
    double milliseconds;
    int has_timing;
} Event;

// A kernel that is loaded on one device.
typedef struct Function {
    const Kernel* kernel;
    int device;
    u32 shared_limit;
    u64 launches, threads;
    Counters counters;
    struct Function* next;
} Function;

// Work that is queued in a stream. Each kind uses only some of the members.
typedef struct Operation {
    enum { LAUNCH, COPY, MEMSET, FREE, WAIT_EVENT, RECORD_EVENT } kind;
    Launch* launch;
    Function* function;
    void *to, *from;
    void* staging; // A copy of a pageable source, which is freed with the operation.
    u64 size;
    u8 byte;
    u64 addresses[2]; // The device addresses that must still be allocated when it runs.
    Event awaited, *recorded;
    struct Operation* next;
} Operation;

struct Stream {
    Operation *head, *tail;
    u64 queued, done;
    int is_blocking, device;
    Stream* next;
};

// Each device has one context.
typedef struct {
    int device, cache_config;
    u64 used_bytes;
    u64 live_bytes; // This leaves out memory whose free is still queued.
    u64 limits[16];
    Stream default_stream;
} Context;

// What SOFTCUDA_REPORT gives for the whole process.
typedef struct {
    u64 bytes_to_device, copies_to_device, bytes_to_host, copies_to_host, peak_memory;
} Totals;

// The handles 0, 1 and 2 are the null, legacy and per-thread streams, which are all one here.
static inline int is_default_stream(const Stream* handle) { return (uintptr_t)handle <= 2; }

// The API functions that other parts call.
CUresult cuCtxSynchronize(void);
CUresult cuStreamSynchronize(Stream* stream);

#pragma GCC visibility push(hidden)

extern pthread_mutex_t driver_lock;
extern Context contexts[MAX_DEVICES];
extern __thread Context* current_context;
extern Stream* all_streams;
extern Function* all_functions;
extern Totals totals;
// The first fault. As in CUDA, every later call fails with it.
extern CUresult sticky_error;

static inline void unlock_driver(int* unused) { pthread_mutex_unlock(&driver_lock); }

// Holds the lock to the end of the scope.
#define LOCK __attribute__((cleanup(unlock_driver))) int held = pthread_mutex_lock(&driver_lock)

// Begins a call that needs a current context without a fault.
#define ENTER                                                                                      \
    LOCK;                                                                                          \
    if (!current_context)                                                                          \
        return CUDA_ERROR_INVALID_CONTEXT;                                                         \
    if (sticky_error)                                                                              \
    return sticky_error

// Returns from the caller if a call fails.
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const CUresult result = (call);                                                            \
        if (result)                                                                                \
            return result;                                                                         \
    } while (0)

// settings.c
long setting(const char* name, long fallback);
int device_count(void);
u64 device_memory(void);
int architecture(void);
int driver_version(void);

// queue.c
Stream* resolve_stream(Stream* handle);
CUresult enqueue(Stream* handle, Operation operation);
CUresult drain_to(Stream* stream, u64 position);
CUresult drain_stream(Stream* stream);
CUresult drain_device(int device);
void drain_all(void);

// memory.c
void* host_address(u64 address, u64 size);
void free_allocation(Allocation* allocation);

// launch.c
CUresult run_launch(Function* function, const Launch* launch);

// report.c
void write_report(void);

#pragma GCC visibility pop
