//! Open boundaries: their faces, the buffer particles behind them, and what the case imposes.

use std::collections::{HashMap, VecDeque};

use super::coverage::has_all_faces;
use crate::base::{Cell, Expression, InputError, Vector, stepped};
use crate::case::walls::{CellMap, face_at, patch_covering, patch_normal, sides_crossed, solid_at};
use crate::case::{Case, Condition, FormulaEvaluator, Imposed, Tailwaters};
use crate::geometry::{Lattice, Side, bounds_of, other_axes};
use crate::solver::plausibility::narrow_opening_warning;
use crate::sph::kernels::transported::{self, GivenValues, Inflow};
use crate::sph::model::composition;
use crate::sph::model::smoothing::smoothing_length;

/// A face of the lattice on an open boundary.
pub struct OpenFace {
    pub position: Vector,
    /// The cell of the lattice just inside it.
    pub cell: Cell,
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

    /// Otherwise it only completes the support of the particles at a border.
    pub fn is_on_level(&self, case: &Case) -> bool {
        case.owns(&(self.position + self.normal * self.depth / 2.0))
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
    /// Of each entry of the case's boundaries, with the faces that do not exist yet: its area, and
    /// a box around its faces' centres.
    areas: Vec<f64>,
    bounds: Vec<[Vector; 2]>,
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
        for outside in cell_map.open_cells() {
            if let Some(entry) = patch_covering(case, lattice, outside) {
                behind_patches.push((outside, entry));
                continue;
            }
            let Some(side) = sides_crossed(lattice, outside).next() else {
                continue;
            };
            let (position, Some(entry)) = face_at(case, lattice, outside, side) else {
                continue;
            };
            let cell = lattice.clamped(outside);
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
        for (entry, boundary) in case.boundaries.iter().enumerate() {
            let own = open.faces.iter().filter(|face| face.entry == entry);
            open.bounds.push(bounds_of(own.map(|face| &face.position)));
            let is_open = matches!(boundary.condition, Condition::Open { .. });
            if let Some(side) = boundary
                .side
                .filter(|_| is_open && !cell_map.is_whole() && !has_all_faces(case, boundary))
            {
                (open.areas[entry], open.bounds[entry]) =
                    sampled_extent(case, lattice, entry, side);
            }
        }
        open.sealed = full
            && !open
                .drives(case)
                .any(|drive| matches!(drive, Imposed::Pressure { .. }));
        open
    }

    /// A face stands for as much of the boundary as its row of cells meets.
    fn add_face(
        &mut self,
        lattice: &Lattice,
        entry: usize,
        (position, cell): (Vector, Cell),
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
    fn add_patches(&mut self, case: &Case, cell_map: &CellMap, cells: &[(Cell, usize)]) {
        let lattice = &cell_map.lattice;
        let steps = || lattice.axes().flat_map(|axis| [(axis, -1), (axis, 1)]);
        let mut queue = VecDeque::new();
        for &(outside, entry) in cells {
            for (axis, step) in steps() {
                let mut lower = outside;
                lower[axis] += step.min(0);
                let cell = lattice.wrapped(stepped(outside, axis, step));
                if cell_map.is_mostly_fluid(cell)
                    && let Some(normal) =
                        patch_normal(&case.boundaries[entry].shape, lattice, lower, axis)
                    && normal[axis] * f64::from(step) > 0.0
                {
                    let position =
                        lattice.centre(lower) + Vector::ith(axis, lattice.cell_size[axis] / 2.0);
                    queue.push_back((
                        outside,
                        self.add_face(lattice, entry, (position, cell), normal),
                    ));
                }
            }
        }
        // Each cell that a particle can reach carries the state of the nearest face.
        let reach = 2.0 * smoothing_length(case) + lattice.cell_size.norm();
        let mut left: HashMap<Cell, usize> = cells.iter().copied().collect();
        while let Some((cell, face)) = queue.pop_front() {
            let own = &self.faces[face];
            let position = lattice.centre(cell);
            if left.get(&cell) == Some(&own.entry) && (position - own.position).norm() < reach {
                left.remove(&cell);
                self.buffers.push(BufferPoint {
                    position,
                    face,
                    on_face: false,
                });
                let around = steps().map(|(axis, step)| lattice.wrapped(stepped(cell, axis, step)));
                queue.extend(around.map(|next| (next, face)));
            }
        }
    }

    /// Gives each level the boundaries' whole extents, where it has only its own part of their faces.
    pub fn join_levels(case: &Case, levels: &mut [&mut Self]) {
        let (mut areas, mut bounds) = (levels[0].areas.clone(), levels[0].bounds.clone());
        for (entry, boundary) in case.boundaries.iter().enumerate() {
            let own = case.levels().zip(&*levels).flat_map(|(case, level)| {
                level
                    .faces
                    .iter()
                    .filter(move |face| face.entry == entry && face.is_on_level(case))
            });
            let own = Vec::from_iter(own);
            if has_all_faces(case, boundary) || areas[entry] == 0.0 {
                areas[entry] = own.iter().map(|face| face.area).sum();
                bounds[entry] = bounds_of(own.iter().map(|face| &face.position));
            }
        }
        for level in levels {
            (level.areas, level.bounds) = (areas.clone(), bounds.clone());
            // No level can tell alone whether the flows balance.
            level.sealed = false;
        }
    }

    /// Keeps what `join_levels` has found.
    pub fn with_extents_of(self, earlier: &Self) -> Self {
        Self {
            areas: earlier.areas.clone(),
            bounds: earlier.bounds.clone(),
            sealed: false,
            ..self
        }
    }

    pub fn area(&self, entry: usize) -> f64 {
        self.areas[entry]
    }

    pub fn bounds(&self, entry: usize) -> [Vector; 2] {
        self.bounds[entry]
    }

    /// What each boundary that has an open part imposes.
    pub fn drives<'a>(&self, case: &'a Case) -> impl Iterator<Item = &'a Imposed> {
        let boundaries = case.boundaries.iter().zip(&self.areas);
        boundaries.filter_map(|(boundary, &area)| match &boundary.condition {
            Condition::Open { drive, .. } if area > 0.0 => Some(drive),
            _ => None,
        })
    }

