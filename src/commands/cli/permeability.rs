//! `nappe permeability`

use std::ops::Range;
use std::path::PathBuf;

use toml::{Table, Value};

use super::{MachineArguments, say};
use crate::base::units::parse_length;
use crate::base::{AXES, InputError, Result};
use crate::case::Case;
use crate::commands::permeability::{measure, print_json, print_text};
use crate::geometry::scan::{FormatHints, Scan, Size};
use crate::geometry::{Placement, Selection, Voxels};
use crate::parallel::Comm;

/// The lattice sees only the kinematic viscosity, and the time step absorbs that.
const FLUID: &str = "fluids.water = { density = 1000, viscosity = 1e-3 }";

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Axis {
    X,
    Y,
    Z,
    All,
}

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
#[command(group(clap::ArgGroup::new("pores").required(true)))]
pub struct Arguments {
    /// A TIFF, PNG, raw, NumPy, HDF5 or text file, or a folder of slices
    image: PathBuf,
    /// The edge of a voxel, as in 5.3um
    #[arg(long, value_name = "LENGTH", value_parser = parse_length)]
    voxel: f64,
    /// The stored value of the pores, or several with commas
    #[arg(long, group = "pores", value_name = "VALUE", value_delimiter = ',')]
    pore: Vec<f32>,
    /// For a grey image: values below this are pores
    #[arg(long, group = "pores", value_name = "VALUE")]
    threshold: Option<f32>,
    /// x is the image's column, y its row and z its page
    #[arg(long, value_enum, default_value = "x")]
    axis: Axis,
    /// The voxels to keep, from 0 and without each range's end
    #[arg(long, value_name = "x0:x1,y0:y1,z0:z1", value_parser = parse_crop)]
    crop: Option<[Range<usize>; 3]>,
    /// Cells along each edge of a voxel
    #[arg(long, default_value = "1", value_parser = clap::value_parser!(u16).range(1..=16))]
    refine: u16,
    /// Columns, rows and pages of a raw or text file, as in 400x400x300
    #[arg(long, value_parser = parse_size)]
    size: Option<Size>,
    /// Of a raw file's voxel [default: 8]
    #[arg(long, value_parser = ["8", "16"])]
    bits: Option<String>,
    /// A raw file's high bytes come first
    #[arg(long)]
    big_endian: bool,
    /// The image's name in an HDF5 file that holds several
    #[arg(long, value_name = "NAME")]
    dataset: Option<String>,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    machine: MachineArguments,
}

/// Takes two or three entries. `flat` stands in for a missing third.
fn per_axis<T>(entries: impl Iterator<Item = Option<T>>, flat: T) -> Option<[T; 3]> {
    let mut entries = entries.collect::<Option<Vec<_>>>()?;
    entries.extend((entries.len() == 2).then_some(flat));
    entries.try_into().ok()
}

fn count(text: &str) -> Option<usize> {
    text.trim().parse::<u32>().ok().map(|count| count as usize)
}

fn parse_size(text: &str) -> std::result::Result<Size, &'static str> {
    let counts = text
        .split(['x', 'X', ','])
        .map(|n| count(n).filter(|&n| n > 0));
    per_axis(counts, 1).ok_or("write it as 400x400x300, or 400x400 for one page")
}

fn parse_crop(text: &str) -> std::result::Result<[Range<usize>; 3], &'static str> {
    let range = |text: &str| {
        let (first, end) = text.split_once(':')?;
        Some(count(first)?..count(end)?).filter(|range| !range.is_empty())
    };
    per_axis(text.split(',').map(range), 0..1)
        .ok_or("write it as 0:128,0:128,0:128, with each range rising")
}

impl Arguments {
    fn hints(&self) -> FormatHints {
        FormatHints {
            size: self.size,
            bits: self.bits.as_ref().and_then(|bits| bits.parse().ok()),
            big_endian: self.big_endian,
            dataset: self.dataset.clone(),
        }
    }

