//! Following a process's imports, and theirs.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::locate::Locator;
use super::mds::{self, Located};
use super::missing::Missing;
use super::neighbourhood::Neighbourhood;
use super::paths;
use super::search::{Find, Tier};
use crate::bpel::{Header, is_vendors};
use crate::engine::Habit;
use crate::source::limits::IMPORTED_FILES;
use crate::source::{FileId, Flaw, Span};
use crate::wsdl::{self, Definitions, Document, DocumentKind, Import, ImportKind, Kind, Member, Reach};

/// An import that is still to be followed.
struct Pending {
    import: Import,
    importer: PathBuf,
    /// `None` for the process itself.
    document: Option<Arc<Document>>,
    reach: Reach,
    is_doubtful: bool,
}

pub struct Gathering<'a> {
    pub locator: &'a Locator<'a>,
    pub neighbourhood: &'a Neighbourhood<'a>,
    pub header: Header,
    pub definitions: Definitions,
    pub missing: Missing,
    pub assumptions: Vec<String>,
    /// The process's own imports whose locations lead to a file.
    pub found: Vec<(Span, Arc<Document>)>,
    /// Shared files that are not at hand, by their lower-case names. No file of such a name stands in for one.
    pub absent_shared: FxHashSet<String>,
    /// Found files that define a name of which the process has its own version.
    pub strangers: FxHashSet<FileId>,
    pending: VecDeque<Pending>,
    /// Copies of one file count once, as the first. An included schema counts once for each namespace that it takes.
    added: FxHashMap<(u64, String), FileId>,
    followed: FxHashSet<FileId>,
    /// The WSDL files that each file imports.
    imported_by: FxHashMap<FileId, Vec<Arc<Document>>>,
}

impl<'a> Gathering<'a> {
    pub fn new(locator: &'a Locator<'a>, header: Header) -> Self {
        Gathering {
            locator,
            neighbourhood: locator.neighbourhood,
            header,
            definitions: Definitions::default(),
            missing: Missing::default(),
            assumptions: Vec::new(),
            found: Vec::new(),
            absent_shared: FxHashSet::default(),
            strangers: FxHashSet::default(),
            pending: VecDeque::new(),
            added: FxHashMap::default(),
            followed: FxHashSet::default(),
            imported_by: FxHashMap::default(),
        }
    }

    /// The process's own imports.
    pub fn import(&mut self, imports: Vec<Import>) -> Result<(), Flaw> {
        let first = imports.first().map_or(0, |import| import.span.start);
        let importer = &self.neighbourhood.input.location;
        let direct = |import| Pending {
            import,
            importer: importer.clone(),
            document: None,
            reach: Reach::Imported,
            is_doubtful: false,
        };
        self.pending.extend(imports.into_iter().map(direct));
        self.follow_imports();
        if self.is_past_limit() {
            let cause = format!("the process imports more than the limit of {IMPORTED_FILES} files");
            return Err(Flaw::new(first, cause, "Import only the files that it uses."));
        }
        Ok(())
    }

    /// A file that no import names, with all that it imports.
    pub fn take(&mut self, path: &Path, member: Member) {
        self.add(path, member, None);
        self.follow_imports();
    }

    /// A WSDL file and those that it imports, the nearest first, each as the copy that counts.
    pub fn with_its_imports(&self, document: &Arc<Document>) -> Vec<FileId> {
        let mut found = vec![document];
        let mut seen = FxHashSet::from_iter([document.file.id]);
        let mut at = 0;
        while let Some(next) = found.get(at) {
            let imported = self.imported_by.get(&next.file.id).into_iter().flatten();
            found.extend(imported.filter(|inner| seen.insert(inner.file.id)));
            at += 1;
        }
        found.iter().filter_map(|found| self.added.get(&(found.fingerprint, String::new())).copied()).collect()
    }

    fn is_past_limit(&self) -> bool {
        self.followed.len() + self.missing.count() > IMPORTED_FILES
    }

    /// Breadth first, so that a file that the process itself imports counts as that.
    fn follow_imports(&mut self) {
        let mut unlocated = VecDeque::new();
        while !self.is_past_limit() && self.neighbourhood.indexer.watch.check().is_ok() {
            if let Some(pending) = self.pending.pop_front() {
                unlocated.extend(self.follow(pending));
            } else if let Some(pending) = unlocated.pop_front() {
                self.make_do(&pending);
            } else {
                break;
            }
        }
    }

    /// Hands the import back if no file is found for it.
    fn follow(&mut self, pending: Pending) -> Option<Pending> {
        let Pending { import, importer, reach, is_doubtful, .. } = &pending;
        let has_file = import.location.is_some() || *reach == Reach::Imported;
        if let Some(located) = has_file.then(|| self.locator.locate_import(import, importer)).flatten() {
            let document = self.open(import, &located)?;
            if *reach == Reach::Imported {
                self.found.push((import.span, Arc::clone(&document)));
            }
            let member = Member { document, reach: *reach, is_doubtful: *is_doubtful || located.is_doubtful };
            self.add(&located.path, member, Some(&pending));
            return None;
        }
        let namesake = || self.locator.namesake(import, pending.document.as_deref());
        let Some(find) = (!is_engines_own(import)).then(namesake).flatten() else { return Some(pending) };
        if is_wrapper(&find.document, import) {
            return Some(pending);
        }
        self.report_substitute(&pending, &find, true);
        let member = Member { document: find.document, reach: *reach, is_doubtful: *is_doubtful || find.is_doubtful };
        self.add(&find.path, member, Some(&pending));
        None
    }

