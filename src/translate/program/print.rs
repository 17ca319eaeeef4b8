//! A program as text, one step a line, for people who work on the translator.

use std::fmt;

use super::{Cell, Operand, Point, Program, Role, Step, Test};

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for step in &self.steps {
            writeln!(out, "{}", self.print_step(step))?;
        }
        for case in &self.cases {
            let cells = list(&case.cells, ", ", |&cell| self.print_cell(cell));
            writeln!(out, "{}; for each value of {cells}", self.print_step(&case.template))?;
        }
        Ok(())
    }
}

fn list<T>(items: &[T], separator: &str, print: impl Fn(&T) -> String) -> String {
    items.iter().map(print).collect::<Vec<_>>().join(separator)
}

impl Program {
    pub fn print_step(&self, step: &Step) -> String {
        let points = |points: &[Point]| list(points, ", ", |&point| self.print_point(point));
        let writes = list(&step.writes, ", ", |write| {
            format!("{} := {}", self.print_cell(write.cell), self.print_operand(write.value))
        });
        let clauses = [
            ("if", list(&step.tests, " & ", |test| self.print_test(test))),
            ("set", writes),
            ("clear", list(&step.clears, ", ", |&cell| self.print_cell(cell))),
            ("port", list(step.port.as_slice(), "", |(port, _)| self[*port].name.clone())),
            ("role", if step.role == Role::Plain { String::new() } else { format!("{:?}", step.role) }),
            ("doubt", list(step.doubt.as_slice(), "", |doubt| format!("{doubt:?}"))),
            ("marks", list(&step.marks, ", ", |mark| format!("{mark:?}"))),
        ];
        let mut line =
            format!("{}.{}: {} -> {}", self[step.site].stem, step.verb, points(&step.from), points(&step.to));
        for (word, text) in clauses.iter().filter(|(_, text)| !text.is_empty()) {
            line += &format!("; {word} {text}");
        }
        line
    }

    /// Names need not be distinct before the net is emitted, so each has its number.
    fn print_point(&self, point: Point) -> String {
        format!("{}.{}#{}", self[self[point].site].stem, self[point].word, point.0)
    }

    fn print_cell(&self, cell: Cell) -> String {
        format!("{}#{}", self[cell].name, cell.0)
    }

    fn print_operand(&self, operand: Operand) -> String {
        match operand {
            Operand::Value(value) => self.values.describe(value),
            Operand::Cell(cell) => self.print_cell(cell),
        }
    }

    fn print_test(&self, test: &Test) -> String {
        let cell = |cell: &Cell| self.print_cell(*cell);
        match test {
            Test::Is(tested, value) => format!("{} = {}", cell(tested), self.values.describe(*value)),
            Test::Not(inner) => format!("!({})", self.print_test(inner)),
            Test::All(parts) => format!("all({})", list(parts, ", ", |part| self.print_test(part))),
            Test::Any(parts) => format!("any({})", list(parts, ", ", |part| self.print_test(part))),
            Test::Relates(carried, key, relation) => {
                format!("{relation:?}({}, {})", self.print_operand(*carried), cell(key))
            }
            Test::KeysMeet { keys, surely } => format!("meet({}, surely: {surely})", list(keys, ", ", cell)),
            Test::FoundAbsent(tested) => format!("foundAbsent({})", cell(tested)),
            Test::IsLiteral(tested) => format!("literal({})", cell(tested)),
            Test::Answer(question, answer) => format!("question#{} is {answer}", question.0),
        }
    }
}
