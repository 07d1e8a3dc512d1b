//! Strict access to the TOML tree of a case, by the keys that `case::keys` declares.

mod node;
mod options;
mod quantity;
mod rules;
mod section;
mod tables;

pub use node::{Context, Node};
#[cfg(test)]
pub use options::chosen_options;
pub use options::note_experimental_options;
pub use quantity::{vector_example, zero_vector};
pub use section::Section;
pub use tables::rating::read as read_rating;
