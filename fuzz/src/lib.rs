//! Feeds bytes to Nappe as a user would, in a case or in a file that a case names. Reading may fail,
//! but it may not panic, hang or exhaust the memory.

use std::path::Path;

const TANK: &str = r#"format = 1
solver = { method = "sph-mixture", spacing = 0.5 }
domain = { min = [0, 0, 0], max = [4, 4, 4], gravity = [0, 0, -9.81] }
time.end = 1
fluids.water = { density = 1000, viscosity = 1e-3 }
[[fill]]
"#;

/// Reads a tank with these lines added, and returns whether it is valid.
pub fn read_tank(added: &str) -> bool {
    nappe::Case::from_toml(&format!("{TANK}{added}"), &[]).is_ok()
}

/// Calls `read` with the quoted path of a file that holds the bytes.
pub fn with_file(bytes: &[u8], name: &str, read: impl FnOnce(&str)) {
    let memory = Path::new("/dev/shm");
    let folder = tempfile::tempdir_in(memory).or_else(|_| tempfile::tempdir());
    let folder = folder.expect("a temporary folder");
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).expect("room for the input");
    read(&format!("{path:?}"));
}
