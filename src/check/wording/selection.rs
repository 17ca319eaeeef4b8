//! Copies and aliases that select no node, or several.

use super::case::{Case, Words};
use super::phrases::short_list;
use crate::data::GapKind;
use crate::schema::Optional;
use crate::translate::program::{Nodes, OpenGap, Operand, Side, ValueId};

fn verb(side: Side) -> &'static str {
    match side {
        Side::From => "copies from",
        Side::To => "copies to",
        Side::Alias => "takes its key from",
    }
}

/// Follows "which".
fn reason(kind: GapKind) -> &'static str {
    match kind {
        GapKind::Optional(Optional::Declared) => "a valid message may leave out",
        GapKind::Optional(Optional::Alternative) => "is only one of the alternatives that a message may hold",
        GapKind::Optional(Optional::NilParent) => "is absent when its parent is nil",
        GapKind::Optional(Optional::DerivedType) => "only a derived type has",
        GapKind::Repeated => "may be there more than once",
        GapKind::OutOfRange => "has nothing at the position that the first or the last round asks for",
        GapKind::Conditional => "the style sheet makes only in some cases",
    }
}

fn origin_label(kind: GapKind) -> &'static str {
    match kind {
        GapKind::Optional(_) | GapKind::Repeated | GapKind::OutOfRange => "it comes from here",
        GapKind::Conditional => "the style sheet runs here",
    }
}

impl Case<'_> {
    pub(super) fn selection(&self, path: &str, side: Side, nodes: Nodes, held: Operand) -> Words {
        let is_by_test = nodes == Nodes::None && self.trace.value(held) != ValueId::NO_NODE;
        let (selected, help) = match (nodes, side) {
            _ if is_by_test => ("a condition has found to be absent", "Copy it in the branch in which it exists."),
            (Nodes::Several, _) => ("selects several nodes", "Pick one of them with a position, as in `item[1]`."),
            (Nodes::None, Side::From) => {
                ("selects no node", "Put the node into the variable first, or test for it before the copy.")
            }
            (Nodes::None, Side::To | Side::Alias) => (
                "selects no node",
                "Add the node, even if empty, to the literal or the style sheet that fills the variable.",
            ),
        };
        let label = if nodes == Nodes::None { "nothing is here" } else { "more than one node is here" };
        let filled = held.cell().and_then(|cell| self.trace.written_at(cell)).filter(|_| !is_by_test);
        self.say(format!("{} {} `{path}`, which {selected}", self.subject(), verb(side)), label, help)
            .related(filled, "the variable gets its content here")
    }

    pub(super) fn unset_target(&self, path: &str, root: &str) -> Words {
        let message = format!("{} has no node to write to at `{path}`: `{root}` is unset", self.subject());
        self.say(message, "nothing is here", format!("First copy a literal with the nodes that it needs to `{root}`."))
    }

    pub(super) fn may_not_select(&self, gaps: &[OpenGap]) -> Words {
        let (first, others) = (&gaps[0], &gaps[1..]);
        let message =
            format!("{} {} `{}`, which {}", self.subject(), verb(first.side), first.path, reason(first.gap.kind));
        let others = (!others.is_empty())
            .then(|| format!("{} can fail too.", short_list(others.iter().map(|other| other.path.as_str()))));
        let help = match (first.gap.kind, first.side) {
            (GapKind::Repeated, _) => "Pick one with a position, as in `item[1]`, or loop over them.",
            (GapKind::OutOfRange, _) => "Positions go from 1 to `count(…)`.",
            (_, Side::From) => "Test for it first, or let the copy have `ignoreMissingFromData=\"yes\"`.",
            (_, Side::To | Side::Alias) => "Test for it first, or build the target from a literal.",
        };
        self.say(message, "the copy then faults with `selectionFailure`", help)
            .related(first.gap.origin, origin_label(first.gap.kind))
            .ground(others)
    }

    pub(super) fn optional_key(&self, property: &str, gap: &OpenGap) -> Words {
        let message = format!(
            "{} takes the key `{property}` from `{}`, which {}",
            self.subject(),
            gap.path,
            reason(gap.gap.kind)
        );
        let help = "Let the alias select a field that every message has exactly once, or say in the schema that this one does.";
        self.say(message, "such a message faults or is never delivered", help)
            .related(gap.span, "the alias")
            .related(gap.gap.origin, origin_label(gap.gap.kind))
    }
}
