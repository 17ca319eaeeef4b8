//! LoLA 2's net format.

use crate::explore::{Flat, Flow};

pub fn write(net: &Flat) -> String {
    let mut ids: Vec<_> = net.places.iter().map(|place| place.name.id.as_str()).collect();
    // The grammar wants a place and a transition, so a net without gets one that does nothing.
    if ids.is_empty() || net.transitions.is_empty() {
        ids.push("never");
    }
    let marked = net.places.iter().filter(|place| place.tokens > 0);
    let marking: Vec<_> = marked.map(|place| format!("{}: {}", place.name.id, place.tokens)).collect();
    let mut text = format!("PLACE\n  {};\n\nMARKING\n  {};\n", ids.join(",\n  "), marking.join(",\n  "));
    for transition in &net.transitions {
        let arcs = |weight: fn(&Flow) -> u64| {
            let flows = transition.flows.iter().filter(|flow| weight(flow) > 0);
            flows.map(|flow| format!("{}: {}", ids[flow.place], weight(flow))).collect::<Vec<_>>().join(", ")
        };
        let (id, consume, produce) = (&transition.name.id, arcs(|flow| flow.takes), arcs(|flow| flow.gives));
        text += &format!("\nTRANSITION {id}\n  CONSUME {consume};\n  PRODUCE {produce};\n");
    }
    if net.transitions.is_empty() {
        text += "\nTRANSITION nothing\n  CONSUME never: 1;\n  PRODUCE ;\n";
    }
    text
}
