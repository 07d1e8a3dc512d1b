//! What a job asks of the cluster.

use clap::value_parser;

use super::quoting::directive;
use crate::base::{InputError, Result};
use crate::run::parse_duration;

#[derive(clap::Args)]
pub struct Resources {
    /// How many nodes to run on
    #[arg(long, default_value_t = 1, value_parser = value_parser!(u16).range(1..))]
    nodes: u16,
    /// GPUs on each node; with none, the job runs on CPUs
    #[arg(long, value_name = "GPUS", default_value_t = 0)]
    gpus_per_node: u16,
    /// Ranks in all [default: one for each GPU, or else for each node]
    #[arg(long, value_parser = value_parser!(u32).range(1..=1 << 20))]
    ranks: Option<u32>,
    /// CPU cores for each rank [default: whole nodes without GPUs, and the site's choice with them]
    #[arg(long, value_parser = value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// The limit for each part of the job, as in 12h, 12:00:00 or 2-00 [default: the partition's]
    #[arg(long, value_name = "LIMIT", value_parser = minutes)]
    time: Option<u32>,
    /// The partition to queue in
    #[arg(long, value_name = "NAME")]
    partition: Option<String>,
    /// The account to charge
    #[arg(long, value_name = "NAME")]
    account: Option<String>,
}

impl Resources {
    pub fn has_gpus(&self) -> bool {
        self.gpus_per_node > 0
    }

    pub fn ranks(&self) -> usize {
        let usual = usize::from(self.nodes) * usize::from(self.gpus_per_node.max(1));
        self.ranks.map_or(usual, |ranks| ranks as usize)
    }

    pub(super) fn ranks_per_node(&self) -> usize {
        self.ranks() / usize::from(self.nodes)
    }

    pub fn check(&self) -> Result<()> {
        let (ranks, nodes) = (self.ranks(), usize::from(self.nodes));
        let gpus = nodes * usize::from(self.gpus_per_node);
        let (message, help) = if self.has_gpus() && ranks != gpus {
            (
                format!("--ranks is {ranks}, but --nodes times --gpus-per-node is {gpus}"),
                "each rank takes one GPU, so leave --ranks out",
            )
        } else if ranks % nodes != 0 {
            (
                format!("--ranks {ranks} does not divide evenly among {nodes} nodes"),
                "make --ranks a multiple of --nodes",
            )
        } else if ranks > 1 && !cfg!(feature = "mpi") {
            (
                format!("the job would have {ranks} ranks, but this build has no MPI"),
                "build with `--features mpi`, or ask for a single rank",
            )
        } else {
            return Ok(());
        };
        Err(InputError::new(message, help).into())
    }

    /// The environment variables with which sbatch would override these requests.
    pub(super) fn overriding_variables(&self) -> impl Iterator<Item = &'static str> {
        let variables = [
            ("SBATCH_GPUS_PER_NODE", self.has_gpus()),
            ("SBATCH_TIMELIMIT", self.time.is_some()),
            ("SBATCH_PARTITION", self.partition.is_some()),
            ("SBATCH_ACCOUNT", self.account.is_some()),
        ];
        (variables.into_iter()).filter_map(|(name, is_asked)| is_asked.then_some(name))
    }

    pub(super) fn directives(&self) -> Result<Vec<String>> {
        let clock = |minutes: u32| format!("{:02}:{:02}:00", minutes / 60, minutes % 60);
        let requests = [
            ("nodes", Some(self.nodes.to_string())),
            ("ntasks", Some(self.ranks().to_string())),
            ("ntasks-per-node", Some(self.ranks_per_node().to_string())),
            (
                "gpus-per-node",
                self.has_gpus().then(|| self.gpus_per_node.to_string()),
            ),
            ("cpus-per-task", self.threads.map(|cores| cores.to_string())),
            ("time", self.time.map(clock)),
            ("partition", self.partition.clone()),
            ("account", self.account.clone()),
        ];
        let whole_nodes = !self.has_gpus() && self.threads.is_none();
        requests
            .into_iter()
            .filter_map(|(option, value)| Some(directive(option, &value?)))
            .chain(whole_nodes.then(|| Ok("#SBATCH --exclusive".into())))
            .collect()
    }
}

/// SLURM counts limits in whole minutes, rounds up, and takes a bare number for minutes.
fn minutes(text: &str) -> std::result::Result<u32, String> {
    const YEAR: f64 = 365.0 * 24.0 * 60.0;
    let minutes = match text.parse::<u32>() {
        Ok(minutes) => minutes.into(),
        Err(_) => parse_duration(text)?.as_secs_f64() / 60.0,
    };
    if !(1.0..=YEAR).contains(&minutes) {
        return Err("give at least a minute and at most a year".into());
    }
    Ok(minutes.ceil() as u32)
}

#[cfg(test)]
mod tests {
    use super::minutes;

    #[test]
    fn limits_are_read_as_slurm_reads_them() {
        for (text, expected) in [("90", 90), ("10:30", 11), ("1-02", 1560), ("1.5h", 90)] {
            assert_eq!(minutes(text), Ok(expected), "{text}");
        }
        for text in ["", "0", "0:30", "-5", "soon", "400d"] {
            assert!(minutes(text).is_err(), "{text}");
        }
    }
}
