//! `bpel2vpn explain`.

use crate::catalog;
use crate::finding::Code;

const WIDTH: usize = 80;

pub fn list() -> String {
    let width = Code::all().map(|code| code.to_string().len()).max().unwrap_or(0);
    Code::all().map(|code| format!("{:width$}  {}\n", code.to_string(), catalog::entry(code).title)).collect()
}

pub fn explain(code: Code) -> String {
    let entry = catalog::entry(code);
    let options = textwrap::Options::new(WIDTH).break_words(false).word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::fill(
        &format!("{code}: {}\n\n{}\n\nHow to mend it: {}\n", entry.title, entry.explanation, entry.mend),
        options,
    )
}
