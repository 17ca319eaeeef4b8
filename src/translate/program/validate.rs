//! What each phase of the translation promises of a program.

use super::{Mark, Program, Role, Step, Test};

/// Each phase keeps the promises of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    /// Control is well formed: only a block's fork and joins change the number of threads.
    Built,
    /// No case is left.
    Expanded,
    /// Every test is one that a net's guard can make.
    Lowered,
    /// A step writes or clears a cell at most once, and writes in the order of the cells.
    Normal,
}

/// The first broken promise, with the step that breaks it.
pub fn validate(program: &Program, phase: Phase) -> Result<(), String> {
    if phase >= Phase::Expanded && !program.cases.is_empty() {
        return Err(format!("a case is left: {}", program.print_step(&program.cases[0].template)));
    }
    for step in &program.steps {
        if let Some(flaw) = flaw(program, step, phase) {
            return Err(format!("{flaw}: {}", program.print_step(step)));
        }
    }
    Ok(())
}

fn flaw(program: &Program, step: &Step, phase: Phase) -> Option<&'static str> {
    let instance = program[step.site].instance;
    let strays = step.from.iter().chain(&step.to).any(|&point| program[program[point].site].instance != instance);
    let endings = step.marks.iter().filter(|mark| matches!(mark, Mark::Ends(_))).count();
    if step.from.is_empty() || step.to.is_empty() {
        Some("a step leads from or to nowhere")
    } else if step.to.len() > 1 && !matches!(step.role, Role::Fork(_)) {
        Some("a step that is no fork starts a thread")
    } else if step.from.len() > 1 && !matches!(step.role, Role::Join(_)) {
        Some("a step that is no join ends a thread")
    } else if strays {
        Some("control passes from one instance to another")
    } else if endings > 1 {
        Some("a step ends its instance in two ways")
    } else if phase >= Phase::Lowered && !step.tests.iter().all(is_plain) {
        Some("a test is not lowered")
    } else if phase >= Phase::Normal && !step.writes.is_sorted_by(|one, next| one.cell < next.cell) {
        Some("writes are repeated or out of order")
    } else if phase >= Phase::Normal && step.clears.iter().any(|&cell| step.write_to(cell).is_some()) {
        Some("a cell is both written and cleared")
    } else {
        None
    }
}

fn is_plain(test: &Test) -> bool {
    match test {
        Test::Is(..) => true,
        Test::Not(inner) => is_plain(inner),
        Test::All(parts) | Test::Any(parts) => parts.iter().all(is_plain),
        Test::Relates(..) | Test::KeysMeet { .. } | Test::IsLiteral(_) | Test::FoundAbsent(_) | Test::Answer(..) => {
            false
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::{Sources, Span};
    use crate::translate::program::{Cell, CellKind, InstanceId, Region, Site, SiteKind, ValueId};

    /// A program of one step, `P.run`, which `change` may spoil.
    fn program(change: impl FnOnce(Step, Cell) -> Step) -> Program {
        let span = Span { file: Sources::default().add("p.bpel".into(), String::new()).id, start: 0, end: 0 };
        let mut program = Program::default();
        let site = program.add(Site::new(InstanceId(0), None, SiteKind::Basic, span, "process", Some("P")));
        let [start, end] = ["start", "end"].map(|word| program.point(site, word));
        let flag = program.cell("flag".into(), CellKind::Plain);
        program.add(change(Step::new(site, Region(0), "run", start).to(end), flag));
        program
    }

    #[test]
    fn a_program_is_printed_a_step_a_line() {
        let program = program(|step, flag| step.when(Test::unset(flag)).set(flag, ValueId::YES));
        assert_eq!(program.to_string(), "P.run: P.start#0 -> P.end#1; if flag#0 = unset; set flag#0 := yes\n");
        assert_eq!(validate(&program, Phase::Normal), Ok(()));
    }

    #[test]
    fn each_phase_adds_a_promise() {
        let symbolic = program(|step, flag| step.when(Test::IsLiteral(flag)));
        assert_eq!(validate(&symbolic, Phase::Expanded), Ok(()));
        assert!(validate(&symbolic, Phase::Lowered).unwrap_err().starts_with("a test is not lowered: P.run"));
        let twice = program(|step, flag| step.set(flag, ValueId::YES).set(flag, ValueId::NO));
        assert_eq!(validate(&twice, Phase::Lowered), Ok(()));
        assert!(validate(&twice, Phase::Normal).is_err());
        assert!(validate(&program(|step, _| Step { to: Vec::new(), ..step }), Phase::Built).is_err());
    }
}
