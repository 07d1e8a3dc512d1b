//! Open boundaries: their faces, the buffer particles behind them, and what the case imposes.

use std::collections::{HashMap, VecDeque};

use crate::base::{Expression, InputError, Vector};
use crate::case::walls::{CellKind, CellMap, face_at, patch_covering, patch_normal, sides_crossed};
use crate::case::{Case, Condition, FormulaEvaluator, Imposed, Tailwaters};
use crate::geometry::{Lattice, bounds_of};
use crate::solver::plausibility::narrow_opening_warning;
use crate::sph::kernels::transported::{self, GivenValues, Inflow};
use crate::sph::model::composition;
use crate::sph::model::smoothing::smoothing_length;

/// A face of the lattice on an open boundary.
pub struct OpenFace {
    pub position: Vector,
    /// The cell of the lattice just inside it.
    pub cell: usize,
    /// The index of its boundary in the case.
    pub entry: usize,
    /// Into the domain.
    pub normal: Vector,
    /// The cell's size along the normal.
    pub depth: f64,
    pub area: f64,
}

impl OpenFace {
    fn drive<'a>(&self, case: &'a Case) -> &'a Imposed {
        match &case.boundaries[self.entry].condition {
            Condition::Open { drive, .. } => drive,
            Condition::Wall(_) => unreachable!("a wall makes its cells solid, so it has no faces"),
        }
    }

    /// It differs from face to face. That spreads the releases over the passage of one spacing, so
    /// that a uniform inflow arrives steadily and not a whole layer at a time.
    pub fn initial_pending_volume(&self, case: &Case) -> f64 {
        // Irrational strides spread any run of faces evenly.
        let strides = Vector::new(0.618_033_988_7, 0.381_966_011_3, 0.754_877_666_2);
        let cells = (self.position - case.domain.min) / case.solver.spacing;
        if self.imposes_pressure(case) {
            0.0
        } else {
            cells.dot(&strides).fract() - 0.5
        }
    }

    pub fn is_ambient_at_rest(&self, case: &Case) -> bool {
        matches!(
            self.drive(case),
            Imposed::Pressure {
                hydrostatic: true,
                ..
            }
        )
    }

    pub fn imposes_pressure(&self, case: &Case) -> bool {
        matches!(self.drive(case), Imposed::Pressure { .. })
    }
}

/// What the case imposes on a face at one time.
pub struct FaceValues {
    pub velocity: Vector,
    pub pressure: f64,
    /// These two are of the fluid that flows in.
    pub composition: f64,
    pub transported: GivenValues,
}

/// The place of a buffer particle, and the face whose state it carries.
#[derive(Clone, Copy)]
pub struct BufferPoint {
    pub position: Vector,
    pub face: usize,
    pub on_face: bool,
}

#[derive(Default)]
pub struct OpenBoundaries {
    pub faces: Vec<OpenFace>,
    pub buffers: Vec<BufferPoint>,
    /// Of each entry of the case's boundaries.
    areas: Vec<f64>,
    /// The domain starts full.
    full: bool,
    /// The domain is full and no pressure boundary can relieve it.
    sealed: bool,
}

impl OpenBoundaries {
    pub fn new(case: &Case, cell_map: &CellMap, full: bool) -> Self {
        let lattice = &cell_map.lattice;
        let mut open = Self {
            areas: vec![0.0; case.boundaries.len()],
            full,
            ..Self::default()
        };
        let (mut known, mut behind_patches) = (HashMap::new(), Vec::new());
        for index in (0..lattice.len()).filter(|&index| cell_map.kinds[index] == CellKind::Open) {
            let outside = lattice.cell(index);
            if let Some(entry) = patch_covering(case, lattice, outside) {
                behind_patches.push((index, entry));
                continue;
            }
            let Some(side) = sides_crossed(lattice, outside).next() else {
                continue;
            };
            let (position, Some(entry)) = face_at(case, lattice, outside, side) else {
                continue;
            };
            let Some(cell) = lattice.index(lattice.clamped(outside)) else {
                continue;
            };
            let face = *known
                .entry((cell, side.axis, side.upper))
                .or_insert_with(|| open.add_face(lattice, entry, (position, cell), side.inward()));
            open.buffers.push(BufferPoint {
                position: lattice.centre(outside),
                face,
                on_face: false,
            });
        }
        open.add_patches(case, cell_map, &behind_patches);
        open.sealed = full && !open.faces.iter().any(|face| face.imposes_pressure(case));
        open
    }

    /// A face stands for as much of the boundary as its row of cells meets.
    fn add_face(
        &mut self,
        lattice: &Lattice,
        entry: usize,
        (position, cell): (Vector, usize),
        normal: Vector,
    ) -> usize {
        let depth = lattice.cell_size[normal.iamax()] * normal.amax();
        let (face, area) = (self.faces.len(), lattice.cell_volume() / depth);
        self.areas[entry] += area;
        self.buffers.push(BufferPoint {
            position,
            face,
            on_face: true,
        });
        self.faces.push(OpenFace {
            position,
            cell,
            entry,
            normal,
            depth,
            area,
        });
        face
    }

