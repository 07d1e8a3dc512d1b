#![no_main]

use nappe::Case;

libfuzzer_sys::fuzz_target!(|text: &str| {
    // The other targets cover files, and a random path must not be opened.
    if !text.contains("file") && !text.contains("rating") {
        let _ = Case::from_toml(text, &[]);
    }
});
