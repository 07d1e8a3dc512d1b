//! Takes a parsed case to a finished output folder, for the program and the library.

mod machine;
mod plan;
pub(super) mod resume;

use std::borrow::Cow;
use std::path::Path;

pub use machine::{open_device, with_threads};
use plan::{InitialState, LaunchPlan};

use crate::base::{Result, say};
use crate::case::Case;
use crate::device::{Backend, Device, kernel_folder};
use crate::output::checkpoint::Checkpoint;
use crate::output::{OutputFolder, Summary};
use crate::parallel::Comm;
use crate::run::methods::{self, Setup};
use crate::run::{self, Deadline, Simulation};

pub struct Launch<'a> {
    pub out: &'a Path,
    pub overwrite: bool,
    pub resume: bool,
    pub start_from: Option<&'a Path>,
    pub backend: Backend,
    /// The default is the number of cores that this rank may use.
    pub threads: Option<usize>,
    pub comm: Comm,
    pub quiet: bool,
}

impl Launch<'_> {
    /// Returns `None` if the run to resume has already finished.
    pub fn run(&self, case: &Case, deadline: Deadline) -> Result<Option<Summary>> {
        let plan = LaunchPlan::broadcast_from_root(self, case)?;
        if matches!(plan.initial_state, InitialState::NothingToDo) {
            return Ok(None);
        }
        with_threads(self.threads, self.comm, || {
            let printed = case.notices.len();
            let case = match &plan.initial_state {
                InitialState::OwnCheckpoint(path) => Checkpoint::open(path)?.keep_defaults(case)?,
                _ => Cow::Borrowed(case),
            };
            for notice in case.notices.iter().skip(printed) {
                self.print(format!("notice: {notice}"));
            }
            self.execute(plan, &case, deadline)
        })
        .map(Some)
    }

    fn execute(&self, plan: LaunchPlan, case: &Case, deadline: Deadline) -> Result<Summary> {
        let comm = self.comm;
        let device = open_device(self.backend, comm, self.quiet)?;
        let mut options = run::Options {
            comm,
            quiet: self.quiet,
            deadline: Some(deadline),
            warnings: plan.warnings,
            ..run::Options::on(&device)
        };
        options.warnings.extend(kernel_folder().map(|folder| {
            let folder = folder.display();
            format!("the kernels come from {folder}, as NAPPE_KERNELS is set")
        }));
        let mut solver = match &plan.initial_state {
            InitialState::OtherRun(path) => {
                let source_case = Checkpoint::open(path)?.case(case)?;
                let mut source = self.restore("starting from", path, &source_case, &device)?;
                let setup = Setup::sampled(case, comm, source.as_mut())?;
                drop(source);
                self.start(case, setup, &device)?
            }
            InitialState::OwnCheckpoint(path) => {
                options.run_state = Checkpoint::open(path)?.run_state()?;
                self.restore("resuming from", path, case, &device)?
            }
            _ => self.start(case, Setup::new(case, comm)?, &device)?,
        };
        // The folder is cleared only here, so that a run that cannot start removes no earlier
        // result.
        let folder = match plan.folder {
            Some(folder) if matches!(plan.initial_state, InitialState::OwnCheckpoint(_)) => {
                Some(folder)
            }
            Some(folder) => folder.remove_result().map(|()| Some(folder))?,
            None if comm.is_root() => Some(OutputFolder::create(self.out, self.overwrite)?),
            None => None,
        };
        run::run(case, &mut solver, folder, options)
    }

    fn start<'a>(&self, case: &'a Case, setup: Setup, device: &Device) -> Result<Simulation<'a>> {
        if self.comm.is_root() {
            for (label, figure) in setup.figures(case) {
                self.print(format!("{label}: {figure}"));
            }
        }
        setup.start(case, device, self.comm)
    }

    fn restore<'a>(
        &self,
        purpose: &str,
        path: &Path,
        case: &'a Case,
        device: &Device,
    ) -> Result<Simulation<'a>> {
        let state = Checkpoint::open(path)?.state(self.comm)?;
        let solver = methods::resume(case, device, self.comm, state)?;
        let (path, time) = (path.display(), solver.progress().time);
        self.print(format!("{purpose} {path}, at t = {time:.6} s"));
        Ok(solver)
    }

    fn print(&self, line: String) {
        if self.comm.is_root() && !self.quiet {
            say!(stderr, "{line}");
        }
    }
}
