//! How finely a file holds its coordinates, which is coarsely where they are those of a map.

use crate::base::Vector;
use crate::geometry::bounds_of;

/// A program that rounds to significant digits keeps at least this many.
const MIN_DIGITS: usize = 6;

/// The step between single-precision numbers at the greatest coordinates.
pub fn of_f32<'a>(points: impl IntoIterator<Item = &'a Vector>) -> Vector {
    let [low, high] = bounds_of(points);
    let greatest = low.abs().sup(&high.abs()).map(|x| x as f32);
    greatest.map(|x| f64::from(x.next_up() - x))
}

/// Reads the vertices of a text file, and notes the last digit of numbers such as `5.000012e+06`.
#[derive(Default)]
pub struct TextVertices {
    /// For each axis, the greatest exponent and the most digits.
    seen: [Option<(i32, usize)>; 3],
}

impl TextVertices {
    pub fn read<'a>(&mut self, mut words: impl Iterator<Item = &'a str>) -> Result<Vector, String> {
        let mut vertex = Vector::zeros();
        for axis in 0..3 {
            let word = words
                .next()
                .ok_or("has a vertex without three coordinates")?;
            vertex[axis] = super::number(word)
                .ok_or_else(|| format!("has {word:.40} for a vertex coordinate"))?;
            if let Some((digits, exponent)) = word.split_once(['e', 'E'])
                && exponent.starts_with('+')
                && let Ok(exponent) = exponent.parse::<i8>()
            {
                let digits = digits.trim_start_matches(['-', '+']);
                let exponent = i32::from(exponent) - i32::from(digits.starts_with('0'));
                let count = digits
                    .trim_start_matches('0')
                    .bytes()
                    .filter(u8::is_ascii_digit)
                    .count();
                let (greatest, most) = self.seen[axis].unwrap_or((exponent, count));
                self.seen[axis] = Some((greatest.max(exponent), most.max(count)));
            }
        }
        super::checked(vertex)
    }

    pub fn precision(&self) -> Vector {
        let digits = self
            .seen
            .iter()
            .flatten()
            .map(|seen| seen.1)
            .max()
            .unwrap_or(0);
        let step = |(exponent, _): (i32, usize)| 10_f64.powi(exponent + 1 - digits.min(99) as i32);
        self.seen
            .map(|seen| seen.filter(|_| digits >= MIN_DIGITS).map_or(0.0, step))
            .into()
    }
}
