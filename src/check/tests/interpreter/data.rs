//! Variables, expressions and copies (8).

use std::rc::Rc;

use super::moves::Run;
use super::world::{Address, Frame, LinkStatus, Past, State};
use super::xml::Element;
use super::xpath::{Context, Node, Value, number_of};
use crate::bpel::*;
use crate::finding::Code;
use crate::wsdl::DataType;
use crate::xpath::{Expr, NodeTest, Origin};

/// The variable that a target writes to, and the path in it, if any.
fn destination(target: &Target) -> (VariableId, Option<&Expression>) {
    match target {
        Target::Selection(Selection::Variable { variable, query: None, .. }) => (*variable, None),
        Target::Selection(Selection::Expression(expression)) => {
            let (start, path) = match expression.syntax.as_ref().unwrap() {
                Expr::Path(Origin::Expr(start), _) => (&**start, Some(expression)),
                whole => (whole, None),
            };
            let Expr::Variable(name) = start else { unimplemented!("{target:?}") };
            let Some(Referent::Variable { variable, .. }) = expression.referent(name) else { unreachable!() };
            (*variable, path)
        }
        _ => unimplemented!("{target:?}"),
    }
}

impl Run<'_, '_> {
    fn home<'a>(&self, at: &'a Address, variable: VariableId) -> &'a Address {
        let declares = |frame: &Frame| {
            frame.scope.variables.contains(&variable)
                || frame.scope.catches.iter().any(|catch| catch.variable == Some(variable))
        };
        self.world.scope_around(at, declares).expect("a declaration")
    }

    pub fn read(&self, at: &Address, variable: VariableId) -> Result<Rc<Element>, Code> {
        self.world.frame(self.home(at, variable)).variables.get(&variable).cloned().ok_or(Code::UninitializedVariable)
    }

    pub fn write(&mut self, at: &Address, variable: VariableId, value: Rc<Element>) {
        if number_of(&value.text).abs() > self.setting.greatest_number {
            self.run_away();
        }
        let home = self.home(at, variable);
        self.world.frame_mut(home).variables.insert(variable, value);
    }

    /// How XPath sees a variable (8.2.2).
    fn manifest(&self, at: &Address, variable: VariableId) -> Result<Value, Code> {
        let element = self.read(at, variable)?;
        let DataType::Schema(name) = &self.process(at)[variable].data_type else { return Ok(Value::root(element)) };
        Ok(match &name.local[..] {
            "boolean" => Value::Boolean(matches!(&*element.text, "true" | "1")),
            "int" | "unsignedInt" | "float" => Value::Number(number_of(&element.text)),
            _ => Value::Text(element.text.to_string()),
        })
    }

    pub fn evaluate(&self, at: &Address, expression: &Expression) -> Result<Value, Code> {
        let variable = |name: &str| match expression.referent(name).unwrap() {
            Referent::Variable { variable, .. } => self.manifest(at, *variable),
            Referent::Link(link) => Ok(Value::Boolean(self.status(at, *link) == Some(LinkStatus::Set(true)))),
        };
        Context { variable: &variable, node: None }.evaluate(expression.syntax.as_ref().unwrap())
    }

    pub fn holds(&self, at: &Address, condition: &Expression) -> Result<bool, Code> {
        Ok(self.evaluate(at, condition)?.truth())
    }

    /// All of its copies happen, or none.
    pub fn assign(&mut self, at: &Address, assignments: &[Assignment]) -> Result<(), Code> {
        let before = self.world.clone();
        let copy = |assignment: &Assignment| {
            let Assignment::Copy(copy) = assignment else { unimplemented!("{assignment:?}") };
            let value = self.source(at, &copy.from)?;
            match (&value, &copy.to) {
                (Value::Nodes(nodes), _) if nodes.is_empty() && copy.ignore_missing_from_data => Ok(()),
                // The partner behind the new endpoint behaves as any other.
                (_, Target::PartnerLink(_)) => Ok(()),
                (_, target) => {
                    let (variable, path) = destination(target);
                    self.store(at, value, variable, path)
                }
            }
        };
        assignments.iter().try_for_each(copy).inspect_err(|_| self.world = before)
    }

    /// The unset variables that the task, if it is an `assign` about to run, copies into. Each with the child's name.
    pub fn unset_targets(&self, at: &Address) -> Vec<(VariableId, String)> {
        let task = &self.world[at];
        let (State::Ready, Some(ActivityKind::Assign(assignments))) =
            (&task.state, task.activity.map(|activity| &activity.0.kind))
        else {
            return Vec::new();
        };
        let unset = |assignment: &Assignment| {
            let Assignment::Copy(copy) = assignment else { return None };
            let Target::Selection(Selection::Expression(expression)) = &copy.to else { return None };
            let Some(Expr::Path(_, steps)) = &expression.syntax else { return None };
            let ((variable, _), NodeTest::Name(name)) = (destination(&copy.to), &steps[0].test) else { return None };
            self.read(at, variable).is_err().then(|| (variable, name.local.clone()))
        };
        assignments.iter().filter_map(unset).collect()
    }

    pub fn create_targets(&mut self, at: &Address) {
        for (variable, child) in self.unset_targets(at) {
            self.write(at, variable, Element::parent("item", vec![Element::leaf(&child, "")]));
        }
        self.work(at);
        // The move that follows the standard shows the defect.
        self.world.past = Past::Spoilt;
    }

    pub fn initialise(&mut self, at: &Address, variable: VariableId, source: &Source) -> Result<(), Code> {
        self.store(at, self.source(at, source)?, variable, None)
    }

    fn source(&self, at: &Address, source: &Source) -> Result<Value, Code> {
        match source {
            Source::Literal(Literal::Text(text)) => Ok(Value::Text(text.clone())),
            Source::Literal(Literal::Element(literal)) => Ok(Value::root(Element::of_literal(literal))),
            Source::Selection(Selection::Expression(expression)) => self.evaluate(at, expression),
            Source::Selection(Selection::Variable { variable, query: None, .. }) => self.manifest(at, *variable),
            _ => unimplemented!("{source:?}"),
        }
    }

    fn store(&mut self, at: &Address, value: Value, to: VariableId, path: Option<&Expression>) -> Result<(), Code> {
        let content = match value {
            Value::Nodes(_) => only_node(value)?.element,
            _ => Element::leaf("value", &value.text()),
        };
        let whole = match (path, &self.process(at)[to].data_type) {
            (None, DataType::Schema(_)) => Element::leaf("value", &content.string_value()),
            (None, _) => Element::leaf("item", "").with(&[], &content),
            (Some(path), _) => {
                // A target is not read. An unset variable is an empty element, in which a path finds nothing.
                let old = self.read(at, to).or(Err(Code::SelectionFailure))?;
                old.with(&only_node(self.evaluate(at, path)?)?.route, &content)
            }
        };
        self.write(at, to, whole);
        Ok(())
    }
}

pub fn only_node(value: Value) -> Result<Node, Code> {
    <[Node; 1]>::try_from(value.nodes()).map(|[node]| node).or(Err(Code::SelectionFailure))
}
