//! From the paths that the user gives to the processes in them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::bytes::cannot_open;
use super::store::{Spelling, Store};
use super::watch::Watch;
use super::{archive, kinds, paths};
use crate::engine::EngineChoice;
use crate::source::{Flaw, SourceFile};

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
    /// Folders or archives that hold what `oramds:` locations name.
    pub mds: Vec<PathBuf>,
    /// Texts in memory that are read in place of the process, WSDL or schema file with the same path.
    pub copies: Vec<Arc<SourceFile>>,
}

impl Input {
    /// As reports show it. A file in an archive is `orders.zip!/Order.bpel`.
    pub fn path(&self) -> &str {
        &self.shown
    }

    pub(super) fn copy_of(&self, shown: &str) -> Option<&Arc<SourceFile>> {
        self.options.copies.iter().find(|copy| copy.path == shown)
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

/// Once the watch has stopped it, each path that is left stands for all that it holds.
pub fn discover(store: &Store, paths: &[PathBuf], watch: &Watch) -> Vec<Input> {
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
            (in_folder(store, &given, watch), "folder")
        } else if archive::is_archive(path) {
            (in_archive(store, &given, watch), "archive")
        } else {
            (vec![given.clone()], "file")
        };
        if watch.has_stopped() {
            inputs.push(given);
            continue;
        }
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

fn in_archive(store: &Store, archive: &Input, watch: &Watch) -> Vec<Input> {
    if watch.check().is_err() {
        return Vec::new();
    }
    match store.mount(&archive.location) {
        Ok(location) => {
            in_folder(store, &Input { shown: format!("{}!", archive.shown), location, ..archive.clone() }, watch)
        }
        Err(flaw) => vec![archive.with(flaw)],
    }
}

/// Whether a folder holds what a build has made.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    Source,
    /// It only has such a name, and `target` may as well be the system that a process writes to.
    PerhapsBuilt,
    Built,
}

fn in_folder(store: &Store, top: &Input, watch: &Watch) -> Vec<Input> {
    let (mut found, mut archives) = (Vec::new(), Vec::new());
    let is_shown = |path: &&PathBuf| !kinds::is_hidden(path);
    let mut pending = vec![(top.location.clone(), Origin::Source)];
    while let Some((folder, origin)) = pending.pop().filter(|_| watch.check().is_ok()) {
        let listing = match store.try_list(&folder) {
            Ok(listing) => listing,
            Err(error) => {
                found.push((top.within(&folder).with(cannot_open(error)), origin));
                continue;
            }
        };
        for file in listing.files.iter().filter(is_shown) {
            if paths::has_extension(file, &["bpel"]) {
                found.push((top.within(file), origin));
            } else if archive::is_archive(file) && archive::is_within(file) {
                found.extend(in_archive(store, &top.within(file), watch).into_iter().map(|damaged| (damaged, origin)));
            } else if archive::is_archive(file) {
                archives.push(top.within(file));
            }
        }
        let has_build = || listing.files.iter().chain(&listing.folders).any(|entry| kinds::is_built_from(entry));
        for inner in listing.folders.iter().filter(is_shown).rev() {
            let own = match kinds::may_be_output(inner) {
                true if kinds::is_generated(inner) || has_build() => Origin::Built,
                true => Origin::PerhapsBuilt,
                false => Origin::Source,
            };
            pending.push((inner.clone(), origin.max(own)));
        }
    }
    // Beside sources, archives are what a build made of them.
    if found.is_empty() {
        return archives.iter().flat_map(|archive| in_archive(store, archive, watch)).collect();
    }
    without_build_output(found)
}

/// Output is checked only where there is nothing else.
fn without_build_output(found: Vec<(Input, Origin)>) -> Vec<Input> {
    let sources = found.iter().filter(|(_, origin)| *origin == Origin::Source);
    let names: FxHashSet<String> = sources.map(|(input, _)| paths::name(&input.location)).collect();
    let has_only_output = found.iter().all(|(_, origin)| *origin == Origin::Built);
    let is_kept = |(input, origin): &(Input, Origin)| match origin {
        Origin::Source => true,
        Origin::PerhapsBuilt => !names.contains(&paths::name(&input.location)),
        Origin::Built => has_only_output,
    };
    found.into_iter().filter(is_kept).map(|(input, _)| input).collect()
}
