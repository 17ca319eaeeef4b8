//! A witness as a message chart: a lifeline for each process and partner, and a row for each step.

use serde::Serialize;

use crate::finding::{Keys, MessageKind, MessagePassed, WitnessStep};
use crate::report::words;

#[derive(Debug, Default, Serialize)]
pub struct Chart {
    pub lanes: Vec<Lane>,
    pub rows: Vec<Row>,
}

#[derive(Debug, PartialEq, Serialize)]
pub struct Lane {
    name: String,
    /// For a partner that is not among the checked processes, the process whose partner it is.
    partner_of: Option<String>,
}

#[derive(Debug, Serialize)]
pub struct Row {
    lane: usize,
    arrow: Option<Arrow>,
}

#[derive(Debug, Serialize)]
struct Arrow {
    left: usize,
    right: usize,
    rightwards: bool,
    kind: &'static str,
    operation: String,
    keys: Vec<Held>,
}

/// A correlation set and its values, in words.
#[derive(Debug, Serialize)]
pub struct Held {
    set: String,
    values: String,
}

pub fn held(sets: &[Keys]) -> Vec<Held> {
    sets.iter().map(|keys| Held { set: keys.set.clone(), values: words::key_values(keys) }).collect()
}

impl Chart {
    /// `is_composed` says whether a name is that of a process in the composition.
    pub fn new(steps: &[WitnessStep], is_composed: impl Fn(&str) -> bool) -> Chart {
        let own = |step: &WitnessStep| Lane { name: step.process.clone(), partner_of: None };
        let other = |step: &WitnessStep, message: &MessagePassed| Lane {
            name: message.partner.clone(),
            partner_of: (!is_composed(&message.partner)).then(|| step.process.clone()),
        };
        let mut chart = Chart::default();
        // Whoever starts the run stands to the left of the process.
        let first = steps.iter().find_map(|step| Some((step, step.message.as_ref()?)));
        if let Some((step, message)) = first.filter(|(_, message)| !message.outgoing) {
            chart.lane(other(step, message));
        }
        let mut under_way = Vec::new();
        for step in steps {
            let lane = chart.lane(own(step));
            let arrow = step.message.as_ref().and_then(|message| {
                let partner = chart.lane(other(step, message));
                let (from, to) = if message.outgoing { (lane, partner) } else { (partner, lane) };
                // Between two composed processes both ends are steps, and the first has drawn the arrow.
                let sent = (from, to, &message.operation);
                if message.outgoing {
                    under_way.push(sent);
                } else if let Some(at) = under_way.iter().position(|earlier| *earlier == sent) {
                    under_way.remove(at);
                    if message.kind != MessageKind::Undelivered {
                        return None;
                    }
                }
                (from != to).then(|| Arrow {
                    left: from.min(to),
                    right: from.max(to),
                    rightwards: from < to,
                    kind: words::message_kind(message.kind),
                    operation: message.operation.clone(),
                    keys: held(&message.keys),
                })
            });
            chart.rows.push(Row { lane, arrow });
        }
        chart
    }

    fn lane(&mut self, lane: Lane) -> usize {
        self.lanes.iter().position(|known| *known == lane).unwrap_or_else(|| {
            self.lanes.push(lane);
            self.lanes.len() - 1
        })
    }
}
