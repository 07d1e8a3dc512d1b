//! The curves of relative permeability, and what a reservoir simulator takes from them.

use super::controller::Controller;
use super::corey::{Corey, Point};
use super::report::{ProtocolReport, add_column};
use super::swof::{Branch, swof};
use crate::case::Forcing;
use crate::measure::{Plot, PlotSeries};

impl Controller<'_> {
    fn point(&self, stage: usize, push: Forcing) -> Point {
        Point {
            saturation: self.readings[self.ends[stage].readings - 1].saturation,
            relative_permeabilities: [0, 1]
                .map(|role| self.relative_permeability(stage, role, push).mean),
            capillary_pressure: self.estimate(stage, |at| self.capillary_pressure(at)).mean,
        }
    }

    /// The first drainage and the first imbibition of stages that follow each other, or else all
    /// stages as one. A branch needs enough points for a fit.
    fn branches(&self, points: &[Point], saturations: &[f64], sequential: bool) -> Vec<Branch> {
        let run = |sign: f64| {
            let goes_on = |at: &usize| sign * (saturations[*at] - saturations[at - 1]) > 0.0;
            let first = (1..points.len()).find(goes_on)?;
            Some(&points[first - 1..first + (first..points.len()).take_while(goes_on).count()])
        };
        let runs = match sequential {
            true => vec![("drainage", run(-1.0)), ("imbibition", run(1.0))],
            false => vec![("", Some(points))],
        };
        let branch = |(name, points): (&'static str, Option<&[Point]>)| {
            Some(Branch {
                fit: Corey::fit(points?)?,
                points: points?.to_vec(),
                name,
            })
        };
        runs.into_iter().filter_map(branch).collect()
    }

    /// The role of the fluid that is named as water, or else of the denser one.
    fn water(&self) -> usize {
        let rank = |role: usize| {
            let (name, density) = (
                self.fluid(role).name.to_lowercase(),
                self.fluid(role).density,
            );
            (name.contains("water") || name.contains("brine"), density)
        };
        usize::from(rank(1) > rank(0))
    }

    fn add_fit(&self, report: &mut ProtocolReport, branch: &Branch) {
        let prefix = format!("{} corey", branch.name).trim().replace(' ', "_");
        report.add_figure(&format!("{prefix}_error"), branch.fit.error);
        for (quantity, values) in [
            ("residual", branch.fit.residuals),
            ("endpoint", branch.fit.endpoints),
            ("exponent", branch.fit.exponents),
        ] {
            for (role, value) in values.into_iter().enumerate() {
                report.add_figure(&self.name(&format!("{prefix}_{quantity}"), role), value);
            }
        }
    }

    fn plot_relative(&self, points: &[Point], branches: &[Branch]) -> Option<Plot> {
        let measured = |role: usize| {
            let pair = |at: &Point| (at.saturation, at.relative_permeabilities[role]);
            PlotSeries::dots(&self.fluid(role).name, points.iter().map(pair).collect())
        };
        let fitted = |branch: &Branch, role: usize| {
            let label = format!("{}, Corey {}", self.fluid(role).name, branch.name);
            let saturations = (0..=100).map(|n| f64::from(n) / 100.0);
            PlotSeries::line(
                label,
                saturations.map(|s| (s, branch.fit.at(role, s))).collect(),
            )
        };
        let fits = branches
            .iter()
            .flat_map(|branch| [0, 1].map(|role| fitted(branch, role)));
        (!points.is_empty()).then(|| Plot {
            title: self.case.title.clone(),
            x_label: format!("saturation of {}", self.fluid(0).name),
            y_label: "relative permeability".into(),
            series: (0..2).map(measured).chain(fits).collect(),
        })
    }

    pub(super) fn report_relative(
        &self,
        report: &mut ProtocolReport,
        push: Forcing,
        saturations: &[f64],
        sequential: bool,
    ) {
        self.add_permeability_figures(report);
        if !self.ends.is_empty() {
            report.add_figure("pressure_gradient", self.gradient(push));
        }
        self.add_two_fluid_history(report);
        let fluxes = [0, 1].map(|role| self.name("flux", role));
        let y = ("Darcy flux (m/s)", &[&fluxes[0][..], &fluxes[1]][..]);
        report.history_plot = self.plot(&report.history, ("time (s)", "time"), y);

        let (stages, curve) = (1..self.ends.len(), &mut report.curve);
        let points = Vec::from_iter(stages.clone().map(|stage| self.point(stage, push)));
        self.add_stages(curve, 1);
        for role in 0..2 {
            let relative = points.iter().map(|at| at.relative_permeabilities[role]);
            let scale = self.permeability() / self.fluid(role).viscosity;
            let mobility = relative.clone().map(|value| value * scale);
            add_column(curve, self.name("relative_permeability", role), relative);
            add_column(curve, self.name("mobility", role), mobility.clone());
            add_column(
                curve,
                self.name("flux", role),
                mobility.map(|m| m * self.gradient(push)),
            );
        }
        for role in 0..2 {
            let uncertainty = |stage| self.reported_permeability(stage, role, push).uncertainty;
            add_column(
                curve,
                self.name("uncertainty", role),
                stages.clone().map(uncertainty),
            );
        }
        let pressures = points.iter().map(|at| at.capillary_pressure);
        add_column(curve, "capillary_pressure", pressures);
        self.add_trapped_column(curve, 1);
        if sequential && matches!(saturations, [.., before, last] if before < last) {
            self.add_trapped_figure(report);
        }

        let branches = self.branches(&points, saturations, sequential);
        branches
            .iter()
            .for_each(|branch| self.add_fit(report, branch));
        let names = [0, 1].map(|role| self.fluid(role).name.as_str());
        report.swof = swof(&branches, names, self.water());
        report.curve_plot = self.plot_relative(&points, &branches);
    }
}
