//! Oracle's sub-processes, read in at each `call`, and its replay of a scope.

use rustc_hash::FxHashMap;

use super::names::Sort;
use super::*;
use crate::source::limits::XML_DEPTH;
use crate::wsdl::DataType;

/// Calls within calls multiply, so the elements that they add up to are bounded.
const MOST_INLINED_ELEMENTS: usize = 20_000;

pub struct Calls<'a> {
    /// Each with its number of elements.
    subprocesses: FxHashMap<&'a str, (Element<'a>, usize)>,
    under_way: Vec<&'a str>,
    inlined_elements: usize,
}

impl<'a> Calls<'a> {
    pub fn new(root: Element<'a>) -> Self {
        let entry = |element: Element<'a>| Some((element.value("name")?, (element, element.descendants().count())));
        let subprocesses = root.named("inlineSubProcess").filter_map(entry).collect();
        Calls { subprocesses, under_way: Vec::new(), inlined_elements: 0 }
    }
}

/// What a parameter passes.
enum Argument {
    Shared(Sort, usize),
    Value(Source),
}

impl<'a> Reader<'a> {
    pub(super) fn call(&mut self, element: Element<'a>) -> ActivityKind {
        let target = element.value("target").and_then(|target| target.rsplit(':').next()).unwrap_or_default();
        let Some(&(subprocess, size)) = self.calls.subprocesses.get(target) else {
            self.lend_links(element.named("param"));
            self.note_unknown(
                element,
                "a sub-process in another file is taken to write its arguments and to pass no message",
            );
            return ActivityKind::Opaque(Opaque::code(self.names.named_by(element)));
        };
        if self.calls.under_way.contains(&target)
            || self.calls.inlined_elements + size > MOST_INLINED_ELEMENTS
            || self.inherited.depth > XML_DEPTH / 2
        {
            self.lend_links(element.named("param"));
            self.note_unknown(
                element,
                "a recursive or very large call is taken to write any variable and to pass no message",
            );
            return ActivityKind::Opaque(Opaque::code(self.names.visible_variables()));
        }
        self.calls.inlined_elements += size;
        let arguments: Vec<_> = element.named("param").filter_map(|parameter| self.argument(parameter)).collect();

        // A sub-process sees the process's own declarations, and none of its caller's.
        let callers = self.names.frames.split_off(1);
        self.names.open();
        for (name, argument) in &arguments {
            if let Argument::Shared(sort, index) = argument {
                self.names.bind(*sort, name, *index);
            }
        }
        let first_own = self.declared.variables.len();
        self.read_declarations(subprocess);
        for (name, argument) in arguments {
            let Argument::Value(source) = argument else { continue };
            let own = self.names.variable(name).filter(|variable| variable.0 >= first_own);
            let variable = own.unwrap_or_else(|| self.declare_variable(name, subprocess.span(), DataType::Unknown));
            self.declared.variables[variable.0].initialiser = Some(source);
        }
        self.calls.under_way.push(target);
        let scope = self.close_scope(subprocess);
        self.calls.under_way.pop();
        self.names.frames.extend(callers);
        ActivityKind::Sequence(vec![self.plain(subprocess, ActivityKind::Scope(Box::new(scope)))])
    }

    /// Oracle's replay runs a scope again. Only what that may leave behind is modelled.
    pub(super) fn replay(&mut self, element: Element<'a>) -> ActivityKind {
        let is_meant = |scope: &Element| {
            scope.name() == "scope" && given(element, "scope").is_none_or(|name| scope.value("name") == Some(name))
        };
        let scope = std::iter::successors(element.parent(), |inner| inner.parent()).find(is_meant).unwrap_or(self.root);
        self.lend_links(scope.descendants().filter(|inner| inner.name() == "reply"));
        self.note_unknown(element, "the replayed scope is taken to succeed and to write the variables that it names, and the run goes on from here");
        ActivityKind::Opaque(Opaque::writing(self.names.named_by(scope)))
    }

    fn lend_links(&mut self, users: impl Iterator<Item = Element<'a>>) {
        for name in users.filter_map(|user| user.value("partnerLink")) {
            if let Some(link) = self.names.find(Sort::PartnerLink, name) {
                self.declared.partner_links[link].has_unseen_uses = true;
            }
        }
    }

    fn argument(&mut self, parameter: Element<'a>) -> Option<(&'a str, Argument)> {
        let name = parameter.value("name")?;
        if parameter.has("partnerLink") {
            return Some((
                name,
                Argument::Shared(Sort::PartnerLink, self.resolve(Sort::PartnerLink, parameter, "partnerLink")?),
            ));
        }
        let argument = match self.variable(parameter, "variable") {
            Some(variable) if flag(parameter, "copyByValue") != Some(true) => {
                Argument::Shared(Sort::Variable, variable.0)
            }
            // The designer also passes results by value, unset, so reading the argument could be a false alarm.
            Some(_) => Argument::Value(Source::Unknown),
            None => Argument::Value(parameter.named("from").next().map_or(Source::Unknown, |from| self.source(from))),
        };
        Some((name, argument))
    }
}
