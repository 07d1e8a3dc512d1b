//! The CPU back end: the system's C++ compiler builds a shared library, which rayon's threads call.

use std::alloc::{self, Layout};
use std::collections::HashMap;
use std::ffi::{OsString, c_void};
use std::path::Path;
use std::process::Command;
use std::ptr::{self, NonNull};
use std::{env, fs};

use libloading::Library;
use rayon::prelude::*;

use super::cache::{CacheEntry, not_cached};
use super::{Plain, Simd};
use crate::base::{Error, Result};

/// There is no `-ffast-math`, so sums keep their order and a run is reproducible bit for bit.
pub const FLAGS: &[&str] = &[
    "-std=c++17",
    "-O3",
    if cfg!(target_arch = "x86_64") {
        "-march=native"
    } else {
        "-mcpu=native"
    },
    "-ffp-contract=fast",
    "-fno-math-errno",
    "-fno-trapping-math",
    "-fno-signed-zeros",
    "-Wno-psabi",
    "-fPIC",
    "-shared",
];

/// Groups of GCC's own flags, each used if the compiler accepts it.
const TUNING: [&[&str]; 2] = [
    // These keep structs of vectors in registers, and sums in the order of the source.
    &[
        "-fno-tree-loop-distribute-patterns",
        "--param=sra-max-scalarization-size-Ospeed=4096",
        "-fno-tree-ter",
    ],
    // On AMD processors GCC would split vector stores, which stalls the next load of the vector.
    &[
        "-mmove-max=512",
        "-mstore-max=512",
        "-mno-avx256-split-unaligned-store",
    ],
];

/// `CXX` may hold a launcher or options beside the compiler, as in `ccache g++`.
pub fn compiler() -> Command {
    let named = env::var_os("CXX").filter(|name| !name.is_empty());
    let name = named.unwrap_or_else(|| OsString::from("c++"));
    let words: Vec<&str> = name
        .to_str()
        .unwrap_or_default()
        .split_whitespace()
        .collect();
    match words.as_slice() {
        [program, options @ ..] if !Path::new(&name).exists() => {
            let mut command = Command::new(program);
            command.args(options);
            command
        }
        _ => Command::new(&name),
    }
}

pub fn compiler_version() -> Result<String> {
    let mut command = compiler();
    let cause = match command.arg("--version").output() {
        Ok(output) if output.status.success() => {
            let text = String::from_utf8_lossy(&output.stdout);
            return Ok(text.lines().next().unwrap_or_default().to_owned());
        }
        Ok(output) => output.status.to_string(),
        Err(error) => error.to_string(),
    };
    Err(Error::Failed(format!(
        "the CPU back end needs a C++ compiler, and `{}` does not run ({cause}); install one \
         (Debian: apt install g++) or name it in CXX",
        command.get_program().display()
    )))
}

pub fn processor_name() -> String {
    let mut system = sysinfo::System::new();
    system.refresh_cpu_list(sysinfo::CpuRefreshKind::nothing());
    let brand = system
        .cpus()
        .first()
        .map(|cpu| cpu.brand().trim().to_owned());
    brand
        .filter(|brand| !brand.is_empty())
        .unwrap_or_else(|| env::consts::ARCH.into())
}

/// Machines that share a cache may report the same processor name yet differ in instruction sets.
fn instruction_sets() -> String {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let line = info
        .lines()
        .find(|line| line.starts_with("flags") || line.starts_with("Features"));
    line.map_or_else(processor_name, str::to_owned)
}

fn cache_entry(source: &str) -> CacheEntry {
    let flags = [FLAGS, &TUNING.concat()].concat().join(" ");
    CacheEntry::of(&[source, &flags, &instruction_sets()], "so")
}

/// The inputs that change a build but not where it can run. The processor's model only tunes it.
fn compiler_identity() -> Result<String> {
    let (version, model) = (compiler_version()?, processor_name());
    Ok(format!("{version} {:?} {model}", compiler()))
}

#[derive(Clone)]
pub struct Cpu {
    pub(super) simd: Simd,
}

impl Cpu {
    pub fn new(simd: Simd) -> Self {
        Self { simd }
    }

