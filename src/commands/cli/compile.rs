//! `nappe compile`

use super::{CaseArguments, say};
use crate::base::{Error, Result};
use crate::device::{self, Backend, Cpu, OLDEST_TARGET, Simd, Target};
use crate::run::methods::Discretisation;
use crate::run::timed;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    case: CaseArguments,
    /// What to compile for; auto is each back end whose compiler is here
    #[arg(
        long,
        value_enum,
        default_value = "auto",
        hide_possible_values = true,
        value_name = "auto|cpu|cuda"
    )]
    backend: Backend,
    /// The compute capability of the oldest GPU to run on: 70 for a V100, 80 for an A100
    #[arg(long, value_name = "NUMBER", default_value_t = 80)]
    #[arg(value_parser = clap::value_parser!(i32).range(i64::from(OLDEST_TARGET)..1000))]
    gpu_architecture: i32,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let case = arguments.case.load()?;
    let discretisation = Discretisation::new(&case)?;
    let (architecture, simd) = (arguments.gpu_architecture, Simd::from_environment()?);
    let choices = [
        (
            Backend::Cpu,
            device::compiler_version as fn() -> _,
            Target::Cpu(Cpu::new(simd)),
            format!("{}, {}", device::processor_name(), simd.name()),
        ),
        (
            Backend::Cuda,
            device::nvrtc_version,
            Target::Cuda { architecture },
            format!("GPUs from sm_{architecture} on"),
        ),
    ];

    let mut compiled = false;
    for (backend, find_compiler, target, machines) in choices {
        if arguments.backend == Backend::Auto {
            if let Err(missing) = find_compiler() {
                say!(
                    stderr,
                    "notice: nothing is compiled for {machines}: {missing}"
                );
                continue;
            }
        } else if arguments.backend != backend {
            continue;
        }
        timed(&format!("compiling for {machines}"), || {
            discretisation.compile(&case, &target)
        })?;
        say!(stdout, "Compiled for {machines}");
        compiled = true;
    }
    match device::cache_folder().filter(|_| compiled) {
        Some(folder) => say!(stdout, "The kernels are in {}", folder.display()),
        None => {
            return Err(Error::Failed(
                "there is no compiler for either back end".into(),
            ));
        }
    }
    Ok(())
}
