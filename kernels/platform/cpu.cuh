// The CPU: a lane type is a SIMD vector of LANES values, and a launch is a range of items.

#if defined(__SSE2__) && !defined(__clang__) && __GNUC__ < 15
// The whole header would take GCC a quarter of the compilation.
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

// Compilers do not find these instructions in the portable loops below.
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

// Rounds to the nearest step; the bounds only keep a diverged value's conversion defined.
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

// A bit for each lane in which a < b.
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

// A compiler may copy memory in halves, and a whole vector that is then read waits for both.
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

// For a kernel that reads more arrays in order than the processor's own prefetching follows. The
// distance spans a short row of cells, whose first reads its last across a periodic side.
inline void look_ahead(const void* from) { __builtin_prefetch((const char*)from + 1088, 0, 2); }
inline Real load_ahead(const real* from) {
    look_ahead(from);
    return load(from);
}

#if defined(X86) && LANES * REAL_BITS == 512
// The lanes whose indices are below a limit. Most often all but one are consecutive, and a true
// gather costs as much as tens of loads.
struct Reach {
    __m512i indices;
    unsigned wanted, consecutive, strays;
    int first;

    Reach(const int* from, int limit) : first(from[LANES / 2] - LANES / 2) {
        constexpr unsigned ALL = (1u << LANES) - 1;
        const __m512i lanes =
            _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
        indices = _mm512_maskz_loadu_epi32(ALL, from);
        wanted = _mm512_mask_cmplt_epi32_mask(ALL, indices, _mm512_set1_epi32(limit));
        consecutive = _mm512_mask_cmpeq_epi32_mask(
            wanted, indices, _mm512_add_epi32(lanes, _mm512_set1_epi32(first)));
        strays = wanted & ~consecutive;
    }

    auto offsets() const {
#if REAL_BITS == 32
        return indices;
#else
        return load_lanes<__m256i>(&indices);
#endif
    }
};

inline __m512i widened(const signed char* bytes) {
#if REAL_BITS == 32
    return _mm512_cvtepi8_epi32(load_lanes<__m128i>(bytes));
#else
    return _mm512_cvtepi8_epi64(_mm_loadl_epi64((const __m128i*)bytes));
#endif
}
#elif defined(X86) && defined(__AVX2__) && REAL_BITS == 32
inline __m256i widened(const signed char* bytes) {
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
    const Reach reach(indices, limit);
    if (reach.strays & (reach.strays - 1))
        return X86(mask_i32gather)(values, reach.wanted, reach.offsets(), from, sizeof(real));
    const real stray = from[reach.strays ? indices[__builtin_ctz(reach.strays)] : 0];
    values = X86(mask_loadu)(values, reach.consecutive, from + reach.first);
    return X86(mask_mov)(values, reach.strays, splat(stray));
#elif defined(X86) && defined(__AVX2__) && REAL_BITS == 32
    const __m256i at = load_lanes<__m256i>(indices);
    const __m256i wanted = _mm256_cmpgt_epi32(_mm256_set1_epi32(limit), at);
    return _mm256_mask_i32gather_ps(values, from, at, __m256(wanted), sizeof(real));
#else
    return each_lane(
        [&](int lane) { return indices[lane] < limit ? from[indices[lane]] : values[lane]; });
#endif
}

// Each lane writes to[indices[lane]] if that index is below the limit, and otherwise[lane] if not.
inline void scatter(real* to, const int* indices, int limit, real* otherwise, Real values) {
#if defined(X86) && LANES * REAL_BITS == 512
    const Reach reach(indices, limit);
    if (reach.strays)
        X86(mask_i32scatter)(to, reach.wanted, reach.offsets(), values, sizeof(real));
    else
        X86(mask_storeu)(to + reach.first, reach.consecutive, values);
    X86(mask_storeu)(otherwise, ~reach.wanted, values);
#else
    for (int lane = 0; lane < LANES; ++lane)
        *(indices[lane] < limit ? to + indices[lane] : otherwise + lane) = values[lane];
#endif
}

// Each lane whose offset's sign bit is as `marked` reads two windows, laid end to end, at the rest
// of that offset. Where a window is one vector, a permutation serves for a gather.
template <int LENGTH, class F>
inline Real pick(F window, const signed char* offsets, bool marked, Real values) {
#if defined(X86) && LANES * REAL_BITS == 512
    const __m512i at = widened(offsets);
    const Real picked = X86(permutex2var)(window(false, 0), at, window(true, 0));
    return select(marked ? Mask(at) < 0 : Mask(at) >= 0, picked, values);
#elif defined(X86) && defined(__AVX2__) && REAL_BITS == 32
    const __m256i at = widened(offsets);
    const Real picked = _mm256_blendv_ps(_mm256_permutevar8x32_ps(window(false, 0), at),
                                         _mm256_permutevar8x32_ps(window(true, 0), at),
                                         __m256(_mm256_slli_epi32(at, 28)));
    return marked ? _mm256_blendv_ps(values, picked, __m256(at))
                  : _mm256_blendv_ps(picked, values, __m256(at));
#else
    real laid[2 * LENGTH + LANES];
    UNROLLED for (int at = 0; at < 2 * LENGTH; at += LANES)
        store(laid + at, window(at >= LENGTH, at % LENGTH));
    store(laid + 2 * LENGTH, values);
    return each_lane([&](int lane) {
        return laid[(offsets[lane] < 0) == marked ? offsets[lane] & 127 : 2 * LENGTH + lane];
    });
#endif
}

// Lanes write to two windows of one array at their offsets, which rise within each, and which
// `wanted` has a bit for. Those with the sign bit write otherwise[lane], in that array too.
template <int LENGTH>
inline void place(real* first, real* second, const signed char* offsets,
                  [[maybe_unused]] unsigned wanted, real* otherwise, Real values) {
#if defined(X86) && LANES * REAL_BITS == 512
    const Real at = to_real(Fixed(widened(offsets)));
    const unsigned marked = lanes_below(at, 0), far = ~lanes_below(at, LANES);
    const auto write = [](real* to, unsigned places, unsigned lanes, Real values) {
        X86(mask_storeu)(to, places, X86(maskz_expand)(places, X86(maskz_compress)(lanes, values)));
    };
    write(first, wanted, ~(marked | far), values);
    write(second, wanted >> LANES, far, values);
    X86(mask_storeu)(otherwise, marked, values);
#else
    // Masked stores are slower than these on AMD's processors.
    Mask at{}, lanes{};
    UNROLLED for (int lane = 0; lane < LANES; ++lane) at[lane] = offsets[lane], lanes[lane] = lane;
#if defined(X86) && defined(__AVX2__) && REAL_BITS == 32
    at = Mask(widened(offsets));
#endif
    const Mask elsewhere = lanes + signed_fixed(otherwise - first);
    const Mask further = at + signed_fixed(second - first - LENGTH);
    at = at < 0 ? elsewhere : at < LENGTH ? at : further;
    // From memory, a lane is one load; from a register, it takes several slow steps.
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

inline void atomic_max(unsigned* most, unsigned x) {
    unsigned seen = __atomic_load_n(most, __ATOMIC_RELAXED);
    while (x > seen &&
           !__atomic_compare_exchange_n(most, &seen, x, true, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    }
}

// Fractions decay towards zero for ever, and x86 is a hundred times slower on subnormal numbers.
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
