//! Activities and their links.

use super::names::Sort;
use super::scopes::fault_name;
use super::*;
use crate::finding::Code;
use crate::source::QName;

impl<'a> Reader<'a> {
    /// The children that are activities. A vendor's element counts where one more activity has room.
    pub(super) fn activity_elements(&self, holder: Element<'a>) -> Vec<Element<'a>> {
        let is_activity = |child: &Element| self.is_standard(*child) && ACTIVITIES.contains(&child.name());
        let has_room =
            matches!(holder.name(), "sequence" | "flow") || !holder.children().any(|child| is_activity(&child));
        let is_extension = |child: &Element| has_room && !self.is_standard(*child) && !is_decoration(*child);
        holder.children().filter(|child| is_activity(child) || is_extension(child)).collect()
    }

    fn activities(&mut self, holder: Element<'a>) -> Vec<Activity> {
        let mut activities: Vec<_> =
            self.activity_elements(holder).into_iter().map(|child| self.activity(child)).collect();
        if activities.is_empty() {
            activities.push(Activity { name: None, ..self.plain(holder, ActivityKind::Empty) });
        }
        activities
    }

    /// The one activity in `holder`. Several are read as a sequence, and none as `empty`.
    pub(super) fn body(&mut self, holder: Element<'a>) -> Activity {
        match <[Activity; 1]>::try_from(self.activities(holder)) {
            Ok([only]) => only,
            Err(several) => Activity {
                tag: "sequence".to_owned(),
                name: None,
                ..self.plain(holder, ActivityKind::Sequence(several))
            },
        }
    }

    /// An activity at that element, without links.
    pub(super) fn plain(&self, element: Element, kind: ActivityKind) -> Activity {
        Activity {
            tag: element.name().to_owned(),
            name: given(element, "name").map(str::to_owned),
            span: element.span(),
            extent: element.extent(),
            targets: Vec::new(),
            join_condition: None,
            sources: Vec::new(),
            suppress_join_failure: self.inherited.suppress_join_failure,
            skip_condition: None,
            is_implied: false,
            kind,
        }
    }

    /// An activity that the tree needs in order to say what that element does. It bears the element's name.
    pub(super) fn standing_for(&self, element: Element<'a>, kind: ActivityKind) -> Activity {
        let is_wrapper = element.name() == "extensionActivity";
        let inner = element.children().find(|child| is_wrapper && !self.is_standard(*child));
        Activity { is_implied: true, ..self.plain(inner.unwrap_or(element), kind) }
    }

    pub(super) fn activity(&mut self, element: Element<'a>) -> Activity {
        if !self.is_standard(element) {
            return self.activity_with(element, |reader| reader.extension_activity(element));
        }
        if element.name() != "extensionActivity" {
            return self.activity_with(element, |reader| reader.standard_activity(element));
        }
        // The standard puts names and links on the inner element, but some tools put them on the wrapper.
        let mut inner = element.children().filter(|child| !self.is_standard(*child));
        let Some(inner) = inner.clone().find(|child| !is_decoration(*child)).or_else(|| inner.next()) else {
            return self.activity_with(element, |reader| reader.body(element).kind);
        };
        let mut activity = self.activity(inner);
        activity.name = activity.name.or_else(|| given(element, "name").map(str::to_owned));
        self.read_links(element, &mut activity);
        activity
    }

    /// Reads what all activities share round what `read_kind` gives.
    pub(super) fn activity_with(
        &mut self,
        element: Element<'a>,
        read_kind: impl FnOnce(&mut Self) -> ActivityKind,
    ) -> Activity {
        let outer = self.inherited;
        self.inherited.suppress_join_failure =
            flag(element, "suppressJoinFailure").unwrap_or(outer.suppress_join_failure);
        self.inherited.depth += 1;
        let kind = read_kind(self);
        let mut activity = self.plain(element, kind);
        self.inherited = outer;
        self.read_links(element, &mut activity);
        activity.skip_condition = self.skip_condition(element);
        activity
    }

    fn read_links(&mut self, element: Element<'a>, activity: &mut Activity) {
        if self.inherited.ignores_links {
            return;
        }
        let mut join = None;
        for holder in self.children(element, "targets").chain([element]) {
            for target in self.children(holder, "target") {
                activity.targets.extend(self.link(target));
            }
            join = join.or_else(|| self.join_condition(holder, &activity.targets));
        }
        activity.join_condition = activity.join_condition.take().or(join).filter(|_| !activity.targets.is_empty());
        for holder in self.children(element, "sources").chain([element]) {
            for source in self.children(holder, "source") {
                let source = self.link_source(source);
                activity.sources.extend(source);
            }
        }
    }

    fn link_source(&mut self, source: Element<'a>) -> Option<LinkSource> {
        let mut condition = self.transition_condition(source);
        let unknown = source
            .children()
            .find(|child| !self.is_standard(*child) && child.name() != "transitionCondition" && !is_decoration(*child));
        if let Some(unknown) = unknown {
            self.extensions_read.insert(unknown.span().start);
            self.note_unknown(unknown, "its link may be true or false");
            condition = Some(expressions::unknown(unknown.span()));
        }
        let is_otherwise = otherwise_in(source).is_some() && unknown.is_none();
        self.link(source).map(|link| LinkSource { link, condition, is_otherwise })
    }

    pub(super) fn transition_condition(&mut self, source: Element<'a>) -> Option<Expression> {
        self.extensions_read.extend(otherwise_in(source).map(|word| word.span().start));
        self.expression_in(source, "transitionCondition")
    }

    fn link(&mut self, end: Element<'a>) -> Option<LinkId> {
        let link = self.resolve(Sort::Link, end, "linkName").map(LinkId);
        self.has_lost_links |= link.is_none() && given(end, "linkName").is_some();
        link
    }

    fn standard_activity(&mut self, element: Element<'a>) -> ActivityKind {
        match element.name() {
            "receive" => self.receive(element),
            "reply" => ActivityKind::Reply(self.reply(element)),
            "invoke" => {
                let kind = self.disguised_invoke(element).unwrap_or_else(|| ActivityKind::Invoke(self.invoke(element)));
                self.with_own_handlers(element, kind)
            }
            "assign" => ActivityKind::Assign(self.assignments(element)),
            "validate" => self.validate(element),
            "throw"
                if fault_name(element).is_some_and(|fault| {
                    fault.local == "replay" && vendor_of(&fault.namespace) == Some(Vendor::Oracle)
                }) =>
            {
                self.replay(element)
            }
            "throw" => ActivityKind::Throw {
                fault: fault_name(element).unwrap_or_else(|| QName::new("", OPAQUE)),
                variable: self.variable(element, "faultVariable"),
            },
            "rethrow" => ActivityKind::Rethrow,
            "exit" | "terminate" => ActivityKind::Exit,
            "wait" => ActivityKind::Wait(self.required_timer(element)),
            "compensate" | "compensateScope" => ActivityKind::Compensate {
                target: given(element, "target").or_else(|| given(element, "scope")).map(str::to_owned),
            },
            "sequence" => ActivityKind::Sequence(self.activities(element)),
            "if" | "switch" => self.choice(element),
            "while" => ActivityKind::While {
                condition: self.required_expression(element, "condition"),
                body: Box::new(self.body(element)),
            },
            "repeatUntil" => ActivityKind::RepeatUntil {
                body: Box::new(self.body(element)),
                condition: self.required_expression(element, "condition"),
            },
            "forEach" => self.for_each(element),
            "pick" => self.pick(element),
            "flow" => self.flow(element),
            "scope" => {
                self.open_scope(Some(element));
                ActivityKind::Scope(Box::new(self.close_scope(element)))
            }
            "opaqueActivity" => {
                self.assume("An opaque activity may write any variable that it can see, and passes no message.");
                ActivityKind::Opaque(Opaque::writing(self.names.visible_variables()))
            }
            _ => ActivityKind::Empty,
        }
    }

    pub(super) fn validate(&mut self, element: Element<'a>) -> ActivityKind {
        let mut variables = Vec::new();
        for name in given(element, "variables").unwrap_or_default().split_whitespace() {
            match self.names.variable(name) {
                Some(variable) => variables.push(variable),
                None => _ = self.undeclared(Sort::Variable, name, element.span_of("variables"), Code::UnresolvedName),
            }
        }
        ActivityKind::Validate(variables)
    }

    fn choice(&mut self, element: Element<'a>) -> ActivityKind {
        let first = Some(element).filter(|_| element.name() == "if");
        let branches =
            (first.into_iter().chain(self.children(element, "elseif")).chain(self.children(element, "case")))
                .map(|branch| {
                    let condition = self.required_expression(branch, "condition");
                    (condition, self.body(self.child(branch, "then").unwrap_or(branch)))
                })
                .collect();
        let otherwise = self.child(element, "else").or_else(|| self.child(element, "otherwise"));
        ActivityKind::If { branches, otherwise: otherwise.map(|holder| Box::new(self.body(holder))) }
    }

    fn pick(&mut self, element: Element<'a>) -> ActivityKind {
        let creates = is_yes(element, "createInstance");
        let messages = self
            .children(element, "onMessage")
            .map(|branch| (self.inbound(branch, creates), self.body(branch)))
            .collect();
        let alarms = (self.children(element, "onAlarm"))
            .map(|alarm| PickAlarm { span: alarm.span(), timer: self.required_timer(alarm), body: self.body(alarm) })
            .collect();
        ActivityKind::Pick { messages, alarms }
    }

    fn flow(&mut self, element: Element<'a>) -> ActivityKind {
        self.names.open();
        for link in self.items(element, "links", "link") {
            let name = link.value("name").unwrap_or_default();
            self.names.declare(Sort::Link, name, self.declared.links.len());
            self.declared.links.push(Declaration { name: name.to_owned(), span: link.span() });
        }
        let ignored_links = std::mem::replace(&mut self.inherited.ignores_links, false);
        let branches = self.activities(element);
        self.inherited.ignores_links = ignored_links;
        ActivityKind::Flow { links: self.names.close().owned(Sort::Link, LinkId), branches }
    }

    pub(super) fn timer(&mut self, element: Element<'a>) -> Option<Timer> {
        let duration = self.expression_in(element, "for").map(|expression| Timer { is_deadline: false, expression });
        duration
            .or_else(|| self.expression_in(element, "until").map(|expression| Timer { is_deadline: true, expression }))
            .or_else(|| {
                let span = vendors_timer(element)?.span();
                self.extensions_read.insert(span.start);
                self.assume("A time that a vendor's element gives is an unknown duration.");
                Some(Timer { is_deadline: false, expression: expressions::unknown(span) })
            })
    }

    fn required_timer(&mut self, element: Element<'a>) -> Timer {
        self.timer(element)
            .unwrap_or_else(|| Timer { is_deadline: false, expression: expressions::unknown(element.span()) })
    }
}

/// IBM's word for "no other link is true".
pub(super) fn otherwise_in(source: Element<'_>) -> Option<Element<'_>> {
    let mut words = source.named("transitionCondition").flat_map(|condition| condition.named("otherwise"));
    words.find(|word| vendor_of(word.namespace()) == Some(Vendor::Ibm))
}
