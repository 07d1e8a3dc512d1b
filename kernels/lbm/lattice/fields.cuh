// Reading and writing the arrays that have a value for each cell.

#pragma once

#include "lbm/lattice/neighbours.cuh"
#include "lbm/lattice/velocities.cuh"

inline real* component(const Lattice& lattice, real* field, int k) {
    return field + (long long)k * lattice.stride;
}

// T is `Real` for an item's cells, or `real` for one cell.
template <class T> inline T read(const Lattice& lattice, real* field, int k, int cell) {
    if constexpr (sizeof(T) > sizeof(real))
        prefetch(component(lattice, field, k) + cell);
    return load_lanes<T>(component(lattice, field, k) + cell);
}
template <class T>
inline VectorOf<T> read_vector(const Lattice& lattice, real* field, int k, int cell) {
    return make_vector(
        [&](int axis) { return read<T>(lattice, field, k * DIMENSIONS + axis, cell); });
}

template <class T> inline void write(const Lattice& lattice, real* field, int k, int cell, T x) {
    if constexpr (sizeof(T) == sizeof(real)) {
        component(lattice, field, k)[cell] = x;
    } else {
        prefetch(component(lattice, field, k) + cell);
        store(component(lattice, field, k) + cell, x);
    }
}
template <class T>
inline void write_vector(const Lattice& lattice, real* field, int k, int cell,
                         const VectorOf<T>& v) {
    EACH_AXIS(axis) write(lattice, field, k * DIMENSIONS + axis, cell, v[axis]);
}

// A `Field` is a linear combination of arrays, so it can be formed before the lanes are permuted.
// It is called with a function that reads one array.
inline auto field_of(const real* values) {
    return [=](auto read) { return read(values); };
}

// The projection on a link of the k-th vector of a field.
template <class Link>
inline auto field_along(Link i, const Lattice& lattice, real* vectors, int k) {
    return [i, &lattice, vectors, k](auto read) {
        return project(
            i, [&](int axis) { return read(component(lattice, vectors, k * DIMENSIONS + axis)); });
    };
}

template <class Field> inline Real value_at(Field field, int cell, bool prefetches = false) {
    return field([=](const real* values) {
        return prefetches ? load_and_prefetch(values + cell) : load(values + cell);
    });
}

template <class Field>
inline Real pick_from(Field field, const Windowed& from, bool in_walls, Real otherwise) {
    const auto window = [&](bool second, int offset) {
        return value_at(field, from.start(in_walls, second) + offset, in_walls && !second);
    };
    return gather_windows<WINDOW>(window, from.offsets(), in_walls, otherwise);
}

// Two values that can stand in for a neighbour in a wall.
inline auto own_values(const Cells& cells) {
    return [cell = cells.first](const real* values) { return load(values + cell); };
}
inline auto reversed_values(const Cells& cells) {
    return [cell = cells.first](const real* values) { return -load(values + cell); };
}

// Reads the neighbours whose index is below a limit, which is the end of the own cells or of the
// halo. For the other lanes, `otherwise` reads the arrays.
template <class Field, class F>
inline Real read_below(Field field, const Consecutive& from, int, F) {
    return value_at(field, from.first, from.prefetches);
}
template <class Field, class F>
inline Real read_below(Field field, const Windowed& from, int, F otherwise) {
    return pick_from(field, from, false, field(otherwise));
}
template <class Field, class F>
inline Real read_below(Field field, const Listed& from, int limit, F otherwise) {
    return field(
        [&](const real* values) { return gather(values, from.cells, limit, otherwise(values)); });
}

// Reads all neighbours, in a field that has values in the ghosts too.
template <class Field> inline Real read_any(Field field, const Consecutive& from) {
    return value_at(field, from.first, from.prefetches);
}
template <class Field> inline Real read_any(Field field, const Windowed& from) {
    return pick_from(field, from, false, pick_from(field, from, true, Real{}));
}
template <class Field> inline Real read_any(Field field, const Listed& from) {
    return field([&](const real* values) { return gather(values, from.cells); });
}
