// The API of streams and events. Polling either finishes its work.

#include "driver.h"

enum { CU_STREAM_NON_BLOCKING = 1, CU_EVENT_DISABLE_TIMING = 2 };

CUresult cuStreamCreate(Stream** stream, unsigned flags) {
    ENTER;
    *stream = malloc(sizeof **stream);
    **stream = (Stream){.is_blocking = !(flags & CU_STREAM_NON_BLOCKING),
                        .device = current_context->device,
                        .next = all_streams};
    all_streams = *stream;
    return CUDA_SUCCESS;
}

CUresult cuStreamCreateWithPriority(Stream** stream, unsigned flags, int priority) {
    return cuStreamCreate(stream, flags);
}

CUresult cuStreamSynchronize(Stream* stream) {
    ENTER;
    return drain_stream(resolve_stream(stream));
}

CUresult cuStreamQuery(Stream* stream) { return cuStreamSynchronize(stream); }

CUresult cuStreamDestroy_v2(Stream* stream) { return cuStreamSynchronize(stream); }

CUresult cuStreamIsCapturing(Stream* stream, int* status) {
    *status = 0;
    return CUDA_SUCCESS;
}

CUresult cuLaunchHostFunc(Stream* stream, void (*function)(void*), void* data) {
    TRY(cuStreamSynchronize(stream));
    function(data);
    return CUDA_SUCCESS;
}

CUresult cuStreamWaitEvent(Stream* stream, Event* event, unsigned flags) {
    ENTER;
    return enqueue(stream, (Operation){.kind = WAIT_EVENT, .awaited = *event});
}

CUresult cuEventCreate(Event** event, unsigned flags) {
    ENTER;
    *event = malloc(sizeof **event);
    **event = (Event){.has_timing = !(flags & CU_EVENT_DISABLE_TIMING)};
    return CUDA_SUCCESS;
}

// The event is never freed, as a queued operation may still refer to it.
CUresult cuEventDestroy_v2(Event* event) { return CUDA_SUCCESS; }

CUresult cuEventRecord(Event* event, Stream* stream) {
    ENTER;
    const CUresult result = enqueue(stream, (Operation){.kind = RECORD_EVENT, .recorded = event});
    event->stream = resolve_stream(stream);
    event->position = event->stream->queued;
    return result;
}

CUresult cuEventSynchronize(Event* event) {
    LOCK;
    return drain_to(event->stream, event->position);
}

CUresult cuEventQuery(Event* event) { return cuEventSynchronize(event); }

CUresult cuEventElapsedTime(float* milliseconds, Event* start, Event* end) {
    if (!start->has_timing || !end->has_timing || !start->stream || !end->stream)
        return CUDA_ERROR_INVALID_HANDLE;
    TRY(cuEventSynchronize(start));
    TRY(cuEventSynchronize(end));
    *milliseconds = end->milliseconds - start->milliseconds;
    return CUDA_SUCCESS;
}

CUresult cuEventElapsedTime_v2(float* milliseconds, Event* start, Event* end) {
    return cuEventElapsedTime(milliseconds, start, end);
}
