//! Where a model from a file lies in the case: how it is turned, cut and shifted.

use nalgebra::{Matrix3, Rotation3};

use crate::base::diagnostic::Result;
use crate::base::units::{LENGTH, Unit};
use crate::base::{Vector, readable};
use crate::case::reader::{Node, Section};
use crate::geometry::{Domain, bounds_of, other_axes};

pub struct Placement {
    rotation: Matrix3<f64>,
    pivot: Vector,
    /// In 2D, the axis normal to the section, and its coordinate.
    plane: Option<(usize, f64)>,
    shift: Vector,
    /// The turned model's greatest extent.
    pub size: f64,
}

impl Placement {
    /// `points` are those of the scaled model.
    pub fn read(
        section: &Section,
        domain: &Domain,
        points: impl Iterator<Item = Vector>,
    ) -> Result<Self> {
        let [x, y, z] = section
            .value("rotate")?
            .vector(3)?
            .map(f64::to_radians)
            .into();
        let rotation = Rotation3::from_euler_angles(x, y, z).into_inner();
        let mut placement = Self {
            // Quarter turns must leave a face exactly along the axes.
            rotation: rotation.map(|part| if part.abs() < 1e-15 { 0.0 } else { part }),
            pivot: section.value("pivot")?.vector(3)?,
            plane: None,
            shift: Vector::zeros(),
            size: 0.0,
        };
        let bounds = bounds_of(&Vec::from_iter(points.map(|point| placement.apply(point))));
        placement.size = (bounds[1] - bounds[0]).max();
        if domain.dimensions == 2 {
            placement.plane = Some(read_plane(&section.value("section")?, &bounds)?);
        } else if let Some(plane) = section.get("section") {
            return Err(plane.error("applies only to a 2D case", "remove it"));
        }
        let shift = section.optional("shift", |node| node.vector(domain.dimensions))?;
        placement.shift = shift.unwrap_or_default();
        Ok(placement)
    }

    /// In 2D, z becomes the distance from the section.
    pub fn apply(&self, point: Vector) -> Vector {
        let turned = self.rotation * (point - self.pivot) + self.pivot;
        self.shift
            + self.plane.map_or(turned, |(normal, level)| {
                let [u, v] = other_axes(normal);
                Vector::new(turned[u], turned[v], turned[normal] - level)
            })
    }

    pub fn undo(&self, point: Vector) -> Vector {
        let cut = point - self.shift;
        let turned = self.plane.map_or(cut, |(normal, level)| {
            let [u, v] = other_axes(normal);
            Vector::ith(u, cut.x) + Vector::ith(v, cut.y) + Vector::ith(normal, cut.z + level)
        });
        self.rotation.tr_mul(&(turned - self.pivot)) + self.pivot
    }

    /// Where a direction of the model points in the case.
    pub fn direction(&self, direction: Vector) -> Vector {
        self.apply(self.pivot + direction) - self.apply(self.pivot)
    }

    /// Whether it turns anticlockwise triangles into clockwise ones.
    pub fn mirrors(&self) -> bool {
        matches!(self.plane, Some((1, _)))
    }
}

/// The box in which a mesh will be queried, which reaches as far behind the sides as any method
/// looks.
pub fn query_region(domain: &Domain, spacing: f64, moves: bool) -> [Vector; 2] {
    let margin = match moves {
        true => f64::INFINITY,
        false => 12.0 * spacing + 1e-3 * (domain.max - domain.min).max(),
    };
    let margin = Vector::from_fn(|axis, _| {
        if axis < domain.dimensions {
            margin
        } else {
            0.0
        }
    });
    [domain.min - margin, domain.max + margin]
}

/// The length of the file's unit, or just its symbol.
pub fn read_scale(node: &Node) -> Result<f64> {
    let unit = node.value.as_str().and_then(Unit::parse);
    match unit.filter(|unit| unit.measures(LENGTH)) {
        Some(unit) => node.within_bounds(unit.to_si(1.0)),
        None => node.number(),
    }
}

/// The axis normal to the section, and its coordinate, which is the model's middle unless given.
fn read_plane(node: &Node, [low, high]: &[Vector; 2]) -> Result<(usize, f64)> {
    if node.value.is_str() {
        let axis = node.index(3)?;
        return Ok((axis, (low[axis] + high[axis]) / 2.0));
    }
    let place = Section::open(node)?.exactly_one("plane", "write it as { y = 0.5 }")?;
    let axis = super::axis_of_key(&place);
    let (level, low, high) = (place.number()?, low[axis], high[axis]);
    // A section on an end face is taken just inside it.
    let nudge = 1e-5 * (high - low);
    if level < low - nudge || level > high + nudge {
        let help = format!(
            "the model reaches from {} to {} m",
            readable(low),
            readable(high)
        );
        return Err(place.error("misses the model", help));
    }
    Ok((axis, level.max(low + nudge).min(high - nudge)))
}
