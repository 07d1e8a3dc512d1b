// The lattice that tells fluid from solid, as far as it exists.

#pragma once

#include "sph/particles/grid.cuh"

constexpr int BLOCK_CELLS = BLOCK_EDGE * BLOCK_EDGE * (DIMENSIONS == 2 ? 1 : BLOCK_EDGE);

// The index in `grid.cell_kinds` of a position within the lattice; -1 if its block does not exist.
inline int lattice_index(const Grid& grid, const position& x) {
    const CellCoordinates at(grid.lattice, x);
    if (grid.tiles.mask == 0)
        return (at.z * grid.lattice.count[1] + at.y) * grid.lattice.count[0] + at.x;
    const Tile& tile =
        find_tile(grid.tiles, at.x / BLOCK_EDGE, at.y / BLOCK_EDGE, at.z / BLOCK_EDGE);
    const int within =
        (at.z % BLOCK_EDGE * BLOCK_EDGE + at.y % BLOCK_EDGE) * BLOCK_EDGE + at.x % BLOCK_EDGE;
    return tile.number == 0 ? -1 : (tile.number - 1) * BLOCK_CELLS + within;
}

// Far from the fluid, where nothing is known, it is that of empty space.
inline int cell_kind_at(const Sph& sph, const position& x) {
    if (!CellCoordinates(sph.grid.lattice, x).is_within)
        return CELL_SOLID;
    const int index = lattice_index(sph.grid, x);
    return index < 0 ? CELL_FLUID : sph.grid.cell_kinds[index];
}

// Whether a block within reach of a position does not exist.
inline bool is_near_missing_block(const Grid& grid, const position& x) {
    const Tiles& tiles = grid.tiles;
    const CellCoordinates at(grid.lattice, x);
    if (tiles.mask == 0 ||
        find_tile(tiles, at.x / BLOCK_EDGE, at.y / BLOCK_EDGE, at.z / BLOCK_EDGE).is_inner)
        return false;
    // The block of the next cell to try along an axis, and then the step to the one after it.
    const auto block_at = [&](int axis, int cell, int& step) {
        const int count = grid.lattice.count[axis];
        const bool is_periodic = count == grid.lattice.per_period[axis];
        cell = is_periodic ? (cell % count + count) % count : greater(0, lesser(cell, count - 1));
        step = axis < DIMENSIONS
                   ? lesser(BLOCK_EDGE - cell % BLOCK_EDGE, is_periodic ? count - cell : BLOCK_EDGE)
                   : 2 * tiles.reach + 1;
        return cell / BLOCK_EDGE;
    };
    for (int z = at.z - tiles.reach, dz; z <= at.z + tiles.reach; z += dz) {
        const int k = block_at(2, z, dz);
        for (int y = at.y - tiles.reach, dy; y <= at.y + tiles.reach; y += dy) {
            const int j = block_at(1, y, dy);
            for (int i = at.x - tiles.reach, dx; i <= at.x + tiles.reach; i += dx) {
                if (find_tile(tiles, block_at(0, i, dx), j, k).number == 0)
                    return true;
            }
        }
    }
    return false;
}
