// The API of contexts. All contexts of a device are the same one.

#include "driver.h"

enum { CU_LIMIT_STACK_SIZE = 0 };

Context contexts[MAX_DEVICES];
__thread Context* current_context;

CUresult cuDevicePrimaryCtxRetain(Context** context, int device) {
    *context = &contexts[device];
    return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRelease_v2(int device) {
    LOCK;
    drain_device(device);
    return CUDA_SUCCESS;
}

CUresult cuCtxCreate_v3(Context** context, void* affinity, int count, unsigned flags, int device) {
    *context = current_context = &contexts[device];
    return CUDA_SUCCESS;
}

CUresult cuCtxCreate_v4(Context** context, void* options, unsigned flags, int device) {
    return cuCtxCreate_v3(context, NULL, 0, flags, device);
}

CUresult cuCtxDestroy_v2(Context* context) { return cuDevicePrimaryCtxRelease_v2(context->device); }

CUresult cuCtxGetCurrent(Context** context) {
    *context = current_context;
    return CUDA_SUCCESS;
}

CUresult cuCtxSetCurrent(Context* context) {
    current_context = context;
    return CUDA_SUCCESS;
}

CUresult cuCtxGetDevice(int* device) {
    ENTER;
    *device = current_context->device;
    return CUDA_SUCCESS;
}

CUresult cuCtxSynchronize(void) {
    ENTER;
    return drain_device(current_context->device);
}

CUresult cuCtxSetLimit(int limit, u64 value) {
    ENTER;
    current_context->limits[limit & 15] = value;
    return CUDA_SUCCESS;
}

CUresult cuCtxGetLimit(u64* value, int limit) {
    ENTER;
    *value = current_context->limits[limit & 15];
    if (!*value)
        *value = limit == CU_LIMIT_STACK_SIZE ? 1024 : 8 << 20;
    return CUDA_SUCCESS;
}

CUresult cuCtxSetCacheConfig(int config) {
    ENTER;
    current_context->cache_config = config;
    return CUDA_SUCCESS;
}

CUresult cuCtxGetCacheConfig(int* config) {
    ENTER;
    *config = current_context->cache_config;
    return CUDA_SUCCESS;
}

CUresult cuCtxGetStreamPriorityRange(int* least, int* greatest) {
    *least = 0;
    *greatest = -5;
    return CUDA_SUCCESS;
}
