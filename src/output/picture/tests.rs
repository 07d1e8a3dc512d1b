//! The colours in whole pictures of a lattice.

use std::fs::File;
use std::io::BufReader;

use plotters::style::RGBColor;

use super::colouring::{Colouring, FLUID_COLOURS, SOLID};
use super::draw_setup;
use super::flow_picture::FlowPicture;
use crate::base::Vector;
use crate::case::walls::solid_at;
use crate::case::{Case, FormulaEvaluator, fill_at};
use crate::geometry::Lattice;
use crate::solver::Snapshot;

const TWO_FLUIDS: &str = r#"
format = 1
solver = { method = "lbm-colour", spacing = 0.05 }
domain = { min = [0, 0], max = [2, 1] }
time.end = 1
fluids.oil = { density = 800, viscosity = 1 }
fluids.water = { density = 1000, viscosity = 1 }
solid = [{ where = "(x - 1)^2 + y^2 < 0.1" }]
fill = [{ fluid = "water" }, { fluid = "oil", where = "x > 1" }]
"#;

const TWO_MORE: [&str; 3] = [
    "fluids.gas={density = 1, viscosity = 1}",
    "fluids.tar={density = 1100, viscosity = 1}",
    "fill.1={where = 'x > 1', fractions = {gas = 'y > 0.5', oil = '(y < 0.5)/2', tar = '(y < 0.5)/2'}}",
];

fn case(overrides: &[&str]) -> Case {
    crate::testing::parse(TWO_FLUIDS, overrides)
}

fn fluid_cells(case: &Case) -> Snapshot {
    let lattice = Lattice::new(&case.domain, case.solver.spacing, 0.0);
    let mut snapshot = Snapshot {
        fractions: vec![Vec::new(); case.fluids.len()],
        ..Snapshot::default()
    };
    let centres = (0..lattice.len()).map(|index| lattice.centre(lattice.cell(index)));
    for point in centres.filter(|point| solid_at(case, point).is_none()) {
        let entry = fill_at(case, &point).unwrap();
        let formulas = FormulaEvaluator {
            case,
            table: "fill",
            entry,
            point,
            time: 0.0,
        };
        let fractions = formulas.fractions(&case.fills[entry].fractions).unwrap();
        for (list, fraction) in snapshot.fractions.iter_mut().zip(fractions) {
            list.push(fraction);
        }
        snapshot.positions.push(point);
    }
    snapshot
}

fn colours_at<const N: usize>(case: &Case, points: [[f64; 2]; N]) -> [RGBColor; N] {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cells.png");
    draw_setup(case, &fluid_cells(case), &path).unwrap();
    let mut reader = png::Decoder::new(BufReader::new(File::open(path).unwrap()))
        .read_info()
        .unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let row_length = reader.next_frame(&mut bytes).unwrap().line_size;
    let picture = FlowPicture::new(case);
    points.map(|[x, y]| {
        let (column, row) = picture.locate(&Vector::new(x, y, 0.0));
        let pixel = &bytes[row as usize * row_length + 3 * column as usize..];
        RGBColor(pixel[0], pixel[1], pixel[2])
    })
}

#[test]
fn of_two_fluids_the_lighter_is_shown_or_else_the_second() {
    let label = |overrides| Colouring::new(&case(overrides)).label;
    assert_eq!(label(&[]), "volume fraction of oil");
    assert_eq!(
        label(&["fluids.oil.density=1000"]),
        "volume fraction of water"
    );
}

#[test]
fn four_fluids_blend_their_colours_and_solids_are_whole_cells() {
    let thick = "domain={min = [0, 0, 0], max = [2, 1, 0.2]}";
    let thin = "domain={min = [0, 0, 0], max = [2, 1, 0.05]}";
    for domain in [&[][..], &[thick], &[thin]] {
        let case = case(&[&TWO_MORE, domain].concat());
        // The last lies in the solid's shape, but the centre of its cell does not.
        let points = [[0.2, 0.5], [1.8, 0.8], [1.8, 0.2], [1.0, 0.1], [0.99, 0.31]];
        let [_, water, gas, _] = FLUID_COLOURS;
        assert_eq!(
            colours_at(&case, points),
            [water, gas, RGBColor(111, 149, 198), SOLID, water]
        );
    }
}

#[test]
fn the_caption_places_the_plane_in_map_coordinates() {
    let case = case(&[
        "solver.spacing=0.5",
        "domain={ min = [0, 5200000, 0], max = [24, 5200012.5, 5], gravity = [0, 0, -9.81] }",
        "solver.method='sph-mixture'",
        "fluids={ water = { density = 1000, viscosity = 1 } }",
        "fill=[{ fluid = 'water' }]",
    ]);
    let caption = FlowPicture::new(&case).caption("");
    assert!(caption.starts_with("y = 5200006."), "{caption}");
}
