//! Deployment archives, unpacked in memory and within bounds.

use std::cell::Cell;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::{paths, store};
use crate::source::Flaw;
use crate::source::limits::*;

/// An entry's bytes, or why they cannot be had.
pub type Content = Result<Vec<u8>, Flaw>;

const EXTENSIONS: &[&str] = &["zip", "jar", "bpr", "sar", "ear", "war"];
const DEFINITIONS: &[&str] = &["bpel", "wsdl", "xsd"];

pub fn is_archive(path: &Path) -> bool {
    paths::has_extension(path, EXTENSIONS)
}

pub fn folder_for(archive: &Path) -> PathBuf {
    let mut folder = archive.as_os_str().to_owned();
    folder.push("!");
    folder.into()
}

pub fn is_within(path: &Path) -> bool {
    path.components().any(|part| {
        part.as_os_str()
            .to_str()
            .and_then(|name| name.strip_suffix('!'))
            .is_some_and(|name| is_archive(Path::new(name)))
    })
}

/// The entries that matter to a process, those of inner archives included.
pub fn unpack(path: &Path) -> Result<Vec<(PathBuf, Content)>, Flaw> {
    let file = std::fs::File::open(path).map_err(|error| store::cannot_open(error.kind()))?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > ARCHIVE_BYTES as u64) {
        return Err(past_limit(format!("is larger than the limit of {} MiB", ARCHIVE_BYTES / MIB)));
    }
    let archive = open(BufReader::new(file))?;
    let mut unpacking = Unpacking::default();
    unpacking.add(archive, &folder_for(path), 1)?;
    Ok(unpacking.files)
}

/// The table of contents is read whole before its entries can be counted, so reading it is metered.
fn open<R: Read + Seek>(bytes: R) -> Result<zip::ZipArchive<Metered<R>>, Flaw> {
    let allowance = Rc::new(Cell::new(ARCHIVE_TABLE_BYTES));
    let archive = zip::ZipArchive::new(Metered { bytes, allowance: Rc::clone(&allowance) });
    if allowance.replace(usize::MAX) == 0 {
        return Err(past_limit(format!(
            "has no table of contents within the limit of {} MiB",
            ARCHIVE_TABLE_BYTES / MIB
        )));
    }
    archive.map_err(damaged)
}

struct Metered<R> {
    bytes: R,
    allowance: Rc<Cell<usize>>,
}

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.allowance.get() == 0 {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let count = self.bytes.read(buffer)?;
        self.allowance.set(self.allowance.get().saturating_sub(count));
        Ok(count)
    }
}

impl<R: Seek> Seek for Metered<R> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(position)
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        self.bytes.stream_position()
    }
}

#[derive(Default)]
struct Unpacking {
    files: Vec<(PathBuf, Content)>,
    entries: usize,
    bytes: usize,
}

impl Unpacking {
    fn add(&mut self, mut archive: zip::ZipArchive<impl Read + Seek>, folder: &Path, level: usize) -> Result<(), Flaw> {
        self.entries += archive.len();
        if self.entries > ARCHIVE_ENTRIES {
            return Err(past_limit(format!("has more than the limit of {ARCHIVE_ENTRIES} entries")));
        }
        for index in 0..archive.len() {
            let Some(Ok(name)) = archive.name_for_index(index) else { continue };
            // Rooted first, so that no `..` leads out of the archive.
            let rooted = paths::normalise(&Path::new("/").join(name.replace('\\', "/")));
            let path = folder.join(rooted.strip_prefix("/").unwrap_or(&rooted));
            if name.ends_with('/') || path.components().count() > folder.components().count() + 64 {
                continue;
            }
            if is_archive(&path) && !is_library(&rooted) {
                self.add_inner(&mut archive, index, &path, level)?;
            } else if paths::has_extension(&path, DEFINITIONS) || super::descriptors::is_descriptor(&path) {
                let content = archive.by_index(index).map_err(damaged).and_then(|entry| {
                    let size = entry.size();
                    store::read_bounded(entry, size)
                });
                // A refused entry may have cost its full limit.
                self.spend(content.as_ref().map_or(FILE_BYTES, Vec::len))
                    .map_err(|flaw| content.clone().err().unwrap_or(flaw))?;
                self.files.push((path, content));
            }
        }
        Ok(())
    }

    fn add_inner(
        &mut self,
        outer: &mut zip::ZipArchive<impl Read + Seek>,
        index: usize,
        path: &Path,
        level: usize,
    ) -> Result<(), Flaw> {
        if level == ARCHIVE_NESTING {
            return Err(past_limit(format!("nests archives deeper than the limit of {ARCHIVE_NESTING}")));
        }
        let mut bytes = Vec::new();
        let room = (ARCHIVE_UNPACKED_BYTES - self.bytes) as u64;
        let entry = outer.by_index(index).map_err(damaged)?;
        let stated = entry.size();
        if stated <= room {
            entry.take(stated).read_to_end(&mut bytes).map_err(damaged)?;
        }
        self.spend(usize::try_from(stated).unwrap_or(usize::MAX))?;
        let inner = open(Cursor::new(bytes))
            .map_err(|flaw| Flaw { cause: format!("in `{}`: {}", paths::name(path), flaw.cause), ..flaw })?;
        self.add(inner, &folder_for(path), level + 1)
    }

    fn spend(&mut self, bytes: usize) -> Result<(), Flaw> {
        self.bytes = self.bytes.saturating_add(bytes);
        if self.bytes > ARCHIVE_UNPACKED_BYTES {
            return Err(past_limit(format!("unpacks to more than the limit of {} MiB", ARCHIVE_UNPACKED_BYTES / MIB)));
        }
        Ok(())
    }
}

/// Java libraries are large and hold no processes.
fn is_library(entry: &Path) -> bool {
    entry.parent().is_some_and(|folder| paths::name(folder) == "lib")
}

fn past_limit(what: String) -> Flaw {
    Flaw::new(0, format!("the archive {what}"), "Unpack it, and give the folder with the processes.")
}

fn damaged(error: impl std::fmt::Display) -> Flaw {
    let help = "Check that it is a whole ZIP file without a password, or unpack it and give the folder.";
    Flaw::new(0, format!("the archive cannot be read: {error}"), help)
}
