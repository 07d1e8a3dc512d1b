// The API that launches kernels and describes their limits.

#include "driver.h"

// Values of CUfunction_attribute.
enum {
    MAX_THREADS_PER_BLOCK = 0,
    SHARED_SIZE_BYTES = 1,
    NUM_REGS = 4,
    PTX_VERSION = 5,
    BINARY_VERSION = 6,
    MAX_DYNAMIC_SHARED_SIZE_BYTES = 8,
};

static int smaller(int a, int b) { return a < b ? a : b; }

static u64 volume(const u32 extent[3]) { return (u64)extent[0] * extent[1] * extent[2]; }

CUresult run_launch(Function* function, const Launch* launch) {
    sc_counters = function->counters;
    const CUresult fault = run_grid(launch);
    function->counters = sc_counters;
    function->launches++;
    function->threads += volume(launch->grid) * volume(launch->block);
    return fault;
}

static int is_within_limits(const Launch* launch, const Function* function) {
    const u32 *grid = launch->grid, *block = launch->block;
    const Kernel* kernel = function->kernel;
    return grid[0] <= MAX_GRID_X && grid[1] <= MAX_GRID_YZ && grid[2] <= MAX_GRID_YZ &&
           volume(grid) > 0 && volume(block) > 0 && block[2] <= MAX_BLOCK_Z &&
           volume(block) <= (u64)kernel->max_threads &&
           (u64)launch->dynamic_shared + kernel->static_shared <= function->shared_limit;
}

CUresult cuLaunchKernel(Function* function, u32 grid_x, u32 grid_y, u32 grid_z, u32 block_x,
                        u32 block_y, u32 block_z, u32 shared_bytes, Stream* stream,
                        void** arguments, void** extra) {
    ENTER;
    const Kernel* kernel = function->kernel;
    Launch launch = {.kernel = kernel,
                     .grid = {grid_x, grid_y, grid_z},
                     .block = {block_x, block_y, block_z},
                     .dynamic_shared = shared_bytes,
                     .device = current_context->device};
    if (function->device != launch.device)
        return CUDA_ERROR_INVALID_HANDLE;
    if (extra || !is_within_limits(&launch, function))
        return CUDA_ERROR_INVALID_VALUE;
    for (int i = 0; i < kernel->param_count; i++)
        memcpy(launch.params + kernel->params[2 * i], arguments[i], kernel->params[2 * i + 1]);
    Launch* queued = aligned_alloc(_Alignof(Launch), sizeof launch);
    *queued = launch;
    return enqueue(stream, (Operation){.kind = LAUNCH, .launch = queued, .function = function});
}

CUresult cuFuncGetAttribute(int* value, unsigned attribute, Function* function) {
    const Kernel* kernel = function->kernel;
    const int values[] = {
        [MAX_THREADS_PER_BLOCK] = kernel->max_threads,
        [SHARED_SIZE_BYTES] = kernel->static_shared,
        [NUM_REGS] = 32, // A placeholder, as nothing allocates registers here.
        [PTX_VERSION] = architecture(),
        [BINARY_VERSION] = architecture(),
        [MAX_DYNAMIC_SHARED_SIZE_BYTES] = function->shared_limit - kernel->static_shared,
    };
    *value = attribute < sizeof values / sizeof *values ? values[attribute] : 0;
    return CUDA_SUCCESS;
}

CUresult cuFuncSetAttribute(Function* function, int attribute, int value) {
    if (attribute != MAX_DYNAMIC_SHARED_SIZE_BYTES)
        return CUDA_SUCCESS;
    const int limit = value + function->kernel->static_shared;
    if (limit > MAX_SHARED_BYTES)
        return CUDA_ERROR_INVALID_VALUE;
    function->shared_limit = limit;
    return CUDA_SUCCESS;
}

CUresult cuOccupancyMaxPotentialBlockSize(int* grid, int* block, Function* function, void* callback,
                                          u64 shared_bytes, int block_limit) {
    *grid = MULTIPROCESSORS;
    *block = smaller(function->kernel->max_threads, block_limit ? smaller(block_limit, 256) : 256);
    return CUDA_SUCCESS;
}

CUresult cuOccupancyMaxPotentialBlockSizeWithFlags(int* grid, int* block, Function* function,
                                                   void* callback, u64 shared_bytes,
                                                   int block_limit, unsigned flags) {
    return cuOccupancyMaxPotentialBlockSize(grid, block, function, callback, shared_bytes,
                                            block_limit);
}

// A multiprocessor holds up to 32 blocks and 64 warps, and reserves 1 KB of shared memory a block.
CUresult cuOccupancyMaxActiveBlocksPerMultiprocessor(int* blocks, Function* function, int threads,
                                                     u64 shared_bytes) {
    if (threads < 1)
        return CUDA_ERROR_INVALID_VALUE;
    const int warps = (threads + 31) / 32;
    const u64 block_bytes = shared_bytes + function->kernel->static_shared + 1024;
    *blocks = smaller(smaller(32, 64 / warps), MULTIPROCESSOR_SHARED_BYTES / block_bytes);
    return CUDA_SUCCESS;
}

CUresult cuOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* blocks, Function* function,
                                                              int threads, u64 shared_bytes,
                                                              unsigned flags) {
    return cuOccupancyMaxActiveBlocksPerMultiprocessor(blocks, function, threads, shared_bytes);
}
