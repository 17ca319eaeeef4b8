//! Scopes: their declarations and handlers, and the scopes that the standard implies.

use super::names::Sort;
use super::*;
use crate::finding::{Code, Severity};
use crate::source::{QName, Span, closest};
use crate::wsdl::{self, Content, DataType, Kind};

impl<'a> Reader<'a> {
    /// Makes what `element` declares visible until the scope is closed.
    pub(super) fn open_scope(&mut self, element: Option<Element<'a>>) {
        self.names.open();
        if let Some(element) = element {
            self.read_declarations(element);
        }
    }

    pub(super) fn read_declarations(&mut self, scope: Element<'a>) {
        for element in self.items(scope, "partnerLinks", "partnerLink") {
            self.declare_partner_link(element);
        }
        for element in self.items(scope, "messageExchanges", "messageExchange") {
            let name = element.value("name").unwrap_or_default();
            self.names.declare(Sort::Exchange, name, self.declared.message_exchanges.len());
            self.declared.message_exchanges.push(Declaration { name: name.to_owned(), span: element.span() });
        }
        for element in self.items(scope, "correlationSets", "correlationSet") {
            let name = element.value("name").unwrap_or_default();
            let property = |name| element.resolve(name).unwrap_or_else(|| QName::new("", name));
            let properties = element.value("properties").unwrap_or_default().split_whitespace().map(property).collect();
            self.names.declare(Sort::Set, name, self.declared.correlation_sets.len());
            self.declared.correlation_sets.push(CorrelationSet {
                name: name.to_owned(),
                span: element.span(),
                properties,
            });
        }
        for element in self.items(scope, "variables", "variable") {
            // Read first: an initialiser sees only the variables before its own.
            let initialiser = self.child(element, "from").map(|from| self.source(from));
            let data_type = DataType::declared_by(element, ["messageType", "element", "type"]);
            let id = self.declare_variable(element.value("name").unwrap_or_default(), element.span(), data_type);
            let external = self.is_external(element);
            let variable = &mut self.declared.variables[id.0];
            variable.initialiser = initialiser;
            variable.external |= external;
        }
    }

    pub(super) fn declare_variable(&mut self, name: &'a str, span: Span, data_type: DataType) -> VariableId {
        let id = self.new_variable(name, span, data_type);
        self.names.declare(Sort::Variable, name, id.0);
        id
    }

    pub(super) fn new_variable(&mut self, name: &str, span: Span, data_type: DataType) -> VariableId {
        let external = self.header.is_abstract;
        if external {
            self.assume("An abstract process may leave assignments out, so every variable is taken to have a value.");
        }
        self.declared.variables.push(Variable { name: name.to_owned(), span, data_type, initialiser: None, external });
        VariableId(self.declared.variables.len() - 1)
    }

    fn declare_partner_link(&mut self, element: Element<'a>) {
        let name = element.value("name").unwrap_or_default();
        let link_type = given(element, "partnerLinkType").and_then(|name| element.resolve(name));
        let mut partner_link = PartnerLink {
            name: name.to_owned(),
            span: element.span(),
            my_role: self.role(element, "myRole", link_type.as_ref()),
            partner_role: self.role(element, "partnerRole", link_type.as_ref()),
            link_type,
            initialize_partner_role: flag(element, "initializePartnerRole"),
            has_unseen_uses: false,
        };
        if is_rest(element) {
            // It has no type to take roles from, so its uses show them.
            let root = self.root;
            let awaited = self.awaited_links.get_or_insert_with(|| {
                let users =
                    root.descendants().filter(|user| matches!(user.name(), "receive" | "onMessage" | "onEvent"));
                users.filter_map(|user| user.value("partnerLink")).collect()
            });
            let is_called = awaited.contains(name);
            let role = if is_called { &mut partner_link.my_role } else { &mut partner_link.partner_role };
            role.get_or_insert_with(|| Role { name: name.to_owned(), port_type: None });
        }
        self.names.declare(Sort::PartnerLink, name, self.declared.partner_links.len());
        self.declared.partner_links.push(partner_link);
    }

