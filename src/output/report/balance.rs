//! The volume balance of each fluid.

use maud::{Markup, html};

use super::curves::{CurveGroup, series};
use super::run_folder::RunFolder;
use crate::base::Result;
use crate::measure::Columns;
use crate::output::page::{self, number};

/// One fluid's columns of the totals. None of them is empty.
struct VolumeBalance<'a> {
    fluid: &'a str,
    volume: &'a [f64],
    inflow: &'a [f64],
    outflow: &'a [f64],
}

impl<'a> VolumeBalance<'a> {
    fn all(totals: &'a Columns) -> Vec<Self> {
        let balance = |(name, volume): &'a (String, Vec<f64>)| {
            let fluid = name.strip_prefix("volume_")?;
            let [inflow, outflow] = ["in", "out"].map(|w| totals.get(&format!("{w}flow_{fluid}")));
            (!inflow.is_empty() && !outflow.is_empty()).then_some(Self {
                fluid,
                volume,
                inflow,
                outflow,
            })
        };
        totals.0.iter().filter_map(balance).collect()
    }

    fn gain(&self, row: usize) -> f64 {
        self.volume[row] - self.volume[0]
    }

    fn net_inflow(&self, row: usize) -> f64 {
        self.inflow[row] - self.outflow[row]
    }

    fn cells(&self) -> Vec<String> {
        let last = self.volume.len() - 1;
        let error = self.gain(last) - self.net_inflow(last);
        let figures = [
            self.volume[0],
            self.inflow[last],
            self.outflow[last],
            self.volume[last],
            error,
            100.0 * error / (self.volume[0] + self.inflow[last]),
        ];
        figures.map(number).into()
    }

    /// The discharge is left out where nothing has crossed a boundary.
    fn groups(&self, times: &[f64], unit: &str) -> Vec<CurveGroup> {
        let rows = || 0..times.len();
        let mut groups = vec![CurveGroup {
            quantity: format!("volume ({unit})"),
            series: vec![
                series("gained", times, rows().map(|row| self.gain(row))),
                series("in less out", times, rows().map(|row| self.net_inflow(row))),
            ],
        }];
        let middles = Vec::from_iter(times.windows(2).map(|t| t[0].midpoint(t[1])));
        let rate = |label, sums: &[f64]| {
            let steps = sums.windows(2).zip(times.windows(2));
            let rates = steps.map(|(sum, t)| (sum[1] - sum[0]) / (t[1] - t[0]));
            series(label, &middles, rates)
        };
        if self.inflow.iter().chain(self.outflow).any(|&v| v != 0.0) {
            groups.push(CurveGroup {
                quantity: format!("discharge ({unit}/s)"),
                series: vec![rate("in", self.inflow), rate("out", self.outflow)],
            });
        }
        groups
    }
}

pub fn render(run: &RunFolder) -> Result<Markup> {
    let (totals, times) = (&run.totals, run.totals.get("time"));
    let balances = VolumeBalance::all(totals);
    if balances.is_empty() || times.is_empty() {
        return Ok(html! { p { "There are no totals yet." } });
    }
    let unit = if run.is_3d() { "m³" } else { "m²" };
    let volumes = ["At the start", "In", "Out", "At the end", "Unexplained"];
    let mut headings = Vec::from(volumes.map(|name| format!("{name} ({unit})")));
    headings.push("Of the start and inflow (%)".into());
    let row = |balance: &VolumeBalance| (balance.fluid.into(), balance.cells());
    let speed = CurveGroup {
        quantity: "top speed (m/s)".into(),
        series: vec![series("max_speed", times, totals.get("max_speed").to_vec())],
    };
    let scalar_mean = |name: &str| {
        let column = format!("{name}_mean");
        CurveGroup {
            quantity: name.into(),
            series: vec![series(&column, times, totals.get(&column).to_vec())],
        }
    };
    Ok(html! {
        (page::table(&headings, &balances.iter().map(row).collect()))
        @if let Some(lost) = totals.get("lost").last().filter(|&&lost| lost > 0.0) {
            p { "Particles lost through walls: " (lost) "." }
        }
        div.pictures {
            @for balance in &balances { @for group in balance.groups(times, unit) {
                (group.draw(balance.fluid, "time (s)")?)
            } }
            (speed.draw("All fluids", "time (s)")?)
            @for name in run.scalar_names() {
                (scalar_mean(name).draw("Mean in the carrier", "time (s)")?)
            }
        }
    })
}
