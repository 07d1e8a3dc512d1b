//! The figures, tables and plots of a protocol, as far as it has come.

use std::collections::BTreeMap;

use super::controller::{Controller, has_broken_through};
use crate::case::Procedure;
use crate::measure::{Columns, Plot, PlotSeries, Style};
use crate::solver::CoreReading;

#[derive(Default)]
pub struct ProtocolReport {
    /// The figures that are known so far.
    pub figures: BTreeMap<String, f64>,
    /// A row for each reading.
    pub history: Columns,
    /// A row for each finished stage, if there are several.
    pub curve: Columns,
    /// A morphological drainage, if the protocol is one.
    pub morphological: Columns,
    /// The text of an Eclipse table, if there are enough relative permeabilities.
    pub swof: Option<String>,
    pub history_plot: Option<Plot>,
    pub curve_plot: Option<Plot>,
}

impl ProtocolReport {
    /// Leaves out a value that is not finite.
    pub(super) fn add_figure(&mut self, name: &str, value: f64) {
        self.figures
            .extend(value.is_finite().then(|| (name.into(), value)));
    }
}

pub(super) fn add_column(
    table: &mut Columns,
    name: impl Into<String>,
    values: impl Iterator<Item = f64>,
) {
    table.0.push((name.into(), values.collect()));
}

