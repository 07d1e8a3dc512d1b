//! The energy that the heaviest fluid carries through sections, and what it loses between them.

use std::collections::BTreeMap;

use serde::Serialize;

use super::pipe::Section;
use super::{Plot, Series, Style};
use crate::base::Vector;
use crate::case::Case;
use crate::solver::Sample;

pub(super) const COLUMN: &str = "energy_flux";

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

/// The energy flux summed over the points, with a unit area for each. Heights count from the
/// origin.
pub(super) fn flux(
    case: &Case,
    gravity: &Vector,
    normal: &Vector,
    points: &[Vector],
    samples: &[Sample],
) -> f64 {
    let water = case.heaviest_fluid();
    let density = case.fluids[water].density;
    let carried = |(point, at): (&Vector, &Sample)| {
        let per_mass = at.velocity.norm_squared() / 2.0 - gravity.dot(point);
        at.fraction(water) * at.velocity.dot(normal) * (at.pressure + density * per_mass)
    };
    points.iter().zip(samples).map(carried).sum()
}

/// The figures by section name. With two or more sections, it also returns the plot of the energy
/// line, and the first section's name for its file.
pub fn figures<'a>(
    case: &Case,
    sections: &'a [Section],
) -> (BTreeMap<String, EnergyFigures>, Option<(&'a str, Plot)>) {
    let water = &case.fluids[case.heaviest_fluid()];
    let weight = water.density * case.domain.gravity.norm();
    let has_energy = |section: &&Section| !section.history.get(COLUMN).is_empty();
    let sections: Vec<_> = sections.iter().filter(has_energy).collect();
    let discharge = |at: &Section| at.history.time_mean(&format!("flow_{}", water.name));
    let total = |at: &Section| at.history.time_mean(COLUMN) / discharge(at);

    let (mut figures, mut line, mut marks) = (BTreeMap::new(), Vec::new(), Vec::new());
    let mut distance = 0.0;
    for (index, section) in sections.iter().enumerate() {
        let (name, next) = (&section.probe.name, sections.get(index + 1));
        let loss = total(section) - next.map_or(f64::NAN, |next| total(next));
        let own = EnergyFigures {
            discharge: discharge(section),
            total_pressure: total(section),
            head: total(section) / weight,
            head_loss: loss / weight,
            power_loss: loss * discharge(section).abs(),
        };
        let mark = (
            distance,
            if weight > 0.0 {
                own.head
            } else {
                own.total_pressure
            },
        );
        line.push(mark);
        marks.push(Series {
            label: name.clone(),
            points: vec![mark],
            style: Style::Dots,
        });
        distance += next.map_or(0.0, |next| (centre(next) - centre(section)).norm());
        figures.insert(name.clone(), own);
    }
    if let [first, _, ..] = sections[..] {
        let mut series = vec![Series {
            label: "energy line".into(),
            points: line,
            style: Style::Line,
        }];
        series.append(&mut marks);
        let plot = Plot {
            title: format!("Mean energy of the {} from section to section", water.name),
            x_label: "distance between the sections' centres (m)".into(),
            y_label: if weight > 0.0 {
                "total head (m)"
            } else {
                "total pressure (Pa)"
            }
            .into(),
            series,
        };
        return (figures, Some((&first.probe.name, plot)));
    }
    (figures, None)
}

fn centre(section: &Section) -> Vector {
    section.probe.points.iter().sum::<Vector>() / section.probe.points.len() as f64
}
