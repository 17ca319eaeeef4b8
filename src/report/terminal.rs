//! The human format: each finding on its XML with the run that leads to it, then a summary.

use std::collections::BTreeSet;

use anstyle::{AnsiColor, Style};
use textwrap::core::display_width;

use super::text::one_line;
use super::{Detail, Look, Place, excerpt, file_name, words};
use crate::check::Analysis;
use crate::finding::{Finding, Severity, WitnessStep};
use crate::pipeline::{Checked, Run, Verdict};

const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
const RED: Style = AnsiColor::Red.on_default().bold();
const YELLOW: Style = AnsiColor::Yellow.on_default().bold();
const GREEN: Style = AnsiColor::Green.on_default().bold();
const CYAN: Style = AnsiColor::Cyan.on_default().bold();

/// A run of more steps than this is shown without its uneventful middle.
const MAX_STEPS: usize = 20;
/// A longer list of assumptions is cut.
const MAX_SENTENCES: usize = 6;
const FIELD_WIDTH: usize = 15;

pub fn render(run: &Run, look: Look) -> String {
    let mut page = Page { run, look, out: String::new() };
    for finding in shown(run, look) {
        page.finding(finding);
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

    fn finding(&mut self, finding: &Finding) {
        self.wrap(&format!("{}: ", heading(finding, self.look)), 2, &self.paint(BOLD, &finding.message));
        self.out += &excerpt::render(finding, self.run.sources(), self.look);
        for ground in &finding.grounds {
            self.hang(&format!("  {} ", self.paint(CYAN, "note:")), &one_line(ground));
        }
        if !finding.witness.is_empty() {
            self.witness(finding);
        }
        if !finding.help.is_empty() {
            self.hang(&format!("  {} ", self.paint(CYAN, "help:")), &one_line(&finding.help));
        }
        self.out.push('\n');
    }

    fn witness(&mut self, finding: &Finding) {
        let steps = &finding.witness;
        let crosses_files = steps.iter().any(|step| step.span.file != finding.place.span.file);
        let place = |step: &WitnessStep| {
            let Place { file, line, .. } = Place::of(step.span, self.run.sources());
            if crosses_files { format!("{}:{line}", file_name(&file)) } else { format!("line {line}") }
        };
        let places: Vec<_> = steps.iter().map(|step| self.paint(DIM, &place(step))).collect();
        let place_width = places.iter().map(|place| display_width(place)).max().unwrap_or(0);
        let digits = steps.len().to_string().len();
        let labelled = |step: &WitnessStep| {
            finding.related.iter().any(|label| {
                label.span.file == step.span.file
                    && label.span.start < step.span.end
                    && step.span.start < label.span.end
            })
        };
        let all = steps.len() <= MAX_STEPS || self.look.detail == Detail::Verbose;
        let matters = |at: usize| all || at < 3 || at + 8 >= steps.len() || steps[at].guess || labelled(&steps[at]);

        self.out += &format!("  {}\n", self.paint(CYAN, "run:"));
        let mut at = 0;
        while at < steps.len() {
            let dull = (at..steps.len()).take_while(|&next| !matters(next)).count();
            if dull > 2 {
                let gap = self.paint(DIM, &format!("{dull} more steps (--verbose shows them)"));
                self.out += &format!("    {:>digits$}  {gap}\n", "⋮");
                at += dull;
                continue;
            }
            let guess = if steps[at].guess { self.paint(YELLOW, " (guess)") } else { String::new() };
            let lead = format!("    {:>digits$}. {}  ", at + 1, pad(&places[at], place_width));
            self.hang(&lead, &format!("{}{guess}", one_line(&steps[at].text)));
            at += 1;
        }
    }

    fn summary(&mut self) {
        let run = self.run;
        if run.composed {
            self.wiring();
        }
        let in_full = run.composed || run.processes.len() == 1 || self.look.detail == Detail::Verbose;
        for checked in &run.processes {
            if in_full || checked.verdict != Verdict::Ok || checked.tally().warnings > 0 {
                self.verdict(checked);
            }
            if let Some(choice) = checked.engine.filter(|_| in_full) {
                self.field("engine", &choice.to_string());
            }
            if let Some(analysis) = checked.analysis.as_ref().filter(|_| in_full) {
                self.analysis(analysis);
            } else if in_full && checked.verdict == Verdict::Errors && checked.process.is_none() {
                self.field("not checked", "behaviour, since the errors leave no process to translate");
            }
        }
        if run.processes.len() > 1 {
            let count = words::count(run.processes.len(), "process");
            let together = if run.composed { " together" } else { "" };
            let total = self.paint(BOLD, &format!("Checked {count}{together}:"));
            if !self.out.is_empty() && !self.out.ends_with("\n\n") {
                self.out.push('\n');
            }
            self.wrap("", 2, &format!("{total} {}; {}.", words::verdicts(run), words::tally(run.tally())));
            if !in_full {
                self.fields("engines", &words::engines(run));
            }
        }
        if run.composed {
            self.joint_analysis();
        }
        if let Some(hint) = words::compose_hint(run) {
            self.wrap("", 0, &one_line(&hint));
        }
    }

    fn verdict(&mut self, checked: &Checked) {
        let style = match checked.verdict {
            Verdict::Ok => GREEN,
            Verdict::Incomplete => YELLOW,
            Verdict::Errors | Verdict::Unreadable => RED,
        };
        let verdict = self.paint(style, words::verdict(checked.verdict));
        self.out += &format!("{}: {verdict} ({})\n", self.paint(BOLD, &checked.path), words::tally(checked.tally()));
    }

    fn field(&mut self, name: &str, value: &str) {
        self.hang(&format!("  {}", pad(&self.paint(DIM, name), FIELD_WIDTH)), &one_line(value));
    }

    fn analysis(&mut self, analysis: &Analysis) {
        let endings: Vec<_> = analysis.endings.iter().map(words::ending).collect();
        let none = if analysis.complete { "never" } else { "no ending was reached" };
        self.field("runs end", &if endings.is_empty() { none.to_owned() } else { endings.join(", ") });
        self.field("links created", &words::links(&analysis.links.created));
        self.field("links broken", &words::links(&analysis.links.broken));
        self.field("links kept", &words::links(&analysis.links.kept));
        if !self.run.composed {
            self.field("state space", &words::state_space(analysis));
            self.fields("bounds", &analysis.bounds);
        }
        self.fields("assumed", &analysis.assumptions);
        self.fields("not checked", &analysis.not_checked);
    }

    /// What the processes of a composition share.
    fn joint_analysis(&mut self) {
        let analyses = || self.run.processes.iter().filter_map(|checked| checked.analysis.as_ref());
        let Some(largest) = analyses().max_by_key(|analysis| (!analysis.complete, analysis.configurations)) else {
            return;
        };
        let bounds: BTreeSet<_> = analyses().flat_map(|analysis| &analysis.bounds).collect();
        self.field("state space", &words::state_space(largest));
        self.fields("bounds", &Vec::from_iter(bounds));
    }

    fn fields(&mut self, name: &str, sentences: &[impl AsRef<str>]) {
        if let [only] = sentences {
            return self.field(name, only.as_ref());
        }
        let all = sentences.len() <= MAX_SENTENCES + 1 || self.look.detail == Detail::Verbose;
        for (index, sentence) in sentences.iter().enumerate().take_while(|&(index, _)| all || index < MAX_SENTENCES) {
            let name = self.paint(DIM, if index == 0 { name } else { "" });
            self.hang(&format!("  {}- ", pad(&name, FIELD_WIDTH)), &one_line(sentence.as_ref()));
        }
        if !all {
            self.field("", &format!("and {} more (--verbose shows them)", sentences.len() - MAX_SENTENCES));
        }
    }

    fn wiring(&mut self) {
        let wiring = &self.run.wiring;
        self.out += &self.paint(BOLD, "Wiring:");
        self.out += if wiring.is_empty() { " no process calls a partner\n" } else { "\n" };
        let ends: Vec<_> = wiring.iter().map(|wire| format!("{}.{}", wire.from, wire.partner_link)).collect();
        let width = ends.iter().map(|end| display_width(&one_line(end))).max().unwrap_or(0);
        for (wire, end) in wiring.iter().zip(&ends) {
            let partner = one_line(wire.to.as_deref().unwrap_or("the environment"));
            let reason = self.paint(DIM, &format!("({})", wire.reason));
            self.hang(&format!("  {} → ", pad(&one_line(end), width)), &format!("{partner} {reason}"));
        }
        self.out.push('\n');
    }
}
