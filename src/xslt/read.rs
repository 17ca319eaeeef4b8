//! From a style sheet's XML to the pieces of its result.

use super::{Field, Piece, RootTemplate, Sheet};
use crate::source::{Content, Element, Flaw, QName, SourceFile, Xml};
use crate::xpath::{self, Axis, Expr, NodeTest, Origin, Step};

const XSLT: &str = "http://www.w3.org/1999/XSL/Transform";
/// A chain of variables, each a path from the last, would make fields of quadratic size.
const LONGEST_FIELD: usize = 64;

impl Sheet {
    pub fn read(file: &SourceFile) -> Result<Sheet, Flaw> {
        let xml = Xml::parse(file)?;
        let root = xml.root();
        let mut reader = Reader { context: None, bindings: Vec::new(), extensions: Vec::new() };
        if root.attributes().any(|attribute| attribute.namespace == XSLT && attribute.name == "version") {
            reader.context = Some(Field { parameter: None, steps: Vec::new() });
            let template = RootTemplate { element: None, content: vec![reader.literal(root)] };
            return Ok(Sheet { templates: vec![template], has_other_templates: false });
        }
        if root.namespace() != XSLT {
            let cause = format!("its root `<{}>` is not that of a style sheet", root.written_name());
            return Err(Flaw::new(root.span().start, cause, "Name an XSLT file."));
        }
        Ok(reader.sheet(root))
    }
}

struct Reader<'a> {
    /// The context node, where it is known.
    context: Option<Field>,
    /// The variables and parameters in scope, the innermost last.
    bindings: Vec<(&'a str, Option<Field>)>,
    /// The namespaces whose elements are instructions.
    extensions: Vec<&'a str>,
}

fn parse(element: Element, text: &str) -> Option<Expr> {
    xpath::parse(text, &|prefix| element.namespace_of(prefix)).ok().map(|parsed| parsed.syntax)
}

fn has_xslt_attribute(element: Element, names: &[&str]) -> bool {
    element.attributes().any(|attribute| names.contains(&attribute.name))
}

impl<'a> Reader<'a> {
    fn sheet(&mut self, root: Element<'a>) -> Sheet {
        let declarations = || root.children().filter(|child| child.namespace() == XSLT);
        let changes_meaning = |declaration: Element| match declaration.name() {
            "namespace-alias" => true,
            "output" => declaration.value("method") == Some("text"),
            _ => false,
        };
        let mut sheet = Sheet::default();
        if declarations().any(changes_meaning)
            || root.descendants().any(|e| has_xslt_attribute(e, &["xpath-default-namespace"]))
        {
            return sheet;
        }
        let prefixes = root.value("extension-element-prefixes").unwrap_or_default().split_whitespace();
        self.extensions = prefixes.filter_map(|prefix| root.namespace_of(prefix)).collect();
        self.context = Some(Field { parameter: None, steps: Vec::new() });
        for declaration in declarations() {
            let name = declaration.value("name").unwrap_or_default();
            match declaration.name() {
                "param" => {
                    self.bindings.push((name, Some(Field { parameter: Some(name.to_owned()), steps: Vec::new() })))
                }
                "variable" => self.bindings.push((name, self.selected(declaration, "select"))),
                "import" | "include" => sheet.has_other_templates = true,
                _ => {}
            }
        }
        for template in
            declarations().filter(|declaration| declaration.name() == "template" && !declaration.has("mode"))
        {
            let Some(pattern) = template.value("match") else { continue };
            let steps = match parse(template, pattern) {
                Some(Expr::Path(Origin::Root | Origin::Context, steps)) => Some(steps),
                _ => None,
            };
            let element = match steps.as_deref() {
                Some([]) => None,
                Some([Step { axis: Axis::Child, test: NodeTest::Name(name), predicates }]) if predicates.is_empty() => {
                    Some(name.clone())
                }
                _ => {
                    sheet.has_other_templates = true;
                    continue;
                }
            };
            self.context = steps.map(|steps| Field { parameter: None, steps });
            sheet.templates.push(RootTemplate { element, content: self.content(template) });
        }
        sheet
    }

    fn selected(&self, element: Element, attribute: &str) -> Option<Field> {
        self.field(&parse(element, element.value(attribute)?)?)
    }

