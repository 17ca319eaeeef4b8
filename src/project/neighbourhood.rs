//! The bounded search round a process, for what its imports do not supply.

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::descriptors::{self, Catalog};
use super::store::{Opened, Store};
use super::{Input, archive, paths};
use crate::source::QName;
use crate::source::limits::*;
use crate::wsdl::{DataType, Document, DocumentKind, Kind};

/// Files and folders that stand at the top of a project.
const MARKERS: &[&str] =
    &["deploy.xml", "composite.xml", "bpel.xml", "catalog.xml", ".project", "nbproject", "meta-inf", "sca.module"];
const LEVELS_TO_A_MARKER: usize = 4;
/// Folders that are a part of a project, never the whole.
const PARTS: &[&str] = &["bpel", "bpels", "bpelcontent", "process", "processes", "src", "soa", "main", "resources"];
/// Folders with copies, which may be stale.
const BUILD_OUTPUT: &[&str] = &["target", "build", "classes", "sca-inf", "node_modules"];

/// How far from the process something lies. The search goes in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tier {
    Included,
    Project,
    /// Under the two folders above the project.
    Neighbours,
    /// Under the few folders above those. Only a file name and a namespace together are sought this far.
    Far,
}

/// From the project's folder upwards.
const LEVELS: [Tier; 6] = [Tier::Project, Tier::Neighbours, Tier::Neighbours, Tier::Far, Tier::Far, Tier::Far];

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Want {
    Definition(Kind, QName),
    Alias(QName, DataType),
    Namespace(DocumentKind, String),
}

/// The WSDL and schema files under a folder, the shallow ones first.
#[derive(Default)]
pub struct Shelf {
    files: Vec<PathBuf>,
    by_name: FxHashMap<String, Vec<usize>>,
    /// A bound ended the walk.
    is_partial: bool,
}

/// Which files of a shelf supply what, each with a fingerprint of its version.
pub type Index = FxHashMap<Want, Vec<(usize, u64)>>;

pub struct Find {
    pub path: PathBuf,
    pub document: Arc<Document>,
    pub tier: Tier,
    /// It lies outside the project, or has rivals that differ from it.
    pub is_doubtful: bool,
}

pub struct Neighbourhood<'a> {
    pub store: &'a Store,
    pub input: &'a Input,
    pub folder: &'a Path,
    includes: &'a [PathBuf],
    project: OnceCell<&'a Path>,
    catalog: OnceCell<Catalog>,
    hints: OnceCell<FxHashSet<PathBuf>>,
    tiers: OnceCell<Vec<(Tier, &'a Path)>>,
}

impl<'a> Neighbourhood<'a> {
    pub fn new(store: &'a Store, includes: &'a [PathBuf], input: &'a Input) -> Self {
        let folder = input.location.parent().unwrap_or(&input.location);
        let (project, catalog, hints, tiers) = Default::default();
        Neighbourhood { store, input, folder, includes, project, catalog, hints, tiers }
    }

    pub fn document(&self, path: &Path) -> Opened {
        self.store.document(path, self.input.spelling)
    }

    /// A path for a message: from the process's folder.
    pub fn shown(&self, path: &Path) -> String {
        paths::relative_to(self.folder, path).to_string_lossy().into_owned()
    }

