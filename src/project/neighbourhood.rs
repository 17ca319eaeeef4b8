//! Where a process lies: its project, its descriptors and its repository.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::catalog::Catalogs;
use super::discover::Input;
use super::index::Indexer;
use super::kinds::Descriptor;
use super::store::{Broken, Opened, Store, Text};
use super::{archive, paths};
use crate::engine::{Engine, EngineChoice, EngineReason};
use crate::finding::Finding;
use crate::wsdl::Document;

/// Files and folders that stand at the top of a project.
const MARKERS: &[&str] =
    &["deploy.xml", "composite.xml", "bpel.xml", "catalog.xml", ".project", "nbproject", "meta-inf", "sca.module"];
const LEVELS_TO_A_MARKER: usize = 4;
/// Folders that are a part of a project, never the whole.
const PARTS: &[&str] = &["bpel", "bpels", "bpelcontent", "process", "processes", "src", "soa", "main", "resources"];

pub struct Neighbourhood<'a> {
    pub store: &'a Store,
    pub indexer: Indexer<'a>,
    pub input: &'a Input,
    pub folder: &'a Path,
    pub includes: &'a [PathBuf],
    /// The project's top folder, and those above it that may belong with it.
    upwards: Vec<&'a Path>,
    descriptors: OnceCell<Vec<(Descriptor, PathBuf)>>,
    catalogs: OnceCell<Catalogs>,
    named_files: OnceCell<FxHashSet<PathBuf>>,
}

impl<'a> Neighbourhood<'a> {
    pub fn new(indexer: Indexer<'a>, includes: &'a [PathBuf], input: &'a Input) -> Self {
        let folder = input.location.parent().unwrap_or(&input.location);
        let (descriptors, catalogs, named_files) = Default::default();
        let store = indexer.store;
        let upwards = std::iter::successors(Some(project_of(store, folder)), |folder| above(folder)).collect();
        Neighbourhood { store, indexer, input, folder, includes, upwards, descriptors, catalogs, named_files }
    }

    pub fn document(&self, path: &Path) -> Opened {
        let stored = self.store.document(path, self.input.spelling)?;
        let Some(copy) = self.input.copy_of(&stored.file.path) else { return Ok(stored) };
        Document::read(copy).map(Arc::new).map_err(|flaw| Arc::new(Broken { file: Arc::clone(copy), flaw }))
    }

    pub fn text(&self, path: &Path) -> Text {
        self.store.text(path, self.input.spelling)
    }

    /// A path for a message: from the process's folder.
    pub fn shown(&self, path: &Path) -> String {
        paths::relative_to(self.folder, path).to_string_lossy().into_owned()
    }

