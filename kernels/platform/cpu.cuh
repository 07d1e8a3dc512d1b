// The CPU platform. A lane type is a SIMD vector of LANES values, and a kernel entry loops over a
// range of items.

#pragma once

#include "generated/types.cuh"

#if defined(__SSE2__) && !defined(__clang__) && __GNUC__ < 15
// Parsing all of immintrin.h would take a quarter of the compile time, so only parts are included.
#define _IMMINTRIN_H_INCLUDED
// clang-format off
#include <smmintrin.h>
#include <avxintrin.h>
#include <avx2intrin.h>
#if defined(__AVX512F__)
#include <avx512fintrin.h>
#endif
// clang-format on
#elif defined(__SSE2__)
#include <immintrin.h>
#endif

typedef real Real __attribute__((vector_size(LANES * sizeof(real))));
typedef fixed Fixed __attribute__((vector_size(LANES * sizeof(real))));
typedef signed_fixed Mask __attribute__((vector_size(LANES * sizeof(real))));

// X86(name) is the intrinsic for this width and precision. Compilers do not generate these
// instructions from the portable loops below.
#if defined(__AVX512F__) && LANES * REAL_BITS == 512
#define X86_WIDTH(name) _mm512_##name
#elif defined(__AVX__) && LANES * REAL_BITS == 256
#define X86_WIDTH(name) _mm256_##name
#endif
#if defined(X86_WIDTH) && REAL_BITS == 32
#define X86(name) X86_WIDTH(name##_ps)
#elif defined(X86_WIDTH)
#define X86(name) X86_WIDTH(name##_pd)
#endif

#if REAL_BITS == 32
#define LIBM(name) __builtin_##name##f
#else
#define LIBM(name) __builtin_##name
#endif

#define UNROLLED _Pragma("GCC unroll 32")

namespace nappe {

inline real sqrt(real x) { return LIBM(sqrt)(x); }
inline real log(real x) { return LIBM(log)(x); }
inline real exp(real x) { return LIBM(exp)(x); }
inline real pow(real x, real y) { return LIBM(pow)(x, y); }
inline real min(real a, real b) { return a < b ? a : b; }
inline real max(real a, real b) { return a > b ? a : b; }
inline real select(bool mask, real a, real b) { return mask ? a : b; }
inline real to_real(fixed x) { return real(signed_fixed(x)); }

// Rounds to the nearest integer. The bounds only keep the conversion of a diverged value defined.
inline fixed to_fixed(real x) {
    const real bound = real(fixed(1) << (REAL_BITS - 2));
    return fixed(signed_fixed(min(max(x + real(x < 0 ? -0.5f : 0.5f), -bound), bound)));
}

template <class F> inline Real each_lane(F value) {
    Real result{};
    for (int lane = 0; lane < LANES; ++lane)
        result[lane] = value(lane);
    return result;
}

inline Real splat(real x) { return x - Real{}; }
inline Real select(Mask mask, Real a, Real b) { return mask ? a : b; }

#if defined(X86)
inline Real sqrt(Real x) { return X86(sqrt)(x); }
inline Real min(Real a, Real b) { return X86(min)(a, b); }
inline Real max(Real a, Real b) { return X86(max)(a, b); }
#else
inline Real sqrt(Real x) {
    return each_lane([&](int lane) { return sqrt(x[lane]); });
}
inline Real min(Real a, Real b) { return a < b ? a : b; }
inline Real max(Real a, Real b) { return a > b ? a : b; }
#endif

inline Real min(Real a, real b) { return min(a, splat(b)); }
inline Real max(Real a, real b) { return max(a, splat(b)); }

inline Real log(Real x) {
    return each_lane([&](int lane) { return log(x[lane]); });
}
inline Real exp(Real x) {
    return each_lane([&](int lane) { return exp(x[lane]); });
}
inline Real pow(Real x, real y) {
    return each_lane([&](int lane) { return pow(x[lane], y); });
}

inline Real to_real(Fixed x) { return __builtin_convertvector(Mask(x), Real); }

inline Fixed to_fixed(Real x) {
    const real bound = real(fixed(1) << (REAL_BITS - 2));
    Real rounded = x + select(x < 0, splat(-0.5f), splat(0.5f));
    return Fixed(__builtin_convertvector(min(max(rounded, -bound), bound), Mask));
}

// Returns a bit mask of the lanes in which a < b.
inline unsigned lanes_below(Real a, real b) {
#if defined(X86) && LANES * REAL_BITS == 512 && REAL_BITS == 32
    return _mm512_cmp_ps_mask(a, splat(b), _CMP_LT_OQ);
#elif defined(X86) && LANES * REAL_BITS == 512
    return _mm512_cmp_pd_mask(a, splat(b), _CMP_LT_OQ);
#elif defined(X86)
    return X86(movemask)(Real(a < b));
#else
    unsigned bits = 0;
    for (int lane = 0; lane < LANES; ++lane)
        bits |= unsigned(a[lane] < b) << lane;
    return bits;
#endif
}

inline real lane_of(Real x, int lane) { return x[lane]; }

// Loads and stores go through this type rather than memcpy, which a compiler may split in halves.
// Reading the whole vector afterwards would then stall until both halves were stored.
template <class Lanes> struct __attribute__((packed, may_alias)) Unaligned { Lanes value; };

template <class Lanes, class T> inline Lanes load_lanes(const T* from) {
    return reinterpret_cast<const Unaligned<Lanes>*>(from)->value;
}
inline Real load(const real* from) { return load_lanes<Real>(from); }
inline Fixed load(const fixed* from) { return load_lanes<Fixed>(from); }
inline void store(real* to, Real x) { reinterpret_cast<Unaligned<Real>*>(to)->value = x; }
inline void store(fixed* to, Fixed x) { reinterpret_cast<Unaligned<Fixed>*>(to)->value = x; }

inline int count_bits(unsigned bits) { return __builtin_popcount(bits); }
inline int lowest_bit(unsigned bits) { return __builtin_ctz(bits); }

// A software prefetch, for kernels that stream more arrays than the hardware prefetcher tracks. The
// distance covers a short row of cells, whose first cell reads the last across a periodic side.
inline void prefetch(const void* from) { __builtin_prefetch((const char*)from + 1088, 0, 2); }
inline Real load_and_prefetch(const real* from) {
    prefetch(from);
    return load(from);
}

#if defined(X86) && LANES * REAL_BITS == 512
// Classifies the lanes whose indices are below a limit. Usually all but one of the indices are
// consecutive, so a masked load can replace a gather instruction, which costs tens of loads.
struct GatherPattern {
    __m512i indices;
    unsigned active, consecutive, scattered;
    int first;

