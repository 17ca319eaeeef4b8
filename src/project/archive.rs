//! Deployment archives, unpacked in memory and within bounds.

use std::cell::Cell;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::bytes::{cannot_open, read_bounded};
use super::kinds::{self, Descriptor};
use super::paths;
use crate::source::Flaw;
use crate::source::limits::*;

/// An entry's bytes, or why they cannot be had.
pub type Content = Result<Vec<u8>, Flaw>;

const EXTENSIONS: &[&str] = &["zip", "jar", "bpr", "sar", "ear", "war"];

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

/// The entries that may matter to a process, those of inner archives included.
pub fn unpack(path: &Path) -> Result<Vec<(PathBuf, Content)>, Flaw> {
    let file = std::fs::File::open(path).map_err(|error| cannot_open(error.kind()))?;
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
    /// Of entries that are kept only because an import may have any name. Past the limit, no more are.
    other_bytes: usize,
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
            if rooted.ancestors().any(|part| paths::name(part) == "__macosx" || paths::name(part).starts_with("._")) {
                continue;
            }
            if is_archive(&path) {
                if may_hold_processes(&rooted) {
                    self.add_inner(&mut archive, index, &path, level)?;
                }
            } else if is_needed(&path) {
                let content = read_entry(&mut archive, index);
                // A refused entry may have cost its full limit.
                self.spend(content.as_ref().map_or(FILE_BYTES, Vec::len))
                    .map_err(|flaw| content.clone().err().unwrap_or(flaw))?;
                self.files.push((path, content));
            } else if self.other_bytes < ARCHIVE_UNPACKED_BYTES && looks_like_xml(&mut archive, index) {
                let content = read_entry(&mut archive, index);
                self.other_bytes += content.as_ref().map_or(FILE_BYTES, Vec::len);
                self.files.push((path, content));
            }
        }
        Ok(())
    }

    /// One that cannot be opened stays a file, with its flaw as its content, and the rest is read.
    fn add_inner(
        &mut self,
        outer: &mut zip::ZipArchive<impl Read + Seek>,
        index: usize,
        path: &Path,
        level: usize,
    ) -> Result<(), Flaw> {
        let stated = outer.by_index_raw(index).map_or(0, |entry| entry.size());
        self.spend(usize::try_from(stated).unwrap_or(usize::MAX))?;
        let mut open_inner = || {
            if level == ARCHIVE_NESTING {
                return Err(past_limit(format!("nests archives deeper than the limit of {ARCHIVE_NESTING}")));
            }
            let mut bytes = Vec::new();
            outer.by_index(index).map_err(damaged)?.take(stated).read_to_end(&mut bytes).map_err(damaged)?;
            open(Cursor::new(bytes))
        };
        match open_inner() {
            Ok(inner) => self.add(inner, &folder_for(path), level + 1)?,
            Err(flaw) => self.files.push((path.to_owned(), Err(flaw))),
        }
        Ok(())
    }

    fn spend(&mut self, bytes: usize) -> Result<(), Flaw> {
        self.bytes = self.bytes.saturating_add(bytes);
        if self.bytes > ARCHIVE_UNPACKED_BYTES {
            return Err(past_limit(format!("unpacks to more than the limit of {} MiB", ARCHIVE_UNPACKED_BYTES / MIB)));
        }
        Ok(())
    }
}

fn is_needed(entry: &Path) -> bool {
    let is_plain_xml = paths::has_extension(entry, &["xml"]);
    paths::has_extension(entry, &["bpel"])
        || Descriptor::of(entry).is_some()
        || (kinds::is_resource(entry) && !is_plain_xml)
}

fn read_entry(archive: &mut zip::ZipArchive<impl Read + Seek>, index: usize) -> Content {
    let entry = archive.by_index(index).map_err(damaged)?;
    let size = entry.size();
    read_bounded(entry, size)
}

fn looks_like_xml(archive: &mut zip::ZipArchive<impl Read + Seek>, index: usize) -> bool {
    let mut head = Vec::new();
    let is_read = archive.by_index(index).is_ok_and(|entry| entry.take(256).read_to_end(&mut head).is_ok());
    is_read && crate::source::decode(&head).0.trim_start().starts_with('<')
}

/// Java libraries and a compiler's output are large and hold none.
fn may_hold_processes(entry: &Path) -> bool {
    let is_library = entry.parent().is_some_and(|folder| paths::name(folder) == "lib");
    !is_library && !entry.ancestors().any(kinds::is_generated)
}

fn past_limit(what: String) -> Flaw {
    Flaw::new(0, format!("the archive {what}"), "Unpack it, and give the folder with the processes.")
}

fn damaged(error: impl std::fmt::Display) -> Flaw {
    let help = "Check that it is a whole ZIP file without a password, or unpack it and give the folder.";
    Flaw::new(0, format!("the archive cannot be read: {error}"), help)
}
