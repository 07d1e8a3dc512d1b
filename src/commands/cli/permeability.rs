//! `nappe permeability`

use std::ops::Range;
use std::path::PathBuf;

use toml::{Table, Value};

use super::{MachineArguments, say};
use crate::base::units::parse_length;
use crate::base::{AXES, InputError, Result};
use crate::case::Case;
use crate::commands::permeability::blocks::{Blocks, crops};
use crate::commands::permeability::{Results, measure};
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

#[derive(Clone, Copy)]
enum Threshold {
    Value(f32),
    Otsu,
}

/// What the command has taken from the image.
struct Sample {
    voxel: f64,
    threshold: Option<f32>,
    crop: [Range<usize>; 3],
    axes: Range<usize>,
}

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
#[command(group(clap::ArgGroup::new("pores").required(true)))]
pub struct Arguments {
    /// A TIFF, PNG, BMP, raw, NumPy, HDF5, MetaImage, NRRD, Amira or text file, also compressed, or
    /// a folder of slices
    image: PathBuf,
    /// The edge of a voxel, as in 5.3um [default: the header's]
    #[arg(long, value_name = "LENGTH", value_parser = parse_length)]
    voxel: Option<f64>,
    /// The stored value of the pores, or several with commas
    #[arg(long, group = "pores", value_name = "VALUE", value_delimiter = ',')]
    pore: Vec<f32>,
    /// For a grey image: values below this are pores; otsu finds one from the histogram
    #[arg(long, group = "pores", value_name = "VALUE", value_parser = parse_threshold)]
    threshold: Option<Threshold>,
    /// x is the image's column, y its row and z its page
    #[arg(long, value_enum, default_value = "x")]
    axis: Axis,
    /// The voxels to keep, from 0 and without each range's end
    #[arg(long, value_name = "x0:x1,y0:y1,z0:z1", value_parser = parse_crop)]
    crop: Option<[Range<usize>; 3]>,
    /// Cells along each edge of a voxel
    #[arg(long, default_value = "1", value_parser = clap::value_parser!(u16).range(1..=16))]
    refine: u16,
    /// Also measure with cells half as wide, and extrapolate to cells of no width
    #[arg(long)]
    extrapolate: bool,
    /// Also measure up to eight cubes of each of these sizes in voxels, as in 32,64,128
    #[arg(long, value_name = "SIZES", value_delimiter = ',', value_parser = clap::value_parser!(u32).range(2..))]
    blocks: Vec<u32>,
    /// Columns, rows and pages of a raw or text file, as in 400x400x300
    #[arg(long, value_parser = parse_size)]
    size: Option<Size>,
    /// Of a raw file's voxel [default: 8]
    #[arg(long, value_parser = ["8", "16"])]
    bits: Option<String>,
    /// A raw file's high bytes come first
    #[arg(long)]
    big_endian: bool,
    /// The image's name in an HDF5 file or an archive that holds several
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

fn parse_threshold(text: &str) -> std::result::Result<Threshold, &'static str> {
    match text.eq_ignore_ascii_case("otsu") {
        true => Ok(Threshold::Otsu),
        false => text
            .parse()
            .map(Threshold::Value)
            .or(Err("give a grey value, or otsu")),
    }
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

