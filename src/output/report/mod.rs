//! One page about one run, from whatever its output folder holds so far.

mod balance;
mod curves;
mod figures;
mod frames;
mod probes;
mod run_folder;
mod setup;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use maud::{Markup, html};

use crate::base::{InputError, Result, readable};
use crate::output::files::names::{FRAMES, PROBES, VIEW, VIEW_FILE};
use crate::output::page::{self, SIGNATURE};
use crate::output::{create_folder, replace_text};
use run_folder::RunFolder;

pub fn write_page(folder: &Path, path: &Path) -> Result<()> {
    let run = RunFolder::read(folder)?;
    refuse_to_replace_other_file(path)?;
    let page = render(&run)?;
    if let Some(parent) = path.parent() {
        create_folder(parent)?;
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

fn render(run: &RunFolder) -> Result<String> {
    let no_headings: &[&str] = &[];
    let mut sections = vec![
        ("Flow", html! { (view(run)) (frames::render(run)?) }),
        ("Set-up", setup::render(run)),
        ("Figures", figures::render(&run.summary)),
        ("Probes", probes::render(run)?),
        ("Pictures", pictures(run)),
        ("Volume balance", balance::render(run)?),
    ];
    if run.summary.is_object() {
        let cost = page::cost(&[&run.summary]);
        sections.push(("Cost", page::table(no_headings, &cost)));
    }
    // The warnings are made last, when every file has been tried.
    sections.insert(0, ("Warnings", warnings(run)));
    sections.retain(|(_, content)| !content.0.is_empty());
    let anchor = |name: &str| name.to_lowercase().replace(' ', "-");
    let body = html! {
        (state(run))
        nav { @for (name, _) in &sections { a href={ "#" (anchor(name)) } { (name) } } }
        @for (name, content) in &sections { h2 id=(anchor(name)) { (name) } (content) }
    };
    Ok(page::document(&run.title(), body))
}

fn state(run: &RunFolder) -> Markup {
    let summary = &run.summary;
    let last_output = run.totals.get("time").last().copied();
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

fn warnings(run: &RunFolder) -> Markup {
    let summary = &run.summary;
    let raised = page::texts(&summary["warnings"]).chain(page::texts(&summary["notices"]));
    let remarks = [Vec::from_iter(raised.map(String::from)), run.omissions()].concat();
    html! {
        @if !summary.is_object() {
            p { "The folder has no record of the run's warnings or cost yet." }
        } @else if remarks.is_empty() {
            p { "None." }
        }
        @if !remarks.is_empty() { ul { @for remark in remarks { li { (remark) } } } }
    }
}

fn view(run: &RunFolder) -> Markup {
    let names = run.names(VIEW);
    let files = Vec::from_iter(names.iter().filter(|name| *name == VIEW_FILE));
    html! { @for figure in run.pictures(VIEW, &files) { (figure) } }
}

/// The pictures in the subfolders that have no section of their own.
fn pictures(run: &RunFolder) -> Markup {
    let mut folders = run.names("");
    folders.retain(|name| ![FRAMES.folder, PROBES, VIEW].contains(&name.as_str()));
    html! { @for folder in &folders {
        @let names = run.names(folder);
        @let files = names.iter().filter(|name| name.ends_with(".png"));
        @let shown = run.pictures(folder, &Vec::from_iter(files));
        @if !shown.is_empty() {
            h3 { (page::heading(folder)) }
            div.pictures.large { @for figure in shown { (figure) } }
        }
    } }
}
