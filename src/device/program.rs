//! Assembles the one kernel source for either compiler.
//!
//! Only numbers, switches and the kernel files can enter it, never the text of a case.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::path::PathBuf;
use std::{env, fs};

use super::{Declarations, Plain, Real};
use crate::base::{Error, Result};

/// The name and text of files in `kernels/`.
macro_rules! kernel_files {
    ($($path:literal),* $(,)?) => {
        [$((
            concat!("kernels/", $path),
            include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/kernels/", $path)),
        )),*]
    };
}
pub(crate) use kernel_files;

type File = (&'static str, &'static str);

/// The folder that stands in for the built-in `kernels/`, so that a trial needs no new build.
pub fn kernel_folder() -> Option<PathBuf> {
    let folder = env::var_os("NAPPE_KERNELS").filter(|folder| !folder.is_empty());
    folder.map(PathBuf::from)
}

fn text_of(&(path, built_in): &File) -> Result<Cow<'static, str>> {
    let Some((folder, name)) = kernel_folder().zip(path.strip_prefix("kernels/")) else {
        return Ok(built_in.into());
    };
    let file = folder.join(name);
    let text = fs::read_to_string(&file).map_err(|cause| {
        Error::Failed(format!(
            "cannot read {} ({cause}); NAPPE_KERNELS must name a whole copy of the folder \
             `kernels` of this version",
            file.display()
        ))
    })?;
    Ok(text.trim_start_matches('\u{feff}').to_owned().into())
}

/// A C++ function `void name(const A&, int item)`.
#[derive(Clone, Copy)]
pub struct Kernel<A> {
    pub(super) name: &'static str,
    arguments: PhantomData<A>,
}

pub struct Program<R> {
    constants: String,
    declarations: Declarations,
    files: Vec<File>,
    kernels: Vec<&'static str>,
    entries: String,
    precision: PhantomData<R>,
}

impl<R: Real> Program<R> {
    pub fn new(dimensions: usize) -> Self {
        let mut program = Self {
            constants: String::new(),
            declarations: Declarations::default(),
            files: kernel_files!["primitives/vector.cuh"].into(),
            kernels: Vec::new(),
            entries: String::new(),
            precision: PhantomData,
        };
        program.integer("DIMENSIONS", dimensions as i32);
        program
    }

    pub fn integer(&mut self, name: &'static str, value: i32) {
        self.constants += &format!("constexpr int {name} = {value};\n");
    }

    pub fn switch(&mut self, name: &'static str, on: bool) {
        self.constants += &format!("constexpr bool {name} = {on};\n");
    }

    /// Each file may use what the earlier ones define.
    pub fn include(&mut self, files: &[File]) {
        self.files.extend(files);
    }

    pub fn kernel<A: Plain>(&mut self, name: &'static str) -> Kernel<A> {
        let arguments = A::declare(&mut self.declarations);
        self.entries += &format!("ENTRY({name}, {arguments})\n");
        self.kernels.push(name);
        Kernel {
            name,
            arguments: PhantomData,
        }
    }

    pub fn kernels(&self) -> &[&'static str] {
        &self.kernels
    }

    pub fn cpu_source(&self, lanes: usize) -> Result<String> {
        self.source(kernel_files!["platform/cpu.cuh"], lanes)
    }

    pub fn cuda_source(&self) -> Result<String> {
        self.source(kernel_files!["platform/cuda.cuh"], 1)
    }

    fn source(&self, platform: [File; 1], lanes: usize) -> Result<String> {
        let text = |files: &[File]| -> Result<String> {
            let marked = |file: &File| Ok(format!("#line 1 \"{}\"\n{}\n", file.0, text_of(file)?));
            files.iter().map(marked).collect()
        };
        let (real, integer) = if R::BITS == 32 {
            ("float", "int")
        } else {
            ("double", "long long")
        };
        Ok([
            format!("#define REAL_BITS {}\n#define LANES {lanes}\n", R::BITS),
            format!("typedef {real} real;\ntypedef {integer} signed_fixed;\n"),
            format!("typedef unsigned {integer} fixed;\n"),
            text(&platform)?,
            "namespace nappe {\n".into(),
            text(&kernel_files!["primitives/scalar.cuh"])?,
            format!(
                "#line 1 \"generated\"\n{}{}",
                self.constants, self.declarations.text
            ),
            text(&self.files)?,
            format!("}}\n#line 1 \"entries\"\n{}", self.entries),
        ]
        .concat())
    }
}
