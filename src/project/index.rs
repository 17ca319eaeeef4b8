//! What lies under a folder, indexed once for all processes.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::memo::Memo;
use super::store::Store;
use super::watch::{Stopped, Watch};
use super::{kinds, paths};
use crate::source::limits::*;
use crate::source::{QName, SourceFile, Xml};

/// How much of a folder an index takes in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Extent {
    /// WSDL and schema files, within the bounds of the search.
    Search,
    /// All that a location may name, in a whole repository.
    Repository,
}

/// The files under a folder, the shallow ones first.
#[derive(Default)]
pub struct DirectoryIndex {
    files: Vec<PathBuf>,
    by_name: FxHashMap<String, Vec<usize>>,
    /// A bound ended the walk.
    pub is_partial: bool,
}

impl DirectoryIndex {
    /// The name is in lower case.
    pub fn named(&self, name: &str) -> impl Iterator<Item = &Path> + use<'_> {
        self.by_name.get(name).into_iter().flatten().map(|&at| self.files[at].as_path())
    }
}

/// Which files under a folder are worth parsing for a name or an alias.
#[derive(Default)]
pub struct NamespaceIndex {
    by_namespace: FxHashMap<String, Vec<PathBuf>>,
    pub with_aliases: Vec<PathBuf>,
}

impl NamespaceIndex {
    pub fn defining(&self, namespace: &str) -> &[PathBuf] {
        self.by_namespace.get(namespace).map_or(&[], Vec::as_slice)
    }
}

/// What a glance at a file's text shows. It may list too much, never too little.
struct Glance {
    namespaces: Vec<String>,
    has_aliases: bool,
    bytes: usize,
}

#[derive(Default)]
pub struct Indexes {
    directories: Memo<(PathBuf, Extent), Arc<DirectoryIndex>>,
    namespaces: Memo<(PathBuf, bool), Arc<NamespaceIndex>>,
    glances: Memo<PathBuf, Arc<Glance>>,
    processes: Memo<PathBuf, Option<Arc<Vec<QName>>>>,
}

/// One reading's way to the shared indexes.
#[derive(Clone, Copy)]
pub struct Indexer<'a> {
    pub store: &'a Store,
    pub indexes: &'a Indexes,
    pub watch: &'a Watch<'a>,
}

