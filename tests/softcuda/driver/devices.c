// The API that starts the driver and describes it and its devices.

#include "driver.h"

pthread_mutex_t driver_lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;

CUresult cuInit(unsigned flags) {
    LOCK;
    if (device_count() < 1)
        return CUDA_ERROR_NO_DEVICE;
    if (all_streams)
        return CUDA_SUCCESS;
    for (int device = 0; device < MAX_DEVICES; device++) {
        contexts[device].device = device;
        contexts[device].default_stream = (Stream){.device = device, .next = all_streams};
        all_streams = &contexts[device].default_stream;
    }
    runs_forward = setting("SOFTCUDA_FORWARD", 0) != 0;
    is_reporting = getenv("SOFTCUDA_REPORT") != NULL;
    if (is_reporting)
        atexit(write_report);
    return CUDA_SUCCESS;
}

CUresult cuDriverGetVersion(int* version) {
    *version = driver_version();
    return CUDA_SUCCESS;
}

#define NAME_CASE(name, number)                                                                    \
    case name:                                                                                     \
        *text = #name;                                                                             \
        break;

CUresult cuGetErrorName(CUresult code, const char** text) {
    *text = "CUDA_ERROR_UNKNOWN";
    switch (code) { EACH_ERROR(NAME_CASE) }
    return CUDA_SUCCESS;
}

CUresult cuGetErrorString(CUresult code, const char** text) { return cuGetErrorName(code, text); }

CUresult cuDeviceGetCount(int* count) {
    *count = device_count();
    return CUDA_SUCCESS;
}

CUresult cuDeviceGet(int* device, int ordinal) {
    *device = ordinal;
    return ordinal >= 0 && ordinal < device_count() ? CUDA_SUCCESS : CUDA_ERROR_INVALID_DEVICE;
}

CUresult cuDeviceGetName(char* name, int size, int device) {
    snprintf(name, size, "softcuda %d (PTX on the CPU)", device);
    return CUDA_SUCCESS;
}

CUresult cuDeviceGetUuid(char* uuid, int device) {
    memset(uuid, device + 1, 16);
    return CUDA_SUCCESS;
}

CUresult cuDeviceGetUuid_v2(char* uuid, int device) { return cuDeviceGetUuid(uuid, device); }

CUresult cuDeviceTotalMem_v2(u64* bytes, int device) {
    *bytes = device_memory();
    return CUDA_SUCCESS;
}

CUresult cuDeviceCanAccessPeer(int* can_access, int device, int peer) {
    *can_access = 0;
    return CUDA_SUCCESS;
}

CUresult cuDeviceGetAttribute(int* value, unsigned attribute, int device) {
    // An A100's values, by CUdevice_attribute.
    const int values[] = {
        [1] = MAX_BLOCK_THREADS,            // MAX_THREADS_PER_BLOCK
        [2] = MAX_BLOCK_THREADS,            // MAX_BLOCK_DIM_X
        [3] = MAX_BLOCK_THREADS,            // MAX_BLOCK_DIM_Y
        [4] = MAX_BLOCK_Z,                  // MAX_BLOCK_DIM_Z
        [5] = MAX_GRID_X,                   // MAX_GRID_DIM_X
        [6] = MAX_GRID_YZ,                  // MAX_GRID_DIM_Y
        [7] = MAX_GRID_YZ,                  // MAX_GRID_DIM_Z
        [8] = DEFAULT_SHARED_BYTES,         // MAX_SHARED_MEMORY_PER_BLOCK
        [9] = 65536,                        // TOTAL_CONSTANT_MEMORY
        [10] = 32,                          // WARP_SIZE
        [12] = 65536,                       // MAX_REGISTERS_PER_BLOCK
        [13] = 1410000,                     // CLOCK_RATE
        [16] = MULTIPROCESSORS,             // MULTIPROCESSOR_COUNT
        [31] = 1,                           // CONCURRENT_KERNELS
        [36] = 1215000,                     // MEMORY_CLOCK_RATE
        [37] = 5120,                        // GLOBAL_MEMORY_BUS_WIDTH
        [38] = 40 << 20,                    // L2_CACHE_SIZE
        [39] = 2048,                        // MAX_THREADS_PER_MULTIPROCESSOR
        [40] = 3,                           // ASYNC_ENGINE_COUNT
        [41] = 1,                           // UNIFIED_ADDRESSING
        [75] = architecture() / 10,         // COMPUTE_CAPABILITY_MAJOR
        [76] = architecture() % 10,         // COMPUTE_CAPABILITY_MINOR
        [81] = MULTIPROCESSOR_SHARED_BYTES, // MAX_SHARED_MEMORY_PER_MULTIPROCESSOR
        [82] = 65536,                       // MAX_REGISTERS_PER_MULTIPROCESSOR
        [97] = MAX_SHARED_BYTES,            // MAX_SHARED_MEMORY_PER_BLOCK_OPTIN
        [115] = 1,                          // MEMORY_POOLS_SUPPORTED
    };
    *value = attribute < sizeof values / sizeof *values ? values[attribute] : 0;
    return CUDA_SUCCESS;
}
