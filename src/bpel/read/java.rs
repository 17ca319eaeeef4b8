//! IBM's conditions in Java, read as far as they ask whether a variable is `null`.

use rustc_hash::FxHashMap;

use crate::bpel::IS_SET;
use crate::source::QName;
use crate::xpath::{Expr, Operator};

/// Each `if` doubles the ways through the rest, and a local Boolean repeats its test at each use.
const MOST_STEPS: usize = 500;

/// What the code returns, with an unknown function for all that is no test for `null`. `None` if it has no such test,
/// or does more than assign, branch and return.
pub fn null_tests(code: &str, is_variable: &dyn Fn(&str) -> bool) -> Option<Expr> {
    let tokens = tokens(code);
    if !tokens.contains(&"null") || tokens.len() > 4 * MOST_STEPS {
        return None;
    }
    let result = Java { is_variable, steps: 0 }.returned(vec![&tokens], Locals::default())?;
    let is_test = |part: &&Expr| matches!(part, Expr::Call(function, _) if function.local == IS_SET);
    result.subexpressions().iter().any(is_test).then_some(result)
}

type Tokens<'a> = &'a [&'a str];
/// What each local variable holds, taken as a Boolean.
type Locals<'a> = FxHashMap<&'a str, Expr>;

struct Java<'a> {
    is_variable: &'a dyn Fn(&str) -> bool,
    steps: usize,
}

impl<'a> Java<'a> {
    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps += steps;
        (self.steps <= MOST_STEPS).then_some(())
    }

    /// `pending` holds the statements that are left of each open block, the innermost last.
    fn returned(&mut self, mut pending: Vec<Tokens<'a>>, mut locals: Locals<'a>) -> Option<Expr> {
        loop {
            self.spend(1)?;
            let block = pending.pop()?;
            if block.is_empty() {
                continue;
            }
            let (statement, rest) = block.split_at(statement_length(block, 0)?);
            pending.push(rest);
            match statement {
                ["{", inner @ .., "}"] => pending.push(inner),
                ["return", value @ .., ";"] => return self.value(value, &locals),
                ["if", ..] => {
                    let (test, branches) = statement[1..].split_at(group_length(&statement[1..])?);
                    let (then, otherwise) = branches.split_at(statement_length(branches, 0)?);
                    let test = self.value(test, &locals)?;
                    let with = |branch| [&pending[..], &[branch]].concat();
                    let if_true = self.returned(with(then), locals.clone())?;
                    let if_false = self.returned(with(otherwise.get(1..).unwrap_or_default()), locals)?;
                    return Some(choice(test, if_true, if_false));
                }
                [.., "}"] | ["for" | "while" | "do" | "throw", ..] => return None,
                _ => {
                    let mut assignments = statement.iter().enumerate().filter(|(_, token)| **token == "=");
                    let Some((at, _)) = assignments.next() else { continue };
                    // `a &= b`, and several assignments in one statement.
                    let name = statement[..at].last().filter(|name| is_word(name) && assignments.next().is_none())?;
                    let value = self.value(&statement[at + 1..statement.len() - 1], &locals)?;
                    locals.insert(name, value);
                }
            }
        }
    }

    fn value(&mut self, tokens: Tokens<'a>, locals: &Locals<'a>) -> Option<Expr> {
        self.spend(1)?;
        if outermost(tokens, "?").is_some() {
            return Some(unknown());
        }
        for (written, operator) in [("||", Operator::Or), ("&&", Operator::And)] {
            if let Some(at) = outermost(tokens, written) {
                let (left, right) = (self.value(&tokens[..at], locals)?, self.value(&tokens[at + 1..], locals)?);
                return Some(Expr::Binary(operator, Box::new(left), Box::new(right)));
            }
        }
        let is_group = |tokens: Tokens| tokens.first() == Some(&"(") && group_length(tokens) == Some(tokens.len());
        Some(match *tokens {
            [name, relation @ ("==" | "!="), "null"] | ["null", relation @ ("==" | "!="), name]
                if (self.is_variable)(name) && !locals.contains_key(name) =>
            {
                let is_set = call(IS_SET, vec![Expr::Variable(name.to_owned())]);
                if relation == "!=" { is_set } else { call("not", vec![is_set]) }
            }
            [truth @ ("true" | "false")] => call(truth, Vec::new()),
            [name] if let Some(held) = locals.get(name) => {
                self.spend(held.subexpressions().len())?;
                held.clone()
            }
            ["!", ..] if tokens.len() == 2 || is_group(&tokens[1..]) => {
                call("not", vec![self.value(&tokens[1..], locals)?])
            }
            _ if is_group(tokens) => self.value(&tokens[1..tokens.len() - 1], locals)?,
            _ => unknown(),
        })
    }
}

fn call(function: &str, arguments: Vec<Expr>) -> Expr {
    Expr::Call(QName::new("", function), arguments)
}

fn unknown() -> Expr {
    Expr::Call(QName::new("java", "code"), Vec::new())
}

