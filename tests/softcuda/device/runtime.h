// The functions that translated kernels call for instructions that C lacks.

#pragma once

#include <fenv.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "machine.h"

// This precedes every translated instruction.
#if COUNT_INSTRUCTIONS
#define COUNT(is_f64) sc_counters.instructions++, sc_counters.f64_instructions += is_f64;
#else
#define COUNT(is_f64)
#endif

// These two are PTX's system calls, under the names that the translator gives to functions.
static inline void v_vprintf(u8* result, u8* format, u8* arguments) {
    *(int*)result = sc_printf(*(u64*)format, *(u64*)arguments);
}

static inline void v___assertfail(u8* text, u8* file, u8* line, u8* function, u8* char_size) {
    fprintf(stderr, "%s:%u: Assertion `%s` failed.\n", (char*)sc_address(*(u64*)file, 1, 0),
            *(u32*)line, (char*)sc_address(*(u64*)text, 1, 0));
    sc_fault(CUDA_ERROR_ASSERT, "assertion failed", 0);
}

// clang-format off
#define BIT_CAST(From, To, value) ((union { From from; To to; }){.from = (value)}.to)
// clang-format on
#define as_f32(bits) BIT_CAST(u32, f32, bits)
#define as_f64(bits) BIT_CAST(u64, f64, bits)
#define bits_f32(value) BIT_CAST(f32, u32, value)
#define bits_f64(value) BIT_CAST(f64, u64, value)
// Only modules that use half precision need _Float16, which GCC has had on x86 since version 12.
#define as_f16(bits) ((f32)BIT_CAST(u16, _Float16, bits))
#define bits_f16(value) BIT_CAST(_Float16, u16, (f64)(value))

// The modifier .ftz: a number whose exponent is zero keeps only its sign. This precedes and follows
// most f32 instructions, and a function would take much longer both to compile and to run.
typedef u32 SseWord __attribute__((vector_size(16)));
static const SseWord EXPONENT_BITS = {0x7F800000}, NO_BITS = {0};
#define flush(value)                                                                               \
    ({                                                                                             \
        f32 flushed;                                                                               \
        __asm__("movaps %1, %0; pand %2, %0; pcmpeqd %3, %0; psrld $1, %0; pandn %1, %0"           \
                : "=&x"(flushed)                                                                   \
                : "x"((f32)(value)), "m"(EXPONENT_BITS), "m"(NO_BITS));                            \
        flushed;                                                                                   \
    })

// The modifier .sat: clamps to [0, 1], and makes NaN zero.
static inline f64 saturate(f64 value) { return value > 1 ? 1 : value > 0 ? value : 0; }

// min: ignores a NaN, and takes -0 to be below +0.
static inline f64 float_min(f64 a, f64 b) {
    return b != b || a < b || (a == b && signbit(a)) ? a : b;
}

// bfe
static inline u64 field_extract(u64 value, u32 start, u32 length, u32 width, int is_signed) {
    start &= 255;
    length &= 255;
    if (!length)
        return 0;
    if (start >= width)
        return is_signed ? -(value >> (width - 1) & 1) : 0;
    if (start + length > width)
        length = width - start;
    value <<= 64 - start - length;
    return is_signed ? (u64)((s64)value >> (64 - length)) : value >> (64 - length);
}

// bfi
static inline u64 field_insert(u64 field, u64 into, u32 start, u32 length) {
    start &= 255;
    length &= 255;
    if (start >= 64)
        return into;
    const u64 mask = (length >= 64 ? ~0ull : (1ull << length) - 1) << start;
    return (into & ~mask) | (field << start & mask);
}

// brev
static inline u64 reverse_bits(u64 value, int width) {
    u64 reversed = 0;
    for (int i = 0; i < width; i++)
        reversed |= (value >> i & 1) << (width - 1 - i);
    return reversed;
}

// fns
static inline u32 nth_set_bit(u32 mask, u32 bit, s32 n) {
    if (!n)
        return bit < 32 && mask >> bit & 1 ? bit : ~0u;
    for (const int step = n > 0 ? 1 : -1; bit < 32; bit += step)
        if (mask >> bit & 1 && !(n -= step))
            return bit;
    return ~0u;
}

// prmt
static inline u32 permute(u32 a, u32 b, u32 selector) {
    const u64 bytes = (u64)b << 32 | a;
    u32 result = 0;
    for (int i = 0; i < 4; i++, selector >>= 4) {
        const u32 byte = bytes >> 8 * (selector & 7) & 255, sign = byte & 128 ? 255 : 0;
        result |= (selector & 8 ? sign : byte) << 8 * i;
    }
    return result;
}

// lop3
static inline u32 lookup3(u32 a, u32 b, u32 c, u32 table) {
    u32 result = 0;
    for (int i = 0; i < 8; i++)
        if (table >> i & 1)
            result |= (i & 4 ? a : ~a) & (i & 2 ? b : ~b) & (i & 1 ? c : ~c);
    return result;
}

// shfl. A read from a lane that takes no part is undefined on a GPU, and gives all ones here.
enum { SHFL_up, SHFL_down, SHFL_bfly, SHFL_idx };
static inline u32 shuffle(int mode, u32 value, u32 b, u32 c, u32 mask, u8* in_range) {
    u64 values[32];
    const u32 present = sc_exchange(mask, value, values);
    const int lane = sc_thread->linear & 31, segment = c >> 8 & 31, step = b & 31;
    const int limit = (lane & segment) | (c & 31 & ~segment);
    int source = mode == SHFL_up     ? lane - step
                 : mode == SHFL_down ? lane + step
                 : mode == SHFL_bfly ? lane ^ step
                                     : (lane & segment) | (step & ~segment);
    *in_range = mode == SHFL_up ? source >= limit : source <= limit;
    if (!*in_range)
        source = lane;
    return present >> source & 1 ? values[source] : ~0u;
}

// vote and match: the lanes of `mask` whose `value` equals this lane's `wanted`.
static inline u32 lanes_equal_to(u64 wanted, u64 value, u32 mask) {
    u64 values[32];
    const u32 present = sc_exchange(mask, value, values);
    u32 equal = 0;
    for (int lane = 0; lane < 32; lane++)
        equal |= (u32)(present >> lane & 1 && values[lane] == wanted) << lane;
    return equal;
}
