//! A process laid out as BPEL editors draw it: top to bottom, with branches side by side and handlers to the right.

use rustc_hash::FxHashMap;

use super::shapes::{Block, Form, GAP, Shape, fit};
use crate::bpel::{Activity, ActivityKind, Channel, Correlation, Expression, Handler, Inbound, Process, Scope, Timer};
use crate::source::Span;

const TEXT_WIDTH: i32 = 184;
/// Between the rows of a flow that links put in order.
const ROW_GAP: i32 = 40;

/// `marked` holds the offsets that findings point to: a sequence is only drawn if one lies in its start tag.
pub fn lay_out(process: &Process, marked: &[usize]) -> Block {
    let layout = Layout { process, marked };
    let dot = |form| Block::of(Shape { form, width: 18, height: 18, ..Shape::default() });
    let body = Block::sequence(vec![dot(Form::Start), layout.activity(&process.root.body), dot(Form::End)]);
    let frame = shape("scope", "scope", format!("process {}", process.name), process.root.span, usize::MAX);
    body.with_aside(layout.handlers(&process.root)).framed(frame, false)
}

fn shape(family: &'static str, icon: &'static str, title: String, head: Span, end: usize) -> Shape {
    let (extent, head_end) = (head.start..end.max(head.end), head.end);
    Shape { family, icon, tooltip: title.clone(), title, extent, head_end, ..Shape::default() }
}

fn leaf(shape: Shape, detail: &str) -> Block {
    let (title, title_width) = fit(&shape.title, 12, TEXT_WIDTH);
    let (short_detail, detail_width) = fit(detail, 10, TEXT_WIDTH);
    let tooltip = format!("{}\n{detail}", shape.title).trim_end().to_owned();
    let width = title_width.max(detail_width).max(64) + if shape.keyed { 58 } else { 44 };
    Block::of(Shape { title, detail: short_detail, tooltip, width, height: 40, ..shape })
}

fn condition(text: String, expression: Option<&Expression>) -> Block {
    let (title, width) = fit(&abridge(&text), 10, TEXT_WIDTH + 40);
    let extent = expression.map_or(0..0, |expression| expression.span.start..expression.span.end);
    let (form, width, head_end) = (Form::Condition, width + 20, extent.end);
    Block::of(Shape { form, title, tooltip: text, width, height: 22, extent, head_end, ..Shape::default() })
}

/// Writes 1.1's `bpws:getVariableData('order', 'body', '/a/b')` as `order.body/a/b`, or it would fill the label.
fn abridge(condition: &str) -> String {
    let mut pieces = condition.split("getVariableData(");
    let mut short = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let Some((arguments, rest)) = piece.split_once(')') else { return condition.to_owned() };
        short.truncate(short.trim_end_matches(|c: char| c.is_alphanumeric() || c == ':').len());
        for (index, argument) in arguments.split(',').enumerate() {
            let argument = argument.trim().trim_matches(['\'', '"']);
            short += if index == 0 || argument.starts_with('/') { "" } else { "." };
            short += argument;
        }
        short += rest;
    }
    short
}

fn test(keyword: &str, expression: &Expression) -> Block {
    condition(format!("{keyword} {}", expression.text.trim()), Some(expression))
}

fn timer(timer: &Timer) -> String {
    format!("{} {}", if timer.is_deadline { "until" } else { "for" }, timer.expression.text.trim())
}

struct Layout<'a> {
    process: &'a Process,
    marked: &'a [usize],
}

