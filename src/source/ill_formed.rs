//! Why a text is no XML, in its author's terms.

use roxmltree::{Error, TextPos};

use super::guard::{self, Outline};
use super::{Flaw, SourceFile};

pub fn explain(error: &Error, file: &SourceFile, outline: &Outline) -> Flaw {
    let text = &file.text;
    let at = offset_of(text, error.pos());
    let opened = outline.open_element.map(|start| file.position(start).line);
    let ill_formed = |at, cause: &str, help: &str| Flaw::new(at, format!("not well-formed XML: {cause}"), help);
    match error {
        _ if text.trim().is_empty() => Flaw::new(0, "the file is empty", "Check that it was saved or copied whole."),
        _ if file.is_lfs_pointer() => Flaw::new(
            0,
            "the file is a Git LFS pointer, without its content",
            "Fetch the content of this and any other such file with `git lfs pull`.",
        ),
        _ if !text.trim_start().starts_with('<') => {
            let start = text.len() - text.trim_start().len();
            Flaw::new(start, "the file is not XML: it does not start with `<`", "Check that it is the right file.")
        }
        Error::NodesLimitReached => guard::too_many_nodes(),
        Error::NamespacesLimitReached | Error::AttributesLimitReached => {
            Flaw::new(0, "the file is past the limit on namespaces or attributes", "Split the file.")
        }
        Error::NoRootNode => ill_formed(0, "there is no root element", "Check that it is the right file."),
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            let inside = opened.map(|line| format!(", inside the element opened on line {line}")).unwrap_or_default();
            let help = "Add what is missing, or check that the file was saved or copied whole.";
            ill_formed(text.trim_end().len().saturating_sub(1), &format!("the file ends too early{inside}"), help)
        }
        Error::UnexpectedCloseTag(open, closed, _) => {
            let since = opened.map(|line| format!(" from line {line}")).unwrap_or_default();
            let cause = format!("`</{closed}>` stands where `<{open}>`{since} is still open");
            ill_formed(at, &cause, &format!("Close `<{open}>` first, or correct this end tag."))
        }
        Error::UnknownNamespace(prefix, _) => ill_formed(
            at,
            &format!("the prefix `{prefix}` is not declared"),
            &format!("Add xmlns:{prefix}=\"…\" to the root element."),
        ),
        Error::UnknownEntityReference(name, _) => ill_formed(
            at,
            &format!("the entity `&{name};` is not declared in this file, and external entities are never read"),
            "Write the text itself, or a numeric reference such as &#160;.",
        ),
        Error::UnknownToken(_) if !text[at..].starts_with('<') => {
            ill_formed(at, "text stands outside the root element", "Remove it, or put it in a comment.")
        }
        Error::MalformedEntityReference(_) => ill_formed(at, "this `&` starts no entity", "Write `&` as `&amp;`."),
        Error::UnexpectedDeclaration(_) => {
            ill_formed(at, "the XML declaration is not at the very start", "Remove what stands before `<?xml`.")
        }
        _ => {
            let cause = error.to_string().replace(&format!(" at {}", error.pos()), "");
            ill_formed(at, &cause, "Correct the markup here. In a text or a value, write `<` as `&lt;`.")
        }
    }
}

/// The parser counts lines by `\n` alone, and columns in characters.
fn offset_of(text: &str, position: TextPos) -> usize {
    let line: usize = text.split_inclusive('\n').take((position.row as usize).saturating_sub(1)).map(str::len).sum();
    line + text[line..].chars().take((position.col as usize).saturating_sub(1)).map(char::len_utf8).sum::<usize>()
}
