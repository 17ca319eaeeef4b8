//! The report as a folder: an index, and a page for each process.

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::drawings::Painter;
use super::page::{self, Link, Neighbours};
use super::{Templates, index};
use crate::Error;
use crate::pipeline::{Run, absolute, common_folder, slashed};
use crate::report::fnv;

const MAX_STEM: usize = 48;

pub struct Site<'a> {
    run: &'a Run,
    /// Of each process: its path from the folder that holds them all, and the name of its page.
    paths: Vec<String>,
    pages: Vec<String>,
}

impl<'a> Site<'a> {
    pub const INDEX: &'static str = "index.html";
    /// A page's mark stands within so many bytes of its start.
    pub const HEAD_BYTES: u64 = 512;

    pub fn new(run: &'a Run) -> Self {
        let files: Vec<PathBuf> = run.processes.iter().map(|checked| absolute(&checked.path)).collect();
        let top = common_folder(&files);
        let paths: Vec<_> = files.iter().map(|file| slashed(file.strip_prefix(&top).unwrap_or(file))).collect();
        let mut taken = FxHashSet::default();
        let page = |path: &String| {
            let name = path.rsplit('/').next().unwrap_or(path);
            let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem).chars().take(MAX_STEM);
            let stem: String = stem.map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
            // The path names the page, so that a link to it outlasts other processes coming and going.
            let mut number = fnv(path.bytes()) as u32;
            while !taken.insert(number) {
                number = number.wrapping_add(1);
            }
            format!("{stem}-{number:08x}.html")
        };
        Site { run, pages: paths.iter().map(page).collect(), paths }
    }

    /// The index is the last.
    pub fn file_names(&self) -> impl Iterator<Item = &str> {
        self.pages.iter().map(String::as_str).chain([Site::INDEX])
    }

    /// Whether a file that starts so is a page that was written under this name. A user's copy of one is not.
    pub fn is_page(file_name: &str, head: &[u8]) -> bool {
        String::from_utf8_lossy(head).contains(&format!("<meta name=\"bpel2vpn-page\" content=\"{file_name}\">"))
    }

    /// Hands over one file at a time, by its name.
    pub fn render(&self, mut write: impl FnMut(&str, &str) -> Result<(), Error>) -> Result<(), Error> {
        let (run, templates, painter) = (self.run, Templates::new()?, Painter::new(&self.run.limits));
        write(Site::INDEX, &index::render(run, &self.paths, &self.pages, &painter, &templates)?)?;
        let alone = |file_name| Neighbours { file_name, callers: Vec::new(), callees: Vec::new() };
        let mut all: Vec<Neighbours> = self.pages.iter().map(String::as_str).map(alone).collect();
        for call in &run.calls {
            let link = |at: usize| Link {
                title: run.processes[at].title(),
                path: &self.paths[at],
                page: &self.pages[at],
                is_guess: call.is_guess,
            };
            all[call.from].callees.push(link(call.to));
            all[call.to].callers.push(link(call.from));
        }
        for (at, neighbours) in all.iter().enumerate() {
            write(neighbours.file_name, &page::render(run, &[at], Some(neighbours), &painter, &templates)?)?;
        }
        Ok(())
    }
}