/// Makes the test only once wherever a branch is constant.
fn choice(test: Expr, if_true: Expr, if_false: Expr) -> Expr {
    let is = |value: &Expr, truth| *value == call(truth, Vec::new());
    let join = |operator, left, right| Expr::Binary(operator, Box::new(left), Box::new(right));
    let not = |test| call("not", vec![test]);
    match () {
        () if if_true == if_false => if_true,
        () if is(&if_true, "true") && is(&if_false, "false") => test,
        () if is(&if_true, "true") => join(Operator::Or, test, if_false),
        () if is(&if_true, "false") => join(Operator::And, not(test), if_false),
        () if is(&if_false, "true") => join(Operator::Or, not(test), if_true),
        () if is(&if_false, "false") => join(Operator::And, test, if_true),
        () => join(Operator::Or, join(Operator::And, test.clone(), if_true), join(Operator::And, not(test), if_false)),
    }
}

fn is_word(token: &str) -> bool {
    token.starts_with(is_letter)
}

fn is_letter(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

/// Without comments. A string is one token.
fn tokens(code: &str) -> Vec<&str> {
    let (mut tokens, mut rest) = (Vec::new(), code.trim_start());
    while let Some(first) = rest.chars().next() {
        let through = |end: &str| rest[2..].find(end).map_or(rest.len(), |at| 2 + at + end.len());
        let length = match first {
            '/' if rest.starts_with("//") => through("\n"),
            '/' if rest.starts_with("/*") => through("*/"),
            '"' | '\'' => {
                let mut is_escaped = false;
                let closes = |c| {
                    !std::mem::replace(&mut is_escaped, false) && {
                        is_escaped = c == '\\';
                        c == first
                    }
                };
                rest[1..].find(closes).map_or(rest.len(), |at| at + 2)
            }
            _ if is_letter(first) => rest.find(|c| !is_letter(c)).unwrap_or(rest.len()),
            _ if ["==", "!=", "<=", ">=", "&&", "||"].iter().any(|pair| rest.starts_with(pair)) => 2,
            _ => first.len_utf8(),
        };
        tokens.extend((first != '/' || length == 1).then(|| &rest[..length]));
        rest = rest[length..].trim_start();
    }
    tokens
}

/// The positions that lie in no brackets, each closing bracket of an outermost pair among them.
fn unbracketed<'a>(tokens: Tokens<'a>) -> impl Iterator<Item = usize> + 'a {
    let mut depth = 0i32;
    (0..tokens.len()).filter(move |&at| {
        depth += i32::from(matches!(tokens[at], "(" | "{" | "[")) - i32::from(matches!(tokens[at], ")" | "}" | "]"));
        depth == 0
    })
}

fn outermost(tokens: Tokens, wanted: &str) -> Option<usize> {
    unbracketed(tokens).find(|&at| tokens[at] == wanted)
}

/// Of the brackets that it starts with, and what is in them.
fn group_length(tokens: Tokens) -> Option<usize> {
    unbracketed(tokens).next().map(|close| close + 1)
}

fn statement_length(tokens: Tokens, depth: usize) -> Option<usize> {
    const DEEPEST: usize = 32;
    if tokens.first() != Some(&"if") {
        return unbracketed(tokens).find(|&at| matches!(tokens[at], ";" | "}")).map(|end| end + 1);
    }
    let mut length = 1 + group_length(&tokens[1..]).filter(|_| depth < DEEPEST)?;
    length += statement_length(&tokens[length..], depth + 1)?;
    if tokens.get(length) == Some(&"else") {
        length += 1 + statement_length(&tokens[length + 1..], depth + 1)?;
    }
    Some(length)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(expr: &Expr) -> String {
        match expr {
            Expr::Binary(operator, left, right) => format!("({} {operator:?} {})", shown(left), shown(right)),
            Expr::Call(function, arguments) if function.local == "not" => format!("!{}", shown(&arguments[0])),
            Expr::Call(function, arguments) => arguments.first().map_or(function.local.clone(), shown),
            Expr::Variable(name) => name.clone(),
            other => panic!("{other:?}"),
        }
    }

    fn read(code: &str) -> Option<String> {
        null_tests(code, &|name| ["a", "b"].contains(&name)).as_ref().map(shown)
    }

    #[test]
    fn tests_for_null_are_found_through_operators_locals_and_branches() {
        for (code, expected) in [
            ("return a != null;", "a"),
            (r#"/* b != null */ return null == a || !(b != null && b.is("\";")); // ;"#, "(!a Or !(b And code))"),
            ("boolean __result__1 = a != null;\nreturn __result__1;\n//@generated", "a"),
            ("if (a == null) return false; log(a); return a.getInt(0) > 1;", "(!!a And code)"),
            (
                "boolean ok = true; if (a != null) { String s = a.name(); ok = s != null; } return !ok;",
                "((a And !code) Or (!a And !true))",
            ),
            ("if (a != null) { return true; } else if (b != null) return true; else { return false; }", "(a Or b)"),
        ] {
            assert_eq!(read(code).as_deref(), Some(expected), "{code}");
        }
    }

    #[test]
    fn anything_else_stays_unknown() {
        for code in [
            "return c != null;",
            "return x.a != null;",
            "return x || a != null ? y : z;",
            "Object a = f(); return a != null;",
            "boolean ok = a != null; ok &= f(); return ok;",
            "boolean ok = a != null; for (;;) { ok = f(); } return ok;",
            "try { return f(); } finally { } return a != null;",
            "return (a != null;",
            "if (a != null",
            &format!("{} return a != null;", "if (f()) g();".repeat(40)),
        ] {
            assert_eq!(read(code), None, "{code}");
        }
    }
}