    /// A patch's faces lie on the staircase that the lattice makes of it, and have its true normal.
    /// `cells` are those behind the patches, each with the index of its boundary.
    fn add_patches(&mut self, case: &Case, cell_map: &CellMap, cells: &[(usize, usize)]) {
        let lattice = &cell_map.lattice;
        let steps = || lattice.axes().flat_map(|axis| [(axis, -1), (axis, 1)]);
        let mut queue = VecDeque::new();
        for &(index, entry) in cells {
            let outside = lattice.cell(index);
            for (axis, step) in steps() {
                let mut lower = outside;
                lower[axis] += step.min(0);
                if let Some(cell) = lattice
                    .neighbour(outside, axis, step)
                    .filter(|&i| cell_map.is_mostly_fluid(i))
                    && let Some(normal) =
                        patch_normal(&case.boundaries[entry].shape, lattice, lower, axis)
                    && normal[axis] * f64::from(step) > 0.0
                {
                    let position =
                        lattice.centre(lower) + Vector::ith(axis, lattice.cell_size[axis] / 2.0);
                    queue.push_back((
                        index,
                        self.add_face(lattice, entry, (position, cell), normal),
                    ));
                }
            }
        }
        // Each cell that a particle can reach carries the state of the nearest face.
        let reach = 2.0 * smoothing_length(case) + lattice.cell_size.norm();
        let mut left: HashMap<usize, usize> = cells.iter().copied().collect();
        while let Some((index, face)) = queue.pop_front() {
            let (cell, own) = (lattice.cell(index), &self.faces[face]);
            let position = lattice.centre(cell);
            if left.get(&index) == Some(&own.entry) && (position - own.position).norm() < reach {
                left.remove(&index);
                self.buffers.push(BufferPoint {
                    position,
                    face,
                    on_face: false,
                });
                let around = steps().filter_map(|(axis, step)| lattice.neighbour(cell, axis, step));
                queue.extend(around.map(|next| (next, face)));
            }
        }
    }

    pub fn area(&self, entry: usize) -> f64 {
        self.areas[entry]
    }

    pub fn covers(&self, entry: usize) -> bool {
        self.areas[entry] > 0.0
    }

    pub fn narrow_opening_warnings(&self, case: &Case) -> Vec<String> {
        let warning = |entry: usize| {
            let own = self.faces.iter().filter(|face| face.entry == entry);
            let [low, high] = bounds_of(own.map(|face| &face.position));
            let extent = (high - low).add_scalar(case.solver.spacing);
            narrow_opening_warning(case, entry, self.areas[entry], &extent)
        };
        (0..self.areas.len()).filter_map(warning).collect()
    }

    pub fn is_unsteady(&self, case: &Case) -> bool {
        let formulas = case
            .boundaries
            .iter()
            .enumerate()
            .filter(|(entry, _)| self.covers(*entry));
        let mut formulas = formulas.flat_map(|(_, boundary)| boundary.condition.formulas());
        case.has_rating() || formulas.any(Expression::depends_on_time)
    }

    /// One for each face.
    pub fn values(
        &self,
        case: &Case,
        time: f64,
        tailwaters: &Tailwaters,
    ) -> Result<Vec<FaceValues>, InputError> {
        let of_face = |face: &OpenFace| {
            let (entry, point) = (face.entry, face.position);
            let formulas = FormulaEvaluator {
                case,
                table: "boundary",
                entry,
                point,
                time,
            };
            let outside = formulas.exterior_state(self.full, tailwaters)?;
            let velocity = match face.drive(case) {
                Imposed::Velocity(velocity) => formulas.velocity(velocity)?,
                Imposed::Discharge(discharge) => {
                    formulas.number("discharge", discharge)? / self.areas[entry] * face.normal
                }
                Imposed::Pressure { .. } => Vector::zeros(),
            };
            let inflow = Inflow {
                speed: velocity.norm(),
                size: self.areas[entry].powf(1.0 / (case.domain.dimensions - 1) as f64),
            };
            Ok(FaceValues {
                velocity,
                pressure: outside.pressure,
                composition: composition::checked(&formulas, &outside.fractions)?,
                transported: transported::given(&formulas, Some(inflow))?,
            })
        };
        let values = self
            .faces
            .iter()
            .map(of_face)
            .collect::<Result<Vec<_>, _>>()?;
        self.check_balance(case, &values, time)?;
        Ok(values)
    }

    fn check_balance(
        &self,
        case: &Case,
        values: &[FaceValues],
        time: f64,
    ) -> Result<(), InputError> {
        let (mut inflow, mut outflow) = (0.0, 0.0);
        for (face, values) in self.faces.iter().zip(values) {
            let flow = face.area * values.velocity.dot(&face.normal);
            inflow += flow.max(0.0);
            outflow += (-flow).max(0.0);
        }
        if !self.sealed || (inflow - outflow).abs() <= 0.01 * (inflow + outflow) {
            return Ok(());
        }
        let unit = if case.domain.dimensions == 2 {
            "m²/s"
        } else {
            "m³/s"
        };
        Err(case.source.error_at(
            &format!("boundary.{}", self.faces[0].entry),
            format!(
                "the domain is full, yet at t = {time:.4} s its boundaries bring in {inflow:.4e} \
                 {unit} and take out {outflow:.4e} {unit}"
            ),
            "make the two equal, or give one boundary `type = \"pressure\"`",
        ))
    }
}