    /// Reports a file that cannot be read.
    pub fn open(&mut self, import: &Import, located: &Located) -> Option<Arc<Document>> {
        if located.is_doubtful {
            self.assume_deployed(&located.path);
        }
        let opened = self.neighbourhood.document(&located.path);
        opened
            .map_err(|broken| {
                self.definitions.add_gap(import);
                self.missing.add_broken(import, &broken);
            })
            .ok()
    }

    pub fn assume_deployed(&mut self, path: &Path) {
        let shown = self.neighbourhood.shown(path);
        self.assumptions.push(format!("`{shown}` is taken to be the version that is deployed."));
    }

    /// For an import that no location or file name resolves.
    fn make_do(&mut self, pending: &Pending) {
        let Pending { import, importer, reach, .. } = pending;
        let namespace = import.namespace.as_deref().unwrap_or_default();
        let kind = if import.kind == ImportKind::Wsdl { Kind::Message } else { Kind::Element };
        if import.location.is_none() && (namespace.is_empty() || self.definitions.imports_namespace(kind, namespace)) {
            return;
        }
        self.definitions.add_gap(import);
        // A schema may name a namespace and leave the file to whoever uses it.
        if is_engines_own(import) || (import.location.is_none() && *reach != Reach::Imported) {
            return;
        }
        let is_new = |document: &Document| !self.added.contains_key(&(document.fingerprint, String::new()));
        match (!self.missing.knows(import)).then(|| self.locator.stand_in(import, is_new)).flatten() {
            Some(find) => {
                self.report_substitute(pending, &find, false);
                let member = Member { document: find.document, reach: *reach, is_doubtful: true };
                self.add(&find.path, member, Some(pending));
            }
            None => self.report_missing(import, importer),
        }
    }

    fn add(&mut self, path: &Path, member: Member, by: Option<&Pending>) {
        let document = Arc::clone(&member.document);
        let including = by.filter(|by| by.import.kind == ImportKind::Include && document.namespace.is_empty());
        let adopted = including.and_then(|by| by.import.namespace.clone()).unwrap_or_default();
        if let Some(importer) = by.and_then(|by| by.document.as_ref()).filter(|_| document.kind == DocumentKind::Wsdl) {
            self.imported_by.entry(importer.file.id).or_default().push(Arc::clone(&document));
        }
        let known = self.added.len();
        self.added.entry((document.fingerprint, adopted.clone())).or_insert(document.file.id);
        let is_new = self.added.len() > known;
        // A copy in another folder may import other files.
        if self.followed.insert(document.file.id) || is_new {
            let reach = if member.reach == Reach::Nearby { Reach::Nearby } else { Reach::Nested };
            for mut import in document.imports.iter().cloned() {
                if import.kind == ImportKind::Include && import.namespace.is_none() && !adopted.is_empty() {
                    import.namespace = Some(adopted.clone());
                }
                let (importer, document) = (path.to_owned(), Some(Arc::clone(&document)));
                self.pending.push_back(Pending { import, importer, document, reach, is_doubtful: member.is_doubtful });
            }
        }
        if is_new {
            self.definitions.add(member, &adopted);
        }
    }

    pub fn report_missing(&mut self, import: &Import, importer: &Path) {
        let location = import.location.as_deref().unwrap_or_default();
        // An engine brings along the files at its vendor's address.
        if is_engines_own(import) || (paths::is_remote(location) && is_vendors(location)) {
            return;
        }
        self.note_absent(location);
        self.missing.add(self.neighbourhood, import, importer, None);
    }

    pub fn note_absent(&mut self, location: &str) {
        self.absent_shared.extend(mds::segments(location).and_then(|mut path| Some(path.pop()?.to_lowercase())));
    }

    fn report_substitute(&mut self, Pending { import, importer, .. }: &Pending, find: &Find, has_same_name: bool) {
        let Some(location) = import.location.as_ref().filter(|_| find.tier != Tier::Included) else { return };
        let shown = self.neighbourhood.shown(&find.path);
        if has_same_name && (paths::is_remote(location) || self.header.has(Habit::SearchesOtherProjects)) {
            self.assumptions.push(format!("`{shown}` is read in place of `{location}`."));
        } else {
            self.missing.add(self.neighbourhood, import, importer, Some(shown));
        }
    }
}

/// A standard's file at its official address, or one of Oracle's library: no project needs to hold those.
fn is_engines_own(import: &Import) -> bool {
    let is_standard = import.namespace.as_deref().is_some_and(wsdl::is_built_in);
    let Some(location) = &import.location else { return is_standard };
    let is_of_library = mds::segments(location).is_some_and(|path| path.first().is_some_and(|first| first == "soa"));
    is_of_library || wsdl::is_built_in(location) || (is_standard && paths::is_remote(location))
}

/// Whether a file of the right name only adds to the service's own WSDL, which it too imports from a server.
fn is_wrapper(document: &Document, wanted: &Import) -> bool {
    let is_remote = |import: &&Import| import.location.as_deref().is_some_and(super::paths::is_remote);
    document
        .imports
        .iter()
        .filter(is_remote)
        .any(|own| own.kind == ImportKind::Wsdl && own.namespace == wanted.namespace)
}
