//! Holds the reading of a process to the limits on time and memory, and to Ctrl-C.

use std::cell::{Cell, RefCell};

use crate::explore::{Limit, Limits, Meter};
use crate::finding::{Code, Finding, Severity};
use crate::project::{Input, Loaded, Loader};
use crate::source::Span;

/// An ordinary process is read in fewer steps, and so always gets the findings about its text.
const FREE_STEPS: usize = 32;

pub fn load_within(loader: &Loader, input: &Input, limits: &Limits) -> Loaded {
    let meter = RefCell::new(Meter::new(limits));
    let (steps, reached) = (Cell::new(0), Cell::new(None));
    let mut loaded = loader.load_while(input, || {
        if steps.replace(steps.get() + 1) >= FREE_STEPS {
            reached.set(meter.borrow_mut().check(loader.sources().bytes()).err());
        }
        reached.get().is_none()
    });
    let (what, help) = match reached.get() {
        None => return loaded,
        Some(Limit::Time) => ("reached the limit on time", "Raise the limit with --timeout."),
        Some(Limit::Memory | Limit::States) => ("reached the limit on memory", "Raise the limit with --max-memory."),
        Some(Limit::Interrupt) => ("was interrupted", "Run the check again and let it finish."),
    };
    let start = Span { file: loaded.file, start: 0, end: 0 };
    let message = format!("nothing was checked: reading the process's files {what}");
    loaded.findings.push(Finding::new(Code::AnalysisIncomplete, Severity::Warning, start, message).help(help));
    loaded
}
