//! Prefix sums on the device.

use super::{Buffer, Device, Kernel, Module, Program, Ptr, Real, kernel_struct};
use crate::base::Result;

const CHUNK: usize = 64;

kernel_struct! {
    struct Scan {
        values: Ptr<i32>,
        sums: Ptr<i32>,
        length: i32,
        chunk: i32,
        start: i32,
    }
}

#[derive(Clone, Copy)]
pub struct ScanKernels {
    sum_chunks: Kernel<Scan>,
    scan_chunks: Kernel<Scan>,
}

impl ScanKernels {
    pub fn add_to<R: Real>(program: &mut Program<R>) -> Self {
        program.include("primitives/scan.cuh");
        Self {
            sum_chunks: program.kernel("sum_chunks"),
            scan_chunks: program.kernel("scan_chunks"),
        }
    }
}

/// Computes exclusive prefix sums of buffers of one fixed length.
pub struct Scanner {
    kernels: ScanKernels,
    /// The sums of the chunks, the sums of their chunks, and so on down to one.
    levels: Vec<Buffer<i32>>,
}

impl Scanner {
    pub fn new(device: &Device, kernels: ScanKernels, mut length: usize) -> Result<Self> {
        let mut levels = Vec::new();
        while length > 1 || levels.is_empty() {
            length = length.div_ceil(CHUNK);
            levels.push(device.zeroed(length)?);
        }
        Ok(Self { kernels, levels })
    }

    /// Replaces each value by `start` plus the sum of those before it.
    pub fn scan(&self, module: &Module, values: &Buffer<i32>, start: usize) -> Result<()> {
        assert_eq!(values.len().div_ceil(CHUNK), self.levels[0].len());
        let passes: Vec<(usize, Scan)> = std::iter::once(values)
            .chain(&self.levels)
            .zip(&self.levels)
            .map(|(values, sums)| {
                let scan = Scan {
                    values: values.ptr(),
                    sums: sums.ptr(),
                    length: values.len() as i32,
                    chunk: CHUNK as i32,
                    start: start as i32,
                };
                (sums.len(), scan)
            })
            .collect();
        for (chunks, scan) in passes.iter().filter(|(chunks, _)| *chunks > 1) {
            module.launch(self.kernels.sum_chunks, *chunks, scan)?;
        }
        for (chunks, scan) in passes.iter().rev() {
            module.launch(self.kernels.scan_chunks, *chunks, scan)?;
        }
        Ok(())
    }
}
