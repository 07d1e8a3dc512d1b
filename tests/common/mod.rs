//! Runs the program as a user would.
#![allow(dead_code, reason = "each test program uses a part of this")]

pub mod running;

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Output};

use tempfile::TempDir;

pub const NAPPE: &str = env!("CARGO_BIN_EXE_nappe");
const MPIRUN_OPTIONS: &str = "--oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader \
                              --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1 \
                              --mca odls_base_sigkill_timeout 0";

pub const TANK: &str = r#"format = 1
[solver]
method = "sph-mixture"
spacing = "50 mm"
[domain]
min = [0, 0]
max = [1, 1]
gravity = [0, -9.81]
[time]
end = 0.25
[fluids.water]
density = 1000
viscosity = 1e-3
[[fill]]
box = { min = [0, 0], max = [0.5, 0.5] }
[probes.floor]
point = [0.2, 0.1]
every = 0.05
[output]
every = 0.1
"#;

/// A folder to work in, with the case in `tank.toml`.
pub struct Workspace(pub TempDir);

impl Workspace {
    pub fn with(case: &str) -> Self {
        let folder = tempfile::Builder::new()
            .prefix("a folder é")
            .tempdir()
            .unwrap();
        fs::write(folder.path().join("tank.toml"), case).unwrap();
        Self(folder)
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(NAPPE);
        command.current_dir(&self.0).args(arguments.split(' '));
        command
    }

    /// Like `command`, on several ranks that communicate only through shared memory and the
    /// loopback.
    pub fn mpirun(&self, ranks: usize, arguments: &str) -> Command {
        let mut command = Command::new("mpirun");
        command
            .current_dir(&self.0)
            .env("OMPI_ALLOW_RUN_AS_ROOT", "1")
            .env("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")
            .args(MPIRUN_OPTIONS.split_whitespace())
            .args(["-n", &ranks.to_string(), NAPPE])
            .args(arguments.split(' '));
        command
    }

    #[track_caller]
    pub fn expect(&self, arguments: &str, status: i32, mentions: &[&str]) {
        expect(self.command(arguments).output().unwrap(), status, mentions);
    }

    pub fn read(&self, file: &str) -> String {
        fs::read_to_string(self.0.path().join(file)).unwrap()
    }

    pub fn write(&self, file: &str, text: &str) {
        let path = self.0.path().join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    /// Reads an array of a VTKHDF file.
    pub fn array(&self, file: &str, name: &str) -> Vec<f64> {
        let file = hdf5::File::open(self.0.path().join(file)).unwrap();
        let array = file.dataset(&format!("VTKHDF/{name}")).unwrap();
        array.read_raw().unwrap()
    }

    pub fn has(&self, file: impl AsRef<Path>) -> bool {
        self.0.path().join(file).exists()
    }

    pub fn names(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.0.path().join(folder))
            .into_iter()
            .flatten();
        let name = |entry: fs::DirEntry| entry.file_name().into_string().unwrap();
        let mut names: Vec<_> = entries.flatten().map(name).collect();
        names.sort();
        names
    }

    /// The name and content of each file in some folders of an output folder.
    pub fn contents(&self, out: &str, folders: &[&str]) -> Vec<(String, Vec<u8>)> {
        let mut files = Vec::new();
        for folder in folders {
            for name in self.names(&format!("{out}/{folder}")) {
                let name = format!("{folder}/{name}");
                let bytes = fs::read(self.0.path().join(out).join(&name));
                files.extend(bytes.map(|bytes| (name, bytes)));
            }
        }
        files
    }

    /// Compares the probes, fields and frames of two output folders.
    #[track_caller]
    pub fn assert_same_files(&self, one: &str, other: &str) {
        let folders = ["probes", "fields", "frames"];
        let [found, expected] = [one, other].map(|out| self.contents(out, &folders));
        assert!(found.len() == expected.len() && !found.is_empty());
        for (found, expected) in found.iter().zip(&expected) {
            assert!(found == expected, "{} differs", found.0);
        }
    }

    /// Copies a folder of `tests/data` to the output folder.
    pub fn copy_kept_output(&self, name: &str) {
        let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data");
        let out = self.0.path().join("out");
        fs::create_dir(&out).unwrap();
        let mut copy = Command::new("cp");
        copy.arg("-r").arg(data.join(name)).arg(out.join("tank"));
        assert!(copy.status().unwrap().success());
    }

    pub fn last(&self, file: &str, heading: &str) -> f64 {
        self.column(file, heading).pop().unwrap()
    }

    pub fn column(&self, file: &str, heading: &str) -> Vec<f64> {
        let text = self.read(file);
        let mut rows = text.lines().map(|row| row.split(','));
        let index = rows
            .next()
            .unwrap()
            .position(|cell| cell == heading)
            .unwrap();
        rows.map(|mut row| row.nth(index).unwrap().parse().unwrap())
            .collect()
    }

    pub fn json(&self, file: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(file)).unwrap()
    }

    pub fn summary(&self) -> serde_json::Value {
        self.json("out/tank/summary.json")
    }
}

/// Whether a GPU works. If none does, this prints a notice that the test harness does not capture,
/// or fails if CUDA is required.
pub fn has_gpu() -> bool {
    let devices = Command::new(NAPPE).arg("devices").output().unwrap().stdout;
    let found = String::from_utf8_lossy(&devices).contains(", sm_");
    if !found {
        let required = std::env::var("NAPPE_REQUIRE_CUDA").as_deref() == Ok("1");
        assert!(!required, "CUDA is required");
        let notice = b"skipped: a CUDA test: no GPU works\n";
        std::io::stderr().write_all(notice).unwrap();
    }
    found
}

/// `share` is the relative tolerance.
#[track_caller]
pub fn assert_within(found: f64, exact: f64, share: f64) {
    assert!((found / exact - 1.0).abs() <= share, "{found} for {exact}");
}

#[track_caller]
pub fn expect(output: Output, status: i32, mentions: &[&str]) {
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(status), "{text}");
    for mention in mentions {
        assert!(text.contains(mention), "no {mention:?} in\n{text}");
    }
}
