//! The cells of one rank, on the host: which are fluid, how they are numbered, and what their links
//! meet.

pub mod boundary_links;
pub mod components;
pub mod distances;
pub mod ghosts;
pub mod map;
pub mod neighbours;
pub mod numbering;
pub mod pores;
pub mod stencil;
