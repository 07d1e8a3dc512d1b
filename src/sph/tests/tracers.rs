//! Passive tracers against exact solutions and conservation.

use std::f64::consts::PI;

use super::*;
use crate::case::Sampling;

/// A closed box of bubbly water with k-epsilon. One set of kernels serves all its tests.
fn bubbly(settings: &[&str]) -> Case {
    let common = [
        "solver = { method = 'sph-mixture', spacing = 0.05, turbulence = 'k-epsilon', \
         reference_speed = 10, sound_speed = 20, precision = 'f64' }",
        "domain = { min = [0, 0], max = [0.4, 2], periodic = ['x', 'y'] }",
        "tracers = { dye = {}, salt = {} }",
    ];
    with_air(&[&common, settings].concat())
}

fn values<'a>(flow: &'a Snapshot, tracer: &str) -> &'a [f64] {
    flow.scalar(&format!("tracer_{tracer}")).unwrap()
}

fn peak(flow: &Snapshot, tracer: &str) -> f64 {
    values(flow, tracer).iter().copied().fold(0.0, f64::max)
}

fn amount(flow: &Snapshot, tracer: &str) -> f64 {
    let particles = values(flow, tracer).iter().zip(&flow.fractions[0]);
    flow.element_volume * particles.map(|(c, water)| c * water).sum::<f64>()
}

#[test]
fn a_wave_of_dye_decays_by_its_own_diffusivity_and_by_the_eddies() {
    let case = bubbly(&[
        "tracers.dye={ diffusivity = 1e-3, schmidt_number = 1e9 }",
        "tracers.salt.schmidt_number=0.1",
        "fill=[{ fractions = { air = 0.4 }, tracers = { dye = 'sin(pi * y)', salt = 'sin(pi * y)' } }]",
    ]);
    let mut solver = solver(&case, &cpu());
    let [start, end] = [0.0, 20.0].map(|time| advance(solver.as_mut(), time));
    let spread = |tracer| (peak(&start, tracer) / peak(&end, tracer)).ln() / (PI * PI);
    assert_near(spread("dye") / (1e-3 * 20.0), 1.0, 0.02);

    // The integral over time of the eddy viscosity of decaying turbulence.
    let (k, epsilon) = (start.scalars[0].1[0], start.scalars[1].1[0]);
    let n: f64 = 1.0 / 0.92;
    let scale = n * k / epsilon;
    let growth = ((1.0 + 20.0 / scale).powf(2.0 - n) - 1.0) / (2.0 - n);
    let eddies = 0.09 * k * k / epsilon * scale * growth;
    assert_near(spread("salt") / (eddies / 0.1), 1.0, 0.02);
}

/// A block of water that falls through air and splashes.
const SPLASH: [&str; 2] = [
    "domain={ min = [0, 0], max = [1, 1], gravity = [0, -9.81] }",
    "solver.sound_speed=50",
];
const BLOCK: &str = "fractions = { air = '0.3 * y' }, where = 'x < 0.5 and y < 0.7'";

#[test]
fn dye_in_splashing_water_is_conserved_and_makes_no_new_extremes() {
    let fills = format!(
        "fill=[{{ fluid = 'air', tracers.salt = 1 }}, \
         {{ {BLOCK}, tracers = {{ dye = 'y > 0.3', salt = 1 }} }}]"
    );
    let case = bubbly(&[SPLASH[0], SPLASH[1], &fills]);
    let mut solver = solver(&case, &cpu());
    let [start, end] = [0.0, 1.5].map(|time| advance(solver.as_mut(), time));
    assert_near(amount(&end, "dye") / amount(&start, "dye"), 1.0, 1e-10);
    let dye = values(&end, "dye");
    assert!(dye.iter().all(|c| (-1e-12..=1.0 + 1e-12).contains(c)));
    assert!(dye.iter().filter(|c| (0.1..0.9).contains(*c)).count() > 50);
    assert!(values(&end, "salt").iter().all(|&c| c == 1.0));
}

#[test]
fn a_tracer_leaves_the_flow_as_it_was() {
    let fills = format!("fill=[{{ fluid = 'air' }}, {{ {BLOCK} }}]");
    let [with, without] = ["fill.1.tracers.dye=1", "tracers={}"].map(|setting| {
        let case = bubbly(&[SPLASH[0], SPLASH[1], &fills, setting]);
        let mut solver = solver(&case, &cpu());
        (advance(solver.as_mut(), 0.3), solver.progress().steps)
    });
    assert_eq!(with.1, without.1);
    for (a, b) in with.0.velocities.iter().zip(&without.0.velocities) {
        assert_near((a - b).norm(), 0.0, 1e-9);
    }
}