    fn role(&mut self, element: Element, attribute: &str, link_type: Option<&QName>) -> Option<Role> {
        let name = element.value(attribute).filter(|name| !name.is_empty())?;
        let mut role = Role { name: name.to_owned(), port_type: None };
        let link = element.value("name").unwrap_or_default();
        let definition = link_type.and_then(|link_type| self.definitions.get_for_link(link, Kind::LinkType, link_type));
        let Some(definition) = definition.filter(|_| name != OPAQUE) else { return Some(role) };
        let Content::LinkType(roles) = &definition.content else { return Some(role) };
        if let Some((_, port_type)) = roles.iter().find(|(found, _)| found == name) {
            role.port_type = port_type.clone();
            return Some(role);
        }
        let names = || roles.iter().map(|(name, _)| name.as_str());
        let help = match closest(name, names()) {
            Some(meant) => format!("Did you mean `{meant}`?"),
            None => format!("Use one of its roles: {}.", names().collect::<Vec<_>>().join(", ")),
        };
        let message = format!("partner link type `{}` has no role `{name}`", definition.name.local);
        let finding = Finding::new(Code::UnresolvedName, Severity::Error, element.span_of(attribute), message);
        self.findings.push(finding.label("unknown role").related(definition.span, "defined here").help(help));
        Some(role)
    }

    /// Reads the handlers and the body of the scope that is open.
    pub(super) fn close_scope(&mut self, element: Element<'a>) -> Scope {
        let outer = self.inherited;
        self.inherited.exit_on_standard_fault =
            flag(element, "exitOnStandardFault").unwrap_or(outer.exit_on_standard_fault);
        let body = self.body(element);
        let mut scope = self.bare_scope(element.span(), body);
        scope.implicit = !matches!(element.name(), "scope" | "process");
        scope.isolated = is_yes(element, "isolated") || is_yes(element, "variableAccessSerializable");
        self.read_handlers(element, &mut scope);
        self.inherited = outer;
        self.take_declarations(scope)
    }

    pub(super) fn bare_scope(&self, span: Span, body: Activity) -> Scope {
        Scope {
            span,
            implicit: true,
            variables: Vec::new(),
            partner_links: Vec::new(),
            correlation_sets: Vec::new(),
            message_exchanges: Vec::new(),
            catches: Vec::new(),
            catch_all: None,
            compensation: None,
            termination: None,
            events: Vec::new(),
            alarms: Vec::new(),
            isolated: false,
            exit_on_standard_fault: self.inherited.exit_on_standard_fault,
            body: Box::new(body),
        }
    }

    fn take_declarations(&mut self, scope: Scope) -> Scope {
        let frame = self.names.close();
        Scope {
            variables: frame.owned(Sort::Variable, VariableId),
            partner_links: frame.owned(Sort::PartnerLink, PartnerLinkId),
            correlation_sets: frame.owned(Sort::Set, SetId),
            message_exchanges: frame.owned(Sort::Exchange, ExchangeId),
            ..scope
        }
    }

    /// An `invoke` with handlers of its own stands for a scope of its name.
    pub(super) fn with_own_handlers(&mut self, element: Element<'a>, kind: ActivityKind) -> ActivityKind {
        let is_handler = |name| matches!(name, "catch" | "catchAll" | "compensationHandler" | "faultHandlers");
        if !element.children().any(|child| is_handler(child.name()) && self.is_standard(child)) {
            return kind;
        }
        let mut scope = self.bare_scope(element.span(), self.plain(element, kind));
        self.read_handlers(element, &mut scope);
        ActivityKind::Scope(Box::new(scope))
    }

    fn read_handlers(&mut self, element: Element<'a>, scope: &mut Scope) {
        for holder in self.children(element, "faultHandlers").chain([element]) {
            for catch in self.children(holder, "catch") {
                let catch = self.catch(catch);
                let ends_by_force = self.header.dialect != Dialect::V20
                    && catch.fault_name == Some(QName::new(self.root.namespace(), "forcedTermination"));
                if ends_by_force && scope.termination.is_none() {
                    scope.termination = Some(catch.handler);
                } else {
                    scope.catches.push(catch);
                }
            }
            scope.catch_all = scope.catch_all.take().or_else(|| self.handler_in(holder, "catchAll"));
        }
        scope.compensation = self.handler_in(element, "compensationHandler");
        scope.termination = self.handler_in(element, "terminationHandler").or(scope.termination.take());
        for handlers in self.children(element, "eventHandlers") {
            for event in self.children(handlers, "onEvent").chain(self.children(handlers, "onMessage")) {
                scope.events.push(self.on_event(event));
            }
            for alarm in self.children(handlers, "onAlarm") {
                let (timer, repeat_every) = (self.timer(alarm), self.expression_in(alarm, "repeatEvery"));
                self.open_scope(self.own_scope(alarm));
                scope.alarms.push(EventAlarm { span: alarm.span(), timer, repeat_every, body: self.close_body(alarm) });
            }
        }
    }

