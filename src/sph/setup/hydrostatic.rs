//! The pressure of fluids at rest, integrated down the lattice a layer at a time, so that no rank
//! holds more than two layers of other ranks' particles.
//!
//! A particle bears the weight of the column above it where there is one. Fluid under a solid, and
//! gas under a liquid, takes its pressure from the same phase beside it, or else starts a body of
//! its own.

use std::collections::{HashMap, VecDeque};

use rayon::prelude::*;

use super::bodies::{ATMOSPHERE, Bodies, Contact, ContactKind};
use super::fill::{Particle, particle_in};
use super::layers::{Layer, layers};
use super::open_boundaries::{FaceValues, OpenBoundaries};
use crate::base::{Cell, Vector, stepped};
use crate::case::Case;
use crate::case::walls::CellMap;
use crate::geometry::Blocks;
use crate::sph::model::air_band;
use crate::sph::model::composition::density;
use crate::sph::model::fluids::is_gas;

/// A particle, or an open face, whose pressure is known.
#[derive(Clone, Copy)]
struct Node {
    position: Vector,
    density: f64,
    is_gas: bool,
    /// It lacks its body's offset.
    pressure: f64,
    body: usize,
}

pub struct HydrostaticPressure<'a> {
    case: &'a Case,
    cell_map: &'a CellMap,
    gravity: Vector,
    vertical: usize,
    down: i32,
    /// The last layer, and its nodes.
    above: Option<(Layer, Vec<Option<Node>>)>,
    /// By cell, the faces that set a pressure, each with its index.
    outside: HashMap<Cell, Vec<(usize, Node)>>,
    pub bodies: Bodies,
    /// The greatest pressure so far that the weight within one body explains.
    pub greatest_weight: f64,
}

fn downward(gravity: &Vector, axis: usize) -> i32 {
    if gravity[axis] < 0.0 { -1 } else { 1 }
}

/// The axis along which most weight enters through the liquid's surface. On a chute drawn level,
/// with gravity tilted, that is across the sheet, whose weight along the bed no pressure bears.
fn column_axis(case: &Case, cell_map: &CellMap, gravity: &Vector) -> usize {
    let lattice = &cell_map.lattice;
    let axes = Vec::from_iter(lattice.axes().filter(|&axis| gravity[axis] != 0.0));
    if axes.len() < 2 {
        return gravity.iamax();
    }
    // A fill that fails is reported when its particles are made.
    let is_liquid = |cell| {
        let particle = particle_in(case, cell_map, cell).unwrap_or_default();
        particle.is_some_and(|particle| !is_gas(case, density(case, particle.composition)))
    };
    let mut weights = Vector::zeros();
    for axis in axes {
        let is_surface = |&cell: &Cell| {
            let over = stepped(cell, axis, -downward(gravity, axis));
            is_liquid(cell) && cell_map.particle_position(over).is_some() && !is_liquid(over)
        };
        let count = cell_map.cells().filter(is_surface).count();
        weights[axis] = (count as f64 + 1.0) * gravity[axis];
    }
    weights.iamax()
}

impl<'a> HydrostaticPressure<'a> {
    /// `values` are those of the faces at the start.
    pub fn new(
        case: &'a Case,
        cell_map: &'a CellMap,
        open_boundaries: &OpenBoundaries,
        values: &[FaceValues],
    ) -> Self {
        let gravity = case.domain.balanced_gravity();
        let vertical = column_axis(case, cell_map, &gravity);
        let mut outside: HashMap<_, Vec<_>> = HashMap::new();
        for (index, (face, values)) in open_boundaries.faces.iter().zip(values).enumerate() {
            let density = density(case, values.composition);
            let node = Node {
                position: face.position,
                density,
                is_gas: is_gas(case, density),
                pressure: values.pressure,
                body: ATMOSPHERE,
            };
            if face.imposes_pressure(case) {
                outside.entry(face.cell).or_default().push((index, node));
            }
        }
        Self {
            case,
            cell_map,
            gravity,
            vertical,
            down: downward(&gravity, vertical),
            above: None,
            outside,
            bodies: Bodies::new(),
            greatest_weight: 0.0,
        }
    }

