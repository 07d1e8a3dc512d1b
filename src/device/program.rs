//! Assembles the kernel source for the CPU's compiler or for NVRTC.
//!
//! It consists of kernel files and of the constants and structs that Rust declares. No text from a
//! case file enters it.

use std::marker::PhantomData;
use std::path::Path;

use super::kernel_files::Source;
use super::{Declarations, Plain, Real};
use crate::base::Result;

/// A handle to a C++ function `void name(const A&, int item)`.
#[derive(Clone, Copy)]
pub struct Kernel<A> {
    pub(super) name: &'static str,
    arguments: PhantomData<A>,
}

/// A set of kernels that are compiled together, in the precision `R`.
pub struct Program<R> {
    dimensions: usize,
    constants: String,
    declarations: Declarations,
    paths: Vec<&'static str>,
    kernels: Vec<&'static str>,
    entries: String,
    precision: PhantomData<R>,
}

impl<R: Real> Program<R> {
    pub fn new(dimensions: usize) -> Self {
        Self {
            dimensions,
            constants: String::new(),
            declarations: Declarations::default(),
            paths: Vec::new(),
            kernels: Vec::new(),
            entries: String::new(),
            precision: PhantomData,
        }
    }

    /// Declares a compile-time integer.
    pub fn integer(&mut self, name: &'static str, value: i32) {
        self.constants += &format!("constexpr int {name} = {value};\n");
    }

    /// Declares a compile-time flag.
    pub fn switch(&mut self, name: &'static str, on: bool) {
        self.constants += &format!("constexpr bool {name} = {on};\n");
    }

    /// Adds a file or a whole folder of `kernels/`, and all that it `#include`s.
    pub fn include(&mut self, path: &'static str) {
        self.paths.push(path);
    }

    /// Exports a C++ function as a kernel, and declares its argument struct.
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
        self.source("platform/cpu.cuh", lanes)
    }

    pub fn cuda_source(&self) -> Result<String> {
        self.source("platform/cuda.cuh", 1)
    }

    /// The definitions that the platform's file needs.
    pub(super) fn types(&self, lanes: usize) -> String {
        let (real, integer) = match R::BITS {
            32 => ("float", "int"),
            _ => ("double", "long long"),
        };
        [
            format!("#define REAL_BITS {}\n#define LANES {lanes}\n", R::BITS),
            format!("typedef {real} real;\ntypedef {integer} signed_fixed;\n"),
            format!("typedef unsigned {integer} fixed;\n"),
            format!("constexpr int DIMENSIONS = {};\n", self.dimensions),
        ]
        .concat()
    }

    pub(super) fn constants_and_structs(&self) -> String {
        format!("{}{}", self.constants, self.declarations.text)
    }

    fn source(&self, platform: &str, lanes: usize) -> Result<String> {
        let mut source = Source::default();
        source.append("types", &self.types(lanes));
        source.include(Path::new(platform))?;
        source.text += "namespace nappe {\n";
        source.include(Path::new("primitives/vector.cuh"))?;
        source.append("generated", &self.constants_and_structs());
        for path in &self.paths {
            source.include(Path::new(path))?;
        }
        source.text += "}\n";
        source.append("entries", &self.entries);
        Ok(source.text)
    }
}
