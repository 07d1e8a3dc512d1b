//! The parts that the pages of `report` and `compare` share. maud escapes every text in them.

mod image;
mod summary;

use maud::{DOCTYPE, Markup, PreEscaped, html};

pub use image::EmbeddedImage;
pub use summary::{cell, cost, figure_groups, figures, texts};

use crate::base::readable;
use crate::output::number::round_to_digits;

/// The tag that tells Nappe's pages from the user's files.
pub const SIGNATURE: &str = r#"<meta name="generator" content="Nappe">"#;
/// A page fetches nothing, so it can be sent on.
const POLICY: &str =
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
/// The rows of a table, each with its name and its cells.
pub type Rows = Vec<(String, Vec<String>)>;

pub fn document(title: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                (PreEscaped(SIGNATURE))
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body { h1 { (title) } (body) }
        }
    };
    page.into_string()
}

pub fn table(headings: &[impl AsRef<str>], rows: &Rows) -> Markup {
    html! { div.wide { table {
        @if !headings.is_empty() {
            tr { th {} @for heading in headings { th { (heading.as_ref()) } } }
        }
        @for (name, cells) in rows { tr { th { (name) } @for cell in cells { td { (cell) } } } }
    } } }
}

/// A number to four significant digits, or a dash if it is not finite.
pub fn number(value: f64) -> String {
    match value.is_finite() {
        true => readable(round_to_digits(value, 4)),
        false => "–".into(),
    }
}

/// A key such as `wall_loads` as a heading.
pub fn heading(key: &str) -> String {
    let mut letters = key.chars();
    let initial = letters.next().into_iter().flat_map(char::to_uppercase);
    String::from_iter(initial.chain(letters)).replace('_', " ")
}
