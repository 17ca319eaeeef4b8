//! Path arithmetic that never asks the disk.

use std::path::{Component, Path, PathBuf};

/// Without `.` and `..`, as a URI would be resolved.
pub fn normalise(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => _ = normal.pop(),
            other => normal.push(other),
        }
    }
    normal
}

fn common_length(one: &Path, other: &Path) -> usize {
    one.components().zip(other.components()).take_while(|(one, other)| one == other).count()
}

pub fn relative_to(base: &Path, path: &Path) -> PathBuf {
    match common_length(base, path) {
        0 => path.to_owned(),
        common => {
            base.components().skip(common).map(|_| Component::ParentDir).chain(path.components().skip(common)).collect()
        }
    }
}

/// The steps up from the folder, and then down to the file.
pub fn distance(folder: &Path, file: &Path) -> (usize, usize) {
    let common = common_length(folder, file);
    (folder.components().count() - common, file.components().count() - common)
}

/// In lower case.
pub fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|extension| found.eq_ignore_ascii_case(extension)))
}

/// With `%20` and the like decoded, and backslashes turned.
pub fn unescape(location: &str) -> String {
    let mut bytes = Vec::new();
    let mut rest = location.as_bytes();
    while let [first, tail @ ..] = rest {
        let digit = |at: usize| char::from(*tail.get(at)?).to_digit(16);
        rest = match (first, digit(0), digit(1)) {
            (b'%', Some(high), Some(low)) => {
                bytes.push((high * 16 + low) as u8);
                &tail[2..]
            }
            _ => {
                bytes.push(if *first == b'\\' { b'/' } else { *first });
                tail
            }
        };
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// The scheme of a URI, such as `http`. A drive letter is none.
pub fn scheme(location: &str) -> Option<&str> {
    let (scheme, _) = location.split_once(':')?;
    Some(scheme).filter(|scheme| scheme.len() > 1 && scheme.chars().all(|c| c.is_ascii_alphanumeric() || c == '-'))
}

/// Where a descriptor's or a catalog's location leads from that folder.
pub fn resolve(folder: &Path, location: &str) -> PathBuf {
    normalise(&folder.join(unescape(location.strip_prefix("file:").unwrap_or(location))))
}

/// Whether it is no path on this machine.
pub fn is_remote(location: &str) -> bool {
    scheme(location).is_some_and(|scheme| scheme != "file")
}

/// The folder that a descriptor's paths start from.
pub fn base(descriptor: &Path) -> &Path {
    let folder = descriptor.parent().unwrap_or(descriptor);
    folder.parent().filter(|_| name(folder) == "meta-inf").unwrap_or(folder)
}

/// The root, the system's folders under it, the home folder and the temporary folder are nobody's project.
pub fn is_catch_all(folder: &Path) -> bool {
    const SHARED: &[&str] = &["tmp", "home", "users", "var", "usr", "opt", "mnt", "media", "volumes", "dev", "proc"];
    let is_shared = folder.components().count() == 2 && SHARED.contains(&name(folder).as_str());
    folder.parent().is_none()
        || is_shared
        || folder == std::env::temp_dir()
        || std::env::home_dir().is_some_and(|home| home == folder)
}
