//! Grains, the second fluid, that sink along -y through a 2D tank.

use super::slip::slip_speed;
use crate::base::Vector;
use crate::commands::validate::analysis::{
    COMPUTED, Findings, RunOutput, largest, mean, phase_mean, slope, smallest, volume,
};
use crate::solver::Snapshot;

/// A layer of grains that is too dilute to hinder its own settling, and that does not reach the
/// floor.
pub fn grains(run: &RunOutput, speed: f64) -> Findings {
    let centroid = |flow: &Snapshot| phase_mean(flow, 1, |i| flow.positions[i].y);
    let origin = centroid(&run.snapshots[0]);
    let track = run.history(|flow| origin - centroid(flow));

    let mut findings = Findings::new(run, "time (s)", "fall of the centroid (m)");
    findings.add("settling_speed", slope(&track));
    findings.add("settling_speed_error", slope(&track) / speed - 1.0);
    findings.add_mixture_conservation(run);
    let exact = track.iter().map(|&(time, _)| (time, speed * time));
    findings.dots("a lone grain", exact);
    findings.line(COMPUTED, track);
    findings
}

/// A block of sand that is released under the surface, in the scales of Fonty (2019), eq. 3.74.
pub fn cloud(run: &RunOutput) -> Findings {
    let (case, start) = (&run.case, &run.snapshots[0]);
    let (spacing, block) = (case.solver.spacing, cloud_of(start));
    let area = block.len() as f64 * start.element_volume;
    let excess_density = case.fluids[1].density / case.fluids[0].density - 1.0;
    let length = area.sqrt();
    let speed = ((1.0 + excess_density * volume(start, 1) / area) * run.gravity() * length).sqrt();
    let surface = largest(block.iter().map(|position| position.y)) + spacing / 2.0;
    let depth = |flow: &Snapshot| {
        surface + spacing / 2.0 - smallest(cloud_of(flow).iter().map(|position| position.y))
    };
    let width = |flow: &&Snapshot| {
        let across = Vec::from_iter(cloud_of(flow).iter().map(|position| position.x));
        (largest(across.clone()) - smallest(across) + spacing) / length
    };
    let front = |flow: &&Snapshot| (flow.time * speed / length, depth(flow) / length);
    let clear_of_floor = |flow: &&Snapshot| depth(flow) < 0.9 * (surface - case.domain.min.y);
    let falling: Vec<_> = run.snapshots.iter().take_while(clear_of_floor).collect();
    let later = &falling[falling.len() / 2..];
    let front_speed = slope(&Vec::from_iter(later.iter().map(front)));

    let mut findings = Findings::new(run, "t u0 / L0", "depth of the front / L0");
    findings.add("front_speed", front_speed);
    let single_grain_speed = slip_speed(case, 0.0);
    findings.add(
        "front_over_settling_speed",
        front_speed * speed / single_grain_speed,
    );
    findings.add("cloud_width", mean(later.iter().map(width)));
    findings.add_mixture_conservation(run);
    findings.line(COMPUTED, falling.iter().map(front));
    findings
}

/// The particles with at least 5 % of the present peak fraction.
fn cloud_of(flow: &Snapshot) -> Vec<Vector> {
    let edge = 0.05 * largest(flow.fractions[1].iter().copied());
    let particles = flow.positions.iter().zip(&flow.fractions[1]);
    let inside = particles.filter(|(_, alpha)| **alpha >= edge);
    inside.map(|(position, _)| *position).collect()
}
