//! Colour maps of a quantity on the cells in the frames' plane, or on the walls.

use std::path::Path;

use super::canvas::save_png;
use super::colouring::{Colouring, EMPTY, SOLID, Scale, Shade};
use super::flow_picture::FlowPicture;
use super::view::View;
use crate::base::{Result, Vector};
use crate::case::Case;
use crate::case::walls::Facet;

/// Half the width of a wall in 2D, in pixels.
const STROKE: f64 = 4.0;
/// A facet shows from above if its normal has at least this upward component.
const FACING_UP: f64 = 0.05;

pub struct MapPicture<'a, T> {
    picture: FlowPicture<'a>,
    caption: String,
    /// The cell or facet that each pixel shows.
    items: Vec<Option<&'a T>>,
}

impl<'a, T> MapPicture<'a, T> {
    pub fn of_flow(case: &'a Case, time: &str, at: impl Fn(&Vector) -> Option<&'a T>) -> Self {
        let picture = FlowPicture::on(case, View::new(&case.domain), SOLID).with_solids();
        let pixels = picture.view.pixel_centres().zip(&picture.solid);
        Self {
            items: pixels
                .map(|(point, solid)| at(&point).filter(|_| !solid))
                .collect(),
            caption: picture.caption(time),
            picture,
        }
    }

    /// A 3D case is seen from above.
    pub fn of_walls(
        case: &'a Case,
        time: &str,
        walls: impl Iterator<Item = (&'a Facet, &'a T)>,
    ) -> Self {
        let is_flat = case.domain.dimensions == 2;
        let (picture, caption, stroke) = match is_flat {
            true => (
                FlowPicture::on(case, View::new(&case.domain), EMPTY).with_solids(),
                time.to_owned(),
                STROKE,
            ),
            false => {
                let picture = FlowPicture::on(case, View::from_above(&case.domain), SOLID);
                (picture, format!("from above,  {time}"), 0.5)
            }
        };
        let (view, axis) = (&picture.view, picture.view.depth_axis);
        let up = if case.domain.gravity[axis] > 0.0 {
            -1.0
        } else {
            1.0
        };
        let mut walls: Vec<_> = walls
            .filter(|(facet, _)| is_flat || up * facet.normal[axis] > FACING_UP)
            .collect();
        walls.sort_by(|a, b| (up * a.0.centre[axis]).total_cmp(&(up * b.0.centre[axis])));
        let mut items = vec![None; picture.solid.len()];
        for (facet, item) in walls {
            let [columns, rows] = [0, 1].map(|side| {
                let [middle, half] = [facet.centre, facet.half_size].map(|x| x[view.axes[side]]);
                let [middle, edge] = [middle, middle + half].map(|x| view.offset(side, x));
                let half = (edge - middle).abs().max(stroke);
                // The casts saturate, which clips to the picture.
                let pixel = |offset: f64| (offset as usize).min(view.size[side]);
                pixel(middle - half)..pixel((middle + half).ceil())
            });
            for row in rows {
                items[row * view.size[0]..][columns.clone()].fill(Some(item));
            }
        }
        Self {
            picture,
            caption,
            items,
        }
    }

    /// Saves the map of one quantity. Pixels whose value is NaN show the background.
    pub fn save(
        &mut self,
        path: &Path,
        label: &str,
        scale: Scale,
        of: impl Fn(&T) -> f64,
    ) -> Result<()> {
        let value = |item: &Option<&T>| item.map(&of).filter(|value| !value.is_nan());
        let values: Vec<_> = self.items.iter().map(value).collect();
        self.picture.colouring = Colouring::of(label, scale, values.iter().flatten().copied());
        for (solid, item) in self.picture.solid.iter_mut().zip(&self.items) {
            *solid &= item.is_none();
        }
        let shades: Vec<_> = values
            .into_iter()
            .map(|value| value.map(Shade::Value))
            .collect();
        let png = self
            .picture
            .render_shades(&shades, &self.caption, |_, _| Ok(()));
        save_png(path, png)
    }
}
