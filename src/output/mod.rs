//! Everything a run writes.
