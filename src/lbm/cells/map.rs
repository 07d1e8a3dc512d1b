//! What lies in each cell of a rank's region and a margin around it.

use rayon::prelude::*;

use super::stencil::{as_vector, directions, minus, plus};
use crate::base::{Cell, Region, Vector};
use crate::case::walls::{face_at, sides_crossed, solid_at};
use crate::case::{Case, Condition, Wall};
use crate::geometry::{Lattice, Shape, Side};

/// The radius of the stencil that estimates a wall's normal, in cells.
const NORMAL_RADIUS: i32 = 3;
/// A ghost's sources lie up to two cells from the region, and may need a normal themselves.
const MARGIN: i32 = 2 + NORMAL_RADIUS;
/// How far a ray looks for a solid's surface, in cells either way from a cell's centre.
const RAY_LENGTH: f64 = 2.5;
const BISECTIONS: usize = 12;

/// The boundary or solid of the case that a cell lies in or behind.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Surface {
    /// A side of the domain without a `[[boundary]]`, which is a no-slip wall.
    DefaultWall,
    Boundary(usize),
    Solid(usize),
}

impl Surface {
    pub fn all(case: &Case) -> impl Iterator<Item = Self> + use<> {
        let boundaries = (0..case.boundaries.len()).map(Self::Boundary);
        let solids = (0..case.solids.len()).map(Self::Solid);
        [Self::DefaultWall]
            .into_iter()
            .chain(boundaries)
            .chain(solids)
    }

    /// Its index in `all`.
    pub fn number(self, case: &Case) -> usize {
        match self {
            Self::DefaultWall => 0,
            Self::Boundary(entry) => 1 + entry,
            Self::Solid(entry) => 1 + case.boundaries.len() + entry,
        }
    }

    /// `None` for a default wall and for an open boundary.
    pub fn wall(self, case: &Case) -> Option<&Wall> {
        match self {
            Self::DefaultWall => None,
            Self::Solid(entry) => Some(&case.solids[entry].wall),
            Self::Boundary(entry) => match &case.boundaries[entry].condition {
                Condition::Wall(wall) => Some(wall),
                Condition::Open { .. } => None,
            },
        }
    }

    pub fn is_open(self, case: &Case) -> bool {
        self != Self::DefaultWall && self.wall(case).is_none()
    }
}

pub fn lattice_of(case: &Case) -> Lattice {
    Lattice::new(&case.domain, case.solver.spacing, 0.0)
}

/// The lattice as far as a porous plate, which takes the place of the outlet's reservoir.
pub fn lattice_before_plate(case: &Case) -> Lattice {
    let mut lattice = lattice_of(case);
    if let Some(protocol) = case.protocol.as_ref().filter(|p| p.porous_plate) {
        let length = protocol.ends[1] - case.domain.min[protocol.axis];
        lattice.counts[protocol.axis] = (length / case.solver.spacing).round() as i32;
    }
    lattice
}

/// The cell's image inside the domain along the periodic axes.
pub fn wrapped(lattice: &Lattice, cell: Cell) -> Cell {
    std::array::from_fn(|axis| match lattice.periodic[axis] {
        true => cell[axis].rem_euclid(lattice.counts[axis]),
        false => cell[axis],
    })
}

/// The region with `margin` more cells on each side.
pub fn with_margin(lattice: &Lattice, mut region: Region, margin: i32) -> Region {
    for axis in lattice.axes() {
        region.low[axis] -= margin;
        region.high[axis] += margin;
    }
    region
}

/// Cell coordinates are not wrapped: the bounds run on past a periodic side.
pub struct CellMap<'a> {
    pub case: &'a Case,
    pub lattice: Lattice,
    pub bounds: Region,
    surfaces: Vec<Surface>,
    /// Zero for fluid, and otherwise one more than the surface's number.
    codes: Vec<u32>,
    /// The offsets and weights of a Gaussian-smoothed gradient.
    gradient_stencil: Vec<(Cell, Vector)>,
}

