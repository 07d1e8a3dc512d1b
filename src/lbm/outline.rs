//! All that follows from a case without visiting its cells: the time step, and whether the lattice
//! can carry the flow.

use super::demands::Demands;
use super::kernels::Structure;
use super::memory;
use super::phase::limits;
use super::sites::Surface;
use super::time_step::{CREEPING_COMPRESSION, best_step, creeping_viscosity, kinematic, shortest};
use super::units::Units;
use crate::base::{InputError, readable};
use crate::case::{Case, Collision, Fluid, PhaseField, Procedure, Push, TensionModel, Wall};

/// Beyond these a run gets a warning.
pub const HIGH_MACH: f64 = 0.3;
pub const HIGH_COMPRESSION: f64 = 0.1;
/// Speed times spacing over viscosity, above which a flow is barely resolved, and not at all.
const CELL_REYNOLDS: [f64; 2] = [50.0, 500.0];
const BGK_CELL_REYNOLDS: [f64; 2] = [10.0, 50.0];

/// The least relaxation time, less a half, of the moments beyond the stress, and the cell Reynolds
/// number up to which it is stable. Above its own time a viscosity leaves the walls exactly in place.
const GENTLE_DAMPING: (f64, f64) = (0.03, 10.0);
const STRONGEST_DAMPING: f64 = 0.375;
/// The same for the bulk stress of several fluids. It damps the sound that tension makes, but dents
/// the pressure at a moving density jump, and moves the corners of walls a little.
const BULK_TIME: f64 = 0.5;
const BULK_TIME_AT_JUMP: f64 = 0.125;

pub struct Discretisation {
    pub(super) structure: Structure,
    pub(super) units: Units,
    demands: Demands,
    /// What set the time step.
    limit: &'static str,
    pub warnings: Vec<String>,
}

/// Three significant digits, rounded down.
fn at_most(value: f64) -> String {
    let unit = 10_f64.powf(value.log10().floor() - 2.0);
    readable((value / unit).floor() * unit)
}

/// The perturbation is a stress, and a slip wall bears none.
fn check_slip_angles(case: &Case) -> Result<(), InputError> {
    let walls = Surface::all(case).filter_map(|surface| surface.wall(case));
    let is_pulled = |wall: &Wall| {
        let mut tense = case.interfaces.iter().filter(|pair| pair.tension > 0.0);
        wall.slip && tense.any(|pair| wall.contact_angle.unwrap_or(pair.contact_angle) != 90.0)
    };
    if case.lattice.tension == TensionModel::Perturbation && walls.into_iter().any(is_pulled) {
        return Err(case.source.error_at(
            "lattice.tension",
            "the perturbation cannot hold a contact angle on a slip wall",
            "use \"continuum-force\", or give each slip wall contact_angle = 90",
        ));
    }
    Ok(())
}

impl Discretisation {
    pub fn new(case: &Case) -> Result<Self, InputError> {
        let structure = Structure::of(case);
        memory::check_cell_count(case)?;
        check_slip_angles(case)?;
        let demands = Demands::of(case)?;
        let (best, limit) = best_step(case, &demands);
        let given = case.solver.time_step.map(|step| (step, "solver.time_step"));
        let (step, limit) = given.unwrap_or((best, limit));
        // A projection bears the whole weight, and gas is most accurate with only its own.
        let lifted = case.phase_field.map_or(demands.mean_density, |_| 0.0);
        let mut outline = Self {
            structure,
            units: Units::new(case, step, lifted),
            demands,
            limit,
            warnings: Vec::new(),
        };
        if let Some(settings) = &case.phase_field {
            outline.check_phase_field(case, settings, best)?;
            return Ok(outline);
        }
        outline.check_step(case, best)?;
        if !structure.imposed_flow {
            outline.check_resolution(case)?;
        }
        Ok(outline)
    }

    /// The reference speed, in cells a step.
    pub(super) fn lattice_speed(&self) -> f64 {
        self.demands.speed / self.units.speed()
    }

    /// What a lattice speed is judged by, and its name. Without sound, that is the speed itself.
    pub(super) fn pace(&self, speed: f64) -> (f64, &'static str) {
        match self.structure.phase_field {
            Some(_) => (speed, "Courant"),
            None => (speed / self.units.sound_speed(), "Mach"),
        }
    }

    fn mach(&self) -> f64 {
        self.pace(self.lattice_speed()).0
    }

    fn check_phase_field(
        &mut self,
        case: &Case,
        settings: &PhaseField,
        best: f64,
    ) -> Result<(), InputError> {
        let (step, steps) = (
            self.units.time,
            limits::steps(case, settings, self.demands.speed),
        );
        let (stable, term) = shortest(&steps[1..]);
        let help = format!(
            "use at most {} s, or leave it out{}",
            at_most(best),
            self.speed_advice(case)
        );
        let too_fast = format!(
            "this time step gives a Courant number of {:.2}",
            self.mach()
        );
        if step > 1.2 * stable {
            let problem = format!("this time step is too long for the {term}");
            return Err(case.source.error_at("solver.time_step", problem, help));
        } else if self.mach() > 1.0 {
            return Err(case.source.error_at("solver.time_step", too_fast, help));
        } else if self.mach() > HIGH_MACH {
            self.warnings.push(format!("{too_fast}; {help}"));
        }
        self.warnings.extend(limits::small_drops(case, settings));
        Ok(())
    }

