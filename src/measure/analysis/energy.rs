//! The energy that the heaviest fluid carries through sections, and what it loses between them.

use std::collections::BTreeMap;

use serde::Serialize;

use super::pipe::Section;
use crate::base::Vector;
use crate::case::Case;
use crate::measure::probes::integrals::ENERGY_FLUX;
use crate::measure::{Plot, PlotSeries};

/// Figures from the time means. The losses are those up to the next section that measures energy.
#[derive(Debug, Clone, Serialize)]
pub struct EnergyFigures {
    pub discharge: f64,
    /// The energy per unit volume of the fluid that passes.
    pub total_pressure: f64,
    pub head: f64,
    pub head_loss: f64,
    pub power_loss: f64,
}

/// The sections that measure energy, in the case's order, each with its figures.
pub struct EnergyLine<'a> {
    case: &'a Case,
    pub sections: Vec<(&'a Section<'a>, EnergyFigures)>,
}

impl<'a> EnergyLine<'a> {
    pub fn new(case: &'a Case, sections: &'a [Section]) -> Self {
        let water = &case.fluids[case.heaviest_fluid()];
        let specific_weight = water.density * case.domain.gravity.norm();
        let has_energy = |section: &&Section| !section.history.get(ENERGY_FLUX).is_empty();
        let sections: Vec<_> = sections.iter().filter(has_energy).collect();
        let discharge = |at: &Section| at.history.time_mean(&format!("flow_{}", water.name));
        let total = |at: &Section| at.history.time_mean(ENERGY_FLUX) / discharge(at);
        let with_figures = |(index, &section): (usize, &&'a Section)| {
            let next = sections.get(index + 1);
            let loss = total(section) - next.map_or(f64::NAN, |next| total(next));
            let figures = EnergyFigures {
                discharge: discharge(section),
                total_pressure: total(section),
                head: total(section) / specific_weight,
                head_loss: loss / specific_weight,
                power_loss: loss * discharge(section).abs(),
            };
            (section, figures)
        };
        let sections = sections.iter().enumerate().map(with_figures).collect();
        Self { case, sections }
    }

    /// The figures by probe name.
    pub fn figures(&self) -> BTreeMap<String, EnergyFigures> {
        let sections = self.sections.iter();
        (sections.map(|(section, figures)| (section.probe.name.clone(), figures.clone()))).collect()
    }

    /// Plots the total head, or the total pressure in a case without gravity.
    pub fn plot(&self) -> Plot {
        let (y_label, value): (_, fn(&EnergyFigures) -> f64) =
            match self.case.domain.gravity.norm() > 0.0 {
                true => ("total head (m)", |figures| figures.head),
                false => ("total pressure (Pa)", |figures| figures.total_pressure),
            };
        let mut series = vec![PlotSeries::line("energy line", Vec::new())];
        let (mut distance, mut previous) = (0.0, None);
        for (section, figures) in &self.sections {
            let here = centre(section);
            distance += (here - previous.replace(here).unwrap_or(here)).norm();
            let point = (distance, value(figures));
            series[0].points.push(point);
            series.push(PlotSeries::dots(&section.probe.name, vec![point]));
        }
        let water = &self.case.fluids[self.case.heaviest_fluid()].name;
        Plot {
            title: format!("Mean energy of the {water} from section to section"),
            x_label: "distance between the sections' centres (m)".into(),
            y_label: y_label.into(),
            series,
        }
    }
}

fn centre(section: &Section) -> Vector {
    section.probe.points.iter().sum::<Vector>() / section.probe.points.len() as f64
}
