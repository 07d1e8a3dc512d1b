// The API that copies and fills memory.

#include "driver.h"

// A null `to` or `from` stands for a device range that is not allocated.
static CUresult enqueue_copy(Stream* stream, Operation copy) {
    copy.kind = COPY;
    if (copy.size && copy.to && copy.from)
        return enqueue(stream, copy);
    free(copy.staging);
    return copy.size ? CUDA_ERROR_INVALID_VALUE : CUDA_SUCCESS;
}

// As in CUDA, a pageable source is read at once, and a pinned one when the copy runs.
CUresult cuMemcpyHtoDAsync_v2(u64 to, void* from, u64 size, Stream* stream) {
    ENTER;
    totals.bytes_to_device += size;
    totals.copies_to_device++;
    Operation copy = {.to = host_address(to, size), .from = from, .size = size, .addresses = {to}};
    if (!is_pinned(from, size))
        copy.from = copy.staging = memcpy(malloc(size + 1), from, size);
    return enqueue_copy(stream, copy);
}

// As in CUDA, a copy to pageable memory is synchronous.
CUresult cuMemcpyDtoHAsync_v2(void* to, u64 from, u64 size, Stream* stream) {
    ENTER;
    totals.bytes_to_host += size;
    totals.copies_to_host++;
    Operation copy = {
        .to = to, .from = host_address(from, size), .size = size, .addresses = {from}};
    TRY(enqueue_copy(stream, copy));
    return is_pinned(to, size) ? CUDA_SUCCESS : drain_stream(resolve_stream(stream));
}

CUresult cuMemcpyDtoDAsync_v2(u64 to, u64 from, u64 size, Stream* stream) {
    ENTER;
    return enqueue_copy(stream, (Operation){.to = host_address(to, size),
                                            .from = host_address(from, size),
                                            .size = size,
                                            .addresses = {to, from}});
}

CUresult cuMemcpyPeerAsync(u64 to, Context* to_context, u64 from, Context* from_context, u64 size,
                           Stream* stream) {
    ENTER;
    if ((uintptr_t)stream > 1)
        return cuMemcpyDtoDAsync_v2(to, from, size, stream);
    // In the null or legacy stream, the copy is ordered with the work of both devices.
    TRY(drain_device(to_context->device));
    TRY(drain_device(from_context->device));
    TRY(cuMemcpyDtoDAsync_v2(to, from, size, stream));
    return cuStreamSynchronize(stream);
}

CUresult cuMemsetD8Async(u64 to, u8 byte, u64 size, Stream* stream) {
    ENTER;
    if (!size)
        return CUDA_SUCCESS;
    const Operation fill = {.kind = MEMSET,
                            .to = host_address(to, size),
                            .size = size,
                            .byte = byte,
                            .addresses = {to}};
    return fill.to ? enqueue(stream, fill) : CUDA_ERROR_INVALID_VALUE;
}

CUresult cuMemcpyHtoD_v2(u64 to, void* from, u64 size) {
    TRY(cuMemcpyHtoDAsync_v2(to, from, size, NULL));
    return cuStreamSynchronize(NULL);
}

CUresult cuMemcpyDtoH_v2(void* to, u64 from, u64 size) {
    TRY(cuMemcpyDtoHAsync_v2(to, from, size, NULL));
    return cuStreamSynchronize(NULL);
}

CUresult cuMemcpyDtoD_v2(u64 to, u64 from, u64 size) {
    return cuMemcpyDtoDAsync_v2(to, from, size, NULL);
}

CUresult cuMemsetD8_v2(u64 to, u8 byte, u64 size) { return cuMemsetD8Async(to, byte, size, NULL); }
