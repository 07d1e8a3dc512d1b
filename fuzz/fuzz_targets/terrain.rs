#![no_main]

use nappe_fuzz::{read_tank, with_file};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    with_file(bytes, "ground", |path| {
        read_tank(&format!("[[solid]]\nterrain.file = {path}"));
    });
});
