// Where only some blocks of the lattice exist, each has a tile of the cells that particles are
// sorted into. `src/sph/model/tiles.rs` numbers them.

#pragma once

#include "generated/sph.cuh"

constexpr int BLOCK_EDGE = DIMENSIONS == 2 ? 24 : 16;
// The cells of the lattice across one row of sorted particles.
constexpr int ROW_WIDTH = DIMENSIONS == 2 ? 3 : 2;

inline int tile_size(int axis) {
    return axis == 0 ? BLOCK_EDGE : axis < DIMENSIONS ? BLOCK_EDGE / ROW_WIDTH : 1;
}

// An empty entry of the table, whose number is zero, if the block does not exist.
inline const Tile& find_tile(const Tiles& tiles, int x, int y, int z) {
    unsigned place = unsigned(x) * HASH_X ^ unsigned(y) * HASH_Y ^ unsigned(z) * HASH_Z;
    for (;; ++place) {
        const Tile& tile = tiles.table[place & tiles.mask];
        if (tile.number == 0 || (tile.block[0] == x && tile.block[1] == y && tile.block[2] == z))
            return tile;
    }
}

// The index of a cell, by its coordinates within `grid.cells`; -1 if it does not exist.
inline int cell_index(const Grid& grid, int x, int y, int z) {
    const Cells& cells = grid.cells;
    if (grid.tiles.mask == 0)
        return (z * cells.count[1] + y) * cells.count[0] + x;
    const unsigned i = x + cells.first[0], j = y + cells.first[1], k = z + cells.first[2];
    const Tile& tile = find_tile(grid.tiles, i / tile_size(0), j / tile_size(1), k / tile_size(2));
    if (tile.number == 0 || tile.first_cell < 0)
        return -1;
    return tile.first_cell + i % tile_size(0) + j % tile_size(1) * tile.strides[0] +
           k % tile_size(2) * tile.strides[1];
}

// How many cells from this one on have consecutive indices, up to the end of the row.
inline int consecutive_cells(const Grid& grid, int x) {
    const int in_row = grid.cells.count[0] - x;
    const int in_tile = BLOCK_EDGE - unsigned(x + grid.cells.first[0]) % BLOCK_EDGE;
    return grid.tiles.mask == 0 ? in_row : lesser(in_row, in_tile);
}
