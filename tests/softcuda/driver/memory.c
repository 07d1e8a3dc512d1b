// The API that allocates device memory and pinned host memory.

#include "driver.h"

typedef struct Pinned {
    u8* data;
    u64 size;
    struct Pinned* next;
} Pinned;

static Pinned* all_pinned;

// The host address of a range of device memory, or NULL if the range is not allocated.
void* host_address(u64 address, u64 size) {
    if ((address & TAG_MASK) == TAG_STATIC)
        return (void*)(address ^ TAG_STATIC);
    const Allocation* allocation = allocation_of(address);
    if (!allocation || !allocation->data || offset_of(address) + size > allocation->size)
        return NULL;
    return allocation->data + offset_of(address);
}

void free_allocation(Allocation* allocation) {
    contexts[allocation->device].used_bytes -= allocation->size;
    free(allocation->data);
    *allocation = (Allocation){0};
}

static void* allocate_aligned(u64 alignment, u64 size) {
    return aligned_alloc(alignment, (size + alignment - 1) / alignment * alignment);
}

// Slots are reused as late as possible, so that a use after a free faults.
static u64 next_free_slot(void) {
    static u64 slot;
    do
        slot = slot % (MAX_ALLOCATIONS - 2) + 1;
    while (heap[slot].data);
    return slot;
}

CUresult cuMemAlloc_v2(u64* address, u64 size) {
    ENTER;
    Context* context = current_context;
    if (!size)
        return CUDA_ERROR_INVALID_VALUE;
    if (size > device_memory())
        return CUDA_ERROR_OUT_OF_MEMORY;
    // Queued frees may make room.
    if (context->used_bytes + size > device_memory())
        drain_device(context->device);
    u8* data = context->used_bytes + size > device_memory() ? NULL : allocate_aligned(256, size);
    if (!data)
        return CUDA_ERROR_OUT_OF_MEMORY;

    // All ones is a NaN in every precision, which exposes reads of uninitialised memory.
    memset(data, 0xFF, size);
    const u64 slot = next_free_slot();
    heap[slot] = (Allocation){data, size, context->device};
    context->used_bytes += size;
    context->live_bytes += size;
    if (context->live_bytes > totals.peak_memory)
        totals.peak_memory = context->live_bytes;
    *address = TAG_HEAP | slot << OFFSET_BITS;
    return CUDA_SUCCESS;
}

CUresult cuMemAllocAsync(u64* address, u64 size, Stream* stream) {
    *address = 0;
    return size ? cuMemAlloc_v2(address, size) : CUDA_SUCCESS;
}

// cudarc calls this without making the owner's context current.
CUresult cuMemFreeAsync(u64 address, Stream* stream) {
    LOCK;
    if (!current_context && is_default_stream(stream))
        return CUDA_ERROR_INVALID_CONTEXT;
    const Allocation* allocation = allocation_of(address);
    if (!allocation || !allocation->data || offset_of(address))
        return address ? CUDA_ERROR_INVALID_VALUE : CUDA_SUCCESS;
    Context* owner = &contexts[allocation->device];
    owner->live_bytes -= allocation->size;
    return enqueue(is_default_stream(stream) ? &owner->default_stream : stream,
                   (Operation){.kind = FREE, .addresses = {address}});
}

CUresult cuMemFree_v2(u64 address) {
    TRY(cuCtxSynchronize());
    TRY(cuMemFreeAsync(address, NULL));
    return cuStreamSynchronize(NULL);
}

CUresult cuMemGetInfo_v2(u64* free_bytes, u64* total_bytes) {
    ENTER;
    *total_bytes = device_memory();
    *free_bytes = *total_bytes - current_context->used_bytes;
    return CUDA_SUCCESS;
}

int is_pinned(const void* start, u64 size) {
    const u8* first = start;
    for (const Pinned* pinned = all_pinned; pinned; pinned = pinned->next)
        if (first >= pinned->data && first + size <= pinned->data + pinned->size)
            return 1;
    return 0;
}

CUresult cuMemHostAlloc(void** data, u64 size, unsigned flags) {
    ENTER;
    *data = size ? allocate_aligned(4096, size) : NULL;
    if (!*data)
        return size ? CUDA_ERROR_OUT_OF_MEMORY : CUDA_SUCCESS;
    Pinned* pinned = malloc(sizeof *pinned);
    *pinned = (Pinned){*data, size, all_pinned};
    all_pinned = pinned;
    return CUDA_SUCCESS;
}

CUresult cuMemHostGetDevicePointer_v2(u64* address, void* data, unsigned flags) {
    ENTER;
    *address = (u64)data;
    return is_pinned(data, 1) ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

CUresult cuMemFreeHost(void* data) {
    LOCK;
    drain_all();
    for (Pinned** link = &all_pinned; *link; link = &(*link)->next) {
        Pinned* pinned = *link;
        if (pinned->data == data) {
            *link = pinned->next;
            free(data);
            free(pinned);
            return CUDA_SUCCESS;
        }
    }
    return CUDA_ERROR_INVALID_VALUE;
}
