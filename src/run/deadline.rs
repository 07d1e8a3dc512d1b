//! When a run writes a checkpoint, and when it stops early: by the clock, or on a signal.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant, SystemTime};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};
use signal_hook::flag;

use crate::base::{Error, Result};
use crate::device::is_ignored;
use crate::parallel::Comm;

/// The estimate until a checkpoint has been timed: 200 bytes an element at 50 MB/s.
const SECONDS_TO_SAVE_AN_ELEMENT: f64 = 4e-6;
/// The time reserved for the process to exit: this share of the limit, up to `MAX_RESERVE`.
const RESERVE: f64 = 0.05;
const MAX_RESERVE: Duration = Duration::from_secs(30);

/// What the time loop does after a step.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Action {
    Continue,
    Checkpoint,
    /// Writes a checkpoint and stops. The reason completes a sentence that begins "Stopped".
    Stop(&'static str),
}

/// Ranks and signal handlers pass an index into this list. Where they differ, the highest wins.
const ACTIONS: [Action; 8] = [
    Action::Continue,
    Action::Checkpoint,
    Action::Stop("ahead of --walltime"),
    Action::Stop("ahead of the SLURM job's end"),
    Action::Stop("on SIGUSR1"),
    Action::Stop("on SIGTERM"),
    Action::Stop("on SIGINT"),
    Action::Stop("on SIGHUP"),
];
const CONTINUE: usize = 0;
const CHECKPOINT: usize = 1;
const WALLTIME: usize = 2;
const JOB_END: usize = 3;
const SIGNALS: [(i32, usize); 4] = [(SIGUSR1, 4), (SIGTERM, 5), (SIGINT, 6), (SIGHUP, 7)];

/// Decides after each step whether to write a checkpoint, and whether to stop.
pub struct Deadline {
    started: Instant,
    interval: Duration,
    /// The time allowed from `started`, and the index of the action to take ahead of it.
    time_limit: Option<(Duration, usize)>,
    signalled: Arc<AtomicUsize>,
    last_saved: Instant,
    last_checked: Instant,
    /// The longest step so far, including any output that followed it.
    longest_step: Duration,
    longest_save: Option<Duration>,
}

impl Deadline {
    /// The wall time between checkpoints where the caller has no `--checkpoint-every`.
    pub const DEFAULT_INTERVAL: Duration = Duration::from_secs(30 * 60);

    /// Asks only for periodic checkpoints, and installs no signal handlers.
    pub fn periodic(interval: Duration) -> Self {
        let now = Instant::now();
        Self {
            started: now,
            interval,
            time_limit: None,
            signalled: Arc::default(),
            last_saved: now,
            last_checked: now,
            longest_step: Duration::ZERO,
            longest_save: None,
        }
    }

    /// Installs signal handlers, so that only a second Ctrl-C ends the process at once.
    pub fn with_signals(
        started: Instant,
        interval: Duration,
        walltime: Option<Duration>,
    ) -> Result<Self> {
        let limits = [
            walltime.map(|time| (time, WALLTIME)),
            slurm_time_left().map(|time| (time.saturating_add(started.elapsed()), JOB_END)),
        ];
        let time_limit = limits.into_iter().flatten().min();
        if let Some((allowed, action)) = time_limit
            && let Action::Stop(reason) = ACTIONS[action]
        {
            log::info!("the time limit is {allowed:.0?}; the run stops {reason}");
        }
        Ok(Self {
            started,
            time_limit,
            signalled: catch_signals()
                .map_err(|cause| Error::Failed(format!("cannot catch signals: {cause}")))?,
            ..Self::periodic(interval)
        })
    }

    /// Restarts the clocks, so that the set-up does not count as a step.
    pub(super) fn start_timing(&mut self) {
        self.last_checked = Instant::now();
        self.last_saved = self.last_checked;
    }

    /// All ranks call this after each step, and get the same answer. Only the root's clock counts.
    pub(super) fn next_action(&mut self, comm: Comm, elements: usize) -> Action {
        self.longest_step = self.longest_step.max(self.last_checked.elapsed());
        self.last_checked = Instant::now();
        let mut own = self.signalled.load(Ordering::Relaxed);
        if comm.is_root() {
            own = own.max(self.action_by_clock(elements));
        }
        let agreed = comm.all_gather(own as u8).into_iter().max();
        ACTIONS[agreed.map_or(own, usize::from)]
    }

    /// Call this after writing the checkpoint that `next_action` asked for.
    pub(super) fn note_saved(&mut self) {
        self.longest_save = self.longest_save.max(Some(self.last_checked.elapsed()));
        self.start_timing();
    }

    fn action_by_clock(&self, elements: usize) -> usize {
        let guess = || Duration::from_secs_f64(elements as f64 * SECONDS_TO_SAVE_AN_ELEMENT);
        let save = self.longest_save.unwrap_or_else(guess);
        if let Some((allowed, action)) = self.time_limit {
            // Continuing may take a periodic checkpoint, a step and the last checkpoint.
            let reserve = allowed.mul_f64(RESERVE).min(MAX_RESERVE);
            if self.started.elapsed() + 2 * self.longest_step + 3 * save + reserve >= allowed {
                return action;
            }
        }
        if self.last_saved.elapsed() >= self.interval {
            CHECKPOINT
        } else {
            CONTINUE
        }
    }
}

fn catch_signals() -> std::io::Result<Arc<AtomicUsize>> {
    let (action, interrupted) = (Arc::default(), Arc::<AtomicBool>::default());
    // Handlers run in this order, so the first Ctrl-C only arms the second.
    flag::register_conditional_default(SIGINT, interrupted.clone())?;
    flag::register(SIGINT, interrupted)?;
    // A file that passes its size limit then fails like any other write.
    flag::register(SIGXFSZ, Arc::default())?;
    // Under `nohup`, a run must outlive its terminal.
    for (signal, index) in SIGNALS
        .into_iter()
        .filter(|&(signal, _)| signal != SIGHUP || !is_ignored(SIGHUP))
    {
        flag::register_usize(signal, Arc::clone(&action), index)?;
    }
    Ok(action)
}

fn slurm_time_left() -> Option<Duration> {
    let seconds = std::env::var("SLURM_JOB_END_TIME").ok()?.parse().ok();
    let end = Duration::from_secs(seconds.filter(|&seconds| seconds > 0)?);
    Some(end.saturating_sub(SystemTime::UNIX_EPOCH.elapsed().ok()?))
}
