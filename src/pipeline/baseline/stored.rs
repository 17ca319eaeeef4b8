//! The baseline as a file: TOML, with a line for each finding.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::Path;

use serde::Deserialize;
use toml::Spanned;

use super::{Anchor, Entry, Files, can_be_known};
use crate::Error;
use crate::finding::{Code, Severity};
use crate::pipeline::config::read_text;
use crate::source::SourceFile;

const VERSION: i64 = 1;
const MAX_MEBIBYTES: u64 = 64;
const HEADING: &str = "# Findings that bpel2vpn does not report again. `--write-baseline` writes this file anew.";
const SEVERITIES: [(&str, Severity); 3] =
    [("error", Severity::Error), ("warning", Severity::Warning), ("note", Severity::Note)];

/// What every version has.
#[derive(Deserialize)]
struct Head {
    version: Option<Spanned<i64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    #[serde(rename = "version")]
    _version: i64,
    files: BTreeMap<String, Vec<Line>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Line {
    code: Spanned<String>,
    severity: Spanned<String>,
    at: String,
    #[serde(default)]
    within: String,
    count: Option<NonZeroUsize>,
}

pub fn read(path: &Path) -> Result<Files, Error> {
    let file = read_text(path, MAX_MEBIBYTES)?;
    parse(&file)
}

fn parse(file: &SourceFile) -> Result<Files, Error> {
    let fail = |offset, cause: &str| {
        let position = file.position(offset);
        Error::new(format!("{}:{}:{}: the baseline cannot be used: {cause}", file.path, position.line, position.column))
    };
    let damaged = |error: toml::de::Error| fail(error.span().map_or(0, |span| span.start), error.message());
    match toml::from_str::<Head>(&file.text).map_err(damaged)?.version {
        None => return Err(fail(0, "it has no `version`; write one with --write-baseline")),
        Some(version) if *version.get_ref() != VERSION => {
            let cause = format!("it has version {}, and this release reads version {VERSION}", version.get_ref());
            return Err(fail(version.span().start, &cause));
        }
        Some(_) => {}
    }
    let entry = |line: Line| {
        let code: Code = line.code.get_ref().parse().map_err(|cause: String| fail(line.code.span().start, &cause))?;
        if !can_be_known(code) {
            return Err(fail(
                line.code.span().start,
                &format!("`{code}` says what was not checked, and is never hidden"),
            ));
        }
        let Some(&(_, severity)) = SEVERITIES.iter().find(|(name, _)| name == line.severity.get_ref()) else {
            return Err(fail(line.severity.span().start, "expected `error`, `warning` or `note`"));
        };
        let anchor = Anchor { within: line.within, at: line.at };
        Ok((Entry { code, anchor, severity }, line.count.map_or(1, usize::from)))
    };
    let mut files = Files::new();
    for (path, lines) in toml::from_str::<Document>(&file.text).map_err(damaged)?.files {
        let entries = files.entry(path).or_default();
        for line in lines {
            let (entry, count) = entry(line)?;
            let total: &mut usize = entries.entry(entry).or_default();
            *total = total.saturating_add(count);
        }
    }
    Ok(files)
}

pub fn write(files: &Files) -> String {
    let mut text = format!("{HEADING}\nversion = {VERSION}\n\n[files]\n");
    for (path, entries) in files {
        let mut lines: Vec<String> = entries.iter().map(|(entry, &count)| line(entry, count)).collect();
        // As text, so that no release's order of codes shows in a review.
        lines.sort();
        text += &format!("{} = [\n{}]\n", quoted(path), lines.concat());
    }
    text
}

fn line(Entry { code, anchor, severity }: &Entry, count: usize) -> String {
    let severity = SEVERITIES.iter().find(|(_, known)| known == severity).map_or("", |(name, _)| name);
    let within =
        if anchor.within.is_empty() { String::new() } else { format!(", within = {}", quoted(&anchor.within)) };
    let count = if count == 1 { String::new() } else { format!(", count = {count}") };
    format!("  {{ code = \"{code}\", severity = \"{severity}\", at = {}{within}{count} }},\n", quoted(&anchor.at))
}

fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') => {
            format!("\\u{:04X}", u32::from(c))
        }
        _ => c.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Sources;

    #[test]
    fn any_text_comes_back_as_it_was_written() {
        let odd = "a \"b\" \\ '\u{1b}\u{7f}\u{202e}\n é # ]";
        let anchor = Anchor { within: odd.to_owned(), at: odd.to_owned() };
        let entries = BTreeMap::from([(Entry { code: Code::Rule(5), anchor, severity: Severity::Note }, 3)]);
        let files = Files::from([(odd.to_owned(), entries)]);
        let text = write(&files);
        assert!(!text.contains(['\u{1b}', '\u{202e}']));
        assert_eq!(parse(&Sources::default().add(String::new(), text)).unwrap(), files);
    }
}
