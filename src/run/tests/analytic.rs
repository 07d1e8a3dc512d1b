//! A solver whose flow is known in closed form.

use crate::base::{Error, Result, Vector};
use crate::case::Sampling;
use crate::run::Simulation;
use crate::solver::{Progress, Sample, SavedState, Snapshot, Solver};

/// Pressure 100 t, velocity (2, 1), and an air fraction that rises from 0 to 1 over `depth`.
pub struct AnalyticFlow {
    pub progress: Progress,
    pub depth: f64,
    /// The number of fluids. All but the first share the air's fraction equally.
    pub fluids: usize,
    pub diverges_at: f64,
    pub steady_at: f64,
    /// The compression of the elements in the left half.
    pub compression: Option<f64>,
    /// Whether it transports a scalar, `tracer_age`, which is 10 t + y.
    pub has_scalar: bool,
    pub warnings: Vec<String>,
}

impl AnalyticFlow {
    pub fn simulation(self) -> Simulation<'static> {
        Simulation::Plain(Box::new(self))
    }

    const STEP: f64 = 0.04;

    pub fn new() -> Self {
        Self {
            progress: Progress {
                elements: 40 * 20,
                ..Progress::default()
            },
            depth: 0.5,
            fluids: 2,
            diverges_at: f64::INFINITY,
            steady_at: f64::INFINITY,
            compression: None,
            has_scalar: false,
            warnings: vec!["the sheet is made up".to_owned()],
        }
    }

    pub fn steady_at(time: f64) -> Self {
        Self {
            steady_at: time,
            ..Self::new()
        }
    }

    fn at(&self, point: &Vector) -> Sample {
        let air = (point.y / self.depth).min(1.0);
        let mut fractions = vec![air / (self.fluids - 1) as f64; self.fluids];
        fractions[0] = 1.0 - air;
        Sample {
            pressure: 100.0 * self.progress.time,
            velocity: Vector::new(2.0, 1.0, 0.0),
            fractions,
            turbulent_energy: 3.0,
            dissipation: 4.0,
            scalars: Vec::from_iter(
                self.has_scalar
                    .then_some(10.0 * self.progress.time + point.y),
            ),
        }
    }
}

impl Solver for AnalyticFlow {
    fn save(&mut self) -> Result<SavedState<'_>> {
        Ok(SavedState::default())
    }

    fn step(&mut self, limit: f64) -> Result<()> {
        assert!(limit - self.progress.time > 1e-6, "a sliver of a step");
        if self.progress.time >= self.diverges_at {
            return Err(Error::Diverged("the sheet tore".to_owned()));
        }
        let time = self.progress.time + Self::STEP;
        self.progress.time = if time > limit - 1e-3 { limit } else { time };
        self.progress.steps += 1;
        self.progress.updates += self.progress.elements as u64;
        Ok(())
    }

    fn progress(&self) -> Progress {
        self.progress
    }

    fn is_steady(&self) -> bool {
        self.progress.time >= self.steady_at
    }

    fn scalar_names(&self) -> Vec<String> {
        Vec::from_iter(self.has_scalar.then(|| "tracer_age".into()))
    }

    fn sample(&mut self, points: &[Vector], _: Sampling) -> Result<Vec<Sample>> {
        Ok(points.iter().map(|point| self.at(point)).collect())
    }

    fn snapshot(&mut self) -> Result<Snapshot> {
        let centre = |cell: usize| 0.05 * (cell as f64 + 0.5);
        let positions: Vec<_> = (0..self.progress.elements)
            .map(|index| Vector::new(centre(index % 40), centre(index / 40), 0.0))
            .collect();
        let samples = self.sample(&positions, Sampling::Nearest)?;
        let list = |of: &dyn Fn(&Sample) -> f64| samples.iter().map(of).collect::<Vec<_>>();
        let compressions = self.compression.map(|left| {
            let compression = |point: &Vector| if point.x < 1.0 { left } else { 1.0 };
            positions.iter().map(compression).collect()
        });
        let mut snapshot = Snapshot {
            time: self.progress.time,
            element_volume: 0.05 * 0.05,
            region: None,
            positions,
            velocities: samples.iter().map(|sample| sample.velocity).collect(),
            pressures: list(&|sample| sample.pressure),
            fractions: (0..self.fluids)
                .map(|fluid| list(&|sample| sample.fractions[fluid]))
                .collect(),
            compressions,
            scalars: vec![("dissipation".into(), list(&|sample| sample.dissipation))],
            inflow: vec![0.25, 0.0],
            outflow: vec![0.0, 0.125],
            lost: 2,
        };
        if self.has_scalar {
            let values = list(&|sample| sample.scalar(0));
            snapshot.scalars.push(("tracer_age".into(), values));
        }
        if self.progress.time >= self.diverges_at {
            for (index, bad) in [f64::NAN, f64::INFINITY, f64::MIN].into_iter().enumerate() {
                snapshot.positions[index].x = bad;
                snapshot.velocities[index + 3].x = bad;
                snapshot.pressures[index + 3] = bad;
                snapshot.fractions[1][index + 3] = bad;
            }
        }
        Ok(snapshot)
    }

    fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }
}
