//! From what the patterns built to a small program of plain steps. No pass reports anything about the process.

mod analysis;
mod lower;
mod reduce;

use super::program::{Observed, Phase, Program, Step, TooLarge, validate};

pub struct Pass {
    pub name: &'static str,
    work: Work,
    /// What the program is like afterwards.
    leaves: Phase,
}

enum Work {
    Required(fn(&mut Program, &Observed) -> Result<(), TooLarge>),
    Optional(fn(&mut Program, &Observed)),
    /// It may give the steps as they were, which the later passes then finish too.
    Reversible(fn(&mut Program, &Observed) -> Option<Vec<Step>>),
}

const fn required(
    name: &'static str,
    work: fn(&mut Program, &Observed) -> Result<(), TooLarge>,
    leaves: Phase,
) -> Pass {
    Pass { name, work: Work::Required(work), leaves }
}

const fn optional(name: &'static str, work: fn(&mut Program, &Observed)) -> Pass {
    Pass { name, work: Work::Optional(work), leaves: Phase::Normal }
}

/// In the order in which they run.
pub const PASSES: &[Pass] = &[
    required("expand-cases", |program, _| lower::cases::expand(program), Phase::Expanded),
    required("age-values", |program, _| lower::ageing::age_saved_values(program), Phase::Expanded),
    required("lower-tests", |program, _| lower::answers::lower(program), Phase::Lowered),
    required("add-monitors", add_monitors, Phase::Lowered),
    required("normalise", normalise, Phase::Normal),
    required("order-timers", order_timers, Phase::Normal),
    optional("settle-tests", reduce::settle::settle_tests),
    optional("prune", lower::prune::prune),
    // The second round gains from the ways that the first has closed.
    optional("settle-tests", reduce::settle::settle_tests),
    optional("prune", lower::prune::prune),
    optional("drop-pauses", reduce::pauses::drop_needless),
    optional("drop-second-instances", reduce::second_instances::drop_needless),
    optional("clear-dead-cells", reduce::dead_cells::clear),
    Pass { name: "serialise", work: Work::Reversible(reduce::serialise::serialise), leaves: Phase::Normal },
    optional("prune", lower::prune::prune),
    optional("fuse", reduce::fuse::drop_idle_steps),
];

fn add_monitors(program: &mut Program, _: &Observed) -> Result<(), TooLarge> {
    lower::monitors::add(program);
    Ok(())
}

fn normalise(program: &mut Program, observed: &Observed) -> Result<(), TooLarge> {
    lower::prune::prune(program, observed);
    Ok(())
}

fn order_timers(program: &mut Program, observed: &Observed) -> Result<(), TooLarge> {
    if lower::timers::order(program, observed) {
        lower::prune::prune(program, observed);
    }
    Ok(())
}

/// Runs the required passes, and of the optional ones those that lie among the first `wanted` of [`PASSES`].
///
/// Gives the steps that the program would have with no flow serialised, if they are others.
pub fn run(program: &mut Program, observed: &Observed, wanted: usize) -> Result<Option<Vec<Step>>, TooLarge> {
    inspect(program, "patterns", Phase::Built);
    run_from(0, program, observed, wanted)
}

fn run_from(
    first: usize,
    program: &mut Program,
    observed: &Observed,
    wanted: usize,
) -> Result<Option<Vec<Step>>, TooLarge> {
    let mut other = None;
    for (index, pass) in PASSES.iter().enumerate().skip(first) {
        program.affords(0)?;
        match pass.work {
            Work::Required(work) => work(program, observed)?,
            _ if index >= wanted => continue,
            Work::Optional(work) => work(program, observed),
            Work::Reversible(work) => other = work(program, observed).map(|steps| (index + 1, steps)),
        }
        inspect(program, pass.name, pass.leaves);
    }
    let Some((next, steps)) = other else { return Ok(None) };
    let finished = std::mem::replace(&mut program.steps, steps);
    run_from(next, program, observed, wanted)?;
    Ok(Some(std::mem::replace(&mut program.steps, finished)))
}

/// A debug build validates the program after each pass, and prints it after the one that `BPEL2VPN_DUMP` names.
fn inspect(program: &Program, pass: &str, phase: Phase) {
    if !cfg!(debug_assertions) {
        return;
    }
    if std::env::var("BPEL2VPN_DUMP").is_ok_and(|wanted| wanted == pass) {
        eprintln!("# after {pass}\n{program}");
    }
    if let Err(flaw) = validate(program, phase) {
        panic!("`{pass}` leaves an invalid program: {flaw}");
    }
}
