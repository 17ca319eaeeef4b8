//! Which rules hold for a process, and when a broken one is only a warning.

use super::Subject;
use crate::bpel::Dialect;
use crate::engine::Habit;
use crate::finding::{Code, Finding, Severity};
use crate::wsdl::{Member, Reach};

/// What 1.1 and the draft do not demand.
pub const ONLY_IN_2_0: &[u8] =
    &[11, 12, 13, 14, 17, 19, 20, 22, 24, 26, 27, 32, 38, 42, 46, 47, 67, 78, 79, 81, 82, 90, 92, 94];

/// What an abstract process may leave to its completion.
pub const ONLY_IF_EXECUTABLE: &[u8] = &[15, 16, 21, 25, 27, 32, 46, 47, 50, 56, 57, 60, 78, 80, 81, 83, 90];

/// Rules of form whose breach leaves the meaning plain. Engines differ in which of them they enforce.
pub const LEFT_TO_THE_ENGINE: &[u8] = &[
    1, 2, 5, 11, 12, 13, 14, 17, 19, 20, 22, 24, 26, 27, 32, 33, 38, 42, 43, 45, 46, 47, 56, 57, 61, 67, 73, 77, 78,
    79, 80, 81, 82, 83, 89, 90, 92, 93,
];

/// What an engine that checks types loosely lets pass.
pub const LOOSELY_TYPED: &[u8] = &[21, 34, 48, 58];

/// Sets the severity, and says whether the finding stands at all.
pub fn weigh(subject: &Subject, finding: &mut Finding, is_lenient: bool) -> bool {
    let process = subject.process;
    let among = |rules: &[u8]| matches!(finding.code, Code::Rule(number) if rules.contains(&number));
    if (process.dialect != Dialect::V20 && among(ONLY_IN_2_0)) || (process.is_abstract && among(ONLY_IF_EXECUTABLE)) {
        return false;
    }
    if finding.severity != Severity::Error {
        return true;
    }
    let is_left_to_engine =
        (is_lenient && among(LEFT_TO_THE_ENGINE)) || (subject.has(Habit::TypesLoosely) && among(LOOSELY_TYPED));
    let mut files = std::iter::once(&finding.place).chain(&finding.related).map(|label| label.span.file);
    // A process at odds with a file that only the search found may be meant for another.
    let is_in_process = finding.place.span.file == process.root.span.file;
    let is_unsure = |member: &&Member| member.is_doubtful || (is_in_process && member.reach == Reach::Nearby);
    let doubtful = files.find_map(|file| process.definitions.member(file).filter(is_unsure));
    let reason = match doubtful {
        Some(member) => {
            format!("This rests on `{}`, which may not be the version that is deployed.", member.document.file.name())
        }
        None if is_left_to_engine => {
            "The standard forbids it, but the engine that this process is written for may let it pass.".to_owned()
        }
        None => return true,
    };
    // The file that the process means is known to be missing, and this one merely has its name or namespace.
    let is_stand_in = doubtful.is_some_and(|member| process.definitions.is_missing(&member.document.namespace));
    finding.severity = if is_stand_in { Severity::Note } else { Severity::Warning };
    finding.help = format!("{} {reason}", finding.help);
    true
}
