//! Grains, the second fluid, that sink along -y through a 2D tank.

use super::swarm::slip_speed;
use super::{COMPUTED, Findings, Record, largest, mean, slope, smallest, volume};
use crate::base::Vector;
use crate::measure::Style;
use crate::solver::Snapshot;

/// A layer so dilute that each grain is alone, and that does not reach the floor.
pub fn grains(record: &Record, speed: f64) -> Findings {
    let centroid = |flow: &Snapshot| {
        let grains = flow.fractions[1].iter().zip(&flow.positions);
        let moment: f64 = grains.map(|(alpha, place)| alpha * place.y).sum();
        moment * flow.element_volume / volume(flow, 1)
    };
    let origin = centroid(&record.snapshots[0]);
    let fall = |flow: &Snapshot| (flow.time, origin - centroid(flow));
    let track: Vec<_> = record.snapshots.iter().map(fall).collect();

    let mut findings = Findings::new(record, "time (s)", "fall of the centroid (m)");
    findings.add("settling_speed", slope(&track));
    findings.add("settling_speed_error", slope(&track) / speed - 1.0);
    findings.add_conservation(record);
    let exact = track.iter().map(|&(time, _)| (time, speed * time));
    findings.draw("a lone grain", Style::Dots, exact);
    findings.draw(COMPUTED, Style::Line, track);
    findings
}

/// A block let go under the surface, in the scales of Fonty (2019), eq. 3.74.
pub fn cloud(record: &Record) -> Findings {
    let (case, start) = (&record.case, &record.snapshots[0]);
    let (spacing, block) = (case.solver.spacing, cloud_of(start));
    let area = block.len() as f64 * start.element_volume;
    let excess = case.fluids[1].density / case.fluids[0].density - 1.0;
    let length = area.sqrt();
    let speed = ((1.0 + excess * volume(start, 1) / area) * record.gravity() * length).sqrt();
    let surface = largest(block.iter().map(|place| place.y)) + spacing / 2.0;
    let depth = |flow: &Snapshot| {
        surface + spacing / 2.0 - smallest(cloud_of(flow).iter().map(|place| place.y))
    };
    let width = |flow: &&Snapshot| {
        let across = Vec::from_iter(cloud_of(flow).iter().map(|place| place.x));
        (largest(across.clone()) - smallest(across) + spacing) / length
    };
    let front = |flow: &&Snapshot| (flow.time * speed / length, depth(flow) / length);
    let clear_of_floor = |flow: &&Snapshot| depth(flow) < 0.9 * (surface - case.domain.min.y);
    let falling: Vec<_> = record.snapshots.iter().take_while(clear_of_floor).collect();
    let later = &falling[falling.len() / 2..];
    let front_speed = slope(&Vec::from_iter(later.iter().map(front)));

    let mut findings = Findings::new(record, "t u0 / L0", "depth of the front / L0");
    findings.add("front_speed", front_speed);
    let lone = slip_speed(case, 0.0);
    findings.add("front_over_settling_speed", front_speed * speed / lone);
    findings.add("cloud_width", mean(later.iter().map(width)));
    findings.add_conservation(record);
    findings.draw(COMPUTED, Style::Line, falling.iter().map(front));
    findings
}

/// The particles with at least 5 % of the present peak fraction.
fn cloud_of(flow: &Snapshot) -> Vec<Vector> {
    let edge = 0.05 * largest(flow.fractions[1].iter().copied());
    let particles = flow.positions.iter().zip(&flow.fractions[1]);
    let inside = particles.filter(|(_, alpha)| **alpha >= edge);
    inside.map(|(place, _)| *place).collect()
}
