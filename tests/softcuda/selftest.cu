// The kernels of selftest.py. `evaluate` also compiles for the host, which gives its expected
// values.

#ifndef __CUDACC__
#include <cmath>
#include <cstdint>
#define __device__
#define __constant__
#define __noinline__
#endif

struct Params {
    double scale;
    float weights[9];
    int count;
    short bias;
};

struct Pair {
    double a;
    float b;
};

// Constant memory, addresses in initialisers, and direct and indirect calls.
__constant__ float table[4] = {0.5f, -1.25f, 3.0f, 7.5f};
__device__ float water[2] = {1000, 0.5f}, air[3] = {0, 1.2f, 2};
__device__ float* fluids[2] = {water, air + 1};
__device__ double times_seven(double x) { return 7 * x; }
__device__ double plus_one(double x) { return x + 1; }
__device__ double (*functions[2])(double) = {times_seven, plus_one};
__device__ __noinline__ Pair weighted(double x, const float* weights, int i) {
    return {x * weights[i % 9], weights[(i + 1) % 9]};
}

const int OUTPUTS = 35;

__device__ inline void evaluate(const Params& params, int i, double* out) {
    const int centred = i - 500;
    const double x = centred * params.scale;
    const float y = float(x);
    float local[9];
    for (int k = 0; k < 9; k++)
        local[k] = params.weights[k] * i;
    const unsigned long long hash = i * 0x9E3779B97F4A7C15ull;
    const Pair pair = weighted(x, local, i);
    const double values[OUTPUTS] = {
        // Eight functions in f64.
        sin(x * 1e9), cos(x), exp(x), log(fabs(x) + 1), pow(fabs(x), 6.7), tanh(x), atan2(x, 0.3),
        cbrt(x),
        // Eight functions in f32.
        sinf(y * 1e6f), expf(y), logf(fabsf(y) + 1), powf(fabsf(y), 7.f), tanhf(y), acosf(y / 9),
        sqrtf(fabsf(y)), fmodf(y, 0.3f),
        // Conversions and integers.
        floor(x), double(int(y * 3)), double(hash >> 40), double(hash % 1000003),
        double(centred / 7), double(centred % params.count), double((signed char)i + params.bias),
        double(centred >> 3), double((long long)(x * 1e12)),
        double(unsigned((unsigned __int128)hash * hash / (hash >> 20 | 1))),
        // Memory, calls and comparisons.
        table[i & 3], fluids[i & 1][1], pair.a, pair.b, functions[i & 1](x), erf(x),
        copysign(2.0, x), fmax(x, 0.1), double(x < 1 && y >= -1)};
    for (int k = 0; k < OUTPUTS; k++)
        out[k] = values[k];
}

#ifndef __CUDACC__
extern "C" void expected(const Params* params, double* out) {
    for (int i = 0; i < params->count; i++)
        evaluate(*params, i, out + i * OUTPUTS);
}
#else
extern "C" __global__ void arithmetic(Params params, double* out) {
    const int i = blockIdx.x * blockDim.x + threadIdx.x;
    if (i < params.count)
        evaluate(params, i, out + i * OUTPUTS);
}

// out[0] is the sum of all indices, and out[1] the count of their multiples of 3. out[2 + i] is the
// inclusive scan of the lane numbers, plus the count of odd lanes.
extern "C" __global__ void synchronise(int* out) {
    __shared__ int warp_sums[32];
    extern __shared__ int indices[];
    const int thread = threadIdx.x, lane = thread & 31, i = blockIdx.x * blockDim.x + thread;
    indices[thread] = i;
    const int multiples = __syncthreads_count(i % 3 == 0);
    int sum = indices[blockDim.x - 1 - thread], scan = lane;
    for (int distance = 16; distance; distance /= 2)
        sum += __shfl_down_sync(~0u, sum, distance);
    for (int distance = 1; distance < 32; distance *= 2) {
        const int below = __shfl_up_sync(~0u, scan, distance);
        if (lane >= distance)
            scan += below;
    }
    if (lane == 0)
        warp_sums[thread / 32] = sum;
    const int odd_lanes = __popc(__ballot_sync(~0u, thread & 1));
    __syncthreads();
    if (thread < blockDim.x / 32)
        atomicAdd(out, warp_sums[thread]);
    if (thread == 0)
        atomicAdd(out + 1, multiples);
    out[2 + i] = scan + odd_lanes + __shfl_xor_sync(~0u, thread, 1) - (thread ^ 1);
}

// The tile of each instance fits in shared memory, but two together do not.
template <int INSTANCE> __device__ __noinline__ int mirrored(int thread) {
    __shared__ int tile[8000];
    tile[thread] = thread;
    __syncthreads();
    return tile[blockDim.x - 1 - thread];
}

extern "C" __global__ void other_tile(int* out) { *out = mirrored<1>(*out); }

// out[0] is zero, and keeps the compiler from folding the constants.
extern "C" __global__ void edge_cases(int* out) {
    const int thread = threadIdx.x;
    const float nan = __int_as_float(0x7FC00000 ^ out[0]), zero = out[0] * 0.f;
    float flushed;
    asm("mul.ftz.f32 %0, %1, 1e30;" : "=f"(flushed) : "f"(__int_as_float(thread)));
    const int values[] = {mirrored<0>(thread),
                          thread % 4 == 1 ? int(__activemask()) : 0,
                          __float2int_rz(nan),
                          __double2int_rz(__hiloint2double(0x7FF80000, thread)),
                          __float_as_int(fminf(zero, -zero)),
                          flushed == 0,
                          int(__fns(0xF0F0, 0, thread))};
    if (thread == 5) {
        memcpy(out + 1, values, sizeof values);
        out[8] = printf("%.*s", 0, "unseen");
    }
}

#if HAS_HALF
extern "C" __global__ void half_precision(unsigned short* out) {
    asm("{ .reg .f16 h; cvt.rz.f16.f32 h, %1; mul.f16 %0, h, h; }"
        : "=h"(*out)
        : "f"(1.5009f + *out));
}
#endif

// out[0] ends as the index of the thread that runs last.
extern "C" __global__ void race(int* out) { *out = blockIdx.x * blockDim.x + threadIdx.x; }

extern "C" __global__ void store_vectors(float4* out) {
    out[threadIdx.x] = make_float4(1, 2, 3, 4);
}
#endif
