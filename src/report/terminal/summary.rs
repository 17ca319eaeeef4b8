//! What follows the findings: verdicts with their coverage, totals, and what the result rests on.

use std::collections::BTreeSet;

use textwrap::core::display_width;

use super::{BOLD, DIM, GREEN, Page, RED, YELLOW, pad};
use crate::check::{Analysis, Standing};
use crate::finding::{Code, Severity};
use crate::pipeline::{Checked, Verdict};
use crate::report::standing::{self, Status};
use crate::report::text::one_line;
use crate::report::{Detail, words};

/// A longer list of assumptions is cut.
const MAX_SENTENCES: usize = 6;
const FIELD_WIDTH: usize = 15;

impl Page<'_> {
    pub(super) fn summary(&mut self) {
        let run = self.run;
        if run.composed {
            self.wiring();
        }
        self.paragraph();
        for checked in &run.processes {
            if !self.is_brief {
                self.verdict(checked);
                self.details(checked);
            } else if Status::of(checked, run) != Status::Ok || standing::never_completes(checked) {
                self.verdict(checked);
            }
        }
        if run.processes.len() > 1 {
            self.totals();
        }
        if run.composed {
            self.joint_analysis();
        }
        self.baseline();
        let is_folded = self.is_brief && run.findings().any(|(_, finding)| finding.severity < Severity::Error);
        let folded =
            is_folded.then(|| "--verbose shows warnings and notes in full, as does --report FOLDER/.".to_owned());
        let mends = words::mends_hint(run.findings().map(|(_, finding)| finding));
        let limits = run.findings().filter(|(_, finding)| self.is_brief && finding.code == Code::AnalysisIncomplete);
        let remedies: BTreeSet<String> = limits.map(|(_, finding)| finding.help.clone()).collect();
        let remedies =
            remedies.into_iter().filter(|help| !help.is_empty()).map(|help| format!("Where incomplete: {help}"));
        for hint in remedies.chain([folded, mends, words::compose_hint(run)].into_iter().flatten()) {
            self.wrap("", 2, &one_line(&hint));
        }
    }

    fn verdict(&mut self, checked: &Checked) {
        let status = Status::of(checked, self.run);
        let style = match status {
            Status::Ok => GREEN,
            Status::Stuck | Status::Incomplete => YELLOW,
            Status::Errors | Status::Unreadable => RED,
        };
        let (path, word) = (self.paint(BOLD, &checked.path), self.paint(style, status.word()));
        let coverage: String = standing::coverage(checked).iter().map(|clause| format!("; {clause}")).collect();
        self.out += &format!("{path}: {word} ({}){coverage}\n", standing::tally(checked, self.run));
    }

    fn details(&mut self, checked: &Checked) {
        if let Some(choice) = checked.engine {
            self.field("engine", &choice.to_string());
        }
        if let Some(analysis) = &checked.analysis {
            self.analysis(analysis);
        } else if checked.verdict == Verdict::Errors {
            self.field("not checked", "behaviour, since the errors leave no process to translate");
        }
    }

    fn totals(&mut self) {
        let run = self.run;
        if !run.composed || self.is_brief {
            self.by_code();
        }
        let together = if run.composed { " together" } else { "" };
        let total = self.paint(BOLD, &format!("Checked {}{together}:", words::count(run.processes.len(), "process")));
        let clauses =
            [standing::statuses(run), words::tally(run.tally())].into_iter().chain(standing::total_coverage(run));
        self.paragraph();
        self.wrap("", 2, &format!("{total} {}.", clauses.collect::<Vec<_>>().join("; ")));
        if self.is_brief {
            self.fields("engines", &words::engines(run));
            let rules = run.processes.iter().flat_map(|checked| &checked.analysis).flat_map(|analysis| &analysis.rules);
            let unchecked: BTreeSet<String> =
                rules.filter(|rule| rule.standing == Standing::NotChecked).map(words::rule).collect();
            self.fields("rules", &Vec::from_iter(unchecked));
        }
    }

    fn by_code(&mut self) {
        let totals = standing::by_code(self.run);
        let Some(width) = totals.iter().map(|total| total.code.to_string().len()).max() else { return };
        let row =
            |code: &str, cells: [&str; 4]| format!("{code:width$}{}", cells.map(|cell| format!("{cell:>11}")).concat());
        self.paragraph();
        self.out += &format!("{}\n", self.paint(BOLD, &row("code", ["errors", "warnings", "notes", "processes"])));
        for total in &totals {
            let counts = [total.tally.errors, total.tally.warnings, total.tally.notes, total.processes];
            let cells = counts.map(|count| if count == 0 { "-".to_owned() } else { words::number(count) });
            self.out += &format!("{}\n", row(&total.code.to_string(), cells.each_ref().map(String::as_str)));
        }
    }

    fn baseline(&mut self) {
        let Some(used) = &self.run.baseline else { return };
        self.wrap("", 2, &words::baseline(used));
        let gone: Vec<_> =
            used.gone.iter().map(|gone| format!("{}: {} at {}", gone.file, gone.code, gone.at)).collect();
        self.fields("gone", &gone);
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
        for (index, rule) in analysis.rules.iter().enumerate() {
            self.field(if index == 0 { "rules" } else { "" }, &words::rule(rule));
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
        let wiring: Vec<_> = self.run.wiring.iter().filter(|wire| !self.is_brief || wire.to.is_some()).collect();
        self.paragraph();
        self.out += &self.paint(BOLD, "Wiring:");
        self.out += match (self.run.wiring.is_empty(), wiring.is_empty()) {
            (true, _) => " no process calls a partner\n",
            (false, true) => " every partner is outside\n",
            (false, false) => "\n",
        };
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