    /// The pressure gradient under which a protocol measures the permeability.
    pub(super) fn gentle_gradient(&self, case: &Case) -> f64 {
        let (Some(protocol), Some(pores)) = (&case.protocol, self.demands.pores) else {
            return 0.0;
        };
        match protocol.procedure {
            Procedure::RelativePermeability { push, .. } => match push {
                Push::Gradient(gradient) => gradient,
                Push::Speed(speed) => {
                    case.fluids[protocol.fluid].viscosity * speed / pores.most_permeability()
                }
            },
            _ => CREEPING_COMPRESSION * self.units.stiffness() / protocol.length(),
        }
    }

    fn speed_advice(&self, case: &Case) -> String {
        match case.solver.reference_speed {
            Some(_) => String::new(),
            None => format!(
                "; if the flow is slower than the estimated {} m/s, say so in solver.reference_speed",
                at_most(self.demands.speed)
            ),
        }
    }

    fn check_step(&mut self, case: &Case, best: f64) -> Result<(), InputError> {
        let compression = self.demands.pressure_range / self.units.stiffness();
        let problem = format!(
            "this time step gives a Mach number of {:.2} and compresses the fluids by about {:.0} %",
            self.mach(),
            100.0 * compression
        );
        let help = format!(
            "use at most {} s, or leave it out{}",
            at_most(best),
            self.speed_advice(case)
        );
        if self.mach() > 1.0 {
            return Err(case.source.error_at("solver.time_step", problem, help));
        }
        if self.mach() > HIGH_MACH || compression > HIGH_COMPRESSION {
            self.warnings.push(format!("{problem}; {help}"));
        }
        Ok(())
    }

    fn thinnest<'a>(&self, case: &'a Case) -> &'a Fluid {
        let thinner = |a: &'a Fluid, b: &'a Fluid| if kinematic(b) < kinematic(a) { b } else { a };
        case.fluids.iter().fold(&case.fluids[0], thinner)
    }

    fn cell_reynolds(&self, case: &Case) -> f64 {
        self.demands.speed * case.solver.spacing / kinematic(self.thinnest(case))
    }

    /// The least times of the higher moments and of the bulk stress.
    pub(super) fn least_times(&self, case: &Case) -> [f64; 2] {
        let (time, reynolds) = GENTLE_DAMPING;
        let excess = (self.cell_reynolds(case) / reynolds).max(1.0);
        let least = match creeping_viscosity(case, &self.demands) {
            Some(_) => 0.0,
            None => (time * excess.powi(2)).min(STRONGEST_DAMPING),
        };
        let bulk = match self.structure {
            Structure { fluids: 1, .. } => 0.0,
            Structure {
                density_jump: true, ..
            } => BULK_TIME_AT_JUMP,
            _ => BULK_TIME,
        };
        [least, bulk.max(least)]
    }

    fn check_resolution(&mut self, case: &Case) -> Result<(), InputError> {
        let fluid = self.thinnest(case);
        let reynolds = self.cell_reynolds(case);
        let [rough, hopeless] = match case.lattice.collision {
            Collision::Mrt => CELL_REYNOLDS,
            Collision::Bgk => BGK_CELL_REYNOLDS,
        };
        let problem = format!(
            "the Reynolds number of one cell is {reynolds:.0} in {}",
            fluid.name
        );
        let help = format!(
            "a spacing of {} m or less would resolve the flow{}",
            at_most(case.solver.spacing * rough / reynolds),
            self.speed_advice(case)
        );
        if reynolds > hopeless {
            let problem = format!("{problem}, and the lattice can carry {hopeless} at most");
            return Err(case.source.error_at("solver.spacing", problem, help));
        }
        if reynolds > rough {
            self.warnings
                .push(format!("{problem}, so the run may diverge; {help}"));
        }
        Ok(())
    }

    /// Derived numbers for a person to read, each with its label.
    pub(super) fn figures(&self, case: &Case) -> Vec<(&'static str, String)> {
        let (units, Demands { speed, width, .. }) = (&self.units, &self.demands);
        let source = case.solver.reference_speed.map_or("estimated", |_| "given");
        let thinnest = self.thinnest(case);
        let reynolds = speed * width / kinematic(thinnest);
        let steps = case.end_time / units.time;
        let mut figures = vec![
            ("reference speed", format!("{speed:.3e} m/s ({source})")),
            (
                "Reynolds number",
                format!("{reynolds:.2e} ({}, over {width:.3e} m)", thinnest.name),
            ),
            (
                "time step",
                format!(
                    "{:.3e} s, set by {}; {steps:.0} steps",
                    units.time, self.limit
                ),
            ),
            (
                "lattice speed",
                format!(
                    "{:.3e} ({} {:.3})",
                    self.lattice_speed(),
                    self.pace(0.0).1,
                    self.mach()
                ),
            ),
        ];
        for fluid in &case.fluids {
            let (density, viscosity) = (
                fluid.density / units.density,
                units.viscosity(kinematic(fluid)),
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
            let (width, mobility) = (settings.width, self.mobility(case, &settings));
            figures.push((
                "interface",
                format!("{width} cells wide, with a lattice mobility of {mobility:.3e}"),
            ));
        }
        figures
    }
}