    pub fn layers(&self, blocks: &Blocks) -> impl Iterator<Item = Layer> + use<'a> {
        layers(&self.cell_map.lattice, blocks, self.vertical, self.down)
    }

    fn node_over(&self, cells: &Layer, slot: usize) -> Option<Node> {
        let (layer, nodes) = self.above.as_ref()?;
        nodes[cells.slot_over(slot, layer)?]
    }

    fn touches(&self, neighbour: &Vector, particle: &Particle) -> bool {
        !self
            .cell_map
            .is_separated_by_sheet(self.case, neighbour, &particle.position)
    }

    fn at_top(&self, particle: &Particle, body: usize) -> Node {
        let density = density(self.case, particle.composition);
        let head = self.gravity[self.vertical].abs()
            * self.cell_map.lattice.cell_size[self.vertical]
            / 2.0;
        Node {
            position: particle.position,
            density,
            is_gas: is_gas(self.case, density),
            pressure: density * head,
            body,
        }
    }

    fn next_to(&self, known: &Node, particle: &Particle) -> Node {
        let own = self.at_top(particle, known.body);
        let fall = self.gravity.dot(&(own.position - known.position));
        Node {
            pressure: known.pressure + (known.density + own.density) / 2.0 * fall,
            ..own
        }
    }

    fn spread_sideways(
        &self,
        cells: &Layer,
        nodes: &mut [Option<Node>],
        layer: &[Option<Particle>],
        mut queue: VecDeque<usize>,
    ) {
        while let Some(slot) = queue.pop_front() {
            for other in cells.beside(slot) {
                if let (Some(known), None, Some(particle)) =
                    (nodes[slot], nodes[other], &layer[other])
                    && let node = self.next_to(&known, particle)
                    && node.is_gas == known.is_gas
                    && self.touches(&known.position, particle)
                {
                    nodes[other] = Some(node);
                    queue.push_back(other);
                }
            }
        }
    }

    /// Gives a pressure and a body to each particle of the next layer that has no pressure yet.
    pub fn integrate_layer(&mut self, cells: &Layer, layer: &mut [Option<Particle>]) {
        let places = cells.cells();
        let from_above = |slot: usize| {
            let particle = layer[slot].as_ref()?;
            if let Some(known) = &self.node_over(cells, slot) {
                let node = self.next_to(known, particle);
                let can_carry_down = known.is_gas || !node.is_gas;
                return (can_carry_down && self.touches(&known.position, particle)).then_some(node);
            }
            let over = stepped(places[slot], self.vertical, -self.down);
            // Only a band has air over its top layer.
            let top = self.cell_map.particle_position(over)?;
            let mut node = self.at_top(particle, ATMOSPHERE);
            node.pressure +=
                air_band::atmospheric_pressure(self.case, &((top + particle.position) / 2.0));
            self.touches(&top, particle).then_some(node)
        };
        let mut nodes: Vec<_> = (0..layer.len()).map(from_above).collect();
        let known = (0..layer.len())
            .filter(|&slot| nodes[slot].is_some())
            .collect();
        self.spread_sideways(cells, &mut nodes, layer, known);

        let unknown = layer
            .iter()
            .enumerate()
            .filter(|(slot, _)| nodes[*slot].is_none());
        let mut unknown: Vec<_> = unknown
            .filter_map(|(slot, particle)| Some((slot, particle.as_ref()?)))
            .collect();
        unknown.sort_by(|a, b| {
            self.gravity
                .dot(&a.1.position)
                .total_cmp(&self.gravity.dot(&b.1.position))
        });
        for (slot, particle) in unknown {
            if nodes[slot].is_none() {
                let body = self.bodies.add();
                nodes[slot] = Some(self.at_top(particle, body));
                self.spread_sideways(cells, &mut nodes, layer, [slot].into());
            }
        }

        for slot in 0..layer.len() {
            let (Some(node), Some(particle)) = (nodes[slot], &mut layer[slot]) else {
                continue;
            };
            let over = self.node_over(cells, slot);
            for other in cells
                .beside(slot)
                .filter_map(|other| nodes[other])
                .chain(over)
            {
                self.find_contact(&node, particle, &other);
            }
            self.find_boundary_contacts(&node, places[slot]);
            self.greatest_weight = self.greatest_weight.max(node.pressure);
            if particle.body.is_some() {
                (particle.pressure, particle.body) = (node.pressure, Some(node.body));
            }
        }
        self.above = Some((cells.clone(), nodes));
    }

    fn find_contact(&mut self, node: &Node, particle: &Particle, other: &Node) {
        if other.body == node.body || !self.touches(&other.position, particle) {
            return;
        }
        let contact = Contact {
            order: (self.gravity.dot(&node.position), 0),
            bodies: [node.body, other.body],
            difference: self.next_to(other, particle).pressure - node.pressure,
        };
        match (node.is_gas, other.is_gas) {
            (true, true) => self.bodies.join(contact),
            (false, false) => self.bodies.add_contact(ContactKind::WithinLiquid, contact),
            _ => self.bodies.add_contact(ContactKind::GasToLiquid, contact),
        }
    }

    fn find_boundary_contacts(&mut self, node: &Node, cell: Cell) {
        for (face, outside) in self.outside.get(&cell).into_iter().flatten() {
            let weight = node.density * self.gravity.dot(&(node.position - outside.position));
            let contact = Contact {
                order: (self.gravity.dot(&outside.position), *face),
                bodies: [node.body, ATMOSPHERE],
                difference: outside.pressure + weight - node.pressure,
            };
            let kind = match (node.is_gas, outside.is_gas) {
                (true, true) => ContactKind::GasAtBoundary,
                (false, false) => ContactKind::LiquidAtBoundary,
                _ => ContactKind::OtherFluidAtBoundary,
            };
            self.bodies.add_contact(kind, contact);
        }
    }
}
