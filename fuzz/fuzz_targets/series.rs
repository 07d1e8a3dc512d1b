#![no_main]

use nappe_fuzz::{read_tank, with_file};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    with_file(bytes, "table.csv", |path| {
        let side = "[[boundary]]\nside = 'x-'\ntype";
        if !read_tank(&format!("{side} = 'discharge'\ndischarge.file = {path}")) {
            read_tank(&format!("{side} = 'pressure'\nlevel.rating = {path}"));
        }
    });
});
