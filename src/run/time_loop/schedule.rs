//! The times at which a run writes its outputs.

use crate::output::remove_round_off;

/// Times closer than this, relative to their size, count as one.
const SAME_TIME: f64 = 1e-9;

#[derive(Debug, PartialEq)]
pub struct OutputTime {
    pub time: f64,
    /// For each interval, whether one of its multiples falls on this time.
    pub due: Vec<bool>,
}

impl OutputTime {
    /// The last outputs of a run that ends early. All are due, except those that `last_times` shows
    /// to have been written at this time already.
    pub fn last(time: f64, last_times: &[Option<f64>]) -> Self {
        let is_due = |last: &Option<f64>| last.is_none_or(|last| last * (1.0 + SAME_TIME) < time);
        Self {
            time,
            due: last_times.iter().map(is_due).collect(),
        }
    }
}

/// Zero, every multiple of each interval, and the end time, in order.
pub struct Schedule {
    intervals: Vec<f64>,
    /// For each interval, the number of its multiples that have passed.
    counts: Vec<u64>,
    /// The end time, or `None` once it has been reached.
    end: Option<f64>,
    /// All outputs are due at the end, unless a resumed run has already written some at that time.
    due_at_end: Vec<bool>,
}

impl Schedule {
    pub fn new(intervals: Vec<f64>, end: f64) -> Self {
        Self {
            counts: vec![0; intervals.len()],
            due_at_end: vec![true; intervals.len()],
            intervals,
            end: Some(end),
        }
    }

    /// Skips the times before `now` in a resumed run, which last wrote each interval's output at
    /// `last_times`. The intervals and the end time may differ from those of its earlier part.
    pub fn resumed(mut self, now: f64, last_times: &[Option<f64>]) -> Self {
        for (index, last) in last_times.iter().enumerate() {
            let Some(last) = *last else { continue };
            let (interval, passed) = (self.intervals[index], now.max(last * (1.0 + SAME_TIME)));
            let count = &mut self.counts[index];
            *count = (now / interval) as u64;
            while multiple(interval, *count) <= passed {
                *count += 1;
            }
            self.due_at_end[index] = self.end != Some(last);
        }
        self
    }
}

fn multiple(interval: f64, count: u64) -> f64 {
    remove_round_off(interval * count as f64)
}

impl Iterator for Schedule {
    type Item = OutputTime;

    fn next(&mut self) -> Option<OutputTime> {
        let end = self.end?;
        let times: Vec<f64> = self
            .intervals
            .iter()
            .zip(&self.counts)
            .map(|(&interval, &count)| multiple(interval, count))
            .collect();
        let earliest = times.iter().copied().fold(end, f64::min);
        let coincides = |time: f64| time <= earliest * (1.0 + SAME_TIME);
        let Some(time) = times
            .iter()
            .copied()
            .find(|&time| coincides(time) && !coincides(end))
        else {
            self.end = None;
            return Some(OutputTime {
                time: end,
                due: self.due_at_end.clone(),
            });
        };
        let due: Vec<bool> = times.into_iter().map(coincides).collect();
        for (count, &due) in self.counts.iter_mut().zip(&due) {
            *count += u64::from(due);
        }
        Some(OutputTime { time, due })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn times(intervals: &[f64], end: f64) -> Vec<f64> {
        Schedule::new(intervals.to_vec(), end)
            .map(|output| output.time)
            .collect()
    }

    #[test]
    fn output_times_are_exact_multiples_and_the_end() {
        assert_eq!(times(&[0.3, 0.1], 0.45), [0.0, 0.1, 0.2, 0.3, 0.4, 0.45]);
        assert_eq!(times(&[5.0], 1.0), [0.0, 1.0]);
        assert_eq!(times(&[0.001], 100.0)[99_999], 99.999);
    }

    #[test]
    fn times_that_differ_by_rounding_are_one_output() {
        let outputs: Vec<_> = Schedule::new(vec![1.0, 0.333_333_333_333], 2.0).collect();
        assert_eq!(outputs.len(), 7);
        assert_eq!(outputs[2].due, [false, true]);
        assert_eq!(
            outputs[3],
            OutputTime {
                time: 1.0,
                due: vec![true, true]
            }
        );
        assert_eq!(outputs[6].time, 2.0);
    }

    #[test]
    fn a_resumed_run_has_the_output_times_that_are_left() {
        let left = |end, now, last: [f64; 2]| -> Vec<_> {
            let schedule = Schedule::new(vec![0.3, 0.1], end).resumed(now, &last.map(Some));
            schedule.map(|output| (output.time, output.due)).collect()
        };
        let (both, second) = (vec![true, true], vec![false, true]);
        let rest = [(0.4, second), (0.45, both)];
        assert_eq!(left(0.45, 0.3, [0.3, 0.3]), rest);
        assert_eq!(left(0.45, 0.399_999_999_999, [0.3, 0.3]), rest);
        assert_eq!(left(0.45, 0.35, [0.35, 0.35]), rest);
        assert_eq!(left(0.4, 0.4, [0.3, 0.4]), [(0.4, vec![true, false])]);
    }

    #[test]
    fn a_longer_run_has_the_same_output_times() {
        let (short, long) = (times(&[0.07, 0.02], 0.5), times(&[0.07, 0.02], 0.9));
        assert_eq!(short, long[..short.len()]);
    }
}