impl Layout<'_> {
    fn activity(&self, activity: &Activity) -> Block {
        let name = activity.name.as_deref().filter(|name| !name.trim().is_empty());
        let base = |family, icon, title| Shape {
            targets: activity.targets.clone(),
            sources: activity.sources.iter().map(|source| (source.link, source.condition.is_some())).collect(),
            ..shape(family, icon, title, activity.span, activity.extent.end)
        };
        let simple = |family, icon, detail: &str| {
            let tag = if name.is_some() { &activity.tag } else { "" };
            leaf(base(family, icon, name.unwrap_or(&activity.tag).to_owned()), format!("{tag} {detail}").trim())
        };
        let message = |family, icon, channel: &Channel, correlations: &[Correlation]| {
            let title = name.unwrap_or(&channel.operation);
            let operation = if title == channel.operation { "" } else { &channel.operation };
            let detail = format!("{} {operation}{}", activity.tag, self.partner(channel));
            leaf(Shape { keyed: !correlations.is_empty(), ..base(family, icon, title.to_owned()) }, &detail)
        };
        let frame = |family, icon, content: Block| {
            content.framed(base(family, icon, format!("{} {}", activity.tag, name.unwrap_or_default())), true)
        };
        let guarded = |guard: Block, body: &Activity| Block::sequence(vec![guard, self.activity(body)]);
        match &activity.kind {
            ActivityKind::Receive(receive) => message("message", "receive", &receive.channel, &receive.correlations),
            ActivityKind::Reply(reply) => message("message", "reply", &reply.channel, &reply.correlations),
            ActivityKind::Invoke(invoke) => message("call", "invoke", &invoke.channel, &invoke.correlations),
            ActivityKind::Assign(_) => simple("data", "assign", ""),
            ActivityKind::Validate(_) => simple("data", "validate", ""),
            ActivityKind::Throw { fault, .. } => simple("fault", "fault", &fault.local),
            ActivityKind::Rethrow => simple("fault", "fault", ""),
            ActivityKind::Exit | ActivityKind::Break => simple("fault", "exit", ""),
            ActivityKind::Continue => simple("plain", "loop", ""),
            ActivityKind::Wait(wait) => simple("event", "clock", &timer(wait)),
            ActivityKind::Empty => simple("plain", "empty", ""),
            ActivityKind::Opaque(opaque) if opaque.is_checkpoint => simple("plain", "empty", ""),
            ActivityKind::Opaque(_) => simple("plain", "opaque", ""),
            ActivityKind::Compensate { target } => simple("undo", "undo", target.as_deref().unwrap_or_default()),
            ActivityKind::Sequence(steps) => {
                let content = Block::sequence(steps.iter().map(|step| self.activity(step)).collect());
                let is_marked = self.marked.iter().any(|at| (activity.span.start..activity.span.end).contains(at));
                let has_links = !activity.targets.is_empty() || !activity.sources.is_empty();
                if is_marked || has_links || steps.is_empty() { frame("plain", "sequence", content) } else { content }
            }
            ActivityKind::If { branches, otherwise } => {
                let keyword = |index| if index == 0 { "if" } else { "else if" };
                let arms = branches.iter().enumerate().map(|(at, (when, body))| guarded(test(keyword(at), when), body));
                let rest = condition("else".to_owned(), None);
                let rest = if let Some(body) = otherwise { guarded(rest, body) } else { rest };
                frame("plain", "choice", Block::branches(arms.chain([rest]).collect()))
            }
            ActivityKind::While { condition, body } => {
                frame("plain", "loop", guarded(test("while", condition), body).repeated())
            }
            ActivityKind::RepeatUntil { body, condition } => {
                frame("plain", "loop", Block::sequence(vec![self.activity(body), test("until", condition)]).repeated())
            }
            ActivityKind::ForEach(each) => {
                let (counter, first, last) = (&self.process[each.counter].name, &each.first.text, &each.last.text);
                let at_once = if each.parallel { "at once: " } else { "" };
                let round = guarded(condition(format!("{at_once}{counter} = {first} to {last}"), None), &each.body);
                if each.parallel { frame("plain", "flow", round) } else { frame("plain", "loop", round.repeated()) }
            }
            ActivityKind::Pick { messages, alarms } => {
                let messages =
                    messages.iter().map(|(message, body)| guarded(self.inbound("onMessage", message, body), body));
                let alarms = alarms.iter().map(|alarm| {
                    let head = shape("event", "clock", "onAlarm".to_owned(), alarm.span, alarm.body.extent.start);
                    guarded(leaf(head, &timer(&alarm.timer)), &alarm.body)
                });
                frame("plain", "choice", Block::branches(messages.chain(alarms).collect()))
            }
            ActivityKind::Flow { branches, .. } => {
                let blocks = branches.iter().map(|branch| self.activity(branch)).collect();
                let before = predecessors(branches);
                if before.iter().all(Vec::is_empty) {
                    return frame("plain", "flow", Block::branches(blocks));
                }
                let title = format!("{} {}", activity.tag, name.unwrap_or_default());
                in_rows(blocks, &before).framed(base("plain", "flow", title), false)
            }
            ActivityKind::Scope(scope) => {
                let handlers = self.handlers(scope);
                let body = self.activity(&scope.body);
                if scope.implicit && handlers.is_empty() && activity.targets.is_empty() && activity.sources.is_empty() {
                    return body;
                }
                let kind = if scope.isolated { "isolated scope" } else { "scope" };
                let title = format!("{kind} {}", name.unwrap_or_default());
                let (axis, end) = (body.axis, body.height);
                let mut content = body.with_aside(handlers);
                content.line(&[(axis, end), (axis, content.height)], false);
                content.framed(base("scope", "scope", title), true)
            }
        }
    }

    fn partner(&self, channel: &Channel) -> String {
        channel.partner_link.map(|link| format!(" · {}", self.process[link].name)).unwrap_or_default()
    }

    fn inbound(&self, tag: &str, message: &Inbound, body: &Activity) -> Block {
        let head = shape("message", "receive", message.channel.operation.clone(), message.span, body.extent.start);
        leaf(
            Shape { keyed: !message.correlations.is_empty(), ..head },
            &format!("{tag}{}", self.partner(&message.channel)),
        )
    }

    fn handlers(&self, scope: &Scope) -> Vec<Block> {
        let handler = |family, icon, title: String, handler: &Handler| {
            let frame = shape(family, icon, title, handler.span, handler.body.extent.end);
            self.activity(&handler.body).framed(frame, false)
        };
        let event = |icon, head: Block, span: Span, body: &Activity| {
            let frame = shape("event", icon, "event handler".to_owned(), span, body.extent.end);
            Block::sequence(vec![head, self.activity(body)]).framed(frame, false)
        };
        let mut blocks = Vec::new();
        for on in &scope.events {
            blocks.push(event("receive", self.inbound("onEvent", &on.message, &on.body), on.message.span, &on.body));
        }
        for alarm in &scope.alarms {
            let every = alarm.repeat_every.iter().map(|period| format!("every {}", period.text.trim()));
            let when: Vec<_> = alarm.timer.iter().map(timer).chain(every).collect();
            let head = shape("event", "clock", "onAlarm".to_owned(), alarm.span, alarm.body.extent.start);
            blocks.push(event("clock", leaf(head, &when.join(", ")), alarm.span, &alarm.body));
        }
        for catch in &scope.catches {
            let title = format!("catch {}", catch.fault_name.as_ref().map_or("by type", |name| &name.local));
            blocks.push(handler("fault", "fault", title, &catch.handler));
        }
        let others = [
            (&scope.catch_all, "fault", "fault", "catchAll"),
            (&scope.compensation, "undo", "undo", "compensation handler"),
            (&scope.termination, "fault", "exit", "termination handler"),
        ];
        for (written, family, icon, title) in others {
            blocks.extend(written.iter().map(|written| handler(family, icon, title.to_owned(), written)));
        }
        blocks
    }
}

