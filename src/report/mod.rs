//! The formats in which results are shown.

mod excerpt;
mod html;
mod json;
pub mod net_analysis;
mod sarif;
mod short;
mod terminal;
pub mod text;
pub mod words;

use serde::Serialize;

use crate::Error;
use crate::finding::{Code, Finding};
use crate::pipeline::Run;
use crate::source::{Sources, Span};

/// A way to show the result of a check.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// Each finding on its XML, with the run that leads to it, then a summary
    #[default]
    Human,
    /// One line for each finding
    Short,
    /// JSON, for scripts
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// One self-contained page with diagrams
    Html,
}

/// How much the human and the short format say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Detail {
    /// Only errors and warnings.
    Quiet,
    #[default]
    Normal,
    /// Nothing is shortened, and there is a summary for each process of a batch.
    Verbose,
}

/// How text for a terminal looks.
#[derive(Clone, Copy, Debug)]
pub struct Look {
    pub color: bool,
    /// In columns.
    pub width: usize,
    pub detail: Detail,
}

impl Default for Look {
    fn default() -> Self {
        Look { color: false, width: 110, detail: Detail::Normal }
    }
}

pub fn render(run: &Run, format: Format, look: Look) -> Result<String, Error> {
    match format {
        Format::Human => Ok(terminal::render(run, look)),
        Format::Short => Ok(short::render(run, look)),
        Format::Json => Ok(json::render(run)),
        Format::Sarif => Ok(sarif::render(run)),
        Format::Html => html::render(run),
    }
}

/// Where a span starts.
#[derive(Clone, Debug, Serialize)]
pub struct Place {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

impl Place {
    pub fn of(span: Span, sources: &Sources) -> Place {
        let file = sources.get(span.file);
        let position = file.position(span.start);
        Place { file: file.path.clone(), line: position.line, column: position.column }
    }
}

/// A limit concerns the whole process, and its start tag would only show namespaces.
fn has_excerpt(finding: &Finding) -> bool {
    !matches!(finding.code, Code::AnalysisIncomplete | Code::BoundsTightened) || !finding.related.is_empty()
}

/// The last part of a path.
fn file_name(path: &str) -> &str {
    path.rsplit(std::path::is_separator).next().unwrap_or(path)
}
