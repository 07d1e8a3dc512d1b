//! Whether a run may go on from what another has left.

use std::path::Path;

use crate::case::{Case, Difference, InputError};
use crate::checkpoint::{Checkpoint, Search};
use crate::error::Result;
use crate::output::{Folder, Summary};

const FREE_TO_CHANGE: [&str; 4] = ["title", "time.end", "time.steady", "output"];

/// What `--resume` finds in an output folder. Finding it changes nothing there.
pub enum Remains {
    Nothing,
    /// This case, ended before its first checkpoint.
    FalseStart(Folder),
    Checkpoint(Folder, Search),
    /// This case, at its end time.
    Finished,
}

impl Remains {
    pub fn find(case: &Case, path: &Path) -> Result<Self> {
        let Some(folder) = Folder::reopen(path)? else {
            return Ok(Self::Nothing);
        };
        let finished = Summary::finished_at(&folder) == Some(case.end_time);
        let Some(found) = Search::in_output(path)? else {
            return Self::without_checkpoint(case, folder, finished);
        };
        let checkpoint = Checkpoint::open(&found.path)?;
        check_same_run(case, &checkpoint.case()?)?;
        if finished {
            return Ok(Self::Finished);
        }
        let record = checkpoint.record()?;
        if case.end_time < record.time {
            let message = format!(
                "`time.end` is {} s, but the checkpoint is already at {} s",
                case.end_time, record.time
            );
            let help = "give a later end, or start again with --overwrite in place of --resume";
            return Err(case.source.error_at("time.end", message, help).into());
        }
        record.output.check(&folder)?;
        Ok(Self::Checkpoint(folder, found))
    }

    fn without_checkpoint(case: &Case, folder: Folder, finished: bool) -> Result<Self> {
        let earlier = folder.earlier_case()?;
        if let Some(earlier) = &earlier {
            check_same_run(case, earlier)?;
        }
        match (earlier.is_some(), finished) {
            (true, true) => Ok(Self::Finished),
            (known, _) if !folder.has_summary() && (known || !folder.has_totals()) => {
                Ok(Self::FalseStart(folder))
            }
            _ => Err(InputError::new(
                format!("{} holds a result, but no checkpoint", folder.path().display()),
                "replace it with --overwrite in place of --resume, or choose another folder with --out",
            )
            .into()),
        }
    }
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

/// Whether `case` can take its initial flow from a run of `donor`.
pub fn check_donor(case: &Case, donor: &Case) -> Result<()> {
    refuse_differences(
        case,
        donor,
        |difference| {
            difference.is_under("domain")
                || ["fluids", "mixture.dispersed"].contains(&difference.key.as_str())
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