    /// The field that an expression selects, if it is a path down from an input, by names and positions.
    fn field(&self, expr: &Expr) -> Option<Field> {
        let (mut field, steps) = match expr {
            Expr::Variable(name) => return self.bindings.iter().rfind(|(bound, _)| bound == name)?.1.clone(),
            Expr::Path(Origin::Context, steps) => (self.context.clone()?, steps),
            // The root is that of the document that the context node lies in.
            Expr::Path(Origin::Root, steps) => {
                let source = self.context.as_ref().filter(|context| context.parameter.is_none())?;
                (Field { steps: Vec::new(), ..source.clone() }, steps)
            }
            Expr::Path(Origin::Expr(start), steps) => (self.field(start)?, steps),
            _ => return None,
        };
        for step in steps {
            match (step.axis, &step.test, &step.predicates[..]) {
                (Axis::Itself, NodeTest::Node, []) => {}
                (Axis::Child | Axis::Attribute, NodeTest::Name(_), [] | [Expr::Number(_)])
                | (Axis::Child, NodeTest::Text, []) => field.steps.push(step.clone()),
                _ => return None,
            }
        }
        (field.steps.len() <= LONGEST_FIELD).then_some(field)
    }

    fn content(&mut self, parent: Element<'a>) -> Vec<Piece> {
        let outer = self.bindings.len();
        let pieces = parent.content().filter_map(|content| match content {
            Content::Text(text) => (!text.trim().is_empty()).then(|| Piece::Text(text.to_owned())),
            Content::Element(element) if element.namespace() == XSLT => self.instruction(element),
            Content::Element(element) => Some(self.literal(element)),
        });
        let pieces = pieces.collect();
        self.bindings.truncate(outer);
        pieces
    }

    fn literal(&mut self, element: Element<'a>) -> Piece {
        if self.extensions.contains(&element.namespace())
            || has_xslt_attribute(element, &["extension-element-prefixes"])
        {
            return Piece::Unknown;
        }
        let mut content = Vec::new();
        for attribute in element.attributes() {
            if attribute.namespace != XSLT {
                let name = QName::new(attribute.namespace, attribute.name);
                content.push(Piece::Attribute(name, vec![self.value_template(element, attribute.value)]));
            } else if attribute.name == "use-attribute-sets" {
                content.push(Piece::Unknown);
            }
        }
        content.extend(self.content(element));
        Piece::Element(QName::new(element.namespace(), element.name()), content)
    }

    fn value_template(&self, element: Element, value: &str) -> Piece {
        match value.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) {
            Some(inner) => self.value_of(parse(element, inner)),
            None if value.contains(['{', '}']) => Piece::ValueOf(None),
            None => Piece::Text(value.to_owned()),
        }
    }

    fn value_of(&self, expr: Option<Expr>) -> Piece {
        match expr {
            Some(Expr::Text(text)) => Piece::Text(text),
            Some(Expr::Call(function, mut arguments))
                if function == QName::new("", "string") && arguments.len() == 1 =>
            {
                self.value_of(arguments.pop())
            }
            other => Piece::ValueOf(other.and_then(|expr| self.field(&expr))),
        }
    }

    fn instruction(&mut self, element: Element<'a>) -> Option<Piece> {
        let select = || parse(element, element.value("select")?);
        let constant_name = element.value("name").filter(|name| !name.contains('{') && !element.has("namespace"));
        Some(match element.name() {
            _ if element.value("disable-output-escaping") == Some("yes") => Piece::Unknown,
            "value-of" => self.value_of(select()),
            "text" => Piece::Text(element.text()),
            "copy-of" => self.selected(element, "select").map_or(Piece::Unknown, Piece::CopyOf),
            "if" => Piece::If(self.selected(element, "test"), self.content(element)),
            "choose" => {
                let mut branches: Vec<_> = element.children().map(|branch| self.content(branch)).collect();
                branches.extend(element.named("otherwise").next().is_none().then(Vec::new));
                Piece::Choice(branches)
            }
            "for-each" => {
                let field = self.selected(element, "select");
                let outer = std::mem::replace(&mut self.context, field.clone());
                let content = self.content(element);
                self.context = outer;
                Piece::ForEach(field, content)
            }
            "element" => match constant_name.and_then(|name| element.resolve(name)) {
                Some(name) if !element.has("use-attribute-sets") => Piece::Element(name, self.content(element)),
                _ => Piece::Unknown,
            },
            "attribute" => {
                // An attribute takes no default namespace.
                let resolve =
                    |name: &str| if name.contains(':') { element.resolve(name) } else { Some(QName::new("", name)) };
                let value = if element.has("select") { vec![self.value_of(select())] } else { self.content(element) };
                constant_name.and_then(resolve).map_or(Piece::Unknown, |name| Piece::Attribute(name, value))
            }
            "variable" | "param" => {
                self.bindings.push((element.value("name").unwrap_or_default(), self.selected(element, "select")));
                return None;
            }
            "sort" | "comment" | "processing-instruction" | "message" | "fallback" => return None,
            _ => Piece::Unknown,
        })
    }
}
