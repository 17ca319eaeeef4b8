//! The human format: each finding on its XML with the run that leads to it, then a summary.

mod finding;
mod summary;

use anstyle::{AnsiColor, Style};
use textwrap::core::display_width;

use super::text::one_line;
use super::{Detail, Look, short, words};
use crate::finding::{Finding, Severity};
use crate::pipeline::Run;

const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
const RED: Style = AnsiColor::Red.on_default().bold();
const YELLOW: Style = AnsiColor::Yellow.on_default().bold();
const GREEN: Style = AnsiColor::Green.on_default().bold();
const CYAN: Style = AnsiColor::Cyan.on_default().bold();

/// A composition of more processes is shown as a batch is.
const MAX_COMPOSED_IN_FULL: usize = 8;

pub fn render(run: &Run, look: Look) -> String {
    let most_in_full = if run.composed { MAX_COMPOSED_IN_FULL } else { 1 };
    let is_brief = run.processes.len() > most_in_full && look.detail != Detail::Verbose;
    let mut page = Page { run, look, is_brief, out: String::new() };
    for finding in shown(run, look).filter(|finding| !is_brief || finding.severity == Severity::Error) {
        page.finding(finding);
    }
    for finding in shown(run, look).filter(|finding| is_brief && finding.severity == Severity::Warning) {
        page.out += &short::line(finding, run, look);
    }
    if look.detail != Detail::Quiet {
        page.summary();
    }
    page.out
}

pub fn shown(run: &Run, look: Look) -> impl Iterator<Item = &Finding> {
    let findings = run.findings().map(|(_, finding)| finding);
    findings.filter(move |finding| look.detail != Detail::Quiet || finding.severity > Severity::Note)
}

/// `warning[correlation-mismatch]`.
pub fn heading(finding: &Finding, look: Look) -> String {
    let style = match finding.severity {
        Severity::Error => RED,
        Severity::Warning => YELLOW,
        Severity::Note => CYAN,
    };
    paint(look, style, &format!("{}[{}]", words::severity(finding.severity), finding.code))
}

fn paint(look: Look, style: Style, text: &str) -> String {
    if look.color { format!("{style}{}{style:#}", one_line(text)) } else { one_line(text).into_owned() }
}

fn pad(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(display_width(text))))
}

struct Page<'a> {
    run: &'a Run,
    look: Look,
    /// Warnings get a line each, and notes are only counted.
    is_brief: bool,
    out: String,
}

impl Page<'_> {
    fn paint(&self, style: Style, text: &str) -> String {
        paint(self.look, style, text)
    }

    /// Wraps `text`, which must be safe to print, with `lead` before its first line and `indent` before the others.
    fn wrap(&mut self, lead: &str, indent: usize, text: &str) {
        let spaces = " ".repeat(indent);
        let options = textwrap::Options::new(self.look.width.max(indent + 30))
            .initial_indent(lead)
            .subsequent_indent(&spaces)
            .break_words(false)
            .word_separator(textwrap::WordSeparator::AsciiSpace)
            .word_splitter(textwrap::WordSplitter::NoHyphenation);
        self.out += textwrap::fill(text, options).trim_end();
        self.out.push('\n');
    }

    fn hang(&mut self, lead: &str, text: &str) {
        self.wrap(lead, display_width(lead), text);
    }

    fn paragraph(&mut self) {
        if !self.out.is_empty() && !self.out.ends_with("\n\n") {
            self.out.push('\n');
        }
    }
}