    pub fn includes(&self) -> &'a [PathBuf] {
        self.includes
    }

    /// The folder above, unless that leaves a repository or an archive, or holds everything that a user has.
    fn above(&self, folder: &'a Path) -> Option<&'a Path> {
        let parent = folder.parent()?;
        let leaves_archive = archive::is_within(folder) && !archive::is_within(parent);
        (!leaves_archive && !is_catch_all(parent) && !folder.join(".git").exists()).then_some(parent)
    }

    fn is_marked(&self, folder: &Path) -> bool {
        let listing = self.store.list(folder);
        let is_marker =
            |path: &PathBuf| MARKERS.contains(&paths::name(path).as_str()) || paths::has_extension(path, &["jpr"]);
        listing.files.iter().chain(&listing.folders).any(is_marker)
    }

    /// The top folder of the process's project.
    pub fn project(&self) -> &'a Path {
        self.project.get_or_init(|| {
            let upwards = std::iter::successors(Some(self.folder), |folder| self.above(folder));
            let mut top =
                upwards.take(LEVELS_TO_A_MARKER + 1).find(|folder| self.is_marked(folder)).unwrap_or(self.folder);
            while let Some(parent) = self.above(top).filter(|_| PARTS.contains(&paths::name(top).as_str())) {
                top = parent;
            }
            top
        })
    }

    /// From the process's folder up to the project's.
    pub fn own_folders(&self) -> impl Iterator<Item = &'a Path> {
        let project = self.project();
        self.folder.ancestors().take_while(move |folder| folder.starts_with(project))
    }

    /// The deployment descriptors and catalogs in those folders and their `META-INF`, the nearest first.
    pub fn descriptors(&self) -> Vec<PathBuf> {
        let mut found = Vec::new();
        for folder in self.own_folders() {
            let listing = self.store.list(folder);
            let inner = listing
                .folders
                .iter()
                .filter(|inner| paths::name(inner) == "meta-inf")
                .map(|inner| self.store.list(inner));
            for listing in std::iter::once(Arc::clone(&listing)).chain(inner) {
                found.extend(listing.files.iter().filter(|file| descriptors::is_descriptor(file)).cloned());
            }
        }
        found
    }

    pub fn catalog(&self) -> &Catalog {
        self.catalog.get_or_init(|| {
            let included = self.includes.iter().flat_map(|path| [path.clone(), path.join("catalog.xml")]);
            Catalog::read(self.store, included.chain(self.descriptors()))
        })
    }

    fn tiers(&self) -> &[(Tier, &'a Path)] {
        self.tiers.get_or_init(|| {
            let upwards = std::iter::successors(Some(self.project()), |folder| self.above(folder));
            let included = self.includes.iter().map(|path| (Tier::Included, path.as_path()));
            included.chain(LEVELS.into_iter().zip(upwards)).collect()
        })
    }

    /// A folder that is too large to walk ends the search: those above it are larger still.
    fn shelves(&self, farthest: Tier) -> impl Iterator<Item = (Tier, &'a Path, Arc<Shelf>)> {
        let mut is_exhausted = false;
        self.tiers().iter().map_while(move |&(tier, top)| {
            let shelf = (tier <= farthest && !is_exhausted).then(|| self.shelf(top))?;
            is_exhausted = shelf.is_partial && tier != Tier::Included;
            Some((tier, top, shelf))
        })
    }

    /// The nearest file that supplies it.
    pub fn search(&self, want: &Want, farthest: Tier, accept: impl Fn(&Document) -> bool) -> Option<Find> {
        // A WSDL file may hold a schema.
        let kinds: &[DocumentKind] = match want {
            Want::Definition(kind, _) if kind.is_of_schema() => &[DocumentKind::Schema, DocumentKind::Wsdl],
            Want::Namespace(DocumentKind::Schema, _) => &[DocumentKind::Schema],
            _ => &[DocumentKind::Wsdl],
        };
        self.shelves(farthest).find_map(|(tier, top, shelf)| {
            let mut candidates = Vec::new();
            for &kind in kinds {
                let index = self
                    .store
                    .indexes
                    .get((top.to_owned(), kind, self.input.spelling), || Arc::new(self.index(&shelf, kind)));
                candidates.extend(
                    index.get(want).into_iter().flatten().map(|&(at, version)| (shelf.files[at].as_path(), version)),
                );
            }
            candidates.retain(|(path, _)| self.document(path).is_ok_and(|document| accept(&document)));
            self.choose(tier, candidates)
        })
    }

    /// The nearest file with one of those lower-case names.
    pub fn search_by_name(&self, names: &[String], accept: impl Fn(&Document) -> bool) -> Option<Find> {
        self.shelves(Tier::Far).find_map(|(tier, _, shelf)| {
            let paths =
                names.iter().filter_map(|name| shelf.by_name.get(name)).flatten().map(|&at| shelf.files[at].as_path());
            let versions = paths
                .filter_map(|path| Some((path, self.document(path).ok().filter(|found| accept(found))?.fingerprint)));
            self.choose(tier, versions.collect())
        })
    }

    fn choose(&self, tier: Tier, candidates: Vec<(&Path, u64)>) -> Option<Find> {
        let rank = |path: &Path| {
            let is_named =
                candidates.len() > 1 && self.hints.get_or_init(|| descriptors::named_files(self)).contains(path);
            (!is_named, paths::distance(self.folder, path), path.file_stem() != self.input.location.file_stem())
        };
        let &(path, version) = candidates.iter().min_by_key(|&&(path, _)| (rank(path), path))?;
        let document = self.document(path).ok()?;
        // The file brings all its definitions along, so a rival may differ in any of them.
        let own: FxHashMap<_, _> =
            document.definitions.iter().map(|own| ((own.kind, &own.name), own.fingerprint)).collect();
        let disagrees = |other: &Path| {
            self.document(other).is_ok_and(|other| {
                other.fingerprint != document.fingerprint
                    && other.definitions.iter().any(|theirs| {
                        own.get(&(theirs.kind, &theirs.name)).is_some_and(|&own| own != theirs.fingerprint)
                    })
            })
        };
        let has_rival = candidates
            .iter()
            .any(|&(other, differing)| rank(other).0 == rank(path).0 && (differing != version || disagrees(other)));
        Some(Find { path: path.to_owned(), document, tier, is_doubtful: has_rival || tier > Tier::Project })
    }

    fn shelf(&self, top: &Path) -> Arc<Shelf> {
        self.store.shelves.get(top.to_owned(), || {
            let (files, is_partial) =
                if self.store.is_file(top) { (vec![top.to_owned()], false) } else { self.files_under(top) };
            let mut by_name: FxHashMap<_, Vec<_>> = FxHashMap::default();
            files.iter().enumerate().for_each(|(at, file)| by_name.entry(paths::name(file)).or_default().push(at));
            Arc::new(Shelf { files, by_name, is_partial })
        })
    }

    /// With whether a bound was reached.
    fn files_under(&self, top: &Path) -> (Vec<PathBuf>, bool) {
        let deepest = if is_catch_all(top) { 0 } else { SEARCH_DEPTH };
        let (mut files, mut entries) = (Vec::new(), 0);
        let mut pending = VecDeque::from([(top.to_owned(), 0)]);
        while let Some((folder, depth)) =
            pending.pop_front().filter(|_| entries < SEARCH_ENTRIES && files.len() < SEARCH_FILES)
        {
            let listing = self.store.list(&folder);
            entries += listing.files.len() + listing.folders.len();
            files.extend(listing.files.iter().filter(|file| paths::has_extension(file, &["wsdl", "xsd"])).cloned());
            let is_source = |name: String| !name.starts_with('.') && !BUILD_OUTPUT.contains(&name.as_str());
            let inner = listing.folders.iter().filter(|inner| depth < deepest && is_source(paths::name(inner)));
            pending.extend(inner.map(|inner| (inner.clone(), depth + 1)));
        }
        let is_partial = entries >= SEARCH_ENTRIES || files.len() >= SEARCH_FILES;
        files.truncate(SEARCH_FILES);
        (files, is_partial)
    }

    fn index(&self, shelf: &Shelf, kind: DocumentKind) -> Index {
        let mut index = Index::default();
        let mut bytes = 0;
        let is_of_kind = |path: &Path| paths::has_extension(path, &["xsd"]) == (kind == DocumentKind::Schema);
        for (at, path) in shelf.files.iter().enumerate().filter(|(_, path)| is_of_kind(path)) {
            if bytes > SEARCH_BYTES {
                break;
            }
            let opened = self.document(path);
            bytes += opened.as_ref().map_or_else(|broken| broken.file.text.len(), |document| document.file.text.len());
            let Ok(document) = opened else { continue };
            let mut add = |want, version| index.entry(want).or_default().push((at, version));
            add(Want::Namespace(document.kind, document.namespace.clone()), document.fingerprint);
            for definition in &document.definitions {
                add(Want::Definition(definition.kind, definition.name.clone()), definition.fingerprint);
            }
            for alias in &document.aliases {
                add(Want::Alias(alias.property.clone(), alias.subject.clone()), alias.fingerprint);
            }
        }
        index
    }
}

/// The root, the system's folders under it, the home folder and the temporary folder are nobody's project.
fn is_catch_all(folder: &Path) -> bool {
    const SHARED: &[&str] = &["tmp", "home", "users", "var", "usr", "opt", "mnt", "media", "volumes", "dev", "proc"];
    let is_shared = folder.components().count() == 2 && SHARED.contains(&paths::name(folder).as_str());
    folder.parent().is_none()
        || is_shared
        || folder == std::env::temp_dir()
        || std::env::home_dir().is_some_and(|home| home == folder)
}
