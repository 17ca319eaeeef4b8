//! Where the files of a batch lie, apart from how their paths were typed.

use std::path::{Path, PathBuf};

use crate::project::normalise;

pub fn absolute(path: impl AsRef<Path>) -> PathBuf {
    normalise(&std::env::current_dir().unwrap_or_default().join(path))
}

/// The innermost folder that holds all of these absolute paths.
pub fn common_folder(files: &[PathBuf]) -> PathBuf {
    let mut folder = files.first().and_then(|file| file.parent()).unwrap_or(Path::new(""));
    for file in files {
        folder = folder.ancestors().find(|above| file.starts_with(above)).unwrap_or(folder);
    }
    folder.to_owned()
}

/// The top of the checkout that holds them all, or else their common folder.
pub fn project_folder(files: &[PathBuf]) -> PathBuf {
    let common = common_folder(files);
    let is_top = |folder: &&Path| [".git", ".svn", ".hg"].iter().any(|marker| folder.join(marker).exists());
    common.ancestors().find(is_top).unwrap_or(&common).to_owned()
}

/// With `/` between its parts on every system.
pub fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::is_separator, "/")
}
