//! The folder that a baseline's paths start from. It is not stored, so that it can be any checkout.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::Files;
use crate::pipeline::folders::{project_folder, slashed};
use crate::project::{normalise, relative_to};

pub struct Root(PathBuf);

impl Root {
    /// For a new baseline of the processes at these absolute paths.
    pub fn of(processes: &[PathBuf]) -> Root {
        Root(project_folder(processes))
    }

    /// The folder above a process from which most of the stored paths lead to a file.
    pub fn fitting(files: &Files, processes: &[PathBuf], baseline: &Path) -> Root {
        let mut by_name: FxHashMap<_, Vec<&Path>> = FxHashMap::default();
        for stored in files.keys().map(Path::new) {
            by_name.entry(stored.file_name()).or_default().push(stored);
        }
        let mut others = BTreeSet::new();
        for process in processes {
            let fitting = by_name.get(&process.file_name()).into_iter().flatten().filter(|end| process.ends_with(end));
            others.extend(fitting.filter_map(|end| process.ancestors().nth(end.components().count())));
        }
        let usual = project_folder(processes);
        let beside = baseline.parent().filter(|folder| processes.iter().any(|process| process.starts_with(folder)));
        let candidates = beside.into_iter().chain(usual.ancestors()).chain(others);
        let checked: BTreeSet<&PathBuf> = processes.iter().collect();
        let mut best = (0, usual.as_path());
        for folder in candidates {
            let paths = files.keys().map(|stored| normalise(&folder.join(stored)));
            let found = paths.filter(|path| checked.contains(path) || path.is_file()).count();
            if found > best.0 {
                best = (found, folder);
            }
            if found == files.len() {
                break;
            }
        }
        Root(best.1.to_owned())
    }

    pub fn stored(&self, path: &Path) -> String {
        slashed(&relative_to(&self.0, path))
    }

    /// A file in an archive is taken to be there as long as the archive is.
    pub fn has(&self, stored: &str) -> bool {
        let path = normalise(&self.0.join(stored));
        let archive = path.to_str().and_then(|path| path.split_once("!/"));
        path.exists() || archive.is_some_and(|(archive, _)| Path::new(archive).is_file())
    }
}
