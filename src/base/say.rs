//! Lines for a person to read.

/// Prints a line, or nothing if the reader has gone: `println!` would panic then.
macro_rules! say {
    ($stream:ident, $($text:tt)*) => {{
        use std::io::Write;
        // In one piece, so that the lines of several ranks do not mix.
        let line = format!($($text)*) + "\n";
        let _ = std::io::$stream().write_all(line.as_bytes());
    }};
}
pub(crate) use say;
