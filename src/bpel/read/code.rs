//! Embedded code, and IBM's human tasks, which are written like it.

use super::marks::{is_ibms, is_of};
use super::names::{all_text, words};
use super::*;

pub(super) const EMBEDDED_CODE: &str =
    "Embedded code gives the variables that it may write unknown values, and passes no message.";

impl<'a> Reader<'a> {
    /// Oracle's Java writes with `setVariableData`, or by changing a node that it has fetched.
    pub(super) fn written_by_java(&mut self, element: Element<'a>) -> Vec<VariableId> {
        self.assume(EMBEDDED_CODE);
        let code = all_text(element);
        let literal_name = |call: &str| {
            let argument = call.trim_start().strip_prefix('(')?.trim_start().strip_prefix('"')?;
            self.names.variable(argument.split('"').next()?)
        };
        let named: Option<Vec<_>> = code.split("setVariableData").skip(1).map(literal_name).collect();
        let changes_nodes = [".set", ".append", ".replaceChild", ".removeChild"].iter().any(|call| code.contains(call));
        match named {
            Some(mut named) if !named.is_empty() && !changes_nodes => {
                named.sort_unstable();
                named.dedup();
                named
            }
            _ => self.names.mentioned_in(&code),
        }
    }

    /// IBM writes snippets and human tasks as invokes without a partner.
    pub(super) fn disguised_invoke(&mut self, element: Element<'a>) -> Option<ActivityKind> {
        let is_marker = |child: &Element| is_of(Vendor::Ibm, *child) && !is_decoration(*child);
        let marker = element.children().find(is_marker);
        let is_partnerless = element.value("partnerLink") == Some("null") && element.namespaces().any(is_ibms);
        if !is_partnerless && !marker.is_some_and(|marker| matches!(marker.name(), "script" | "task" | "staff")) {
            return None;
        }
        let waits = marker.is_some_and(|marker| matches!(marker.name(), "task" | "staff"));
        let mut writes = self.outputs(element);
        self.extensions_read.extend(marker.map(|marker| marker.span().start));
        if waits {
            self.assume("A human task ends in time, and gives its output an unknown value.");
        } else if let Some(code) = marker {
            self.assume(EMBEDDED_CODE);
            writes.extend(self.names.named_by(code));
            // Version 5 reaches a variable through `getOrder()` and `setOrder(…)`.
            let text = all_text(code);
            for name in words(&text).filter_map(|word| word.strip_prefix("get").or_else(|| word.strip_prefix("set"))) {
                let (first, rest) = name.split_at(name.ceil_char_boundary(1));
                writes
                    .extend(self.names.variable(name).or_else(|| self.names.variable(&(first.to_lowercase() + rest))));
            }
            writes.sort_unstable();
            writes.dedup();
        }
        Some(ActivityKind::Opaque(Opaque { waits, ..Opaque::code(writes) }))
    }
}
