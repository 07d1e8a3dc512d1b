//! Bad input, reported at the line that caused it.

use std::ops::Range;

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, NamedSource, Report,
};

/// A longer line is named by its number, since quoting it would bury the message.
const MAX_QUOTED_LINE: usize = 2000;

pub type Result<T> = std::result::Result<T, InputError>;

/// Displays as the whole report: the message, the quoted line and the help.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct InputError(String);

impl InputError {
    /// Bad input that belongs to no line of a case file.
    pub fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::render(MietteDiagnostic::new(message).with_help(help).into())
    }

    /// Quotes `text`, which is called `origin`, and underlines the first line of `span`.
    pub fn quoting(
        origin: &str,
        text: &str,
        span: Range<usize>,
        message: String,
        help: String,
    ) -> Self {
        let start = span.start.min(text.trim_end().len());
        let before = text.get(..start).unwrap_or_default();
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let line = text[line_start..].lines().next().unwrap_or_default();
        if line.is_empty() || line.len() > MAX_QUOTED_LINE {
            let number = before.matches('\n').count() + 1;
            return Self::new(format!("{origin}:{number}: {message}"), help);
        }
        let end = span.end.min(line_start + line.len()).max(start);
        let report: Report = MietteDiagnostic::new(message)
            .with_help(help)
            .with_label(LabeledSpan::underline(start..end))
            .into();
        Self::render(report.with_source_code(NamedSource::new(origin, text.to_owned())))
    }

    /// Adds a circumstance that may be the real cause.
    pub fn with_note(self, note: Option<&str>) -> Self {
        match note {
            Some(note) => Self(format!("{self}\n  note: {note}")),
            None => self,
        }
    }

    fn render(report: Report) -> Self {
        let mut text = String::new();
        let drawn = GraphicalReportHandler::new_themed(GraphicalTheme::unicode_nocolor())
            .with_wrap_lines(false)
            .render_report(&mut text, report.as_ref());
        if drawn.is_err() {
            text = report.to_string();
        }
        // Control characters in quoted input must not reach the terminal.
        let is_hidden = |c: char| c.is_control() && c != '\n';
        Self(text.trim_end().replace(is_hidden, "\u{fffd}"))
    }
}

/// The help for a word that is not among `known`. It names the likeliest one, and then all.
pub fn suggest(word: &str, plural: &str, known: &[&str]) -> String {
    let likeness = |other: &str| strsim::jaro_winkler(&word.to_lowercase(), &other.to_lowercase());
    // The order is reversed because `max_by` takes the last of equal scores.
    let scored = known.iter().rev().map(|other| (likeness(other), other));
    let guess = match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((score, other)) if score > 0.8 => format!("did you mean `{other}`? The"),
        _ => "the".into(),
    };
    format!("{guess} valid {plural} are: {}", known.join(", "))
}
