//! The formats of the files that a case is made of: text in any encoding, STL and CSV.

pub mod csv_table;
pub mod stl;
pub mod text;
