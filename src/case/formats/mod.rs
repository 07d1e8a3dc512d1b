//! The formats of the files that a case is made of: text in any encoding, tables, meshes and
//! terrain.

pub mod kind;
pub mod mesh;
pub mod table;
pub mod terrain;
pub mod text;
