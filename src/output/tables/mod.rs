//! The CSV files of probes and protocols, and the plots that go with them.

pub mod csv_file;
pub mod histories;
pub mod probe;
pub mod protocol;
