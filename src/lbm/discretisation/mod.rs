//! All that follows from a case without visiting its cells: the time step, and whether the lattice
//! can carry the flow.

pub mod flow_scales;
pub mod memory;
mod numerical_density;
pub mod phase_field;
pub mod pore_scale;
pub mod reference_pressure;
mod time_step;
mod units;

pub use time_step::PORE_COMPRESSION;
pub use units::{Units, reals};

use super::cells::map::Surface;
use super::options::KernelOptions;
use crate::base::{InputError, readable};
use crate::case::{Case, Collision, Fluid, Forcing, PhaseField, Procedure, TensionModel, Wall};
use flow_scales::FlowScales;
use numerical_density::{numerical_density, with_density};
use time_step::{CREEPING_COMPRESSION, best_step, creeping_viscosity, shortest};

/// A run gets a warning beyond this Mach or Courant number, or this relative change of density.
pub const HIGH_MACH: f64 = 0.3;
pub const HIGH_COMPRESSION: f64 = 0.1;
/// The cell Reynolds numbers above which a case gets a warning, and is refused.
const CELL_REYNOLDS: [f64; 2] = [50.0, 500.0];
const BGK_CELL_REYNOLDS: [f64; 2] = [10.0, 50.0];

/// The floor on τ - 1/2 for the moments above the stress, and the cell Reynolds number up to which
/// that is stable. While the shear's τ is above the floor, walls lie exactly half way along the
/// links.
const MIN_RELAXATION_TIME: (f64, f64) = (0.03, 10.0);
/// The floor rises with the cell Reynolds number, up to this.
const HIGHEST_MIN_RELAXATION_TIME: f64 = 0.375;
/// The floor for the bulk stress of several fluids. It damps the sound that surface tension makes,
/// but distorts the pressure at a moving density jump, and moves the corners of walls a little.
const MIN_BULK_TIME: f64 = 0.5;
const MIN_BULK_TIME_AT_JUMP: f64 = 0.125;

pub struct Discretisation {
    pub options: KernelOptions,
    pub units: Units,
    /// The density that a protocol gives both fluids in place of their own, if it does.
    pub numerical_density: Option<f64>,
    /// The case's fluids, with that density.
    pub fluids: Vec<Fluid>,
    scales: FlowScales,
    /// The criterion that set the time step.
    limit: &'static str,
    pub warnings: Vec<String>,
}

/// Three significant digits, rounded down.
fn rounded_down(value: f64) -> String {
    let unit = 10_f64.powf(value.log10().floor() - 2.0);
    readable((value / unit).floor() * unit)
}

/// The perturbation operator is a stress, and a slip wall cannot carry one.
fn check_slip_angles(case: &Case) -> Result<(), InputError> {
    let walls = Surface::all(case).filter_map(|surface| surface.wall(case));
    let needs_stress = |wall: &Wall| {
        let mut with_tension = case.interfaces.iter().filter(|pair| pair.tension > 0.0);
        wall.slip
            && with_tension.any(|pair| wall.contact_angle.unwrap_or(pair.contact_angle) != 90.0)
    };
    if case.tension_model() == TensionModel::Perturbation && walls.into_iter().any(needs_stress) {
        return Err(case.source.error_at(
            "lattice.tension",
            "the perturbation cannot hold a contact angle on a slip wall",
            "use \"continuum-force\", or give each slip wall contact_angle = 90",
        ));
    }
    Ok(())
}

fn check_free_energy(case: &Case) -> Result<(), InputError> {
    let is_asked_for = case.lattice.tension == Some(TensionModel::FreeEnergy);
    if is_asked_for && case.phase_field.is_none() && !case.has_one_density() {
        return Err(case.source.error_at(
            "lattice.tension",
            "the free energy takes fluids of one density",
            "use \"continuum-force\", or give both fluids the same density",
        ));
    }
    Ok(())
}

impl Discretisation {
    pub fn new(case: &Case) -> Result<Self, InputError> {
        memory::check_cell_count(case)?;
        let numerical_density = numerical_density(case)?;
        let case = &*with_density(case, numerical_density);
        let options = KernelOptions::of(case);
        check_slip_angles(case)?;
        check_free_energy(case)?;
        let scales = FlowScales::of(case)?;
        let (best, limit) = best_step(case, &scales);
        let given = case.solver.time_step.map(|step| (step, "solver.time_step"));
        let (step, limit) = given.unwrap_or((best, limit));
        // A projection carries the whole hydrostatic pressure, which is the most accurate for a
        // gas.
        let reference_density = case.phase_field.map_or(scales.mean_density, |_| 0.0);
        let mut discretisation = Self {
            options,
            units: Units::new(case, step, reference_density),
            numerical_density,
            fluids: case.fluids.clone(),
            scales,
            limit,
            warnings: Vec::new(),
        };
        if let Some(settings) = &case.phase_field {
            discretisation.check_phase_field(case, settings, best)?;
            return Ok(discretisation);
        }
        discretisation.check_mach_and_compression(case, best)?;
        if !options.imposed_flow {
            discretisation.check_resolution(case)?;
        }
        (discretisation.warnings).extend(pore_scale::unresolved_pressure_warning(case));
        Ok(discretisation)
    }

