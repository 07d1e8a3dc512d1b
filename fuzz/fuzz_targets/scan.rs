#![no_main]

use nappe_fuzz::{read_tank, with_file};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Otsu's threshold reads the pages, which would otherwise wait until they are needed.
    with_file(bytes, "rock", |path| {
        let image = format!("file = {path}, voxel = 0.5, threshold = 'otsu'");
        read_tank(&format!("[[solid]]\nimage = {{ {image} }}"));
    });
});
