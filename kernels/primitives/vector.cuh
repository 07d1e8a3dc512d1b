// Vectors and symmetric matrices in DIMENSIONS dimensions, whose components are numbers or lanes.

#pragma once

#include "primitives/scalar.cuh"

#define EACH_AXIS(i) UNROLLED for (int i = 0; i < DIMENSIONS; ++i)

template <class T> struct VectorOf {
    T components[DIMENSIONS];
    T& operator[](int i) { return components[i]; }
    const T& operator[](int i) const { return components[i]; }
};

using Vec = VectorOf<Real>;
using vec = VectorOf<real>;

template <class F> inline auto make_vector(F component) {
    VectorOf<decltype(component(0))> result;
    EACH_AXIS(i) result[i] = component(i);
    return result;
}

template <class A, class B> inline auto operator+(const VectorOf<A>& a, const VectorOf<B>& b) {
    return make_vector([&](int i) { return a[i] + b[i]; });
}
template <class A, class B> inline auto operator-(const VectorOf<A>& a, const VectorOf<B>& b) {
    return make_vector([&](int i) { return a[i] - b[i]; });
}
template <class S, class A> inline auto operator*(const S& scale, const VectorOf<A>& a) {
    return make_vector([&](int i) { return scale * a[i]; });
}
template <class A, class B> inline void operator+=(VectorOf<A>& a, const VectorOf<B>& b) {
    EACH_AXIS(i) a[i] += b[i];
}
template <class A, class B> inline void operator-=(VectorOf<A>& a, const VectorOf<B>& b) {
    EACH_AXIS(i) a[i] -= b[i];
}

template <class A, class B> inline auto dot(const VectorOf<A>& a, const VectorOf<B>& b) {
    auto sum = a[0] * b[0];
    UNROLLED for (int i = 1; i < DIMENSIONS; ++i) sum += a[i] * b[i];
    return sum;
}

// Returns sum + dot(a, b), in one instruction fewer.
template <class T, class A, class B>
inline T add_dot(T sum, const VectorOf<A>& a, const VectorOf<B>& b) {
    EACH_AXIS(i) sum += a[i] * b[i];
    return sum;
}

template <class T> inline T norm(const VectorOf<T>& a) { return sqrt(dot(a, a)); }

// Returns the unit vector along a, or zero for a zero vector.
template <class T> inline VectorOf<T> normalised(const VectorOf<T>& a) {
    return (1 / sqrt(dot(a, a) + TINY)) * a;
}

inline Vec select(Mask mask, const Vec& a, const Vec& b) {
    return make_vector([&](int i) { return select(mask, a[i], b[i]); });
}

// A vector in the arguments always has three components. A vector field has an array for each.
template <class T> inline VectorOf<T> vector(const Array<T, 3>& a) {
    return make_vector([&](int i) { return a[i]; });
}
template <class T> inline VectorOf<T> at(const Array<T*, 3>& field, int index) {
    return make_vector([&](int i) { return field[i][index]; });
}
template <class T> inline void set(const Array<T*, 3>& field, int index, const VectorOf<T>& a) {
    EACH_AXIS(i) field[i][index] = a[i];
}
template <class T> inline auto load(const Array<T*, 3>& field, int first) {
    return make_vector([&](int i) { return load(field[i] + first); });
}
template <class T, class Lanes>
inline void store(const Array<T*, 3>& field, int first, const VectorOf<Lanes>& a) {
    EACH_AXIS(i) store(field[i] + first, a[i]);
}

constexpr int SYMMETRIC_ENTRIES = DIMENSIONS * (DIMENSIONS + 1) / 2;

#define EACH_ENTRY(i) UNROLLED for (int i = 0; i < SYMMETRIC_ENTRIES; ++i)

template <class T> struct Symmetric {
    T entries[SYMMETRIC_ENTRIES];

    static constexpr int index(int i, int j) {
        return i > j ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i;
    }
    T& operator()(int i, int j) { return entries[index(i, j)]; }
    const T& operator()(int i, int j) const { return entries[index(i, j)]; }

    // Adds a ⊗ b, for parallel a and b.
    void add_outer(const VectorOf<T>& a, const VectorOf<T>& b) {
        EACH_AXIS(i) UNROLLED for (int j = 0; j <= i; ++j) (*this)(i, j) += a[i] * b[j];
    }

    VectorOf<T> times(const VectorOf<T>& a) const {
        VectorOf<T> result{};
        EACH_AXIS(i) EACH_AXIS(j) result[i] += (*this)(i, j) * a[j];
        return result;
    }

    Symmetric adjugate() const {
        const Symmetric& m = *this;
        Symmetric result;
        EACH_AXIS(i) UNROLLED for (int j = 0; j <= i; ++j) {
            if constexpr (DIMENSIONS == 2) {
                result(i, j) = i == j ? m(1 - i, 1 - i) : -m(i, j);
            } else {
                const int i1 = (i + 1) % 3, i2 = (i + 2) % 3, j1 = (j + 1) % 3, j2 = (j + 2) % 3;
                result(i, j) = m(i1, j1) * m(i2, j2) - m(i1, j2) * m(i2, j1);
            }
        }
        return result;
    }

    T determinant() const {
        const Symmetric cofactors = adjugate();
        T sum{};
        EACH_AXIS(j) sum += (*this)(0, j) * cofactors(0, j);
        return sum;
    }

    // Inverts an SPH moment matrix, which is the identity under full kernel support. The inverse is
    // exact down to about half the support, and is regularised for a thin sheet or a lone particle.
    Symmetric bounded_inverse() const {
        Symmetric m = *this;
        const T regularisation = max(0.1_r - determinant(), 0.0_r);
        EACH_AXIS(i) m(i, i) += regularisation;
        Symmetric result = m.adjugate();
        const T scale = 1 / m.determinant();
        EACH_ENTRY(entry) result.entries[entry] *= scale;
        return result;
    }
};
