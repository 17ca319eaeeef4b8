//! One line for each finding, in the form that editors and CI logs link to.

use super::terminal::{heading, shown};
use super::text::one_line;
use super::{Look, Place};
use crate::finding::Finding;
use crate::pipeline::Run;

pub fn render(run: &Run, look: Look) -> String {
    shown(run, look).map(|finding| line(finding, run, look)).collect()
}

pub fn line(finding: &Finding, run: &Run, look: Look) -> String {
    let Place { file, line, column } = Place::of(finding.place.span, run.sources());
    format!("{}:{line}:{column}: {}: {}\n", one_line(&file), heading(finding, look), one_line(&finding.message))
}
