//! What a solver measures for a protocol.

/// The state of the sample at one time. Pairs begin with the protocol's own fluid.
#[derive(Debug, Clone, Copy, Default)]
pub struct Reading {
    pub time: f64,
    /// Of the connected pores.
    pub saturation: f64,
    /// Darcy's: along the axis, over the whole cross-section.
    pub fluxes: [f64; 2],
    /// The same mean of the velocity's magnitude.
    pub speed: f64,
    /// From the sample's first layer to its last.
    pub pressure_drop: f64,
    /// The means where each fluid is nearly pure; NaN if it nowhere is.
    pub pressures: [f64; 2],
    /// The greatest fraction in the sample's last layer.
    pub arrival: f64,
}

impl Reading {
    pub(super) const NUMBERS: usize = 9;

    pub(super) fn numbers(&self) -> [f64; Self::NUMBERS] {
        let ([flux, other_flux], [pressure, other_pressure]) = (self.fluxes, self.pressures);
        [
            self.time,
            self.saturation,
            flux,
            other_flux,
            self.speed,
            self.pressure_drop,
            pressure,
            other_pressure,
            self.arrival,
        ]
    }

    pub(super) fn from_numbers(numbers: &[f64]) -> Self {
        Self {
            time: numbers[0],
            saturation: numbers[1],
            fluxes: [numbers[2], numbers[3]],
            speed: numbers[4],
            pressure_drop: numbers[5],
            pressures: [numbers[6], numbers[7]],
            arrival: numbers[8],
        }
    }

    pub(super) fn has_broken_through(&self) -> bool {
        self.arrival > 0.5
    }
}
