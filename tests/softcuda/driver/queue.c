// The queues of streams. Work runs only when something waits for it, so that a missing
// synchronisation shows as stale data.

#include <time.h>

#include "driver.h"

enum { MAX_QUEUED = 256 };

Stream* all_streams;
CUresult sticky_error;

Stream* resolve_stream(Stream* handle) {
    return is_default_stream(handle) ? &current_context->default_stream : handle;
}

static double now_in_milliseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

static CUresult execute(const Operation* operation) {
    for (int i = 0; i < 2; i++) {
        if (operation->addresses[i] && !host_address(operation->addresses[i], 0)) {
            fputs("softcuda: a copy, memset or free ran after its memory was freed\n", stderr);
            return CUDA_ERROR_ILLEGAL_ADDRESS;
        }
    }
    switch (operation->kind) {
    case LAUNCH:
        return run_launch(operation->function, operation->launch);
    case WAIT_EVENT:
        return drain_to(operation->awaited.stream, operation->awaited.position);
    case RECORD_EVENT:
        operation->recorded->milliseconds = now_in_milliseconds();
        break;
    case COPY:
        memmove(operation->to, operation->from, operation->size);
        break;
    case MEMSET:
        memset(operation->to, operation->byte, operation->size);
        break;
    case FREE:
        free_allocation(allocation_of(operation->addresses[0]));
        break;
    }
    return CUDA_SUCCESS;
}

// Runs a stream's work up to a position. After a fault, the work is dropped.
CUresult drain_to(Stream* stream, u64 position) {
    while (stream && stream->done < position) {
        Operation* operation = stream->head;
        stream->head = operation->next;
        stream->done++;
        if (!sticky_error)
            sticky_error = execute(operation);
        free(operation->launch);
        free(operation->staging);
        free(operation);
    }
    return sticky_error;
}

CUresult drain_stream(Stream* stream) { return drain_to(stream, stream->queued); }

CUresult drain_device(int device) {
    for (Stream* stream = all_streams; stream; stream = stream->next)
        if (stream->device == device)
            drain_stream(stream);
    return sticky_error;
}

void drain_all(void) {
    for (Stream* stream = all_streams; stream; stream = stream->next)
        drain_stream(stream);
}

// The legacy default stream and the blocking streams of its device wait for each other.
static void synchronise_implicitly(Stream* stream) {
    Stream* legacy = &contexts[stream->device].default_stream;
    if (stream->is_blocking)
        drain_stream(legacy);
    if (stream == legacy)
        for (Stream* other = all_streams; other; other = other->next)
            if (other->is_blocking && other->device == stream->device)
                drain_stream(other);
}

CUresult enqueue(Stream* handle, Operation operation) {
    Stream* stream = resolve_stream(handle);
    synchronise_implicitly(stream);
    Operation* queued = malloc(sizeof *queued);
    *queued = operation;
    if (stream->head)
        stream->tail->next = queued;
    else
        stream->head = queued;
    stream->tail = queued;
    if (++stream->queued - stream->done > MAX_QUEUED)
        drain_to(stream, stream->queued - MAX_QUEUED);
    return sticky_error;
}