impl<'a> CellMap<'a> {
    pub fn around(case: &'a Case, region: &Region) -> Self {
        let lattice = lattice_before_plate(case);
        let bounds = with_margin(&lattice, *region, MARGIN);
        let code = |index| {
            let surface = surface_at(case, &lattice, wrapped(&lattice, bounds.cell(index)));
            surface.map_or(0, |surface| 1 + surface.number(case) as u32)
        };
        let (low, high) = ([0; 3], [1; 3]);
        let gradient_stencil = with_margin(&lattice, Region { low, high }, NORMAL_RADIUS)
            .cells()
            .map(|offset| (offset, as_vector(offset)))
            .filter(|(_, step)| step.norm() < f64::from(NORMAL_RADIUS) + 0.7)
            .map(|(offset, step)| (offset, step * (-step.norm_squared() / 4.5).exp()))
            .collect();
        Self {
            codes: (0..bounds.len()).into_par_iter().map(code).collect(),
            surfaces: Surface::all(case).collect(),
            gradient_stencil,
            case,
            lattice,
            bounds,
        }
    }

    /// `None` for fluid.
    pub fn surface(&self, cell: Cell) -> Option<Surface> {
        let code = self.codes[self.bounds.index(cell)].checked_sub(1)?;
        Some(self.surfaces[code as usize])
    }

    pub fn is_fluid(&self, cell: Cell) -> bool {
        self.codes[self.bounds.index(cell)] == 0
    }

    /// The cell that a link into a fluid cell comes from. A diagonal between two solid cells that
    /// touch at an edge is closed, and comes from one of them.
    pub fn upstream(&self, cell: Cell, step: Cell) -> Cell {
        let source = minus(cell, step);
        let mut beside = (0..3).filter(|&axis| step[axis] != 0).map(|axis| {
            let mut beside = cell;
            beside[axis] = source[axis];
            beside
        });
        match (beside.next(), beside.next()) {
            (Some(a), Some(b))
                if !self.is_fluid(a) && !self.is_fluid(b) && self.is_fluid(source) =>
            {
                a
            }
            _ => source,
        }
    }

    pub fn is_in_porous_plate(&self, cell: Cell) -> bool {
        let protocol = self.case.protocol.as_ref();
        protocol.is_some_and(|p| p.porous_plate && cell[p.axis] >= self.lattice.counts[p.axis])
    }

    pub fn wall(&self, cell: Cell) -> Option<Surface> {
        self.surface(cell)
            .filter(|surface| !surface.is_open(self.case))
    }

    /// The normal into the fluid, at a cell in a wall or beside one. Where walls meet, each keeps
    /// its own. It is zero in the middle of a thin solid or gap.
    pub fn wall_normal(&self, cell: Cell) -> Vector {
        let Some((wall, surface)) = self.nearest_wall(cell) else {
            return Vector::zeros();
        };
        let Surface::Solid(entry) = surface else {
            let side = side_at(self.case, &self.lattice, wrapped(&self.lattice, wall));
            return side.map_or_else(Vector::zeros, |(side, _)| side.inward());
        };
        let staircase = self.staircase_normal(cell);
        // A scan has no smoother shape than its voxels.
        if matches!(self.case.solids[entry].shape, Shape::Image(_)) {
            return staircase.unwrap_or_default();
        }
        staircase.map_or_else(Vector::zeros, |rough| {
            self.refined_normal(cell, &rough).unwrap_or(rough)
        })
    }

    /// The wall cell that is the cell itself or linked to it. A solid takes precedence over a side.
    pub fn nearest_wall(&self, cell: Cell) -> Option<(Cell, Surface)> {
        let around = directions(self.lattice.dimensions)
            .iter()
            .map(|&step| plus(cell, step));
        let walls = around.filter_map(|other| Some((other, self.wall(other)?)));
        walls.min_by_key(|&(other, surface)| (other != cell, precedence(self.case, surface)))
    }

