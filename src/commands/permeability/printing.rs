//! The results of `nappe permeability`, as text or as JSON.

use serde_json::{Map, Value, json};

use super::blocks::Blocks;
use super::{MILLIDARCY, Measurement};
use crate::base::say;
use crate::solver::Porosity;

pub struct Results {
    pub porosity: Porosity,
    /// Along each axis in turn.
    pub whole: Vec<Measurement>,
    /// The same with cells half as wide; empty unless that was asked for.
    pub finer: Vec<Measurement>,
    pub blocks: Vec<Blocks>,
}

/// Four digits.
fn in_millidarcy(permeability: f64) -> String {
    let millidarcy = permeability / MILLIDARCY;
    let decimals = (3.0 - millidarcy.log10().floor()).clamp(0.0, 12.0) as usize;
    match permeability == 0.0 {
        true => "0".into(),
        false => format!("{millidarcy:.decimals$}"),
    }
}

impl Results {
    fn by_axis<T: Into<Value>>(&self, value: impl Fn(usize) -> T) -> Map<String, Value> {
        let axes = self.whole.iter().enumerate();
        (axes.map(|(at, along)| (along.axis.into(), value(at).into()))).collect()
    }

    pub fn print_json(&self) {
        let Self {
            porosity,
            whole,
            finer,
            ..
        } = self;
        let mut figures = json!({
            "porosity": porosity.total,
            "connected_porosity": porosity.connected,
            "isolated_pores": porosity.isolated_pores,
            "permeability": self.by_axis(|at| whole[at].permeability),
            "tortuosity": self.by_axis(|at| whole[at].tortuosity),
            "formation_factor": self.by_axis(|at| whole[at].formation_factor),
            "steps": self.by_axis(|at| whole[at].steps),
        });
        if !finer.is_empty() {
            let extrapolated = |at: usize| whole[at].extrapolated(&finer[at]);
            figures["refined_permeability"] = self.by_axis(|at| finer[at].permeability).into();
            figures["extrapolated_permeability"] = self.by_axis(|at| extrapolated(at).0).into();
            figures["extrapolated_formation_factor"] = self.by_axis(|at| extrapolated(at).1).into();
        }
        let of_size = |blocks: &Blocks| {
            let of_blocks = |value: &dyn Fn(&[Measurement]) -> f64| {
                Vec::from_iter(blocks.measurements.iter().map(|block| value(block)))
            };
            json!({
                "size": blocks.size,
                "porosity": of_blocks(&|block| block[0].porosity.total),
                "permeability": self.by_axis(|at| of_blocks(&|block| block[at].permeability)),
            })
        };
        if !self.blocks.is_empty() {
            figures["blocks"] = self.blocks.iter().map(of_size).collect();
        }
        say!(stdout, "{figures:#}");
    }

    pub fn print_text(&self) {
        say!(stdout, "porosity {}", self.porosity);
        for (at, along) in self.whole.iter().enumerate() {
            let (axis, permeability) = (along.axis, along.permeability);
            if along.steps == 0 {
                say!(stdout, "along {axis}: no connected path");
                continue;
            }
            let formation_factor = |factor: f64| match factor.is_nan() {
                true => "no memory for the formation factor".into(),
                false => format!("formation factor {factor:.2}"),
            };
            say!(
                stdout,
                "along {axis}: permeability {permeability:.4e} m² = {} mD, tortuosity {:.3}, {}",
                in_millidarcy(permeability),
                along.tortuosity,
                formation_factor(along.formation_factor)
            );
            if let Some(finer) = self.finer.get(at) {
                let (permeability, factor) = along.extrapolated(finer);
                say!(
                    stdout,
                    "  with cells half as wide: {} mD; extrapolated: {} mD, {}",
                    in_millidarcy(finer.permeability),
                    in_millidarcy(permeability),
                    formation_factor(factor)
                );
            }
            for blocks in &self.blocks {
                let spread = blocks.spread(|block| block[at].permeability);
                let [least, mean, greatest] = spread.map(in_millidarcy);
                let [low, _, high] = blocks.spread(|block| block[at].porosity.total);
                say!(
                    stdout,
                    "  blocks of {} voxels ({}): mean {mean} mD, from {least} to {greatest}; \
                     porosity {low:.3} to {high:.3}",
                    blocks.size,
                    blocks.measurements.len()
                );
            }
        }
    }
}