/// For each branch of a flow, the branches that must end before it starts.
fn predecessors(branches: &[Activity]) -> Vec<Vec<usize>> {
    let sources = branches.iter().enumerate().flat_map(|(at, branch)| branch.sources.iter().map(move |s| (s.link, at)));
    let source_of: FxHashMap<_, _> = sources.collect();
    branches
        .iter()
        .map(|branch| branch.targets.iter().filter_map(|link| source_of.get(link).copied()).collect())
        .collect()
}

/// Puts each block in a row below its predecessors, and as nearly under them as there is room.
fn in_rows(blocks: Vec<Block>, before: &[Vec<usize>]) -> Block {
    let mut waiting: Vec<_> = blocks.into_iter().enumerate().collect();
    let mut axes: Vec<Option<i32>> = vec![None; before.len()];
    let mut placed = Vec::new();
    let mut y = 0;
    while !waiting.is_empty() {
        let is_ready = |index: usize| before[index].iter().all(|&earlier| axes[earlier].is_some());
        // Links that form a cycle leave nothing ready.
        let stuck = !waiting.iter().any(|&(index, _)| is_ready(index));
        let row: Vec<_> = waiting.extract_if(.., |&mut (index, _)| stuck || is_ready(index)).collect();
        let wish = |index: usize| {
            let above: Vec<_> = before[index].iter().filter_map(|&earlier| axes[earlier]).collect();
            above.iter().sum::<i32>() / above.len().max(1) as i32
        };
        let mut row: Vec<_> = row.into_iter().map(|(index, block)| (wish(index), index, block)).collect();
        row.sort_by_key(|&(wish, index, _)| (wish, index));
        let mut lefts = Vec::new();
        let mut free = i32::MIN;
        for (wish, _, block) in &row {
            lefts.push(free.max(wish - block.axis));
            free = lefts[lefts.len() - 1] + block.width + 2 * GAP;
        }
        let push: i32 = row.iter().zip(&lefts).map(|((wish, _, block), left)| left + block.axis - wish).sum();
        let shift = push / row.len() as i32;
        let height = row.iter().map(|(_, _, block)| block.height).max().unwrap_or(0);
        for ((_, index, block), left) in row.into_iter().zip(lefts) {
            axes[index] = Some(left - shift + block.axis);
            placed.push((block, left - shift, y));
        }
        y += height + ROW_GAP;
    }
    let margin = placed.iter().map(|&(_, x, _)| x).min().unwrap_or(0);
    let mut all = Block::default();
    for (block, x, y) in placed {
        all.put(block, x - margin, y);
    }
    all.axis = all.width / 2;
    all
}

#[cfg(test)]
mod tests {
    #[test]
    fn calls_of_get_variable_data_are_abridged() {
        let condition = "if bpws:getVariableData('order', 'body','/a/b') > getVariableData(\"limit\")";
        assert_eq!(super::abridge(condition), "if order.body/a/b > limit");
    }
}
