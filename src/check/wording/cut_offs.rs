//! The sentences that state bounds and losses of precision.

use crate::translate::precision::{Bound, Cut, Loss, NESTED_COPIES, Precision};

/// Those that bear on one member.
pub fn cut_offs(precision: &Precision, member: usize) -> Vec<String> {
    precision.bounds_of(member).map(of_bound).chain(precision.losses().map(of_loss)).collect()
}

fn of_bound(bound: Bound) -> String {
    match bound {
        Bound::EventInstances(1) => "The event handlers of a scope run one at a time.".into(),
        Bound::EventInstances(most) => format!("At most {most} event handler instances of a scope run at once."),
        Bound::ParallelRounds => "At most 2 rounds of a parallel forEach are run.".into(),
        Bound::RememberedRounds => "Of a loop's rounds, only the first and the latest are remembered apart.".into(),
        Bound::Counting(most) => format!("Counters are followed for {most} steps, and only by a bound after that."),
        Bound::Outcomes => "The outcome of a test of unknown data is not kept for the next test.".into(),
        Bound::Nesting => format!(
            "Below {NESTED_COPIES} nested loops, event handlers or parallel forEach, 1 round or instance stands for all."
        ),
        Bound::Buffers(most) => format!("At most {most} messages wait for one operation."),
        Bound::ProcessInstances(most) => format!(
            "The environment starts each process once, and others start at most {most} of its instances at a time."
        ),
    }
}

fn of_loss(loss: Loss) -> String {
    let most = loss.most();
    match loss {
        Loss::AssignInputs => format!("An assign computes with at most {most} values; its other results are unknown."),
        Loss::AssignComputations => format!("An assign computes at most {most} results; its others are unknown."),
        Loss::Combinations => format!("A test whose operands have over {most} combinations of values is a guess."),
        Loss::Comparisons => format!("A value with over {most} comparisons has each decided by a guess of its own."),
        Loss::LongerPaths => {
            format!("Copies are followed into at most {most} nested fields of a variable; further ones are unknown.")
        }
        Loss::Timing => format!("Beside branches that can wait in over {most} ways, the moment of a timer is a guess."),
        Loss::SavedCopies => {
            format!("Beyond {most} saved fields, a message of an earlier round is not told from the latest.")
        }
        Loss::RacingBranches => format!("Data races are looked for among at most {most} branches of a flow."),
        Loss::TextLength => format!("A computed text of over {most} bytes is unknown."),
    }
}

pub fn cut(cut: Cut) -> &'static str {
    match cut {
        Cut::FullBuffer => "some runs stop at a full buffer of messages",
        Cut::NoFreeInstance => "some runs stop for want of a free instance of a process",
        Cut::NoFreeHandler => "some runs stop for want of a free instance of an event handler",
        Cut::Nesting => "deeply nested rounds or handlers that wait side by side are run only one at a time",
    }
}