    /// The nearest cell that is not behind a side of the domain.
    pub fn within_sides(&self, cell: Cell) -> Cell {
        let inside = self.lattice.clamped(cell);
        std::array::from_fn(|axis| if self.lattice.periodic[axis] { cell } else { inside }[axis])
    }

    /// `None` where no smooth face of a solid is near.
    pub fn solid_normal(&self, cell: Cell) -> Option<Vector> {
        self.refined_normal(cell, &self.staircase_normal(cell)?)
    }

    /// The normal of the solid cells' staircase, smoothed.
    fn staircase_normal(&self, cell: Cell) -> Option<Vector> {
        let stencil = self.gradient_stencil.iter();
        let in_walls = stencil.filter(|(offset, _)| {
            matches!(self.surface(plus(cell, *offset)), Some(Surface::Solid(_)))
        });
        let inward: Vector = in_walls.map(|(_, weight)| weight).sum();
        // Rounding must not tilt a flat wall.
        let outward = inward.map(|part| if part.abs() < 1e-9 { 0.0 } else { -part });
        outward.try_normalize(0.0)
    }

    /// Improves a rough normal from the solids' exact shapes, by finding where parallel rays leave
    /// them. On a gentle slope, the steps of the staircase are longer than the stencil.
    fn refined_normal(&self, cell: Cell, rough: &Vector) -> Option<Vector> {
        let (centre, spacing) = (
            self.lattice.centre(wrapped(&self.lattice, cell)),
            self.case.solver.spacing,
        );
        let height = |foot: Vector| {
            let is_solid = |along: f64| {
                solid_at(self.case, &(centre + (foot + along * rough) * spacing)).is_some()
            };
            let (mut inside, mut outside) = (-RAY_LENGTH, RAY_LENGTH);
            if !is_solid(inside) || is_solid(outside) {
                return None;
            }
            for _ in 0..BISECTIONS {
                let middle = (inside + outside) / 2.0;
                *if is_solid(middle) {
                    &mut inside
                } else {
                    &mut outside
                } = middle;
            }
            Some(inside)
        };
        let other_axis = if self.lattice.dimensions == 2 {
            2
        } else {
            rough.iamin()
        };
        let first = rough.cross(&Vector::ith(other_axis, 1.0)).normalize();
        let mut normal = *rough;
        for tangent in [first, rough.cross(&first)]
            .into_iter()
            .take(self.lattice.dimensions - 1)
        {
            normal -= (height(tangent)? - height(-tangent)?) / 2.0 * tangent;
        }
        Some(normal.normalize())
    }
}

/// Where surfaces meet, the one with the lowest number applies. A slip wall is most often a plane
/// of symmetry, behind which the other walls continue.
fn precedence(case: &Case, surface: Surface) -> u8 {
    match surface {
        Surface::Solid(_) => 0,
        _ if surface.is_open(case) => 3,
        _ if surface.wall(case).is_some_and(|wall| wall.slip) => 2,
        _ => 1,
    }
}

fn side_at(case: &Case, lattice: &Lattice, cell: Cell) -> Option<(Side, Surface)> {
    let with_surface = |side| {
        let (_, entry) = face_at(case, lattice, cell, side);
        (side, entry.map_or(Surface::DefaultWall, Surface::Boundary))
    };
    let sides = sides_crossed(lattice, cell).map(with_surface);
    sides.min_by_key(|&(_, surface)| precedence(case, surface))
}

/// `None` for fluid. A solid continues behind the sides of the domain.
pub fn surface_at(case: &Case, lattice: &Lattice, cell: Cell) -> Option<Surface> {
    let solid = solid_at(case, &lattice.centre(lattice.clamped(cell)));
    solid
        .map(Surface::Solid)
        .or_else(|| Some(side_at(case, lattice, cell)?.1))
}
