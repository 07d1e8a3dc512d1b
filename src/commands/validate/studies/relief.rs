//! The amplitude of a disturbed interface in time.

use std::collections::BTreeMap;

use super::Record;

impl Record<'_> {
    /// Times, and half the difference in the first fluid's extent along the probes `crest` and
    /// `trough`. Sound and the even harmonics move both alike, so they drop out.
    pub(super) fn relief(&self) -> Vec<(f64, f64)> {
        let column = format!("fraction_{}", self.case.fluids[0].name);
        let extent = |rows: &[BTreeMap<String, f64>]| -> f64 {
            let segments = rows.iter().zip(&rows[1..]).map(|(a, b)| {
                (b["x"] - a["x"]).hypot(b["y"] - a["y"]) * (a[&column] + b[&column]) / 2.0
            });
            segments.sum()
        };
        let [crests, troughs] = ["crest", "trough"].map(|name| self.probe_history(name));
        let times = crests.iter().zip(&troughs);
        times
            .map(|(crest, trough)| (crest[0]["time"], (extent(crest) - extent(trough)) / 2.0))
            .collect()
    }
}
