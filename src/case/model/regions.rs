//! What a case puts into its domain: fills, solids and boundaries.

use std::sync::Arc;

use super::{Motion, Rating};
use crate::base::{Expression, Vector, VectorExpression};
use crate::geometry::{Shape, Side};

/// One volume fraction per fluid. Constants are known to lie in [0, 1] and sum to one; formulas
/// must be checked where they are evaluated.
pub type Fractions = Vec<Expression>;

#[derive(Debug, Clone)]
pub struct Fill {
    pub shape: Shape,
    pub fractions: Fractions,
    pub velocity: VectorExpression,
    /// Replaces the hydrostatic pressure.
    pub pressure: Option<Expression>,
}

#[derive(Debug, Clone)]
pub struct Solid {
    pub name: Option<String>,
    /// Where it is before any motion.
    pub shape: Shape,
    pub wall: Wall,
    pub motion: Option<Motion>,
    /// The table and the entry of the file that make it.
    pub key: (&'static str, usize),
}

impl Solid {
    /// Whether this is a moving solid that covers the point at the start.
    pub fn covers_at_start(&self, point: &Vector) -> bool {
        self.motion.is_some() && self.shape.contains(&self.before_motion(point))
    }

    /// The point of its shape that lies at `point` at the start.
    pub fn before_motion(&self, point: &Vector) -> Vector {
        let unmoved = |motion: &Motion| {
            motion
                .pose(0.0)
                .inverse_transform_point(&(*point).into())
                .coords
        };
        self.motion.as_ref().map_or(*point, unmoved)
    }

    /// Whether it only closes the back of an open patch.
    pub fn is_casing(&self) -> bool {
        matches!(self.shape, Shape::Casing(_))
    }
}

#[derive(Debug, Clone)]
pub struct Wall {
    pub slip: bool,
    pub velocity: VectorExpression,
    /// Equivalent sand roughness, in metres.
    pub roughness: f64,
    /// Replaces the angle of every interface on this wall.
    pub contact_angle: Option<f64>,
}

/// The entry of the case that makes a wall.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum WallOwner {
    Solid(usize),
    Boundary(usize),
    PlainSide,
}

/// Where entries overlap on a side, the last one holds.
#[derive(Debug, Clone)]
pub struct Boundary {
    /// The user's name for it, or else its side, such as `x-`.
    pub name: String,
    pub side: Option<Side>,
    /// The part of the side that it covers. Without a side, it is the space behind the patch.
    pub shape: Shape,
    pub condition: Condition,
    pub turbulence: Option<InletTurbulence>,
}

#[derive(Debug, Clone, Copy)]
pub struct InletTurbulence {
    /// The root mean square of the fluctuations over the speed.
    pub intensity: f64,
    /// The mixing length, where the case gives one.
    pub length: Option<f64>,
}

#[derive(Debug, Clone)]
pub enum Condition {
    Wall(Wall),
    Open { drive: Imposed, inflow: Fractions },
}

impl Condition {
    pub fn formulas(&self) -> Vec<&Expression> {
        match self {
            Self::Wall(wall) => wall.velocity.iter().collect(),
            Self::Open { drive, inflow } => match drive {
                Imposed::Velocity(velocity) => inflow.iter().chain(velocity).collect(),
                Imposed::Discharge(value) => inflow.iter().chain([value]).collect(),
                Imposed::Pressure { value, level, .. } => {
                    inflow.iter().chain([value]).chain(level).collect()
                }
            },
        }
    }
}

#[derive(Debug, Clone)]
pub enum Imposed {
    Velocity(VectorExpression),
    /// The discharge into the domain, in m²/s in 2D and m³/s in 3D.
    Discharge(Expression),
    Pressure {
        value: Expression,
        /// The value holds at the domain's highest point and grows downward with the weight of
        /// the inflowing fluid.
        hydrostatic: bool,
        /// The height of a tailwater, up to which the inflowing fluid stands outside.
        level: Option<Expression>,
        /// It moves the level, which is then the constant that the run starts with.
        rating: Option<Arc<Rating>>,
        /// Whether sound leaves through it; unless given, the method decides.
        absorbing: Option<bool>,
    },
}