impl Controller<'_> {
    pub(super) fn name(&self, quantity: &str, role: usize) -> String {
        format!("{quantity}_{}", self.fluid(role).name)
    }

    /// `x` and `y` each hold an axis's label and the names of its columns.
    pub(super) fn plot(
        &self,
        table: &Columns,
        x: (&str, &str),
        y: (&str, &[&str]),
    ) -> Option<Plot> {
        let series = |name: &&str| PlotSeries {
            label: name.replace('_', " "),
            points: Vec::from_iter(table.get(x.1).iter().copied().zip(table.get(name).to_vec())),
            style: Style::Line,
        };
        (!table.get(x.1).is_empty()).then(|| Plot {
            title: self.case.title.clone(),
            x_label: x.0.into(),
            y_label: y.0.into(),
            series: y.1.iter().map(series).collect(),
        })
    }

    fn add_history(
        &self,
        report: &mut ProtocolReport,
        name: impl Into<String>,
        value: impl Fn(&CoreReading) -> f64,
    ) {
        add_column(&mut report.history, name, self.readings.iter().map(value));
    }

    pub fn report(&self) -> ProtocolReport {
        let mut report = ProtocolReport::default();
        report.add_figure("porosity", self.core.porosity.total);
        report.add_figure("connected_porosity", self.core.porosity.connected);
        report.add_figure("isolated_pores", self.core.porosity.isolated_pores as f64);
        report.add_figure("stages_finished", self.ends.len() as f64);
        report.add_figure("stages", self.stage_count() as f64);
        for (name, value) in [
            ("numerical_density", self.core.numerical_density),
            ("formation_factor", self.core.formation_factor),
        ] {
            report.add_figure(name, value.unwrap_or(f64::NAN));
        }
        self.add_history(&mut report, "time", |reading| reading.time);
        match &self.protocol.procedure {
            Procedure::Permeability => self.report_permeability(&mut report),
            Procedure::Injection { speed, .. } => self.report_injection(&mut report, *speed),
            Procedure::PressureSteps { pressures } => self.report_steps(&mut report, pressures),
            Procedure::RelativePermeability {
                push,
                saturations,
                sequential,
            } => self.report_relative(&mut report, *push, saturations, *sequential),
        }
        report
    }

    pub(super) fn add_permeability_figures(&self, report: &mut ProtocolReport) {
        report.add_figure("permeability", self.permeability());
        // The mean speed over the mean velocity (Duda, Koza and Matyka 2011).
        if let Some(last) = self.readings_of(0).last() {
            report.add_figure("tortuosity", last.speed / last.fluxes[0]);
        }
    }

    fn report_permeability(&self, report: &mut ProtocolReport) {
        self.add_permeability_figures(report);
        self.add_history(report, "permeability", |at| self.permeability_at(at));
        let y = ("permeability (m²)", &["permeability"][..]);
        report.history_plot = self.plot(&report.history, ("time (s)", "time"), y);
    }

    pub(super) fn add_two_fluid_history(&self, report: &mut ProtocolReport) {
        let stage_of = |row| 1 + self.ends.partition_point(|end| end.readings <= row);
        let stages = (0..self.readings.len()).map(|row| stage_of(row) as f64);
        add_column(&mut report.history, "stage", stages);
        self.add_history(report, self.name("saturation", 0), |at| at.saturation);
        self.add_history(report, self.name("saturation", 1), |at| 1.0 - at.saturation);
        for role in 0..2 {
            self.add_history(report, self.name("flux", role), |at| at.fluxes[role]);
        }
        self.add_history(report, "capillary_pressure", |at| {
            self.capillary_pressure(at)
        });
    }

    pub(super) fn capillary_pressure(&self, reading: &CoreReading) -> f64 {
        self.protocol.capillary_sign() * (reading.pressures[0] - reading.pressures[1])
    }

    pub(super) fn add_trapped_column(&self, curve: &mut Columns, first: usize) {
        let trapped = self
            .ends
            .iter()
            .skip(first)
            .map(|end| end.trapped_saturation);
        add_column(curve, "trapped_saturation", trapped);
    }

    /// For a protocol that ends with an imbibition.
    pub(super) fn add_trapped_figure(&self, report: &mut ProtocolReport) {
        if let Some(end) = self.ends.last().filter(|_| self.is_over()) {
            report.add_figure("trapped_saturation", end.trapped_saturation);
        }
    }

    /// Returns the row at which the invader broke through.
    fn report_flood(&self, report: &mut ProtocolReport) -> Option<usize> {
        self.add_two_fluid_history(report);
        self.add_history(report, "pressure_drop", |at| at.pressure_drop);
        let invader = self.name("saturation", 0);
        let y = ("saturation", &[&invader[..]][..]);
        report.history_plot = self.plot(&report.history, ("time (s)", "time"), y);
        let last = self.readings.last()?;
        report.add_figure("saturation", last.saturation);
        if self.is_over() {
            report.add_figure("residual_saturation", 1.0 - last.saturation);
        }
        if self.protocol.wets {
            self.add_trapped_figure(report);
        }
        let row = self.readings.iter().position(has_broken_through)?;
        report.add_figure("breakthrough_time", self.readings[row].time);
        report.add_figure("breakthrough_saturation", self.readings[row].saturation);
        Some(row)
    }

    /// Plots a table's capillary pressures, beside the morphological ones.
    fn plot_capillary_pressure(&self, report: &mut ProtocolReport, by_stage: bool) {
        let wetting = usize::from(!self.protocol.wets);
        let (name, label) = (
            self.name("saturation", wetting),
            format!("saturation of {}", self.fluid(wetting).name),
        );
        let table = if by_stage {
            &report.curve
        } else {
            &report.history
        };
        let y = ("capillary pressure (Pa)", &["capillary_pressure"][..]);
        report.curve_plot = self.plot(table, (&label, &name), y);
        let (curve, table) = (
            self.core.morphological_drainage.iter(),
            &mut report.morphological,
        );
        add_column(table, "capillary_pressure", curve.clone().map(|at| at.0));
        add_column(table, name, curve.clone().map(|at| at.1));
        if let Some(plot) = report.curve_plot.as_mut().filter(|_| curve.len() > 0) {
            let points = curve.map(|&(pressure, saturation)| (saturation, pressure));
            (plot.series).push(PlotSeries::dots("morphological drainage", points.collect()));
        }
    }

    fn report_injection(&self, report: &mut ProtocolReport, speed: f64) {
        let pore_volumes = |at: &CoreReading| self.pore_volumes(speed, at.time);
        self.add_history(report, "pore_volumes", pore_volumes);
        if let Some(row) = self.report_flood(report) {
            let at = &self.readings[row];
            report.add_figure("breakthrough_pore_volumes", pore_volumes(at));
        }
        self.plot_capillary_pressure(report, false);
    }

    /// Adds the columns that every curve has, for the stages from `first` on.
    pub(super) fn add_stages(&self, curve: &mut Columns, first: usize) {
        let ends = self.ends.iter().skip(first);
        let lasts = ends.clone().map(|end| &self.readings[end.readings - 1]);
        let saturations = lasts.clone().map(|at| at.saturation);
        add_column(curve, self.name("saturation", 0), saturations.clone());
        add_column(
            curve,
            self.name("saturation", 1),
            saturations.map(|s| 1.0 - s),
        );
        add_column(curve, "time", lasts.map(|at| at.time));
        add_column(curve, "settled", ends.map(|end| f64::from(end.settled)));
    }

    fn report_steps(&self, report: &mut ProtocolReport, pressures: &[f64]) {
        if let Some(row) = self.report_flood(report) {
            let stage = self.ends.partition_point(|end| end.readings <= row);
            report.add_figure("breakthrough_pressure", pressures[stage]);
        }
        let finished = pressures.iter().copied().take(self.ends.len());
        add_column(&mut report.curve, "capillary_pressure", finished);
        self.add_stages(&mut report.curve, 0);
        self.add_trapped_column(&mut report.curve, 0);
        if matches!(pressures, [.., before, last] if last < before) {
            self.add_trapped_figure(report);
        }
        self.plot_capillary_pressure(report, true);
    }
}