    fn handler_in(&mut self, parent: Element<'a>, name: &'static str) -> Option<Handler> {
        self.child(parent, name).map(|element| self.handler(element))
    }

    fn handler(&mut self, element: Element<'a>) -> Handler {
        Handler { span: element.span(), body: Box::new(self.body(element)) }
    }

    fn catch(&mut self, element: Element<'a>) -> Catch {
        self.names.open();
        let variable = given(element, "faultVariable").map(|name| {
            let data_type = DataType::declared_by(element, ["faultMessageType", "faultElement", "faultType"]);
            // Before 2.0, a catch without a type names a variable that is declared outside it.
            let outer = self.names.variable(name).filter(|_| data_type == DataType::Unknown);
            outer.unwrap_or_else(|| self.declare_variable(name, element.span(), data_type))
        });
        let handler = self.handler(element);
        self.names.close();
        Catch { fault_name: fault_name(element), variable, handler }
    }

    fn on_event(&mut self, element: Element<'a>) -> OnEvent {
        let is_typed = element.has("messageType") || element.has("element");
        let has_outer_variable = given(element, "variable").is_some_and(|name| self.names.variable(name).is_some());
        if let Some(output) = element.named("output").find(|output| vendor_of(output.namespace()) == Some(Vendor::Ibm))
        {
            self.open_scope(self.own_scope(element));
            for parameter in output.named("parameter") {
                if let Some(name) = given(parameter, "variable").filter(|name| self.names.variable(name).is_none()) {
                    self.declare_variable(name, parameter.span(), DataType::Unknown);
                }
            }
            return OnEvent { message: self.inbound(element, false), body: self.close_body(element) };
        }
        let declares =
            element.name() == "onEvent" && (self.header.dialect == Dialect::V20 || is_typed || !has_outer_variable);
        let outside = (!declares).then(|| self.inbound(element, false));
        self.open_scope(self.own_scope(element));
        let message = outside.unwrap_or_else(|| self.declaring_inbound(element));
        OnEvent { message, body: self.close_body(element) }
    }

    pub(super) fn for_each(&mut self, element: Element<'a>) -> ActivityKind {
        let first = self.required_expression(element, "startCounterValue");
        let last = self.required_expression(element, "finalCounterValue");
        let completion = self.child(element, "completionCondition");
        let branches = completion.and_then(|completion| self.expression_in(completion, "branches"));
        let successful_branches_only =
            completion.and_then(|completion| self.child(completion, "branches")).is_some_and(|branches| {
                is_yes(branches, "successfulBranchesOnly") || is_yes(branches, "countCompletedBranchesOnly")
            });
        let (counter, body) = self.counted_body(element, "counterName");
        let parallel = is_yes(element, "parallel");
        ActivityKind::ForEach(Box::new(ForEach {
            counter,
            parallel,
            first,
            last,
            branches,
            successful_branches_only,
            body,
        }))
    }

    /// A loop's scope, with the counter that the attribute names declared in it.
    pub(super) fn counted_body(&mut self, element: Element<'a>, counter: &str) -> (VariableId, Activity) {
        self.names.open();
        let data_type = DataType::Schema(QName::new(wsdl::SCHEMA_NAMESPACE, "unsignedInt"));
        let counter = self.declare_variable(element.value(counter).unwrap_or_default(), element.span(), data_type);
        if let Some(scope) = self.own_scope(element) {
            self.read_declarations(scope);
        }
        (counter, self.close_body(element))
    }

    /// The `scope` that is the whole body of a handler or a loop.
    fn own_scope(&self, holder: Element<'a>) -> Option<Element<'a>> {
        match self.activity_elements(holder)[..] {
            [only] if only.name() == "scope" && self.is_standard(only) => Some(only),
            _ => None,
        }
    }

    /// Closes the open scope round the body of `holder`, be it written or implied.
    fn close_body(&mut self, holder: Element<'a>) -> Activity {
        if let Some(scope) = self.own_scope(holder) {
            return self.activity_with(scope, |reader| ActivityKind::Scope(Box::new(reader.close_scope(scope))));
        }
        let body = self.body(holder);
        let (tag, span, extent) = (body.tag.clone(), body.span, body.extent);
        let scope = self.take_declarations(self.bare_scope(span, body));
        Activity { tag, name: None, span, extent, ..self.plain(holder, ActivityKind::Scope(Box::new(scope))) }
    }
}

/// With an undeclared prefix it is still a name, equal to the same spelling elsewhere.
pub(super) fn fault_name(element: Element) -> Option<QName> {
    given(element, "faultName").map(|name| element.resolve(name).unwrap_or_else(|| QName::new("", name)))
}