    pub fn project(&self) -> &'a Path {
        self.upwards[0]
    }

    pub fn upwards(&self) -> &[&'a Path] {
        &self.upwards
    }

    /// The top of the checkout or the archive that holds the process.
    pub fn repository(&self) -> Option<&'a Path> {
        let is_top = |folder: &&Path| [".git", ".svn", ".hg"].iter().any(|marker| folder.join(marker).exists());
        let mut upwards = self.upwards().iter().copied();
        if archive::is_within(self.folder) { upwards.next_back() } else { upwards.rfind(is_top) }
    }

    /// From the process's folder up to the project's.
    pub fn own_folders(&self) -> impl Iterator<Item = &'a Path> {
        let project = self.project();
        self.folder.ancestors().take_while(move |folder| folder.starts_with(project))
    }

    /// The deployment descriptors and catalogs in those folders and their `META-INF`, the nearest first.
    pub fn descriptors(&self) -> &[(Descriptor, PathBuf)] {
        self.descriptors.get_or_init(|| {
            let mut found = Vec::new();
            for folder in self.own_folders() {
                let listing = self.store.list(folder);
                let inner = listing.folders.iter().filter(|inner| paths::name(inner) == "meta-inf");
                for listing in std::iter::once(Arc::clone(&listing)).chain(inner.map(|inner| self.store.list(inner))) {
                    found.extend(listing.files.iter().filter_map(|file| Some((Descriptor::of(file)?, file.clone()))));
                }
            }
            found
        })
    }

    /// The engine whose deployment descriptor lies nearest.
    pub fn engine(&self) -> Option<EngineChoice> {
        let shown_by = |(kind, path): &(Descriptor, PathBuf)| {
            let (engine, file) = match (kind, paths::name(path).as_str()) {
                (Descriptor::Deploy, "deploy.xml") => (Engine::Ode, "deploy.xml"),
                (Descriptor::Deploy, _) => (Engine::Ode, "bpel-deploy.xml"),
                (Descriptor::Composite, _) => (Engine::Oracle, "composite.xml"),
                (Descriptor::Suitcase, _) => (Engine::Oracle, "bpel.xml"),
                (Descriptor::Pdd, _) => (Engine::ActiveBpel, "a .pdd file"),
                (_, "wsdlcatalog.xml") => (Engine::ActiveBpel, "wsdlCatalog.xml"),
                // NetBeans keeps its catalog beside the folder with the sources.
                (_, "catalog.xml") if self.folder.starts_with(path.with_file_name("src")) => {
                    (Engine::OpenEsb, "catalog.xml beside src")
                }
                _ => return None,
            };
            Some(EngineChoice { engine, reason: EngineReason::Descriptor(file) })
        };
        let has_other_tool =
            self.descriptors().iter().any(|(kind, _)| matches!(kind, Descriptor::Definition | Descriptor::Jbi));
        let other_tool = has_other_tool.then(|| EngineChoice::standard(EngineReason::OtherTool));
        self.descriptors().iter().find_map(shown_by).or(other_tool)
    }

    pub fn catalogs(&self) -> &Catalogs {
        self.catalogs.get_or_init(|| {
            let included = self.includes.iter().flat_map(|path| [path.clone(), path.join("catalog.xml")]);
            let own = self.descriptors().iter().map(|(_, path)| path.clone());
            let files = included.chain(own).filter(|path| Descriptor::of(path) == Some(Descriptor::Catalog));
            Catalogs::read(self.store, files.collect(), self.input.spelling)
        })
    }

    /// For the catalogs that were needed and cannot be read.
    pub fn catalog_findings(&self) -> &[Finding] {
        self.catalogs.get().map_or(&[], |catalogs| &catalogs.findings)
    }

    /// Whether a descriptor names that WSDL file. Every vendor has its own attribute or element for it, so any value
    /// counts.
    pub fn is_named(&self, file: &Path) -> bool {
        let named = self.named_files.get_or_init(|| {
            let mut named = FxHashSet::default();
            for (_, descriptor) in self.descriptors() {
                let text = self.text(descriptor);
                let Ok(xml) = text.parse() else { continue };
                for element in xml.root().descendants() {
                    let text = element.text();
                    let values = element.attributes().map(|attribute| attribute.value).chain([text.trim()]);
                    let locations = values.filter(|value| value.ends_with(".wsdl"));
                    named.extend(locations.map(|location| paths::resolve(paths::base(descriptor), location)));
                }
            }
            named
        });
        named.contains(file)
    }
}

/// The folder above, unless that leaves a repository or an archive, or holds everything that a user has.
fn above(folder: &Path) -> Option<&Path> {
    let parent = folder.parent()?;
    let leaves_archive = archive::is_within(folder) && !archive::is_within(parent);
    (!leaves_archive && !paths::is_catch_all(parent) && !folder.join(".git").exists()).then_some(parent)
}

/// The top folder of the project that a process in that folder belongs to.
fn project_of<'a>(store: &Store, folder: &'a Path) -> &'a Path {
    let is_marker =
        |path: &PathBuf| MARKERS.contains(&paths::name(path).as_str()) || paths::has_extension(path, &["jpr"]);
    let is_marked = |folder: &&Path| {
        let listing = store.list(folder);
        listing.files.iter().chain(&listing.folders).any(is_marker)
    };
    let upwards = std::iter::successors(Some(folder), |folder| above(folder));
    let mut top = upwards.take(LEVELS_TO_A_MARKER + 1).find(is_marked).unwrap_or(folder);
    while let Some(parent) = above(top).filter(|_| PARTS.contains(&paths::name(top).as_str())) {
        top = parent;
    }
    top
}
