//! SARIF 2.1.0, for code scanning services and editors.

use std::collections::BTreeSet;
use std::path::Path;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::{fnv, text, words};
use crate::catalog;
use crate::finding::{Code, Edit, Finding, WitnessStep};
use crate::pipeline::{Checked, Run, Verdict};
use crate::project::{normalise, relative_to};
use crate::source::{Sources, Span};

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub fn render(run: &Run) -> String {
    let codes: Vec<_> = BTreeSet::from_iter(run.findings().map(|(_, finding)| finding.code)).into_iter().collect();
    let mut occurrences = FxHashMap::default();
    let results = run.findings().map(|(_, finding)| {
        let hash = fingerprint(finding, run.sources());
        let occurrence = occurrences.entry(hash).and_modify(|count| *count += 1).or_insert(1);
        let mut result = result(finding, run.sources());
        result["ruleIndex"] = json!(codes.partition_point(|&code| code < finding.code));
        result["partialFingerprints"] = json!({ "bpel2vpn/v1": format!("{hash:016x}:{occurrence}") });
        result
    });
    let results: Vec<_> = results.collect();
    let notifications: Vec<_> = run.processes.iter().filter_map(notification).collect();
    let engines: Vec<_> = run.processes.iter().filter_map(engine).collect();
    let mut properties = json!({ "verdict": run.verdict(), "suppressed": run.tally().suppressed, "engines": engines });
    if let Some(baseline) = &run.baseline {
        properties["baseline"] = json!({ "known": baseline.known, "gone": baseline.gone_count() });
    }
    text::json(&json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": env!("CARGO_PKG_NAME"),
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": codes.iter().map(|&code| rule(code)).collect::<Vec<_>>(),
            } },
            "invocations": [{
                "executionSuccessful": run.verdict() != Verdict::Unreadable,
                "toolExecutionNotifications": notifications,
            }],
            "columnKind": "unicodeCodePoints",
            "results": results,
            "properties": properties,
        }],
    }))
}

fn rule(code: Code) -> Value {
    let entry = catalog::entry(code);
    json!({
        "id": code.to_string(),
        "shortDescription": message(entry.title),
        "fullDescription": message(entry.explanation),
        "help": message(&format!("{}\n\n{}", entry.explanation, entry.mend)),
    })
}

fn engine(checked: &Checked) -> Option<Value> {
    let choice = checked.engine?;
    Some(json!({ "uri": uri(&checked.path).0, "engine": choice.engine.key(), "reason": choice.reason.to_string() }))
}

/// Says that a process was not fully checked, even where the finding that says so is allowed.
fn notification(checked: &Checked) -> Option<Value> {
    if checked.is_complete() {
        return None;
    }
    Some(json!({
        "level": if checked.verdict == Verdict::Unreadable { "error" } else { "warning" },
        "message": message(&format!("The behaviour of {} was not fully checked.", checked.title())),
        "locations": [{ "physicalLocation": { "artifactLocation": artifact(&checked.path) } }],
    }))
}

fn result(finding: &Finding, sources: &Sources) -> Value {
    let paragraphs = [&finding.message].into_iter().chain(&finding.grounds).chain([&finding.help]);
    let text = paragraphs.map(String::as_str).collect::<Vec<_>>().join("\n");
    let mut result = json!({
        "ruleId": finding.code.to_string(),
        "level": words::severity(finding.severity),
        "message": message(text.trim_end()),
        "locations": [location(finding.place.span, &finding.place.text, sources)],
    });
    if !finding.related.is_empty() {
        let related = finding.related.iter().zip(1..).map(|(label, id)| {
            let mut related = location(label.span, &label.text, sources);
            related["id"] = json!(id);
            related
        });
        result["relatedLocations"] = related.collect();
    }
    if !finding.witness.is_empty() {
        // One thread even across processes: viewers show each thread apart, which would lose the order.
        let steps = finding.witness.iter().zip(1..).map(|(taken, order)| step(taken, order, sources));
        result["codeFlows"] = json!([{ "threadFlows": [{ "locations": steps.collect::<Value>() }] }]);
    }
    if !finding.mend.is_empty() {
        result["fixes"] = json!([fix(&finding.mend, sources)]);
    }
    result
}