    /// Takes the scales of a checkpoint, which another version may not choose.
    pub fn restore(&mut self, case: &Case, step: f64, mean_density: f64, density: Option<f64>) {
        let case = &*with_density(case, density);
        (self.numerical_density, self.fluids) = (density, case.fluids.clone());
        self.options = KernelOptions::of(case);
        self.units = Units::new(case, step, mean_density);
    }

    /// The reference speed in lattice units.
    pub fn lattice_speed(&self) -> f64 {
        self.scales.speed / self.units.speed()
    }

    /// The Mach number of a lattice speed, or its Courant number if the method is incompressible.
    pub fn mach_or_courant(&self, speed: f64) -> f64 {
        match self.options.phase_field {
            Some(_) => speed,
            None => speed / self.units.sound_speed(),
        }
    }

    /// Which of the two `mach_or_courant` gives.
    pub fn speed_criterion(&self) -> &'static str {
        self.options.phase_field.map_or("Mach", |_| "Courant")
    }

    fn reference_mach_or_courant(&self) -> f64 {
        self.mach_or_courant(self.lattice_speed())
    }

    fn check_phase_field(
        &mut self,
        case: &Case,
        settings: &PhaseField,
        best: f64,
    ) -> Result<(), InputError> {
        let (step, steps) = (
            self.units.time,
            phase_field::step_limits(case, settings, self.scales.speed),
        );
        let (stable, term) = shortest(&steps[1..]);
        let help = self.time_step_advice(case, best);
        let too_fast = format!(
            "this time step gives a Courant number of {:.2}",
            self.reference_mach_or_courant()
        );
        if step > 1.2 * stable {
            let problem = format!("this time step is too long for the {term}");
            return Err(case.source.error_at("solver.time_step", problem, help));
        } else if self.reference_mach_or_courant() > 1.0 {
            return Err(case.source.error_at("solver.time_step", too_fast, help));
        } else if self.reference_mach_or_courant() > HIGH_MACH {
            self.warnings.push(format!("{too_fast}; {help}"));
        }
        self.warnings
            .extend(phase_field::small_drop_warnings(case, settings));
        Ok(())
    }

    /// The pressure gradient under which a protocol measures the permeability.
    pub fn creeping_gradient(&self, case: &Case) -> f64 {
        let (Some(protocol), Some(pores)) = (&case.protocol, self.scales.pores) else {
            return 0.0;
        };
        match protocol.procedure {
            Procedure::RelativePermeability { push, .. } => match push {
                Forcing::Gradient(gradient) => gradient,
                Forcing::Speed(speed) => {
                    case.fluids[protocol.fluid].viscosity * speed / pores.max_permeability()
                }
            },
            _ => CREEPING_COMPRESSION * self.units.bulk_modulus() / protocol.length(),
        }
    }

    fn time_step_advice(&self, case: &Case, best: f64) -> String {
        let (best, speed_advice) = (rounded_down(best), self.speed_advice(case));
        format!("use at most {best} s, or leave it out{speed_advice}")
    }

    fn speed_advice(&self, case: &Case) -> String {
        match case.solver.reference_speed {
            Some(_) => String::new(),
            None => format!(
                "; if the flow is slower than the estimated {} m/s, say so in solver.reference_speed",
                rounded_down(self.scales.speed)
            ),
        }
    }

    fn check_mach_and_compression(&mut self, case: &Case, best: f64) -> Result<(), InputError> {
        let compression = self.scales.pressure_range / self.units.bulk_modulus();
        let problem = format!(
            "this time step gives a Mach number of {:.2} and compresses the fluids by about {:.0} %",
            self.reference_mach_or_courant(),
            100.0 * compression
        );
        let help = self.time_step_advice(case, best);
        if self.reference_mach_or_courant() > 1.0 {
            return Err(case.source.error_at("solver.time_step", problem, help));
        }
        if self.reference_mach_or_courant() > HIGH_MACH || compression > HIGH_COMPRESSION {
            self.warnings.push(format!("{problem}; {help}"));
        }
        Ok(())
    }

    fn least_viscous<'a>(&'a self) -> &'a Fluid {
        let less_viscous = |a: &'a Fluid, b: &'a Fluid| {
            if b.kinematic_viscosity() < a.kinematic_viscosity() {
                b
            } else {
                a
            }
        };
        self.fluids.iter().fold(&self.fluids[0], less_viscous)
    }

    fn cell_reynolds(&self, case: &Case) -> f64 {
        self.scales.speed * case.solver.spacing / self.least_viscous().kinematic_viscosity()
    }

    /// The floors on τ - 1/2, for the higher moments and for the bulk stress.
    pub fn min_relaxation_times(&self, case: &Case) -> [f64; 2] {
        let (time, reynolds) = MIN_RELAXATION_TIME;
        let excess = (self.cell_reynolds(case) / reynolds).max(1.0);
        let floor = match creeping_viscosity(case, &self.scales) {
            Some(_) => 0.0,
            None => (time * excess.powi(2)).min(HIGHEST_MIN_RELAXATION_TIME),
        };
        let bulk = match self.options {
            KernelOptions { fluids: 1, .. } => 0.0,
            KernelOptions {
                density_jump: true, ..
            } => MIN_BULK_TIME_AT_JUMP,
            _ => MIN_BULK_TIME,
        };
        [floor, bulk.max(floor)]
    }

    fn check_resolution(&mut self, case: &Case) -> Result<(), InputError> {
        let fluid = self.least_viscous();
        let reynolds = self.cell_reynolds(case);
        let [warning_limit, refusal_limit] = match case.lattice.collision {
            Collision::Mrt => CELL_REYNOLDS,
            Collision::Bgk => BGK_CELL_REYNOLDS,
        };
        let problem = format!(
            "the Reynolds number of one cell is {reynolds:.0} in {}",
            fluid.name
        );
        let help = format!(
            "a spacing of {} m or less would resolve the flow{}",
            rounded_down(case.solver.spacing * warning_limit / reynolds),
            self.speed_advice(case)
        );
        if reynolds > refusal_limit {
            let problem = format!("{problem}, and the lattice can carry {refusal_limit} at most");
            return Err(case.source.error_at("solver.spacing", problem, help));
        }
        if reynolds > warning_limit {
            self.warnings
                .push(format!("{problem}, so the run may diverge; {help}"));
        }
        Ok(())
    }

    /// Derived numbers for a person to read, each with its label.
    pub fn figures(&self, case: &Case) -> Vec<(&'static str, String)> {
        let (units, FlowScales { speed, width, .. }) = (&self.units, &self.scales);
        let source = case.solver.reference_speed.map_or("estimated", |_| "given");
        let least_viscous = self.least_viscous();
        let reynolds = speed * width / least_viscous.kinematic_viscosity();
        let steps = match case.protocol {
            Some(_) => "the protocol ends the run".into(),
            None => format!("{:.0} steps", case.end_time / units.time),
        };
        let mut figures = vec![
            ("reference speed", format!("{speed:.3e} m/s ({source})")),
            (
                "Reynolds number",
                format!(
                    "{reynolds:.2e} ({}, over {width:.3e} m)",
                    least_viscous.name
                ),
            ),
            (
                "time step",
                format!("{:.3e} s, set by {}; {steps}", units.time, self.limit),
            ),
            (
                "lattice speed",
                format!(
                    "{:.3e} ({} {:.3})",
                    self.lattice_speed(),
                    self.speed_criterion(),
                    self.reference_mach_or_courant()
                ),
            ),
        ];
        figures.extend(self.numerical_density.map(|density| {
            let text = format!(
                "{density:.3e} kg/m³ for both fluids, as inertia plays no part; viscosities, \
                 tension and contact angles are the case's"
            );
            ("numerical density", text)
        }));
        for fluid in &self.fluids {
            let (density, viscosity) = (
                fluid.density / units.density,
                units.viscosity(fluid.kinematic_viscosity()),
            );
            let mut values = format!(
                "{}: density {density:.4}, viscosity {viscosity:.3e}",
                fluid.name
            );
            if case.phase_field.is_none() {
                values += &format!(", relaxation time {:.4}", 3.0 * viscosity + 0.5);
            }
            figures.push(("lattice fluid", values));
        }
        for interface in &case.interfaces {
            let [first, second] = interface.between.map(|fluid| &case.fluids[fluid].name);
            let tension = units.tension(interface.tension);
            figures.push((
                "lattice tension",
                format!("{first} and {second}: {tension:.3e}"),
            ));
        }
        if let Some(settings) = case.phase_field.filter(|_| case.fluids.len() > 1) {
            let (width, mobility) = (
                settings.width,
                phase_field::mobility(case, &settings, self.lattice_speed()),
            );
            figures.push((
                "interface",
                format!("{width} cells wide, with a lattice mobility of {mobility:.3e}"),
            ));
        }
        figures
    }
}
