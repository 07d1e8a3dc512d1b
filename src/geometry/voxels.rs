//! The voxels of a scan that make up a shape. A page is read when a point first falls in it, so a
//! rank reads only those that cross its part, and keeps one bit for each voxel.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

use super::scan::{Scan, ScanError};
use crate::base::{InputError, Vector};

/// A page with more values than this has grey levels and not labels.
const MAX_LABELS: usize = 32;
/// How far outside the image a point may lie by rounding, in voxels.
const TOLERANCE: f64 = 1e-6;

#[derive(Debug, Clone)]
pub enum Selection {
    AllBut(Vec<f32>),
    Only(Vec<f32>),
    /// This value and all higher ones.
    From(f32),
    Below(f32),
}

impl Selection {
    fn selects(&self, value: f32) -> bool {
        match self {
            Self::AllBut(values) => !values.contains(&value),
            Self::Only(values) => values.contains(&value),
            Self::From(threshold) => value >= *threshold,
            Self::Below(threshold) => value < *threshold,
        }
    }

    fn labels(&self) -> &[f32] {
        match self {
            Self::AllBut(values) | Self::Only(values) => values,
            Self::From(_) | Self::Below(_) => &[],
        }
    }
}

#[derive(Debug, Clone)]
pub struct Placement {
    pub voxel: f64,
    /// The lowest corner of what is kept.
    pub origin: Vector,
    /// Columns, rows and pages.
    pub crop: Option<[Range<usize>; 3]>,
    /// The first row is at the top, as in a drawing; otherwise y grows with the row.
    pub upright: bool,
}

pub struct Voxels {
    scan: Scan,
    selection: Selection,
    placement: Placement,
    crop: [Range<usize>; 3],
    pages: Vec<OnceLock<Result<Vec<u64>, ScanError>>>,
}

/// Leaves out the folder, so that a run can be resumed where it has been moved with its scan.
impl fmt::Debug for Voxels {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let file = (self.path().file_name(), self.scan.size());
        (file, &self.selection, &self.placement).fmt(out)
    }
}

/// Collects the distinct values, up to one more than a segmented image may have.
fn distinct(values: &[f32], found: &mut BTreeSet<u32>) {
    for run in values.chunk_by(|a, b| a == b) {
        if found.len() <= MAX_LABELS {
            found.insert((run[0] + 0.0).to_bits());
        }
    }
}

impl Voxels {
    pub fn new(scan: Scan, selection: Selection, placement: Placement) -> Result<Self, InputError> {
        let crop = scan.checked_crop(placement.crop.clone())?;
        let voxels = Self {
            pages: crop[2].clone().map(|_| OnceLock::new()).collect(),
            scan,
            selection,
            placement,
            crop,
        };
        let found = voxels.check_labels_occur();
        found.map_err(|problem| problem.for_file(voxels.path()))?;
        Ok(voxels)
    }

    pub fn path(&self) -> &Path {
        &self.scan.path
    }

    pub fn counts(&self) -> [usize; 3] {
        self.crop.each_ref().map(ExactSizeIterator::len)
    }

    /// A single page is 2D, and extends without end along z.
    pub fn dimensions(&self) -> usize {
        if self.counts()[2] == 1 { 2 } else { 3 }
    }

    pub fn voxel(&self) -> f64 {
        self.placement.voxel
    }

    pub fn corners(&self) -> (Vector, Vector) {
        let counts = Vector::from(self.counts().map(|count| count as f64));
        let origin = self.placement.origin;
        (origin, origin + counts * self.voxel())
    }

    /// The values of a whole page. Where the selection is by labels, the page must be segmented.
    fn values(&self, page: usize) -> Result<Vec<f32>, ScanError> {
        let (values, mut found) = (self.scan.page(page)?, BTreeSet::new());
        if !self.selection.labels().is_empty() {
            distinct(&values, &mut found);
        }
        match found.len() > MAX_LABELS {
            true => Err(ScanError::new(
                format!("it is not segmented: page {page} has over {MAX_LABELS} different values"),
                "segment it first, or give a threshold in place of the pore value or label",
            )),
            false => Ok(values),
        }
    }

    /// A label that the image does not have is a mistake. The first page tried usually has it.
    fn check_labels_occur(&self) -> Result<(), ScanError> {
        let (labels, mut found) = (self.selection.labels(), BTreeSet::new());
        let pages = self.crop[2].clone();
        let middle = pages.start + pages.len() / 2;
        for page in (middle..pages.end).chain(pages.start..middle) {
            let values = self.values(page)?;
            if labels.is_empty() || values.iter().any(|value| labels.contains(value)) {
                return Ok(());
            }
            distinct(&values, &mut found);
        }
        let list = |values: &[f32]| Vec::from_iter(values.iter().map(f32::to_string)).join(", ");
        let found = Vec::from_iter(found.into_iter().map(f32::from_bits));
        Err(ScanError::new(
            format!("no voxel has the value {}", list(labels)),
            format!("its stored values are {}", list(&found)),
        ))
    }

    fn read(&self, page: usize) -> Result<Vec<u64>, ScanError> {
        let [columns, rows, pages] = self.crop.clone();
        let values = self.values(pages.start + page)?;
        let mut bits = vec![0; (columns.len() * rows.len()).div_ceil(64)];
        let rows = &Vec::from_iter(values.chunks(self.scan.size()[0]))[rows];
        let kept = rows.iter().flat_map(|row| &row[columns.clone()]);
        for (index, &value) in kept.enumerate() {
            bits[index / 64] |= u64::from(self.selection.selects(value)) << (index % 64);
        }
        Ok(bits)
    }

    /// A page that cannot be read counts as empty until `check` reports it.
    pub fn contains(&self, point: &Vector) -> bool {
        let (counts, place) = (
            self.counts(),
            (point - self.placement.origin) / self.voxel(),
        );
        if (0..self.dimensions())
            .any(|axis| !(-TOLERANCE..=counts[axis] as f64 + TOLERANCE).contains(&place[axis]))
        {
            return false;
        }
        let [column, mut row, page] =
            [0, 1, 2].map(|axis| ((place[axis] + TOLERANCE) as usize).min(counts[axis] - 1));
        if self.placement.upright {
            row = counts[1] - 1 - row;
        }
        let index = row * counts[0] + column;
        let bits = self.pages[page].get_or_init(|| self.read(page));
        (bits.as_ref()).is_ok_and(|bits| bits[index / 64] >> (index % 64) & 1 == 1)
    }

    /// Fails if any page that has been asked for could not be read.
    pub fn check(&self) -> Result<(), InputError> {
        let mut read = self.pages.iter().filter_map(OnceLock::get);
        let problem = read.find_map(|page| page.as_ref().err());
        problem.map_or(Ok(()), |problem| Err(problem.for_file(self.path())))
    }

    #[cfg(test)]
    pub fn pages_read(&self) -> usize {
        self.pages.iter().filter_map(OnceLock::get).count()
    }
}
