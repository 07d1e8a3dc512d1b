//! The frames, under a time slider.

use maud::{Markup, PreEscaped, html};
use rayon::prelude::*;

use super::run_folder::RunFolder;
use crate::base::{Result, readable};
use crate::output::files::names::FRAMES;
use crate::output::page::EmbeddedImage;

const MAX_FRAMES: usize = 120;
/// This keeps the page small enough to send by mail.
const MAX_BYTES: usize = 10 << 20;

pub fn render(run: &RunFolder) -> Result<Markup> {
    let numbers = FRAMES.numbers(&run.folder)?;
    let total = numbers.len();
    let folder = &run.folder;
    let read = |number| (number, EmbeddedImage::read(&FRAMES.path(folder, number)));
    let read = thin_out(numbers, MAX_FRAMES).into_par_iter().map(read);
    let readable_frames = (read.collect::<Vec<_>>().into_iter())
        .filter_map(|(number, picture)| Some((number, run.ok_or_note(picture)?)));
    let frames: Vec<_> = readable_frames.collect();
    let bytes: usize = frames.iter().map(|(_, picture)| picture.bytes()).sum();
    let fitting = frames.len() * MAX_BYTES / bytes.max(1);
    let frames = thin_out(frames, fitting.max(2));
    let Some(last) = frames.len().checked_sub(1) else {
        return Ok(html! { p { "There is no frame yet." } });
    };
    Ok(html! {
        div.slider {
            button #play type="button" { "Play" }
            input #time type="range" min="0" max=(last) value=(last) aria-label="Time"
                autocomplete="off";
        }
        div #film { @for (index, (number, picture)) in frames.iter().enumerate() {
            div hidden[index != last] { (picture.captioned(&caption(run, *number))) }
        } }
        @if frames.len() < total {
            p { "These are " (frames.len()) " of the " (total) " frames in the folder." }
        }
        script { (PreEscaped(include_str!("frames.js"))) }
    })
}

/// Each frame has the time of a row of the totals, except the last frame of a run that diverged.
fn caption(run: &RunFolder, number: usize) -> String {
    let summary = &run.summary;
    let divergence = (summary["time"].as_f64()).filter(|_| summary["status"] == "diverged");
    let time = run.totals.get("time").get(number).copied();
    match time.or(divergence) {
        Some(time) => format!("t = {} s", readable(time)),
        None => format!("Frame {number}"),
    }
}

/// Keeps evenly spaced items, with the first and the last: at most `limit`, which is two or more.
fn thin_out<T>(items: Vec<T>, limit: usize) -> Vec<T> {
    let last = items.len().saturating_sub(1);
    let stride = last.div_ceil(limit - 1).max(1);
    let kept = |(index, item)| (index % stride == 0 || index == last).then_some(item);
    items.into_iter().enumerate().filter_map(kept).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_both_ends_and_never_too_many() {
        assert_eq!(thin_out(Vec::from_iter(0..11), 4), [0, 4, 8, 10]);
        assert_eq!(thin_out(vec![7], 2), [7]);
        for count in 2..500 {
            let kept = thin_out(Vec::from_iter(0..count), 120);
            assert!((count.min(60)..=120).contains(&kept.len()), "{count}");
            assert_eq!((kept[0], kept[kept.len() - 1]), (0, count - 1));
        }
    }
}