impl Indexer<'_> {
    pub fn directory(&self, top: &Path, extent: Extent) -> Result<Arc<DirectoryIndex>, Stopped> {
        self.indexes.directories.try_get((top.to_owned(), extent), || {
            let mut index = match extent {
                _ if self.store.is_file(top) => DirectoryIndex { files: vec![top.to_owned()], ..Default::default() },
                Extent::Search => self.walk(top, Bounds::SEARCH, kinds::is_definition)?,
                Extent::Repository => self.walk(top, Bounds::REPOSITORY, kinds::is_resource)?,
            };
            for (at, file) in index.files.iter().enumerate() {
                index.by_name.entry(paths::name(file)).or_default().push(at);
            }
            Ok(Arc::new(index))
        })
    }

    fn walk(&self, top: &Path, bounds: Bounds, is_wanted: fn(&Path) -> bool) -> Result<DirectoryIndex, Stopped> {
        let deepest = if paths::is_catch_all(top) { 0 } else { bounds.depth };
        let (mut index, mut entries) = (DirectoryIndex::default(), 0);
        let mut pending = VecDeque::from([(top.to_owned(), 0)]);
        while let Some((folder, depth)) = pending.pop_front().filter(|_| !index.is_partial) {
            self.watch.check()?;
            let listing = self.store.list(&folder);
            entries += listing.files.len() + listing.folders.len();
            index.files.extend(listing.files.iter().filter(|file| is_wanted(file)).cloned());
            let is_source = |inner: &&PathBuf| !kinds::is_hidden(inner) && !(bounds.is_output)(inner);
            let inner = listing.folders.iter().filter(|_| depth < deepest).filter(is_source);
            pending.extend(inner.map(|inner| (inner.clone(), depth + 1)));
            index.is_partial = entries >= bounds.entries || index.files.len() >= bounds.files;
        }
        index.files.truncate(bounds.files);
        Ok(index)
    }

    /// Of the `.xsd` files, or of the others.
    pub fn namespaces(&self, top: &Path, of_schemas: bool) -> Result<Arc<NamespaceIndex>, Stopped> {
        self.indexes.namespaces.try_get((top.to_owned(), of_schemas), || {
            let (mut index, mut bytes) = (NamespaceIndex::default(), 0);
            let directory = self.directory(top, Extent::Search)?;
            for path in directory.files.iter().filter(|path| paths::has_extension(path, &["xsd"]) == of_schemas) {
                if bytes > SEARCH_BYTES {
                    break;
                }
                self.watch.check()?;
                let glance = self.indexes.glances.get(path.clone(), || Arc::new(glance(&self.store.peek(path))));
                bytes += glance.bytes;
                for namespace in &glance.namespaces {
                    index.by_namespace.entry(namespace.clone()).or_default().push(path.clone());
                }
                index.with_aliases.extend(glance.has_aliases.then(|| path.clone()));
            }
            Ok(Arc::new(index))
        })
    }

    /// The names of the processes under a folder. `None` unless all of them are known.
    pub fn processes(&self, top: &Path) -> Option<Arc<Vec<QName>>> {
        let name_in = |path: &PathBuf| {
            self.watch.check().ok()?;
            let file = self.store.peek(path);
            let xml = Xml::parse(&file).ok()?;
            Some(QName::new(xml.root().value("targetNamespace").unwrap_or_default(), xml.root().value("name")?))
        };
        let names = self.indexes.processes.try_get(top.to_owned(), || {
            let index = self.walk(top, Bounds::SEARCH, |file| paths::has_extension(file, &["bpel"]))?;
            let names = index.files.iter().map(name_in).collect::<Option<_>>().filter(|_| !index.is_partial);
            self.watch.check().map(|()| names.map(Arc::new))
        });
        names.ok()?
    }
}

#[derive(Clone, Copy)]
struct Bounds {
    depth: usize,
    entries: usize,
    files: usize,
    is_output: fn(&Path) -> bool,
}

impl Bounds {
    const SEARCH: Bounds =
        Bounds { depth: SEARCH_DEPTH, entries: SEARCH_ENTRIES, files: SEARCH_FILES, is_output: kinds::may_be_output };
    /// A location may itself lead through a folder that is named like build output.
    const REPOSITORY: Bounds = Bounds {
        depth: REPOSITORY_DEPTH,
        entries: REPOSITORY_ENTRIES,
        files: REPOSITORY_ENTRIES,
        is_output: kinds::is_generated,
    };
}

/// Finds the target namespaces without parsing, which takes a fraction of the time and keeps nothing.
fn glance(file: &SourceFile) -> Glance {
    let text = &file.text;
    let value = |rest: &str| {
        let quoted = rest.trim_start().strip_prefix('=')?.trim_start();
        let quote = quoted.chars().next().filter(|first| matches!(first, '"' | '\''))?;
        Some(quoted[1..].split(quote).next()?.trim().to_owned())
    };
    let mut namespaces: Vec<String> = text.split("targetNamespace").skip(1).filter_map(value).collect();
    let has_references = namespaces.iter().any(|namespace| namespace.contains('&'));
    if has_references && let Ok(xml) = Xml::parse(file) {
        let stated = xml.root().descendants().filter_map(|element| element.value("targetNamespace"));
        namespaces = stated.map(str::to_owned).collect();
    }
    // Any file may hold a schema without one.
    namespaces.push(String::new());
    namespaces.sort_unstable();
    namespaces.dedup();
    Glance { namespaces, has_aliases: text.contains("propertyAlias"), bytes: text.len() }
}
