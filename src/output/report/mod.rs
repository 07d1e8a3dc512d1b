//! One page about one run, from whatever its output folder holds so far.

mod balance;
mod curves;
mod figures;
mod film;
mod probes;
mod results;
mod set_up;

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use maud::{Markup, html};

use crate::base::{Error, InputError, Result, readable};
use crate::output::page::{self, SIGNATURE};
use crate::output::{FRAMES, PROBES, replace_text};
use results::Results;

pub fn write_page(folder: &Path, path: &Path) -> Result<()> {
    let results = Results::read(folder)?;
    refuse_to_replace_other_file(path)?;
    let page = render(&results)?;
    if let Some(parent) = path.parent() {
        fs::create_dir_all(parent).map_err(Error::file("create", parent))?;
    }
    replace_text(path, &page)
}

/// An earlier report may be replaced, since that is how a user follows a run.
fn refuse_to_replace_other_file(path: &Path) -> Result<()> {
    let mut start = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(200).read_to_end(&mut start));
    if !path.exists() || String::from_utf8_lossy(&start).contains(SIGNATURE) {
        return Ok(());
    }
    let problem = format!("{} exists already, and is no report", path.display());
    Err(InputError::new(problem, "move it, or name another file with --out").into())
}

fn render(results: &Results) -> Result<String> {
    let no_headings: &[&str] = &[];
    let mut sections = vec![
        ("Flow", film::render(results)?),
        ("Set-up", set_up::render(results)),
        ("Figures", figures::render(&results.summary)),
        ("Probes", probes::render(results)?),
        ("Pictures", pictures(results)),
        ("Volume balance", balance::render(results)?),
    ];
    if results.summary.is_object() {
        let cost = page::cost(&[&results.summary]);
        sections.push(("Cost", page::table(no_headings, &cost)));
    }
    // The warnings are made last, when every file has been tried.
    sections.insert(0, ("Warnings", warnings(results)));
    sections.retain(|(_, content)| !content.0.is_empty());
    let anchor = |name: &str| name.to_lowercase().replace(' ', "-");
    let body = html! {
        (state(results))
        nav { @for (name, _) in &sections { a href={ "#" (anchor(name)) } { (name) } } }
        @for (name, content) in &sections { h2 id=(anchor(name)) { (name) } (content) }
    };
    Ok(page::document(&results.title(), body))
}

fn state(results: &Results) -> Markup {
    let summary = &results.summary;
    let last_output = results.totals.get("time").last().copied();
    let time = readable(summary["time"].as_f64().or(last_output).unwrap_or(0.0));
    let status = summary["status"].as_str().unwrap_or("running");
    html! { p.state.(status) {
        @match (status, summary["message"].as_str()) {
            ("running", _) => {
                "The run has not ended: it is still going, or was killed. "
                "This page shows it as far as t = " (time) " s."
            }
            (_, Some(message)) => (message),
            _ => { "The run " (status) " at t = " (time) " s." }
        }
        @if summary["steady"] == true { " The flow is steady." }
    } }
}

fn warnings(results: &Results) -> Markup {
    let summary = &results.summary;
    let raised = page::texts(&summary["warnings"]).chain(page::texts(&summary["notices"]));
    let remarks = [Vec::from_iter(raised.map(String::from)), results.gaps()].concat();
    html! {
        @if !summary.is_object() {
            p { "The folder has no record of the run's warnings or cost yet." }
        } @else if remarks.is_empty() {
            p { "None." }
        }
        @if !remarks.is_empty() { ul { @for remark in remarks { li { (remark) } } } }
    }
}

/// The pictures in the subfolders that have no section of their own.
fn pictures(results: &Results) -> Markup {
    let mut folders = results.names("");
    folders.retain(|name| ![FRAMES.folder, PROBES].contains(&name.as_str()));
    html! { @for folder in &folders {
        @let names = results.names(folder);
        @let files = names.iter().filter(|name| name.ends_with(".png"));
        @let shown = results.pictures(folder, &Vec::from_iter(files));
        @if !shown.is_empty() {
            h3 { (page::heading(folder)) }
            div.pictures.large { @for figure in shown { (figure) } }
        }
    } }
}
