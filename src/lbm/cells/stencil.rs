//! The discrete velocities, in the order of `kernels/lbm/lattice/velocities.cuh`.

use crate::base::{Cell, Vector};

const D2Q9: [Cell; 9] = [
    [0, 0, 0],
    [1, 0, 0],
    [-1, 0, 0],
    [0, 1, 0],
    [0, -1, 0],
    [1, 1, 0],
    [-1, -1, 0],
    [1, -1, 0],
    [-1, 1, 0],
];

const D3Q19: [Cell; 19] = [
    [0, 0, 0],
    [1, 0, 0],
    [-1, 0, 0],
    [0, 1, 0],
    [0, -1, 0],
    [0, 0, 1],
    [0, 0, -1],
    [1, 1, 0],
    [-1, -1, 0],
    [1, -1, 0],
    [-1, 1, 0],
    [1, 0, 1],
    [-1, 0, -1],
    [1, 0, -1],
    [-1, 0, 1],
    [0, 1, 1],
    [0, -1, -1],
    [0, 1, -1],
    [0, -1, 1],
];

pub fn directions(dimensions: usize) -> &'static [Cell] {
    if dimensions == 2 { &D2Q9 } else { &D3Q19 }
}

/// Six times a link's weight.
pub fn laplacian_weight(step: Cell, dimensions: usize) -> f64 {
    match (step.iter().filter(|&&part| part != 0).count(), dimensions) {
        (1, 2) => 2.0 / 3.0,
        (1, _) => 1.0 / 3.0,
        _ => 1.0 / 6.0,
    }
}

/// The rest direction, 0, has none.
pub fn opposite(direction: usize) -> usize {
    if direction % 2 == 1 {
        direction + 1
    } else {
        direction - 1
    }
}

pub fn plus(cell: Cell, step: Cell) -> Cell {
    std::array::from_fn(|axis| cell[axis] + step[axis])
}

pub fn minus(cell: Cell, step: Cell) -> Cell {
    std::array::from_fn(|axis| cell[axis] - step[axis])
}

pub fn as_vector(step: Cell) -> Vector {
    step.map(f64::from).into()
}
