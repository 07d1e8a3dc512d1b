//! A core-flooding procedure on a porous sample, which takes the place of open boundaries.

use crate::base::Vector;

#[derive(Debug, Clone)]
pub struct Protocol {
    pub procedure: Procedure,
    /// The flow goes up this axis.
    pub axis: usize,
    /// Where the sample begins and ends along the axis.
    pub ends: [f64; 2],
    /// Whether a mirror image follows the sample. Otherwise any room beyond it is a reservoir.
    pub mirrored: bool,
    /// The fluid that tables give the saturation of: the invader, or the one that wets.
    pub fluid: usize,
    /// Whether that fluid counts as the wetting one.
    pub wets: bool,
    /// The relative change at which a stage has settled.
    pub tolerance: f64,
    /// The longest that a stage may take.
    pub hold: Option<f64>,
    /// Whether the fluids keep their real densities. `None` leaves it to the solver.
    pub inertia: Option<bool>,
    /// Whether a plate at the sample's end passes only the fluid that is not `fluid`.
    pub porous_plate: bool,
}

#[derive(Debug, Clone)]
pub enum Procedure {
    Permeability,
    /// Injection at a fixed rate. `speed` is the Darcy flux.
    Injection {
        speed: f64,
        pore_volumes: Option<f64>,
    },
    /// One stage for each capillary pressure.
    PressureSteps {
        pressures: Vec<f64>,
    },
    RelativePermeability {
        saturations: Vec<f64>,
        push: Forcing,
        /// Whether each stage goes on from the one before, and does not start afresh.
        sequential: bool,
    },
}

#[derive(Debug, Clone, Copy)]
pub enum Forcing {
    /// A pressure gradient, in Pa/m.
    Gradient(f64),
    /// The gradient that would drive the wetting fluid alone at this Darcy flux.
    Speed(f64),
}

impl Protocol {
    pub fn length(&self) -> f64 {
        self.ends[1] - self.ends[0]
    }

    /// The capillary pressure is this times the pressure of `fluid` less that of the other.
    pub fn capillary_sign(&self) -> f64 {
        if self.wets { -1.0 } else { 1.0 }
    }

    pub fn has_reservoirs(&self) -> bool {
        matches!(
            self.procedure,
            Procedure::Injection { .. } | Procedure::PressureSteps { .. }
        )
    }

    /// The fluid whose reservoir holds a point, if one does.
    pub fn reservoir_fluid(&self, point: &Vector) -> Option<usize> {
        let is_outlet = point[self.axis] > self.ends[1];
        (self.in_sample(point).is_none()).then_some(self.fluid ^ usize::from(is_outlet))
    }

    /// Whether the sample has neither inlet nor outlet, and holds two fluids.
    pub fn is_closed(&self) -> bool {
        matches!(self.procedure, Procedure::RelativePermeability { .. })
    }

    /// The point of the sample that a point of the domain stands for; `None` in a reservoir.
    pub fn in_sample(&self, point: &Vector) -> Option<Vector> {
        let ([low, high], mut point) = (self.ends, *point);
        let along = &mut point[self.axis];
        if self.mirrored {
            *along = (high - (high - *along).abs() - low).abs() + low;
            return Some(point);
        }
        (!self.has_reservoirs() || (low..=high).contains(along)).then_some(point)
    }
}
