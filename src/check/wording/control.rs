//! Joins, completion conditions, and faults that nothing catches.

use crate::engine::Habit;
use std::collections::BTreeSet;

use super::case::{Case, Words};
use super::phrases::{LONGEST_SHORT_LIST, quoted_list, short_list};
use crate::translate::program::{Flag, SiteId, ValueId};

impl Case<'_> {
    pub(super) fn join_failure(&self, links: &[Flag]) -> Words {
        let is_false = |link: &&Flag| self.trace.value(link.cell.into()) != ValueId::YES;
        let false_links: Vec<_> = links.iter().filter(is_false).collect();
        let names = quoted_list(false_links.iter().map(|link| link.name.as_str()));
        let cause = match false_links.len() {
            0 => String::new(),
            1 => format!(" when link {names} is false"),
            _ => format!(" when links {names} are false"),
        };
        let message = format!("the join condition of {} fails{cause}", self.subject());
        let help =
            "Set suppressJoinFailure=\"yes\" to skip the activity then, or change the transition or join conditions.";
        false_links.iter().fold(self.say(message, "join failures are not suppressed here", help), |words, link| {
            words.related(self.trace.written_at(link.cell), format!("`{}` becomes false here", link.name))
        })
    }

    pub(super) fn completion_failure(&self) -> Words {
        let message = format!("too few rounds of {} succeed for its completion condition", self.subject());
        let help = "Ask for fewer branches, or catch `completionConditionFailure` around the forEach.";
        self.say(message, "the condition can no longer hold", help)
    }

    pub(super) fn too_many_branches(&self, by_habit: bool) -> Words {
        if by_habit {
            let message =
                format!("the completion condition of {} asks for as many branches as there are rounds", self.subject());
            let help = "Remove the completion condition: a forEach waits for all its rounds anyway.";
            return self.by_habit(self.say(message, "faults before the first round", help), Habit::NeedsSpareRound);
        }
        let message =
            format!("the completion condition of {} asks for more branches than there are rounds", self.subject());
        let help = "Ask for no more branches than the counter values give, or test the bounds first.";
        self.say(message, "faults before the first round", help)
    }

    pub(super) fn unhandled(
        &self,
        name: Option<&str>,
        thrown: Option<SiteId>,
        by_partner: bool,
        is_deliberate: bool,
    ) -> Words {
        let (program, subject) = (self.program, self.subject());
        let names: BTreeSet<&str> =
            self.alike.iter().filter_map(|&check| program[check].problem.fault_name()).collect();
        let fault = match names.len() {
            0 => "an uncaught fault".to_owned(),
            1 => format!("the uncaught fault {}", quoted_list(names.iter().copied())),
            _ => format!("one of the uncaught faults {}", short_list(names.iter().copied())),
        };
        let source = if by_partner && thrown == Some(self.check.site) { "the partner of " } else { "" };
        let mut message = format!("the process ends on {fault} from {source}{subject}");
        let all_names = (names.len() > LONGEST_SHORT_LIST).then(|| format!("They are {}.", quoted_list(names)));
        let mut waiting: Vec<SiteId> = self.trace.unanswered.values().copied().collect();
        waiting.retain(|&site| program[site].instance == program[self.check.site].instance);
        waiting.sort();
        let mut help = "Catch the fault in a scope around.";
        let gets_fault = !waiting.is_empty() && self.engine.has(Habit::ReturnsFaults);
        if is_deliberate {
            help = "Nothing, if the instance is meant to end as faulted.";
        } else if !waiting.is_empty() {
            message += if gets_fault { "" } else { ", and leaves a caller waiting" };
            help = "Catch the fault in a scope around, and reply to the caller there.";
        }
        let mut words = self.say(message, "the fault comes from here", help).ground(all_names);
        words.finding.fault = name.map(str::to_owned);
        if gets_fault {
            words = self.by_habit(words, Habit::ReturnsFaults);
        }
        for site in waiting {
            words = words.related(program[site].span, "this request gets no reply");
        }
        words
            .related(thrown.map(|site| program[site].span), "first raised here")
            .ending("no handler takes the fault, and the instance ends")
    }
}
