//! The checks before resuming a run, or starting from another.

use std::path::Path;

use crate::base::{InputError, Result};
use crate::case::{Case, Difference};
use crate::output::checkpoint::{Checkpoint, GoodCheckpoint};
use crate::output::{OutputFolder, Summary};

const FREE_TO_CHANGE: [&str; 4] = ["title", "time.end", "time.steady", "output"];

/// What `--resume` finds in an output folder. Finding it changes nothing there.
pub enum EarlierRun {
    Nothing,
    /// A run of this case that ended before its first checkpoint.
    NoCheckpoint(OutputFolder),
    Checkpoint(OutputFolder, GoodCheckpoint),
    /// A run of this case that reached its end time or a steady flow.
    Finished,
}

impl EarlierRun {
    pub fn find(case: &Case, path: &Path) -> Result<Self> {
        let Some(folder) = OutputFolder::reopen(path)? else {
            return Ok(Self::Nothing);
        };
        let Some(found) = GoodCheckpoint::in_output(path)? else {
            return Self::without_checkpoint(case, folder);
        };
        let checkpoint = Checkpoint::open(&found.path)?;
        let earlier = checkpoint.case(case)?;
        check_same_run(&*checkpoint.keep_defaults(case)?, &earlier)?;
        if has_finished(case, &earlier, &folder) {
            return Ok(Self::Finished);
        }
        let run_state = checkpoint.run_state()?;
        if case.end_time < run_state.time {
            let message = format!(
                "`time.end` is {} s, but the checkpoint is already at {} s",
                case.end_time, run_state.time
            );
            let help = "give a later end, or start again with --overwrite in place of --resume";
            return Err(case.source.error_at("time.end", message, help).into());
        }
        run_state.output.check(&folder)?;
        Ok(Self::Checkpoint(folder, found))
    }

    fn without_checkpoint(case: &Case, folder: OutputFolder) -> Result<Self> {
        let earlier = folder.earlier_case()?;
        if let Some(earlier) = &earlier {
            check_same_run(case, earlier)?;
        }
        match earlier {
            Some(earlier) if has_finished(case, &earlier, &folder) => Ok(Self::Finished),
            _ if !folder.has_summary() && (earlier.is_some() || !folder.has_totals()) => {
                Ok(Self::NoCheckpoint(folder))
            }
            _ => Err(InputError::new(
                format!("{} holds a result, but no checkpoint", folder.path().display()),
                "replace it with --overwrite in place of --resume, or choose another folder with --out",
            )
            .into()),
        }
    }
}

/// Under another tolerance, only the solver can tell whether the flow is steady.
fn has_finished(case: &Case, earlier: &Case, folder: &OutputFolder) -> bool {
    case.steady == earlier.steady && Summary::has_finished(folder, case.end_time)
}

fn check_same_run(case: &Case, earlier: &Case) -> Result<()> {
    refuse_differences(
        case,
        earlier,
        |difference| !FREE_TO_CHANGE.iter().any(|key| difference.is_under(key)),
        "the run to resume",
        "only title, [time] and [output] may change; to take that flow into a changed case, \
         use --start-from and another --out",
    )
}

/// Checks that `case` can take its initial flow from a run of `source_case`.
pub fn check_start_from(case: &Case, source: &Case) -> Result<()> {
    let both_disperse = case.mixture.is_some() && source.mixture.is_some();
    refuse_differences(
        case,
        source,
        |difference| {
            difference.is_under("domain")
                || difference.key == "fluids"
                || (both_disperse && difference.key == "mixture.dispersed")
        },
        "the run to start from",
        "--start-from needs the same domain, the same fluids in the same order, and the same \
         dispersed fluid",
    )
}

fn refuse_differences(
    case: &Case,
    earlier: &Case,
    matters: impl Fn(&Difference) -> bool,
    earlier_run: &str,
    help: &str,
) -> Result<()> {
    let mut differences = case.differences_from(earlier);
    differences.retain(matters);
    let Some(first) = differences.first() else {
        return Ok(());
    };
    let describe =
        |Difference {
             key,
             values: [before, now],
         }: &Difference| { format!("`{key}` is {now}, but was {before} in {earlier_run}") };
    let lines: Vec<_> = differences.iter().map(describe).collect();
    Err(case
        .source
        .error_at(&first.key, lines.join("\n"), help)
        .into())
}