    /// The image is read here, so that its errors do not quote the generated case, which the user
    /// has not written.
    fn sample(&self, comm: Comm) -> Result<Sample> {
        let refuse = |problem: &str, help: &str| Err(InputError::new(problem, help).into());
        let notice = |text: String| {
            if comm.is_root() {
                say!(stderr, "notice: {text}");
            }
        };
        let scan = Scan::open(&self.image, &self.hints())?;
        let (voxel, remark) = scan.voxel(self.voxel)?;
        (remark.into_iter()).for_each(|remark| notice(format!("the image {remark}")));
        let crop = scan.checked_crop(self.crop.clone())?;
        if scan.size()[2] > 1 && crop[2] == (0..1) {
            notice("--crop keeps only the first page, so the flow is 2D".into());
        }
        let threshold = match self.threshold {
            None => None,
            Some(Threshold::Value(value)) => Some(value),
            Some(Threshold::Otsu) => {
                let found = scan.otsu_threshold(&crop);
                let value = found.map_err(|problem| problem.for_file(&self.image))?;
                notice(format!("values below {value} are pores, by Otsu's method"));
                Some(value)
            }
        };
        if !(self.pore.iter().chain(&threshold)).all(|value| value.is_finite()) {
            return refuse("a stored value must be finite", "give one such as --pore 0");
        }
        if let Some(size) =
            (self.blocks.iter()).find(|&&size| crops(&crop, size as usize).is_empty())
        {
            let problem = format!("a block of {size} voxels does not fit in the sample");
            return refuse(&problem, "give --blocks smaller sizes");
        }
        let selection = threshold.map_or(Selection::AllBut(self.pore.clone()), Selection::From);
        let placement = Placement {
            voxel,
            origin: Default::default(),
            crop: Some(crop.clone()),
            upright: false,
        };
        let dimensions = Voxels::new(scan, selection, placement)?.dimensions();
        let axes = match (self.axis, dimensions) {
            (Axis::All, _) => 0..dimensions,
            (Axis::Z, 2) => {
                return refuse("the image has one page, so it has no z axis", "use x or y");
            }
            (axis, _) => axis as usize..axis as usize + 1,
        };
        Ok(Sample {
            voxel,
            threshold,
            crop,
            axes,
        })
    }

    fn case(
        &self,
        sample: &Sample,
        crop: &[Range<usize>; 3],
        refine: u16,
        axis: usize,
    ) -> Result<Case> {
        let whole =
            |counts: &[usize]| Value::from(Vec::from_iter(counts.iter().map(|&n| n as i64)));
        let ranges = crop
            .each_ref()
            .map(|range| whole(&[range.start, range.end]));
        let hints = self.hints();
        let keys = [
            ("file", Some(Value::from(&*self.image.to_string_lossy()))),
            ("voxel", Some(sample.voxel.into())),
            (
                "pore",
                self.threshold.is_none().then(|| self.pore.clone().into()),
            ),
            ("threshold", sample.threshold.map(Value::from)),
            ("crop", Some(ranges.to_vec().into())),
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
            sample.voxel / f64::from(refine),
            AXES[axis],
            Value::Table(Table::from_iter(given))
        );
        Ok(Case::parse("the case for this command", &text, &[])?)
    }
}

fn measure_all(arguments: &Arguments, sample: &Sample, comm: Comm) -> Result<Results> {
    let device = arguments.machine.open_device(comm)?;
    let along_axes = |crop: &[Range<usize>; 3], refine: u16, allow_no_path: bool| {
        let along = |axis| {
            let case = arguments.case(sample, crop, refine, axis)?;
            measure(&case, axis, allow_no_path, &device, comm)
        };
        sample.axes.clone().map(along).collect::<Result<Vec<_>>>()
    };
    let whole = along_axes(&sample.crop, arguments.refine, arguments.axis == Axis::All)?;
    let porosities = whole.iter().map(|along| along.porosity);
    let best = porosities.max_by(|a, b| a.connected.total_cmp(&b.connected));
    let porosity = best.unwrap_or_default();
    if porosity.connected == 0.0 {
        return Err(porosity.no_path_error("any axis").into());
    }
    let of_size = |&size: &u32| {
        let crops = crops(&sample.crop, size as usize).into_iter();
        let measurements = crops.map(|crop| along_axes(&crop, arguments.refine, true));
        Ok(Blocks {
            size: size as usize,
            measurements: measurements.collect::<Result<_>>()?,
        })
    };
    Ok(Results {
        blocks: arguments
            .blocks
            .iter()
            .map(of_size)
            .collect::<Result<_>>()?,
        finer: match arguments.extrapolate {
            true => along_axes(&sample.crop, 2 * arguments.refine, true)?,
            false => Vec::new(),
        },
        porosity,
        whole,
    })
}

pub fn execute(arguments: &Arguments, comm: Comm) -> Result<()> {
    let sample = arguments.sample(comm)?;
    let results =
        (arguments.machine).with_threads(comm, || measure_all(arguments, &sample, comm))?;
    match (comm.is_root(), arguments.json) {
        (false, _) => {}
        (true, true) => results.print_json(),
        (true, false) => results.print_text(),
    }
    Ok(())
}
