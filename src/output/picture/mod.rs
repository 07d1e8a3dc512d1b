//! PNG pictures: frames of the flow, the set-up, maps of the statistics, and plots.

pub mod canvas;
mod colouring;
mod flow_picture;
mod frames;
mod map_picture;
mod margins;
mod oblique;
mod plot;
mod setup;
#[cfg(test)]
mod tests;
mod ticks;
mod view;

pub use colouring::{ColourRange, Scale};
pub use frames::{Frame, Frames};
pub use map_picture::MapPicture;
pub use setup::{draw_setup, render_setup};
