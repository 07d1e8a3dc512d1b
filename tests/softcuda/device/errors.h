// The values of CUresult that the simulator knows.

#pragma once

// clang-format off
#define EACH_ERROR(X)                           \
    X(CUDA_SUCCESS, 0)                          \
    X(CUDA_ERROR_INVALID_VALUE, 1)              \
    X(CUDA_ERROR_OUT_OF_MEMORY, 2)              \
    X(CUDA_ERROR_NO_DEVICE, 100)                \
    X(CUDA_ERROR_INVALID_DEVICE, 101)           \
    X(CUDA_ERROR_INVALID_CONTEXT, 201)          \
    X(CUDA_ERROR_INVALID_PTX, 218)              \
    X(CUDA_ERROR_UNSUPPORTED_PTX_VERSION, 222)  \
    X(CUDA_ERROR_FILE_NOT_FOUND, 301)           \
    X(CUDA_ERROR_INVALID_HANDLE, 400)           \
    X(CUDA_ERROR_NOT_FOUND, 500)                \
    X(CUDA_ERROR_ILLEGAL_ADDRESS, 700)          \
    X(CUDA_ERROR_ASSERT, 710)                   \
    X(CUDA_ERROR_ILLEGAL_INSTRUCTION, 715)      \
    X(CUDA_ERROR_MISALIGNED_ADDRESS, 716)       \
    X(CUDA_ERROR_LAUNCH_FAILED, 719)            \
    X(CUDA_ERROR_NOT_PERMITTED, 800)            \
    X(CUDA_ERROR_NOT_SUPPORTED, 801)
// clang-format on

#define ENUMERATOR(name, number) name = number,
typedef enum { EACH_ERROR(ENUMERATOR) } CUresult;