    pub(super) fn load(&self, source: &str, kernels: &[&'static str]) -> Result<Module> {
        let open = |library: &Path| Module::open(library, kernels);
        let entry = cache_entry(source);
        match compiler_identity() {
            Ok(compiler) => {
                entry.open_or_build(&compiler, |library| compile(source, library), open)
            }
            Err(missing) => entry.open_any(open).unwrap_or_else(|| {
                let machine = format!("the instruction set of this {}", processor_name());
                let remedy = "run `nappe compile CASE` on a machine with the same processor";
                Err(not_cached(&missing, &machine, remedy))
            }),
        }
    }

    pub(super) fn fill_cache(&self, source: &str, kernels: &[&'static str]) -> Result<()> {
        let compiler = compiler_identity()?;
        self.load(source, kernels)?;
        cache_entry(source).check_stored(&compiler)
    }
}

fn compile(source: &str, library: &Path) -> Result<()> {
    let file = library.with_extension("cpp");
    fs::write(&file, source).map_err(Error::file("write", &file))?;
    let is_accepted = |flags: &&[&str]| {
        let empty_input = ["-Werror", "-E", "-x", "c++", "/dev/null"];
        let trial = compiler().args(*flags).args(empty_input).output();
        trial.is_ok_and(|output| output.status.success())
    };
    let mut command = compiler();
    command
        .args(FLAGS)
        .args(TUNING.into_iter().filter(is_accepted).flatten())
        .arg(&file)
        .arg("-o")
        .arg(library);
    log::info!("compiling the kernels: {command:?}");
    let output = command.output().map_err(Error::file("compile", &file))?;
    if output.status.success() {
        return Ok(());
    }
    Err(Error::Failed(format!(
        "the C++ compiler failed on the kernels, which need GCC 10 or Clang 14, or later:\n{}",
        String::from_utf8_lossy(&output.stderr)
    )))
}

type Entry = unsafe extern "C" fn(arguments: *const c_void, first: i32, last: i32);

pub struct Module {
    entries: HashMap<&'static str, Entry>,
    /// Keeps the entries loaded.
    _library: Library,
}

impl Module {
    fn open(path: &Path, kernels: &[&'static str]) -> Result<Self> {
        // SAFETY: the library is our own kernels, which run no code on loading.
        let library = unsafe { Library::new(path) }.map_err(Error::file("load", path))?;
        let mut entries = HashMap::new();
        for &name in kernels {
            // SAFETY: the `ENTRY` macro gives every kernel this signature.
            let entry = unsafe { library.get::<Entry>(name) }.map_err(Error::file("use", path))?;
            entries.insert(name, *entry);
        }
        Ok(Self {
            entries,
            _library: library,
        })
    }

    pub fn launch<A: Plain>(&self, name: &str, items: usize, arguments: &A) -> Result<()> {
        let entry = self.entries[name];
        // There are enough chunks to balance the threads, yet each is worth waking a thread for.
        let chunk = items.div_ceil(16 * rayon::current_num_threads()).max(16);
        (0..items.div_ceil(chunk))
            .into_par_iter()
            .with_max_len(1)
            .for_each(|index| {
                let (first, last) = (index * chunk, ((index + 1) * chunk).min(items));
                // SAFETY: `Kernel<A>` ties the entry to `A`, and items write to disjoint places.
                unsafe { entry(ptr::from_ref(arguments).cast(), first as i32, last as i32) }
            });
        Ok(())
    }
}

const LARGE_ARRAY: usize = 1 << 24;
const HUGE_PAGE: usize = 1 << 21;

/// Prepares for a large array whose pages have not been touched yet.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
fn prepare_large_array(start: NonNull<u8>, bytes: usize) {
    // glibc keeps the pages that the set-up freed, which would add 10 % to a lattice's peak memory.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only gives free pages back.
    unsafe {
        libc::malloc_trim(0)
    };
    // A kernel reads dozens of arrays at once, which would overflow the TLB with small pages.
    #[cfg(target_os = "linux")]
    // SAFETY: the advice changes no contents, and the range is the allocation.
    unsafe {
        libc::madvise(start.as_ptr().cast(), bytes, libc::MADV_HUGEPAGE)
    };
}

pub struct Memory {
    start: NonNull<u8>,
    layout: Layout,
}

impl Memory {
    pub fn zeroed(bytes: usize) -> Result<Self> {
        let out_of_memory =
            || Error::Failed(format!("out of memory: cannot allocate {bytes} bytes"));
        let is_large = bytes >= LARGE_ARRAY;
        let alignment = if is_large {
            HUGE_PAGE
        } else {
            Simd::Avx512.bytes()
        };
        let layout = Layout::from_size_align(bytes, alignment).map_err(|_| out_of_memory())?;
        assert!(bytes > 0);
        // SAFETY: the layout is not empty.
        let start = NonNull::new(unsafe { alloc::alloc(layout) }).ok_or_else(out_of_memory)?;
        if is_large {
            prepare_large_array(start, bytes);
        }
        let mut memory = Self { start, layout };
        memory.clear();
        Ok(memory)
    }

    pub fn address(&self) -> u64 {
        self.start.as_ptr().expose_provenance() as u64
    }

    /// # Safety
    /// The values must fit after `offset`, which must be a multiple of their size.
    pub unsafe fn write<T: Plain>(&mut self, offset: usize, values: &[T]) -> Result<()> {
        // SAFETY: the caller's promise; nothing else refers to this memory between launches.
        unsafe {
            self.start
                .add(offset)
                .cast::<T>()
                .as_ptr()
                .copy_from(values.as_ptr(), values.len())
        };
        Ok(())
    }

    /// # Safety
    /// As for `write`.
    pub unsafe fn read<T: Plain>(&self, offset: usize, values: &mut [T]) {
        // SAFETY: the caller's promise; any bits make a valid `T`.
        unsafe {
            self.start
                .add(offset)
                .cast::<T>()
                .as_ptr()
                .copy_to(values.as_mut_ptr(), values.len())
        };
    }

    pub fn clear(&mut self) {
        // SAFETY: this is exactly the allocation.
        unsafe { self.start.write_bytes(0, self.layout.size()) };
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        // SAFETY: it was allocated with this layout.
        unsafe { alloc::dealloc(self.start.as_ptr(), self.layout) };
    }
}
