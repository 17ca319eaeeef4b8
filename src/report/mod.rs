//! The formats in which results are shown.

mod change;
mod excerpt;
mod html;
mod json;
pub mod net_analysis;
mod patch;
mod sarif;
mod short;
mod standing;
mod terminal;
pub mod text;
pub mod words;

use serde::Serialize;

pub use html::Site;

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
    /// The proved mends as a diff, for `git apply`
    Patch,
}

impl Format {
    pub(crate) fn shows_mends(self) -> bool {
        self != Format::Short
    }
}

/// How much the human and the short format say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Detail {
    /// Only errors and warnings.
    Quiet,
    #[default]
    Normal,
    /// Nothing is shortened, and a batch shows each finding and each summary in full.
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

pub struct Rendered {
    /// UTF-8, but for a patch.
    pub bytes: Vec<u8>,
    /// What the format has no room for, and a user should be told.
    pub remarks: Vec<String>,
}

pub fn render(run: &Run, format: Format, look: Look) -> Result<Rendered, Error> {
    let text = match format {
        Format::Human => terminal::render(run, look),
        Format::Short => short::render(run, look),
        Format::Json => json::render(run),
        Format::Sarif => sarif::render(run),
        Format::Html => html::render(run)?,
        Format::Patch => return Ok(patch::render(run)),
    };
    Ok(Rendered { bytes: text.into_bytes(), remarks: Vec::new() })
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

/// FNV-1a, which unlike the standard library's hash is the same in every release.
fn fnv(bytes: impl Iterator<Item = u8>) -> u64 {
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

/// The last part of a path.
fn file_name(path: &str) -> &str {
    path.rsplit(std::path::is_separator).next().unwrap_or(path)
}