    GatherPattern(const int* from, int limit) : first(from[LANES / 2] - LANES / 2) {
        constexpr unsigned ALL = (1u << LANES) - 1;
        const __m512i lanes =
            _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
        indices = _mm512_maskz_loadu_epi32(ALL, from);
        active = _mm512_mask_cmplt_epi32_mask(ALL, indices, _mm512_set1_epi32(limit));
        consecutive = _mm512_mask_cmpeq_epi32_mask(
            active, indices, _mm512_add_epi32(lanes, _mm512_set1_epi32(first)));
        scattered = active & ~consecutive;
    }

    auto offsets() const {
#if REAL_BITS == 32
        return indices;
#else
        return load_lanes<__m256i>(&indices);
#endif
    }
};

inline __m512i sign_extend(const signed char* bytes) {
#if REAL_BITS == 32
    return _mm512_cvtepi8_epi32(load_lanes<__m128i>(bytes));
#else
    return _mm512_cvtepi8_epi64(_mm_loadl_epi64((const __m128i*)bytes));
#endif
}
#elif defined(X86) && defined(__AVX2__) && REAL_BITS == 32
inline __m256i sign_extend(const signed char* bytes) {
    return _mm256_cvtepi8_epi32(_mm_loadl_epi64((const __m128i*)bytes));
}
#endif

inline Real gather(const real* from, const int* indices) {
    Real values{};
    UNROLLED for (int lane = 0; lane < LANES; ++lane) values[lane] = from[indices[lane]];
    return values;
}

// Each lane reads from[indices[lane]] if that index is below the limit, and keeps its value if not.
inline Real gather(const real* from, const int* indices, int limit, Real values) {
#if defined(X86) && LANES * REAL_BITS == 512
    const GatherPattern pattern(indices, limit);
    if (pattern.scattered & (pattern.scattered - 1))
        return X86(mask_i32gather)(values, pattern.active, pattern.offsets(), from, sizeof(real));
    const real single = from[pattern.scattered ? indices[__builtin_ctz(pattern.scattered)] : 0];
    values = X86(mask_loadu)(values, pattern.consecutive, from + pattern.first);
    return X86(mask_mov)(values, pattern.scattered, splat(single));
#elif defined(X86) && defined(__AVX2__) && REAL_BITS == 32
    const __m256i at = load_lanes<__m256i>(indices);
    const __m256i active = _mm256_cmpgt_epi32(_mm256_set1_epi32(limit), at);
    return _mm256_mask_i32gather_ps(values, from, at, __m256(active), sizeof(real));
#else
    return each_lane(
        [&](int lane) { return indices[lane] < limit ? from[indices[lane]] : values[lane]; });
#endif
}

// Each lane writes to[indices[lane]] if that index is below the limit, and otherwise[lane] if not.
inline void scatter(real* to, const int* indices, int limit, real* otherwise, Real values) {
#if defined(X86) && LANES * REAL_BITS == 512
    const GatherPattern pattern(indices, limit);
    if (pattern.scattered)
        X86(mask_i32scatter)(to, pattern.active, pattern.offsets(), values, sizeof(real));
    else
        X86(mask_storeu)(to + pattern.first, pattern.consecutive, values);
    X86(mask_storeu)(otherwise, ~pattern.active, values);
#else
    for (int lane = 0; lane < LANES; ++lane)
        *(indices[lane] < limit ? to + indices[lane] : otherwise + lane) = values[lane];
#endif
}

// Gathers from two windows of LENGTH consecutive values, laid end to end. A lane whose offset has
// its sign bit equal to `marked` reads the place that the other bits give; the rest keep `values`.
// Where a window is one vector, a permutation replaces the gather.
template <int LENGTH, class F>
inline Real gather_windows(F window, const signed char* offsets, bool marked, Real values) {
#if defined(X86) && LANES * REAL_BITS == 512
    const __m512i at = sign_extend(offsets);
    const Real picked = X86(permutex2var)(window(false, 0), at, window(true, 0));
    return select(marked ? Mask(at) < 0 : Mask(at) >= 0, picked, values);
#elif defined(X86) && defined(__AVX2__) && REAL_BITS == 32
    const __m256i at = sign_extend(offsets);
    const Real picked = _mm256_blendv_ps(_mm256_permutevar8x32_ps(window(false, 0), at),
                                         _mm256_permutevar8x32_ps(window(true, 0), at),
                                         __m256(_mm256_slli_epi32(at, 28)));
    return marked ? _mm256_blendv_ps(values, picked, __m256(at))
                  : _mm256_blendv_ps(picked, values, __m256(at));
#else
    real table[2 * LENGTH + LANES];
    UNROLLED for (int at = 0; at < 2 * LENGTH; at += LANES)
        store(table + at, window(at >= LENGTH, at % LENGTH));
    store(table + 2 * LENGTH, values);
    return each_lane([&](int lane) {
        return table[(offsets[lane] < 0) == marked ? offsets[lane] & 127 : 2 * LENGTH + lane];
    });
#endif
}

// Scatters to two windows of one array. The offsets increase within each window, and `written` has
// a bit for each place that they name. A lane with a negative offset writes otherwise[lane], which
// must lie in the same array.
template <int LENGTH>
inline void scatter_windows(real* first, real* second, const signed char* offsets,
                            [[maybe_unused]] unsigned written, real* otherwise, Real values) {
#if defined(X86) && LANES * REAL_BITS == 512
    const Real at = to_real(Fixed(sign_extend(offsets)));
    const unsigned marked = lanes_below(at, 0), far = ~lanes_below(at, LANES);
    const auto write = [](real* to, unsigned places, unsigned lanes, Real values) {
        X86(mask_storeu)(to, places, X86(maskz_expand)(places, X86(maskz_compress)(lanes, values)));
    };
    write(first, written, ~(marked | far), values);
    write(second, written >> LANES, far, values);
    X86(mask_storeu)(otherwise, marked, values);
#else
    // Masked stores are slower than these on AMD's processors.
    Mask at{}, lanes{};
    UNROLLED for (int lane = 0; lane < LANES; ++lane) at[lane] = offsets[lane], lanes[lane] = lane;
#if defined(X86) && defined(__AVX2__) && REAL_BITS == 32
    at = Mask(sign_extend(offsets));
#endif
    const Mask in_fallback = lanes + signed_fixed(otherwise - first);
    const Mask in_second = at + signed_fixed(second - first - LENGTH);
    at = at < 0 ? in_fallback : at < LENGTH ? at : in_second;
    // This forces both vectors into memory, where a lane is one load. Extracting a lane from a
    // register takes several slow instructions.
    asm("" : "+m"(at), "+m"(values));
    UNROLLED for (int lane = 0; lane < LANES; ++lane) {
        first[load_lanes<signed_fixed>((signed_fixed*)&at + lane)] =
            load_lanes<real>((real*)&values + lane);
    }
#endif
}

inline unsigned float_bits(float x) { return load_lanes<unsigned>(&x); }

template <class T> inline T atomic_add(T* total, T x) {
    return __atomic_fetch_add(total, x, __ATOMIC_RELAXED);
}

inline void atomic_max(unsigned* maximum, unsigned x) {
    unsigned current = __atomic_load_n(maximum, __ATOMIC_RELAXED);
    while (x > current && !__atomic_compare_exchange_n(maximum, &current, x, true, __ATOMIC_RELAXED,
                                                       __ATOMIC_RELAXED)) {
    }
}

// Volume fractions decay into subnormal numbers, on which x86 is a hundred times slower.
struct FlushSubnormals {
#if defined(__SSE2__)
    unsigned saved = _mm_getcsr();
    FlushSubnormals() { _mm_setcsr(saved | 0x8040); }
    ~FlushSubnormals() { _mm_setcsr(saved); }
#endif
};

} // namespace nappe

#define ENTRY(name, Arguments)                                                                     \
    extern "C" __attribute__((flatten)) void name(const nappe::Arguments* shared, int first,       \
                                                  int last) {                                      \
        [[maybe_unused]] nappe::FlushSubnormals flush;                                             \
        const nappe::Arguments arguments = *shared;                                                \
        for (int item = first; item < last; ++item)                                                \
            nappe::name(arguments, item);                                                          \
    }
