//! The memory bandwidth for updates in place, which is what limits a lattice method.

use std::time::Instant;

use crate::base::Result;
use crate::device::{Device, Kernel, Program, Ptr, kernel_struct};
use crate::parallel::Comm;

/// The length of each array over all ranks at size 1, which is several times any cache.
const VALUES: f64 = (1 << 26) as f64;
const PASSES: usize = 6;

kernel_struct! {
    struct Streams {
        a: Ptr<f32>,
        b: Ptr<f32>,
    }
}

fn program() -> (Program<f32>, Kernel<Streams>) {
    let mut program = Program::new(3);
    program.include("primitives/bandwidth.cuh");
    let kernel = program.kernel("update_in_place");
    (program, kernel)
}

/// The bytes read and written per second by all ranks together, in the best of several passes.
pub fn bandwidth(device: &Device, comm: Comm, size: f64) -> Result<f64> {
    let (program, kernel) = program();
    let module = device.load(&program)?;

    let lanes = device.lanes::<f32>();
    let items = (VALUES * size.min(4.0) / (comm.size() * lanes) as f64).ceil() as usize;
    let (a, b) = (device.zeroed(items * lanes)?, device.zeroed(items * lanes)?);
    let mut shortest = f64::INFINITY;
    for _ in 0..PASSES {
        device.wait()?;
        comm.all_gather(0_u32);
        let started = Instant::now();
        module.launch(
            kernel,
            items,
            &Streams {
                a: a.ptr(),
                b: b.ptr(),
            },
        )?;
        device.wait()?;
        shortest = shortest.min(super::slowest(comm, started));
    }
    Ok((4 * size_of::<f32>() * items * lanes * comm.size()) as f64 / shortest)
}

#[test]
fn the_generated_header_is_current() {
    crate::device::testing::assert_header_is_current("bandwidth", &program().0);
}
