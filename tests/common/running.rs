//! Runs that a test watches and signals.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, ChildStderr, Command, Stdio};

/// A run in the background, which ends with the test at the latest.
pub struct Running(pub Child, BufReader<ChildStderr>);

impl Running {
    pub fn start(mut command: Command) -> Self {
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let log = BufReader::new(child.stderr.take().unwrap());
        Self(child, log)
    }

    pub fn until(mut self, words: &str) -> Self {
        let mut log = String::new();
        while !log.contains(words) {
            assert!(
                self.1.read_line(&mut log).unwrap() > 0,
                "no {words:?} in\n{log}"
            );
        }
        self
    }

    pub fn until_an_output(command: Command) -> Self {
        Self::start(command).until("% t = ")
    }

    pub fn signal(self, name: &str) -> Self {
        send(name, &self.0.id().to_string());
        self
    }

    /// Waits for the run to exit with `status`, and returns the rest of its log.
    pub fn ends_with(mut self, status: i32) -> String {
        let mut log = String::new();
        self.1.read_to_string(&mut log).unwrap();
        assert_eq!(self.0.wait().unwrap().code(), Some(status), "{log}");
        log
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub fn send(signal: &str, process: &str) {
    let kill = ["-c", "kill -s $0 $1", signal, process];
    assert!(Command::new("sh").args(kill).status().unwrap().success());
}
