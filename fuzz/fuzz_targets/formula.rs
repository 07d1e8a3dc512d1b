#![no_main]

use nappe_fuzz::read_tank;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if !text.contains(['\'', '\n']) {
        read_tank(&format!("pressure = '{text}'"));
    }
});
