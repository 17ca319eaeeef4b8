//! The proved mends as a unified diff of the files' own bytes, which `git apply` takes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use similar::{Algorithm, ChangeTag, capture_diff_slices, group_diff_ops};

use super::Rendered;
use super::text::one_line;
use crate::finding::Edit;
use crate::mend::merged;
use crate::pipeline::{Run, project_folder, slashed};
use crate::source::{FileId, SourceFile, decode, spliced};

const CONTEXT_LINES: usize = 3;

struct Mended {
    /// With links followed, since git patches nothing behind one.
    path: PathBuf,
    before: Vec<u8>,
    after: Vec<u8>,
}

pub fn render(run: &Run) -> Rendered {
    let mut by_file: BTreeMap<String, (FileId, Vec<&[Edit]>)> = BTreeMap::new();
    for edit in run.findings().flat_map(|(_, finding)| finding.mend.chunks(1)) {
        let file = edit[0].span.file;
        by_file.entry(run.sources().get(file).path.clone()).or_insert((file, Vec::new())).1.push(edit);
    }
    let (mut patch, mut files) = (Rendered { bytes: Vec::new(), remarks: Vec::new() }, BTreeMap::new());
    for (path, (file, edits)) in by_file {
        match mended(&run.sources().get(file), &merged(edits).unwrap_or_default()) {
            Ok(mended) => _ = files.entry(mended.path.clone()).or_insert(mended),
            Err(cause) => patch.remarks.push(format!("The mends of {} are left out: {cause}.", one_line(&path))),
        }
    }
    if files.is_empty() {
        patch.remarks.push("The patch is empty: it holds only mends that were proved.".to_owned());
    }
    let paths: Vec<PathBuf> = files.keys().cloned().collect();
    let here = Path::new(".").canonicalize().ok().filter(|here| paths.iter().all(|path| path.starts_with(here)));
    let base = here.unwrap_or_else(|| {
        let base = project_folder(&paths);
        patch.remarks.push(format!("Apply the patch in {}.", one_line(&base.to_string_lossy())));
        base
    });
    for file in files.values() {
        write_diff(file, &slashed(file.path.strip_prefix(&base).unwrap_or(&file.path)), &mut patch.bytes);
    }
    patch
}

fn mended(file: &SourceFile, edits: &[Edit]) -> Result<Mended, &'static str> {
    let path = Path::new(&file.path).canonicalize().ok().filter(|path| path.is_file());
    let is_packed = file.path.replace('\\', "/").contains("!/");
    let path = path.ok_or(if is_packed { "it lies in an archive" } else { "it is no file that can be read again" })?;
    let before = std::fs::read(&path).ok().filter(|bytes| decode(bytes).0 == *file.text);
    let before = before.ok_or("it has changed since it was checked")?;
    let after = spliced(&before, edits.iter().map(|edit| (edit.span.start..edit.span.end, &*edit.text)));
    Ok(Mended { after: after.ok_or("its encoding cannot hold the new text")?, path, before })
}

/// Without git's own header, the paths count from the working folder also inside a checkout.
fn write_diff(file: &Mended, path: &str, out: &mut Vec<u8>) {
    // Git ends a line at this byte, whatever the encoding.
    let [before, after] =
        [&file.before, &file.after].map(|bytes| Vec::from_iter(bytes.split_inclusive(|&b| b == b'\n')));
    out.extend(format!("--- {}\n+++ {}\n", quoted(&format!("a/{path}")), quoted(&format!("b/{path}"))).bytes());
    for hunk in group_diff_ops(capture_diff_slices(Algorithm::Myers, &before, &after), CONTEXT_LINES) {
        let (first, last) = (&hunk[0], &hunk[hunk.len() - 1]);
        let (old, new) = (first.old_range().start..last.old_range().end, first.new_range().start..last.new_range().end);
        out.extend(format!("@@ -{},{} +{},{} @@\n", old.start + 1, old.len(), new.start + 1, new.len()).bytes());
        for change in hunk.iter().flat_map(|operation| operation.iter_changes(&before, &after)) {
            out.push(match change.tag() {
                ChangeTag::Equal => b' ',
                ChangeTag::Delete => b'-',
                ChangeTag::Insert => b'+',
            });
            out.extend(change.value());
            if !change.value().ends_with(b"\n") {
                out.extend(b"\n\\ No newline at end of file\n");
            }
        }
    }
}

/// As git writes a path: in C's quotes if it must, and with a tab after one that holds a space.
fn quoted(path: &str) -> String {
    if !path.contains(|c| super::text::is_control(c) || c == '"' || c == '\\') {
        return if path.contains(' ') { format!("{path}\t") } else { path.to_owned() };
    }
    let escaped = path.bytes().map(|byte| match byte {
        b'"' | b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