    /// Each face's pending volume, from those of the faces that there were before.
    pub fn carry_over(&self, case: &Case, earlier: &Self, volumes: &[f64]) -> Vec<f64> {
        let key = |face: &OpenFace| {
            (
                face.entry,
                <[u64; 3]>::from(face.position.map(f64::to_bits)),
            )
        };
        let known = HashMap::<_, _>::from_iter(earlier.faces.iter().map(key).zip(volumes));
        let volume = |face| {
            known
                .get(&key(face))
                .map_or_else(|| face.initial_pending_volume(case), |&&volume| volume)
        };
        self.faces.iter().map(volume).collect()
    }

    pub fn covers(&self, entry: usize) -> bool {
        self.areas[entry] > 0.0
    }

    pub fn narrow_opening_warnings(&self, case: &Case) -> Vec<String> {
        let warning = |entry: usize| {
            let [low, high] = self.bounds[entry];
            let spacing = case.spacing_at(&((low + high) / 2.0));
            let extent = (high - low).add_scalar(spacing);
            narrow_opening_warning(case, entry, self.areas[entry], (&extent, spacing))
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

/// The area and the bounds of a side's open part, from evenly spread faces of it.
fn sampled_extent(case: &Case, lattice: &Lattice, entry: usize, side: Side) -> (f64, [Vector; 2]) {
    const MAX_SAMPLES_ALONG: usize = 400;
    let [low, high] = case.boundaries[entry]
        .shape
        .bounds()
        .map(|corner| lattice.clamped(lattice.cell_at(&corner)));
    let [us, vs] = other_axes(side.axis).map(|axis| {
        let count = (high[axis] - low[axis] + 1) as usize;
        let taken = count.min(MAX_SAMPLES_ALONG);
        let cell = move |sample| {
            (
                stepped(
                    [0; 3],
                    axis,
                    low[axis] + ((2 * sample + 1) * count / (2 * taken)) as i32,
                ),
                count as f64 / taken as f64,
            )
        };
        (0..taken).map(cell)
    });
    let (mut area, mut places) = (0.0, Vec::new());
    for ((u, across), (v, along)) in us.flat_map(|u| vs.clone().map(move |v| (u, v))) {
        let mut cell = [0, 1, 2].map(|axis| u[axis] + v[axis]);
        cell[side.axis] = if side.upper {
            lattice.counts[side.axis] - 1
        } else {
            0
        };
        let (position, owner) = face_at(case, lattice, cell, side);
        if owner == Some(entry) && solid_at(case, &lattice.centre(cell)).is_none() {
            area += across * along * lattice.cell_volume() / lattice.cell_size[side.axis];
            places.push(position);
        }
    }
    (area, bounds_of(&places))
}
