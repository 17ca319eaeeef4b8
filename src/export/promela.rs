//! Promela, with one variable a place and one `d_step` a transition, so that SPIN's states are the configurations.

use crate::explore::{Flat, FlatTransition};

/// Counts up to this leave room in a byte for what a run piles up.
const SMALL: u64 = 100;

pub fn write(net: &Flat) -> String {
    let weights =
        net.transitions.iter().flat_map(|transition| &transition.flows).map(|flow| flow.takes.max(flow.gives));
    let largest = weights.chain(net.places.iter().map(|place| place.tokens.into())).max().unwrap_or(0);
    let (kind, capacity) = if largest <= SMALL { ("byte", u8::MAX as u64) } else { ("int", i32::MAX as u64) };
    let mut text = format!(
        "/* An assertion fails where a place outgrows its type: then raise both of these.\n   \
         Run pan with -E if terminal configurations are no errors. */\n\
         #define TOKENS {kind}\n#define CAPACITY {capacity}\n\n"
    );
    for place in &net.places {
        text += &format!("TOKENS {} = {};\n", place.name.id, place.tokens);
    }
    text += "\nactive proctype net() {\n  do\n";
    text.extend(net.transitions.iter().map(|transition| option(net, transition)));
    if net.transitions.is_empty() {
        text += "  :: false\n";
    }
    text + "  od\n}\n"
}

fn option(net: &Flat, transition: &FlatTransition) -> String {
    let (mut tests, mut steps) = (Vec::new(), Vec::new());
    for flow in &transition.flows {
        let id = &net.places[flow.place].name.id;
        tests.extend((flow.takes > 0).then(|| format!("{id} >= {}", flow.takes)));
        let change = flow.gives.abs_diff(flow.takes);
        if flow.gives > flow.takes {
            // The assertion also reads the place: SPIN leaves a variable that nothing reads out of its states.
            steps.push(format!("assert({id} <= CAPACITY - {change}); {id} = {id} + {change}"));
        } else if flow.gives < flow.takes {
            steps.push(format!("{id} = {id} - {change}"));
        }
    }
    let or = |text: String, otherwise: &str| if text.is_empty() { otherwise.to_owned() } else { text };
    let (tests, steps) = (or(tests.join(" && "), "true"), or(steps.join("; "), "skip"));
    format!("  /* {} */\n  :: d_step {{ {tests} -> {steps} }}\n", transition.name.id)
}
