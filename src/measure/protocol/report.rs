//! The figures, tables and plots of a protocol, as far as it has come.

use std::collections::BTreeMap;

use super::controller::{Controller, has_broken_through, last_part, mean};
use crate::case::{Forcing, Procedure};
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
    pub history_plot: Option<Plot>,
    pub curve_plot: Option<Plot>,
}

impl ProtocolReport {
    /// Leaves out a value that is not finite.
    fn add_figure(&mut self, name: &str, value: f64) {
        self.figures
            .extend(value.is_finite().then(|| (name.into(), value)));
    }
}

fn add_column(table: &mut Columns, name: impl Into<String>, values: impl Iterator<Item = f64>) {
    table.0.push((name.into(), values.collect()));
}

impl Controller<'_> {
    fn name(&self, quantity: &str, role: usize) -> String {
        format!("{quantity}_{}", self.fluid(role).name)
    }

    /// `x` and `y` each hold an axis's label and the names of its columns.
    fn plot(&self, table: &Columns, x: (&str, &str), y: (&str, &[&str])) -> Option<Plot> {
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
        report.add_figure("porosity", self.porosity.total);
        report.add_figure("connected_porosity", self.porosity.connected);
        report.add_figure("isolated_pores", self.porosity.isolated_pores as f64);
        report.add_figure("stages_finished", self.ends.len() as f64);
        report.add_figure("stages", self.stage_count() as f64);
        self.add_history(&mut report, "time", |reading| reading.time);
        match &self.protocol.procedure {
            Procedure::Permeability => self.report_permeability(&mut report),
            Procedure::Injection { speed, .. } => self.report_injection(&mut report, *speed),
            Procedure::PressureSteps { pressures } => self.report_steps(&mut report, pressures),
            Procedure::RelativePermeability { push, .. } => {
                self.report_relative(&mut report, *push)
            }
        }
        report
    }

    fn add_permeability_figures(&self, report: &mut ProtocolReport) {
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

    fn add_two_fluid_history(&self, report: &mut ProtocolReport) {
        let stage_of = |row| 1 + self.ends.partition_point(|end| end.readings <= row);
        let stages = (0..self.readings.len()).map(|row| stage_of(row) as f64);
        add_column(&mut report.history, "stage", stages);
        self.add_history(report, self.name("saturation", 0), |at| at.saturation);
        self.add_history(report, self.name("saturation", 1), |at| 1.0 - at.saturation);
        for role in 0..2 {
            self.add_history(report, self.name("flux", role), |at| at.fluxes[role]);
        }
        self.add_history(report, "capillary_pressure", |at| {
            self.protocol.capillary_sign() * (at.pressures[0] - at.pressures[1])
        });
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
        let row = self.readings.iter().position(has_broken_through)?;
        report.add_figure("breakthrough_time", self.readings[row].time);
        report.add_figure("breakthrough_saturation", self.readings[row].saturation);
        Some(row)
    }

    fn plot_capillary_pressure(&self, table: &Columns) -> Option<Plot> {
        let wetting = usize::from(!self.protocol.wets);
        let label = format!("saturation of {}", self.fluid(wetting).name);
        let y = ("capillary pressure (Pa)", &["capillary_pressure"][..]);
        self.plot(table, (&label, &self.name("saturation", wetting)), y)
    }

    fn report_injection(&self, report: &mut ProtocolReport, speed: f64) {
        let pore_volumes = |at: &CoreReading| self.pore_volumes(speed, at.time);
        self.add_history(report, "pore_volumes", pore_volumes);
        if let Some(row) = self.report_flood(report) {
            let at = &self.readings[row];
            report.add_figure("breakthrough_pore_volumes", pore_volumes(at));
        }
        report.curve_plot = self.plot_capillary_pressure(&report.history);
    }

    /// Adds the columns that every curve has, for the stages from `first` on.
    fn add_stages(&self, curve: &mut Columns, first: usize) {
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
        report.curve_plot = self.plot_capillary_pressure(&report.curve);
    }

    fn report_relative(&self, report: &mut ProtocolReport, push: Forcing) {
        self.add_permeability_figures(report);
        if !self.ends.is_empty() {
            report.add_figure("pressure_gradient", self.gradient(push));
        }
        self.add_two_fluid_history(report);
        self.add_stages(&mut report.curve, 1);
        let names = [0, 1].map(|role| self.name("relative_permeability", role));
        for (role, name) in names.iter().enumerate() {
            let recent = (1..self.ends.len()).map(|stage| last_part(self.readings_of(stage), 3));
            let relative = recent
                .clone()
                .map(|part| self.relative_permeability(part, role, push));
            let scale = self.permeability() / self.fluid(role).viscosity;
            add_column(&mut report.curve, name, relative.clone());
            let mobility = relative.map(|value| value * scale);
            add_column(&mut report.curve, self.name("mobility", role), mobility);
            let flux = recent.map(|part| mean(part, |at| at.fluxes[role]));
            add_column(&mut report.curve, self.name("flux", role), flux);
        }
        let label = format!("saturation of {}", self.fluid(0).name);
        let x = (&label[..], &self.name("saturation", 0)[..]);
        let y = ("relative permeability", &[&names[0][..], &names[1]][..]);
        report.curve_plot = self.plot(&report.curve, x, y);
        let fluxes = [0, 1].map(|role| self.name("flux", role));
        let y = ("Darcy flux (m/s)", &[&fluxes[0][..], &fluxes[1]][..]);
        report.history_plot = self.plot(&report.history, ("time (s)", "time"), y);
    }
}