    /// The axes to measure along. The image is read here, so that its errors do not quote the
    /// generated case, which the user has not written.
    fn axes(&self) -> Result<Range<usize>> {
        let refuse = |problem: &str, help: &str| Err(InputError::new(problem, help).into());
        if !(self.pore.iter().chain(&self.threshold)).all(|value| value.is_finite()) {
            return refuse("a stored value must be finite", "give one such as --pore 0");
        }
        let scan = Scan::open(&self.image, &self.hints())?;
        if scan.size()[2] > 1 && self.crop.as_ref().is_some_and(|crop| crop[2] == (0..1)) {
            say!(
                stderr,
                "notice: --crop keeps only the first page, so the flow is 2D"
            );
        }
        let selection =
            (self.threshold).map_or(Selection::AllBut(self.pore.clone()), Selection::From);
        let placement = Placement {
            voxel: self.voxel,
            origin: Default::default(),
            crop: self.crop.clone(),
            upright: false,
        };
        match (
            self.axis,
            Voxels::new(scan, selection, placement)?.dimensions(),
        ) {
            (Axis::All, dimensions) => Ok(0..dimensions),
            (Axis::Z, 2) => refuse("the image has one page, so it has no z axis", "use x or y"),
            (axis, _) => Ok(axis as usize..axis as usize + 1),
        }
    }

    fn case(&self, axis: usize) -> Result<Case> {
        let whole =
            |counts: &[usize]| Value::from(Vec::from_iter(counts.iter().map(|&n| n as i64)));
        let ranges = |crop: &[Range<usize>; 3]| crop.each_ref().map(|r| whole(&[r.start, r.end]));
        let hints = self.hints();
        let keys = [
            ("file", Some(Value::from(&*self.image.to_string_lossy()))),
            ("voxel", Some(self.voxel.into())),
            (
                "pore",
                self.threshold.is_none().then(|| self.pore.clone().into()),
            ),
            ("threshold", self.threshold.map(Value::from)),
            (
                "crop",
                self.crop.as_ref().map(|crop| ranges(crop).to_vec().into()),
            ),
            ("size", hints.size.map(|size| whole(&size))),
            ("bits", hints.bits.map(Value::from)),
            ("big_endian", Some(hints.big_endian.into())),
            ("dataset", hints.dataset.map(Value::from)),
        ];
        let given = keys
            .into_iter()
            .filter_map(|(key, value)| Some((key.into(), value?)));
        let text = format!(
            "format = 1\nsolver.method = \"lbm-colour\"\nsolver.spacing = {:e}\ntime.end = 1\n\
             {FLUID}\nprotocol = {{ type = \"permeability\", axis = \"{}\" }}\n\
             solid = [{{ image = {} }}]\n",
            self.voxel / f64::from(self.refine),
            AXES[axis],
            Value::Table(Table::from_iter(given))
        );
        Ok(Case::parse("the case for this command", &text, &[])?)
    }
}

pub fn execute(arguments: &Arguments, comm: Comm) -> Result<()> {
    let axes = arguments.axes()?;
    let all = arguments.machine.with_threads(comm, || {
        let device = arguments.machine.open_device(comm)?;
        let allow_no_path = arguments.axis == Axis::All;
        let along = |axis| measure(&arguments.case(axis)?, axis, allow_no_path, &device, comm);
        axes.map(along).collect::<Result<Vec<_>>>()
    })?;
    let porosities = all.iter().map(|along| along.porosity);
    let best = porosities.max_by(|a, b| a.connected.total_cmp(&b.connected));
    match best.unwrap_or_default() {
        porosity if porosity.connected == 0.0 => {
            return Err(porosity.no_path_error("any axis").into());
        }
        _ if !comm.is_root() => {}
        porosity if arguments.json => print_json(porosity, &all),
        porosity => print_text(porosity, &all),
    }
    Ok(())
}