fn fix(mend: &[Edit], sources: &Sources) -> Value {
    let replacement =
        |edit: &Edit| json!({ "deletedRegion": region(edit.span, sources), "insertedContent": { "text": edit.text } });
    let changes = mend.chunk_by(|one, next| one.span.file == next.span.file).map(|edits| {
        let replacements: Value = edits.iter().map(replacement).collect();
        json!({ "artifactLocation": artifact(&sources.get(edits[0].span.file).path), "replacements": replacements })
    });
    json!({ "description": message(words::PROVED), "artifactChanges": changes.collect::<Value>() })
}

fn region(span: Span, sources: &Sources) -> Value {
    let file = sources.get(span.file);
    let (start, end) = (file.position(span.start), file.position(span.end.max(span.start)));
    json!({ "startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column })
}

fn step(taken: &WitnessStep, order: usize, sources: &Sources) -> Value {
    let text = format!("{}{}", taken.text, if taken.guess { " (guess)" } else { "" });
    let state = taken.sets.iter().map(|keys| (keys.set.clone(), message(&words::key_values(keys))));
    json!({
        "location": location(taken.span, &text, sources),
        "executionOrder": order,
        "module": taken.process,
        "importance": if taken.guess { "essential" } else { "important" },
        "state": state.collect::<Value>(),
    })
}

fn location(span: Span, text: &str, sources: &Sources) -> Value {
    let mut location = json!({ "physicalLocation": {
        "artifactLocation": artifact(&sources.get(span.file).path),
        "region": region(span, sources),
    } });
    if !text.is_empty() {
        location["message"] = message(text);
    }
    location
}

/// In a SARIF message, braces mark a placeholder and `[text](target)` is a link.
fn message(text: &str) -> Value {
    let mut text = text.replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        text = text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]");
    }
    json!({ "text": text })
}

fn artifact(path: &str) -> Value {
    let (uri, relative) = uri(path);
    if relative { json!({ "uri": uri, "uriBaseId": "%SRCROOT%" }) } else { json!({ "uri": uri }) }
}

/// The shortest path from the working folder; a `file:` URI only for an absolute path that lies outside it.
fn uri(path: &str) -> (String, bool) {
    let folder = std::env::current_dir().unwrap_or_default();
    let whole = normalise(&folder.join(path));
    let is_outside = Path::new(path).is_absolute() && !whole.starts_with(&folder);
    let path = if is_outside { whole } else { relative_to(&folder, &whole) };
    let mut uri = String::new();
    for byte in path.to_string_lossy().bytes() {
        match char::from(byte) {
            c if std::path::is_separator(c) => uri.push('/'),
            c if c.is_ascii_alphanumeric() || "-._~!+".contains(c) => uri.push(c),
            _ => uri.push_str(&format!("%{byte:02X}")),
        }
    }
    match uri.as_str() {
        "" => (".".to_owned(), true),
        _ if path.is_absolute() => (format!("file:///{}", uri.trim_start_matches('/')), false),
        _ => (uri, true),
    }
}

/// A hash of the code, the file and the marked XML less its white space. It outlasts moving and re-indenting.
fn fingerprint(finding: &Finding, sources: &Sources) -> u64 {
    let span = finding.place.span;
    let file = sources.get(span.file);
    let marked = file.text.get(span.start..span.end).unwrap_or_default();
    let identity = format!("{}\0{}\0{marked}", finding.code, uri(&file.path).0);
    fnv(identity.bytes().filter(|byte| !byte.is_ascii_whitespace()))
}
