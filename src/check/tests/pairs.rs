//! Two processes that talk to each other, from a seed.

use super::composed::{ANSWER, Party, copy, send, take};
use super::generator::Generator;

const OPERATIONS: [&str; 2] = ["tell", "done"];

/// `A` starts `B`, and each then sends and waits as it likes.
pub fn pair(generator: &mut Generator) -> [Party; 2] {
    let start = ["go", "ask"][generator.below(2)];
    let answer = if start == "ask" && generator.below(6) > 0 { ANSWER } else { "" };
    let [caller, callee] = ["B", "A"].map(|other| activities(generator, other, 0));
    [("A", "go", send("B", start) + &caller), ("B", start, format!("{answer}{callee}"))]
}

fn activities(generator: &mut Generator, other: &str, depth: usize) -> String {
    (0..=generator.below(2)).map(|_| activity(generator, other, depth + 1)).collect()
}

fn activity(generator: &mut Generator, other: &str, depth: usize) -> String {
    let (operation, kind) = (OPERATIONS[generator.below(2)], generator.below(if depth > 2 { 7 } else { 12 }));
    let mut inner = || activity(generator, other, depth + 1);
    match kind {
        0 | 1 => send(other, operation),
        2 | 3 => take(operation),
        4 => copy("<from>'fixed'</from>", "<to>$v.id</to>"),
        5 => "<wait><for>'PT1M'</for></wait>".into(),
        6 => r#"<throw faultName="t:oops"/>"#.into(),
        7 => format!("<if><condition>$v.more/n > 1</condition>{}</if>", inner()),
        8 => format!("<flow>{}{}</flow>", inner(), inner()),
        9 => format!("<flow>{}{}{}</flow>", inner(), inner(), inner()),
        10 => format!("<scope><faultHandlers><catchAll>{}</catchAll></faultHandlers>{}</scope>", inner(), inner()),
        _ => {
            let message = take(operation).replace("</receive>", "<empty/></receive>").replace("receive", "onMessage");
            format!("<pick>{message}<onAlarm><for>'PT1H'</for>{}</onAlarm></pick>", inner())
        }
    }
}
