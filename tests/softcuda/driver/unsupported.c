// The rest of the API that cudarc's wrappers call. cudarc panics if a symbol is missing.

#include "driver.h"

// NVRTC asks for this to reach the driver's cache, and works without it.
CUresult cuGetExportTable(const void** table, const void* id) {
    *table = NULL;
    return CUDA_ERROR_NOT_SUPPORTED;
}

// Any handle serves as a pool, as no function reads it.
CUresult cuDeviceGetDefaultMemPool(Context** pool, int device) {
    *pool = &contexts[device];
    return CUDA_SUCCESS;
}

CUresult cuDeviceGetMemPool(Context** pool, int device) {
    return cuDeviceGetDefaultMemPool(pool, device);
}

// These only tune or profile a real GPU.
#define IGNORED(name)                                                                              \
    CUresult name(void) { return CUDA_SUCCESS; }

IGNORED(cuCtxSetFlags)
IGNORED(cuFuncSetCacheConfig)
IGNORED(cuMemPoolSetAttribute)
IGNORED(cuMemPoolTrimTo)
IGNORED(cuProfilerStart)
IGNORED(cuProfilerStop)

#define UNSUPPORTED(name)                                                                          \
    CUresult name(void) {                                                                          \
        fputs("softcuda: " #name " is not supported\n", stderr);                                   \
        return CUDA_ERROR_NOT_SUPPORTED;                                                           \
    }

UNSUPPORTED(cuDeviceSetMemPool)
UNSUPPORTED(cuImportExternalMemory)
UNSUPPORTED(cuLaunchCooperativeKernel)
UNSUPPORTED(cuMemAllocFromPoolAsync)
UNSUPPORTED(cuMemAllocManaged)
UNSUPPORTED(cuMemPoolCreate)
UNSUPPORTED(cuMemPoolGetAttribute)
UNSUPPORTED(cuOccupancyAvailableDynamicSMemPerBlock)
UNSUPPORTED(cuOccupancyMaxActiveClusters)
UNSUPPORTED(cuOccupancyMaxPotentialClusterSize)
UNSUPPORTED(cuStreamBeginCapture_v2)
UNSUPPORTED(cuStreamEndCapture)
