//! One finding in full: the harm, what that rests on, the XML, the run and the mend.

use anstyle::{AnsiColor, Style};
use textwrap::core::display_width;

use super::{BOLD, CYAN, DIM, Page, YELLOW, heading, pad};
use crate::finding::{Finding, WitnessStep};
use crate::report::change::{Piece, changes};
use crate::report::text::one_line;
use crate::report::{Detail, Place, excerpt, file_name, words};

/// A run of more steps than this is shown without its uneventful middle.
const MAX_STEPS: usize = 20;

impl Page<'_> {
    pub(super) fn finding(&mut self, finding: &Finding) {
        self.wrap(&format!("{}: ", heading(finding, self.look)), 2, &self.paint(BOLD, &finding.message));
        for ground in &finding.grounds {
            self.hang("  ", &one_line(ground));
        }
        self.out += &excerpt::render(finding, self.run.sources(), self.look);
        if !finding.witness.is_empty() {
            self.witness(finding);
        }
        if !finding.help.is_empty() {
            self.hang(&format!("  {} ", self.paint(CYAN, "help:")), &one_line(&finding.help));
        }
        if !finding.mend.is_empty() {
            self.mend(finding);
        }
        self.out.push('\n');
    }

    fn mend(&mut self, finding: &Finding) {
        self.hang(&format!("  {} ", self.paint(CYAN, "mend:")), words::PROVED);
        let changes = changes(&finding.mend, self.run.sources());
        let digits = changes.iter().map(|change| change.line.to_string().len()).max().unwrap_or(0);
        for change in &changes {
            for (sign, colour, pieces) in
                [("-", AnsiColor::Red, &change.before), ("+", AnsiColor::Green, &change.after)]
            {
                let style: Style = colour.on_default();
                let paint = |piece: &Piece| {
                    self.paint(if piece.differs { style.bold().underline() } else { style }, &piece.text)
                };
                let text: String = pieces.iter().map(paint).collect();
                let number = self.paint(DIM, &format!("{:>digits$}", change.line));
                self.out += &format!("    {number} {} {text}\n", self.paint(style, sign));
            }
        }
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
}
