//! Prints messages for the user.

/// Prints a line, and ignores a closed pipe, on which `println!` would panic.
macro_rules! say {
    ($stream:ident, $($text:tt)*) => {{
        use std::io::Write;
        // The line is written in one call, so that the lines of several ranks do not mix.
        let line = $crate::base::printable(&format!($($text)*)) + "\n";
        let _ = std::io::$stream().write_all(line.as_bytes());
    }};
}
pub(crate) use say;
