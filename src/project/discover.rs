//! From the paths that the user gives to the processes in them.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::store::{self, Spelling, Store};
use super::{archive, paths};
use crate::engine::EngineChoice;
use crate::source::Flaw;

/// A process to load, or a path that turned out to hold none.
#[derive(Clone, Debug)]
pub struct Input {
    pub(super) shown: String,
    pub(super) location: PathBuf,
    pub(super) spelling: Spelling,
    pub(super) flaw: Option<Flaw>,
    pub options: Options,
}

/// What the user has said about how to read a process.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `None` leaves the choice to the files.
    pub engine: Option<EngineChoice>,
}

impl Input {
    /// As reports show it. A file in an archive is `orders.zip!/Order.bpel`.
    pub fn path(&self) -> &str {
        &self.shown
    }

    fn within(&self, path: &Path) -> Input {
        let inner = path.strip_prefix(&self.location).unwrap_or(path);
        let shown = if self.shown == "." { inner.to_owned() } else { Path::new(&self.shown).join(inner) };
        Input {
            shown: shown.to_string_lossy().into_owned(),
            location: path.to_owned(),
            spelling: self.spelling,
            flaw: None,
            options: Options::default(),
        }
    }

    fn with(&self, flaw: Flaw) -> Input {
        Input { flaw: Some(flaw), ..self.clone() }
    }
}

pub fn discover(store: &Store, paths: &[PathBuf]) -> Vec<Input> {
    let mut inputs = Vec::new();
    for path in paths {
        let spelling = if path.is_absolute() { Spelling::Absolute } else { Spelling::Relative };
        let given = Input {
            shown: path.to_string_lossy().into_owned(),
            location: store.absolute(path),
            spelling,
            flaw: None,
            options: Options::default(),
        };
        let (found, noun) = if path.is_dir() {
            (in_folder(store, &given), "folder")
        } else if archive::is_archive(path) {
            (in_archive(store, &given), "archive")
        } else {
            (vec![given.clone()], "file")
        };
        if found.is_empty() {
            let help = "Give a .bpel file, or a folder or an archive that holds one.";
            inputs.push(given.with(Flaw::new(0, format!("the {noun} holds no .bpel file"), help)));
        }
        inputs.extend(found);
    }
    let mut seen = FxHashSet::default();
    inputs.retain(|input| seen.insert(input.location.clone()));
    inputs
}

fn in_archive(store: &Store, archive: &Input) -> Vec<Input> {
    match store.mount(&archive.location) {
        Ok(location) => in_folder(store, &Input { shown: format!("{}!", archive.shown), location, ..archive.clone() }),
        Err(flaw) => vec![archive.with(flaw)],
    }
}

fn in_folder(store: &Store, top: &Input) -> Vec<Input> {
    let (mut inputs, mut archives) = (Vec::new(), Vec::new());
    let is_shown = |path: &&PathBuf| !paths::name(path).starts_with('.') && paths::name(path) != "__macosx";
    let mut pending = vec![top.location.clone()];
    while let Some(folder) = pending.pop() {
        match store.try_list(&folder) {
            Ok(listing) => {
                for file in listing.files.iter().filter(is_shown) {
                    if paths::has_extension(file, &["bpel"]) {
                        inputs.push(top.within(file));
                    } else if archive::is_archive(file) {
                        archives.push(top.within(file));
                    }
                }
                pending.extend(listing.folders.iter().filter(is_shown).rev().cloned());
            }
            Err(error) => inputs.push(top.within(&folder).with(store::cannot_open(error))),
        }
    }
    // Beside sources, archives are what a build made of them.
    if inputs.is_empty() { archives.iter().flat_map(|archive| in_archive(store, archive)).collect() } else { inputs }
}
