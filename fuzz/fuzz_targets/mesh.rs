#![no_main]

use nappe_fuzz::{read_tank, with_file};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    with_file(bytes, "model", |path| {
        read_tank(&format!("[[solid]]\nmesh.file = {path}"));
    });
});
