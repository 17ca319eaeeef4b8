//! The disk and the archives as one tree of files, with everything that is read from it remembered.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::neighbourhood::{Index, Shelf};
use super::{archive, paths};
use crate::source::limits::{FILE_BYTES, MIB};
use crate::source::{self, Flaw, SourceFile, Sources};
use crate::wsdl::{Document, DocumentKind};
use crate::xslt::Sheet;

/// Computes each key's value once. A thread that asks meanwhile waits for that key alone.
pub struct Memo<K, V>(Mutex<FxHashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Memo(Mutex::default())
    }
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let cell = Arc::clone(self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default());
        cell.get_or_init(compute).clone()
    }
}

/// Both sorted.
#[derive(Default)]
pub struct Listing {
    pub files: Vec<PathBuf>,
    pub folders: Vec<PathBuf>,
}

/// How reports spell a path: as the user spelled the process's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Spelling {
    Relative,
    Absolute,
}

pub struct Broken {
    pub file: Arc<SourceFile>,
    pub flaw: Flaw,
}

pub type Opened = Result<Arc<Document>, Arc<Broken>>;

/// All paths in it are absolute and normal. The files of `a.zip` lie in the folder `a.zip!`.
#[derive(Default)]
pub struct Store {
    pub sources: Sources,
    working_folder: PathBuf,
    unpacked: RwLock<BTreeMap<PathBuf, Arc<archive::Content>>>,
    mounts: Memo<PathBuf, Result<PathBuf, Flaw>>,
    listings: Memo<PathBuf, Result<Arc<Listing>, io::ErrorKind>>,
    documents: Memo<(PathBuf, Spelling), Opened>,
    pub sheets: Memo<(PathBuf, Spelling), Result<Arc<Sheet>, Arc<Broken>>>,
    pub shelves: Memo<PathBuf, Arc<Shelf>>,
    pub indexes: Memo<(PathBuf, DocumentKind, Spelling), Arc<Index>>,
}

impl Store {
    pub fn new() -> Store {
        Store { working_folder: std::env::current_dir().unwrap_or_default(), ..Store::default() }
    }

    pub fn absolute(&self, path: &Path) -> PathBuf {
        let normal = paths::normalise(&self.working_folder.join(path));
        // A `..` after a symbolic link leads elsewhere than it reads.
        let may_mislead =
            path.components().skip_while(|part| part.as_os_str() == "..").any(|part| part.as_os_str() == "..");
        match may_mislead.then(|| path.canonicalize()) {
            Some(Ok(real)) if normal.canonicalize().ok().as_ref() != Some(&real) => real,
            _ => normal,
        }
    }

    pub fn shown(&self, path: &Path, spelling: Spelling) -> String {
        match spelling {
            Spelling::Relative => paths::relative_to(&self.working_folder, path).to_string_lossy().into_owned(),
            Spelling::Absolute => path.to_string_lossy().into_owned(),
        }
    }

    /// Unpacks an archive into memory, and gives the folder that stands for it.
    pub fn mount(&self, path: &Path) -> Result<PathBuf, Flaw> {
        self.mounts.get(path.to_owned(), || {
            let files = archive::unpack(path)?;
            let mut unpacked = self.unpacked.write().unwrap_or_else(PoisonError::into_inner);
            unpacked.extend(files.into_iter().map(|(path, content)| (path, Arc::new(content))));
            Ok(archive::folder_for(path))
        })
    }

    fn unpacked(&self, path: &Path) -> Option<Arc<archive::Content>> {
        self.unpacked.read().unwrap_or_else(PoisonError::into_inner).get(path).cloned()
    }

    /// A device or a pipe is none, so an import can never make us wait.
    pub fn is_file(&self, path: &Path) -> bool {
        self.unpacked(path).is_some() || path.is_file()
    }

    /// A folder that cannot be read seems empty.
    pub fn list(&self, folder: &Path) -> Arc<Listing> {
        self.try_list(folder).unwrap_or_default()
    }

    pub fn try_list(&self, folder: &Path) -> Result<Arc<Listing>, io::ErrorKind> {
        self.listings.get(folder.to_owned(), || {
            let mut listing = if archive::is_within(folder) {
                self.list_unpacked(folder)
            } else {
                list_disk(folder).map_err(|error| error.kind())?
            };
            listing.files.sort();
            listing.folders.sort();
            listing.folders.dedup();
            Ok(Arc::new(listing))
        })
    }

    fn list_unpacked(&self, folder: &Path) -> Listing {
        let mut listing = Listing::default();
        let unpacked = self.unpacked.read().unwrap_or_else(PoisonError::into_inner);
        for inner in unpacked.range(folder.to_owned()..).map_while(|(path, _)| path.strip_prefix(folder).ok()) {
            let mut components = inner.components();
            let Some(first) = components.next() else { continue };
            if components.next().is_some() { &mut listing.folders } else { &mut listing.files }
                .push(folder.join(first));
        }
        listing
    }

    fn bytes(&self, path: &Path) -> Result<Vec<u8>, Flaw> {
        if let Some(content) = self.unpacked(path) {
            return (*content).clone();
        }
        let file = std::fs::File::open(path).map_err(|error| cannot_open(error.kind()))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        read_bounded(file, size)
    }

    /// A file that cannot be opened gets an empty text.
    pub fn open(&self, path: &Path, shown: String, sources: &Sources) -> (Arc<SourceFile>, Option<Flaw>) {
        let (text, flaw) =
            self.bytes(path).map_or_else(|flaw| (String::new(), Some(flaw)), |bytes| source::decode(&bytes));
        (sources.add(shown, text), flaw)
    }

    /// The text of a descriptor or a catalog, which no finding points into.
    pub fn peek(&self, path: &Path) -> Arc<SourceFile> {
        self.open(path, String::new(), &Sources::default()).0
    }

    pub fn document(&self, path: &Path, spelling: Spelling) -> Opened {
        self.documents.get((path.to_owned(), spelling), || {
            let (file, flaw) = self.open(path, self.shown(path, spelling), &self.sources);
            flaw.map_or_else(|| Document::read(&file), Err)
                .map(Arc::new)
                .map_err(|flaw| Arc::new(Broken { file, flaw }))
        })
    }
}

/// Links to folders are left out, so no walk can go round in circles.
fn list_disk(folder: &Path) -> io::Result<Listing> {
    let mut listing = Listing::default();
    for entry in std::fs::read_dir(folder)?.flatten() {
        match entry.file_type() {
            Ok(kind) if kind.is_dir() => listing.folders.push(entry.path()),
            Ok(kind) if kind.is_file() || entry.path().is_file() => listing.files.push(entry.path()),
            _ => {}
        }
    }
    Ok(listing)
}

/// `stated_size` may be wrong: it only spares reading what is certain to be refused.
pub fn read_bounded(file: impl Read, stated_size: u64) -> Result<Vec<u8>, Flaw> {
    let too_large = || {
        let cause = format!("the file is larger than the limit of {} MiB", FILE_BYTES / MIB);
        Flaw::new(0, cause, "Check that it is the right file.")
    };
    if stated_size > FILE_BYTES as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(stated_size as usize + 1);
    file.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(|error| cannot_open(error.kind()))?;
    if bytes.len() > FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

pub fn cannot_open(error: io::ErrorKind) -> Flaw {
    match error {
        io::ErrorKind::NotFound => Flaw::new(0, "there is no such file or folder", "Check the path."),
        io::ErrorKind::PermissionDenied => Flaw::new(0, "permission to read it is denied", "Check who may read it."),
        other => Flaw::new(0, format!("it cannot be read: {other}"), "Check that the file is whole."),
    }
}
