//! How much of a sample is open.

use std::fmt;

use crate::base::InputError;

/// As shares of the sample's volume.
#[derive(Debug, Clone, Copy, Default)]
pub struct Porosity {
    pub total: f64,
    pub connected: f64,
    pub isolated_pores: usize,
}

impl Porosity {
    pub fn no_path(&self, along: &str) -> InputError {
        InputError::new(
            format!("there is no connected path through the pores along {along}"),
            format!(
                "the porosity is {:.4}; see that the right voxels are taken for pores, or try \
                 another axis or crop",
                self.total
            ),
        )
    }
}

impl fmt::Display for Porosity {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (total, connected, isolated) = (self.total, self.connected, self.isolated_pores);
        write!(
            out,
            "{total:.4}, of which {connected:.4} is connected; isolated pores: {isolated}"
        )
    }
}
