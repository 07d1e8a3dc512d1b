//! Assembles the one kernel source for either compiler.
//!
//! Only numbers, switches and text that is built into the program can enter it, never a user's.

use std::marker::PhantomData;

use super::{Declarations, Plain, Real};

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

    pub fn cpu_source(&self, lanes: usize) -> String {
        self.source(kernel_files!["platform/cpu.cuh"], lanes)
    }

    pub fn cuda_source(&self) -> String {
        self.source(kernel_files!["platform/cuda.cuh"], 1)
    }

    fn source(&self, platform: [File; 1], lanes: usize) -> String {
        let text = |files: &[File]| -> String {
            files
                .iter()
                .map(|(path, text)| format!("#line 1 \"{path}\"\n{text}"))
                .collect()
        };
        let (real, integer) = if R::BITS == 32 {
            ("float", "int")
        } else {
            ("double", "long long")
        };
        [
            format!("#define REAL_BITS {}\n#define LANES {lanes}\n", R::BITS),
            format!("typedef {real} real;\ntypedef {integer} signed_fixed;\n"),
            format!("typedef unsigned {integer} fixed;\n"),
            text(&platform),
            "namespace nappe {\n".into(),
            text(&kernel_files!["primitives/scalar.cuh"]),
            format!(
                "#line 1 \"generated\"\n{}{}",
                self.constants, self.declarations.text
            ),
            text(&self.files),
            format!("}}\n#line 1 \"entries\"\n{}", self.entries),
        ]
        .concat()
    }
}