#[test]
fn a_probe_reads_the_dye_of_the_water_and_not_of_the_air_beside_it() {
    let case = bubbly(&[
        "fill=[{ fluid = 'air', tracers.dye = 7 }, { fluid = 'water', where = 'y < 1', tracers.dye = 2 }]",
    ]);
    let mut solver = solver(&case, &cpu());
    assert_eq!(solver.scalar_names(), ["tracer_dye", "tracer_salt"]);
    let samples = solver.sample(&[Vector::new(0.2, 1.0, 0.0)], Sampling::Kernel);
    let at_surface = &samples.unwrap()[0];
    assert_near(at_surface.fraction(0), 0.5, 0.01);
    assert_near(at_surface.scalar(0), 2.0, 1e-12);
}

#[test]
fn a_finer_run_takes_over_the_tracers_that_it_shares_and_fills_the_others() {
    let coarse = bubbly(&["fill=[{ fluid = 'water', tracers = { dye = 5, salt = 'y' } }]"]);
    let fine = bubbly(&[
        "solver.spacing=0.025",
        "tracers={ salt = {}, tint = {} }",
        "fill=[{ fluid = 'water', tracers = { salt = 9, tint = 'x' } }]",
    ]);
    let setup = Setup::sampled(&fine, Comm::alone(), solver(&coarse, &cpu()).as_mut()).unwrap();
    let solver = crate::sph::start::<f64>(&fine, setup, &cpu(), Comm::alone());
    let flow = solver.unwrap().snapshot().unwrap();
    let index = nearest(&flow, 0.21, 0.71);
    assert_near(values(&flow, "salt")[index], flow.positions[index].y, 1e-3);
    assert_near(values(&flow, "tint")[index], flow.positions[index].x, 1e-9);
}

#[test]
fn plug_flow_carries_a_pulse_whole_and_its_age_is_the_time_of_travel() {
    let case = parse(
        TANK,
        &[
            "domain={ min = [0, 0], max = [2, 0.4], periodic = ['y'] }",
            "tracers={ dye = {}, age.type = 'age' }",
            "fill=[{ velocity = [0.5, 0], tracers.age = '1 min' }]",
            "boundary=[
                { side = 'x-', type = 'velocity', velocity = [0.5, 0], tracers.dye = '3 * (abs(t - 1) < 0.5)' },
                { side = 'x+', type = 'pressure', pressure = 0 },
            ]",
        ],
    );
    let flow = advance(solver(&case, &cpu()).as_mut(), 3.0);
    assert_near(amount(&flow, "dye"), 3.0 * 0.5 * 0.4, 0.01);
    for (index, place) in flow.positions.iter().enumerate() {
        let age = values(&flow, "age")[index];
        match place.x {
            ..1.45 => assert_near(age, place.x / 0.5, 0.1),
            1.55.. => assert_near(age, 63.0, 1e-3),
            _ => {}
        }
        let dye = values(&flow, "dye")[index];
        assert!(dye == 3.0 * f64::from((place.x - 1.0).abs() < 0.25) || near_front(place.x));
    }
}

fn near_front(x: f64) -> bool {
    ((x - 1.0).abs() - 0.25).abs() < 0.05
}

#[test]
fn bad_tracers_are_refused_by_name() {
    let refusal = |settings: &[&str]| {
        let settings = Vec::from_iter(settings.iter().map(|setting| setting.to_string()));
        match Case::parse("case.toml", TANK, &settings) {
            Ok(case) => Setup::without_particles(&case).err().unwrap().to_string(),
            Err(error) => error.to_string(),
        }
    };
    let dye = "tracers.dye={}";
    let wall = "boundary=[{ side = 'x-', type = 'wall', tracers.dye = 1 }]";
    let five = "tracers={ a = {}, b = {}, c = {}, d = {}, e = {} }";
    for (settings, cause) in [
        (&["fill.0.tracers.dye=1"][..], "has no tracers"),
        (&[dye, "fill.0.tracers.dey=1"], "keys here are: dye"),
        (&[dye, "fill.0.tracers.dye='sqrt(-y)'"], "is NaN"),
        (&[dye, "tracers.dye.diffusivity=-1"], "diffusivity"),
        (&[dye, wall], "tracers"),
        (&[five], "at most 4"),
        (&["tracers={ 'a/b' = {} }"], "cannot be used for files"),
    ] {
        let message = refusal(settings);
        assert!(message.contains(cause), "{settings:?}: {message}");
    }
}

#[test]
fn another_method_passes_over_the_tracers_and_says_so() {
    let settings = [
        "solver.method=sph-immiscible",
        "tracers.dye={}",
        "fill.0.tracers.dye=1",
        "output.tracer=dye",
    ];
    let case = parse(TANK, &settings);
    assert!(case.tracers.is_empty());
    assert!(
        case.notices
            .iter()
            .any(|notice| notice.contains("`tracers.dye`"))
    );
}
