//! BPEL's functions and an engine's placeholders, rewritten into the forms that the tree has for them.

use super::*;
use crate::source::{QName, is_qualified_name};
use crate::wsdl::DataType;
use crate::xpath::{self, Expr};

fn is_template(text: &str) -> bool {
    text.split_once("${").is_some_and(|(_, rest)| rest.contains('}'))
}

impl<'a> Reader<'a> {
    pub(super) fn has_application_variable(&mut self, text: &str) -> bool {
        let has_one = self.header.has(Habit::HasApplicationVariables) && is_template(text);
        if has_one {
            self.assume("An application variable, written `${name}`, has an unknown value.");
        }
        has_one
    }

    /// Gives BPEL's functions the forms that `Expression::syntax` describes.
    pub(super) fn rewrite(&mut self, syntax: &mut Expr, element: Element<'a>, is_join: bool) {
        for part in syntax.parts_mut() {
            self.rewrite(part, element, is_join);
        }
        if matches!(syntax, Expr::Text(text) if self.has_application_variable(text)) {
            *syntax = Expr::Call(QName::new("engine", "applicationVariable"), Vec::new());
        }
        let Expr::Call(function, arguments) = syntax else { return };
        let plain = |name: &str, arguments| Expr::Call(QName::new("", name), arguments);
        match (function.local.as_str(), &arguments[..]) {
            ("getLinkStatus", [Expr::Text(link)]) if is_join => *syntax = Expr::Variable(link.clone()),
            ("getVariableProperty", [Expr::Text(variable), Expr::Text(property)])
                if !property.contains(':') && self.header.has(Habit::HasTransportProperties) =>
            {
                self.assume(copies::BESIDE_THE_PARTS);
                *syntax = Expr::Call(QName::new("engine", "transportProperty"), vec![Expr::Variable(variable.clone())]);
            }
            ("getVariableProperty" | "getContainerProperty", [Expr::Text(variable), Expr::Text(property)])
                if !is_join && is_qualified_name(property) && element.resolve(property).is_some() =>
            {
                let QName { namespace, local } = element.resolve(property).unwrap_or_default();
                let arguments = vec![Expr::Variable(variable.clone()), Expr::Text(namespace), Expr::Text(local)];
                *syntax = plain("getVariableProperty", arguments);
            }
            ("getVariableData" | "getContainerData", [Expr::Text(variable), rest @ ..]) if !is_join => {
                // Oracle leaves the part out, or empty, for a variable that is no message.
                let (name, rest) = match rest {
                    [Expr::Text(part), rest @ ..] if part.is_empty() => (variable.clone(), rest),
                    [Expr::Text(part), rest @ ..] if !rest.is_empty() || self.is_part_name(variable, part) => {
                        (format!("{variable}.{part}"), rest)
                    }
                    _ => (variable.clone(), rest),
                };
                let selected = Expr::Variable(name);
                let query = match rest {
                    [] => return *syntax = selected,
                    [Expr::Text(query)] if query.trim().is_empty() => return *syntax = selected,
                    [Expr::Text(query)] => xpath::parse(query, &|prefix| element.namespace_of(prefix)).ok(),
                    _ => None,
                };
                *syntax = match query {
                    Some(mut query) => {
                        self.rewrite(&mut query.syntax, element, false);
                        plain("getVariableData", vec![selected, query.syntax])
                    }
                    None => {
                        let arguments = std::iter::once(selected).chain(rest.iter().cloned()).collect();
                        Expr::Call(QName::new(self.root.namespace(), "selectWithin"), arguments)
                    }
                };
            }
            ("getVariableData" | "getVariableProperty" | "getLinkStatus", _) => {
                function.namespace = self.root.namespace().to_owned();
            }
            _ => {}
        }
    }

    fn is_part_name(&self, variable: &str, text: &str) -> bool {
        let data_type = self.names.variable(variable).map(|id| &self.declared.variables[id.0].data_type);
        !text.contains('/') && !matches!(data_type, Some(DataType::Element(_) | DataType::Schema(_)))
    }
}
