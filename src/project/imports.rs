//! Gathering a process's definitions: its imports and theirs, and then whatever is still lacking.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::neighbourhood::{Find, Neighbourhood, Tier, Want};
use super::paths;
use super::store::Broken;
use super::usage::Usage;
use crate::bpel::{Dialect, Header, Process, Reference, is_vendors};
use crate::engine::Habit;
use crate::finding::{Code, Finding, Severity};
use crate::source::limits::IMPORTED_FILES;
use crate::source::{Flaw, QName, Span};
use crate::wsdl::{self, Content, Definitions, Document, Import, ImportKind, Kind, Member, Reach};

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
    neighbourhood: &'a Neighbourhood<'a>,
    header: Header,
    pending: VecDeque<Pending>,
    /// Copies of one file count once. An included schema counts once for each namespace that it takes.
    added: FxHashSet<(u64, String)>,
    followed: FxHashSet<PathBuf>,
    wanted: FxHashSet<Want>,
    reported: FxHashSet<String>,
    usage: Usage,
    /// The process's own imports whose locations lead to a file.
    pub found: Vec<(Span, Arc<Document>)>,
    pub findings: Vec<Finding>,
    pub assumptions: Vec<String>,
}

impl<'a> Gathering<'a> {
    pub fn new(neighbourhood: &'a Neighbourhood<'a>, header: Header, usage: Usage) -> Self {
        let (pending, added, followed, wanted, reported, found, findings, assumptions) = Default::default();
        Gathering {
            neighbourhood,
            header,
            pending,
            added,
            followed,
            wanted,
            reported,
            usage,
            found,
            findings,
            assumptions,
        }
    }

    pub fn imported(&mut self, imports: Vec<Import>) -> Result<Definitions, Flaw> {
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
        let mut definitions = Definitions::default();
        self.follow_imports(&mut definitions);
        if self.is_past_limit() {
            let cause = format!("the process imports more than the limit of {IMPORTED_FILES} files");
            return Err(Flaw::new(first, cause, "Import only the files that it uses."));
        }
        Ok(definitions)
    }

    fn is_past_limit(&self) -> bool {
        self.followed.len() + self.reported.len() > IMPORTED_FILES
    }

    /// Breadth first, so that a file that the process itself imports counts as that.
    fn follow_imports(&mut self, definitions: &mut Definitions) {
        let mut unlocated = VecDeque::new();
        while !self.is_past_limit() {
            if let Some(pending) = self.pending.pop_front() {
                unlocated.extend(self.follow(pending, definitions));
            } else if let Some(pending) = unlocated.pop_front() {
                self.make_do(pending, definitions);
            } else {
                break;
            }
        }
    }

    /// Hands the import back if no file is found for it.
    fn follow(&mut self, pending: Pending, definitions: &mut Definitions) -> Option<Pending> {
        let Pending { import, importer, reach, is_doubtful, .. } = &pending;
        let has_file = import.location.is_some() || *reach == Reach::Imported;
        if let Some(path) = has_file.then(|| self.neighbourhood.locate(import, importer)).flatten() {
            match self.neighbourhood.document(&path) {
                Ok(document) => {
                    if *reach == Reach::Imported {
                        self.found.push((import.span, Arc::clone(&document)));
                    }
                    self.add(
                        path,
                        Member { document, reach: *reach, is_doubtful: *is_doubtful },
                        Some(import),
                        definitions,
                    );
                }
                Err(broken) => {
                    definitions.add_gap(import);
                    self.report_broken(import, &broken);
                }
            }
            return None;
        }
        let Some(find) = (!is_engines_own(import))
            .then(|| self.neighbourhood.namesake(import, pending.document.as_deref()))
            .flatten()
        else {
            return Some(pending);
        };
        self.report_substitute(import, &find, true);
        let member = Member { document: find.document, reach: *reach, is_doubtful: *is_doubtful || find.is_doubtful };
        self.add(find.path, member, Some(import), definitions);
        None
    }

    /// For an import that no location or file name resolves.
    fn make_do(&mut self, Pending { import, reach, .. }: Pending, definitions: &mut Definitions) {
        let namespace = import.namespace.as_deref().unwrap_or_default();
        let kind = if import.kind == ImportKind::Wsdl { Kind::Message } else { Kind::Element };
        if import.location.is_none() && (namespace.is_empty() || definitions.imports_namespace(kind, namespace)) {
            return;
        }
        definitions.add_gap(&import);
        // A schema may name a namespace and leave the file to whoever uses it.
        if is_engines_own(&import) || (import.location.is_none() && reach != Reach::Imported) {
            return;
        }
        let is_new = |document: &Document| !self.added.contains(&(document.fingerprint, String::new()));
        match self.neighbourhood.stand_in(&import, is_new).filter(|_| !self.reported.contains(&key(&import))) {
            Some(find) => {
                self.report_substitute(&import, &find, false);
                self.add(
                    find.path,
                    Member { document: find.document, reach, is_doubtful: true },
                    Some(&import),
                    definitions,
                );
            }
            None => self.report_missing(&import),
        }
    }

    fn add(&mut self, path: PathBuf, member: Member, import: Option<&Import>, definitions: &mut Definitions) {
        let document = Arc::clone(&member.document);
        let including = import.filter(|import| import.kind == ImportKind::Include && document.namespace.is_empty());
        let adopted = including.and_then(|import| import.namespace.clone()).unwrap_or_default();
        let is_new = self.added.insert((document.fingerprint, adopted.clone()));
        // A copy in another folder may import other files.
        if self.followed.insert(path.clone()) || is_new {
            let reach = if member.reach == Reach::Nearby { Reach::Nearby } else { Reach::Nested };
            for mut import in document.imports.iter().cloned() {
                if import.kind == ImportKind::Include && import.namespace.is_none() && !adopted.is_empty() {
                    import.namespace = Some(adopted.clone());
                }
                let document = Some(Arc::clone(&document));
                self.pending.push_back(Pending {
                    import,
                    importer: path.clone(),
                    document,
                    reach,
                    is_doubtful: member.is_doubtful,
                });
            }
        }
        if is_new {
            definitions.add(member, &adopted);
        }
    }

    /// Searches for each definition that the process needs, itself or through another, and does not have.
    pub fn supply(&mut self, references: &[Reference], definitions: &mut Definitions) {
        let mut needed: Vec<(Kind, QName)> =
            references.iter().map(|reference| (reference.kind, reference.name.clone())).collect();
        // Partner link types come first: their files import the right versions of the rest.
        needed.sort_by_key(|(kind, _)| *kind);
        needed.reverse();
        let mut seen = FxHashSet::default();
        while let Some((kind, name)) = needed.pop() {
            if !seen.insert((kind, name.clone())) {
                continue;
            }
            self.supply_definition(kind, &name, definitions);
            match definitions.get(kind, &name).map(|definition| &definition.content) {
                Some(Content::LinkType(roles)) => {
                    needed.extend(roles.iter().filter_map(|(_, port_type)| Some((Kind::PortType, port_type.clone()?))));
                }
                Some(Content::PortType(port_type)) => {
                    for operation in &port_type.operations {
                        let faults = operation.faults.iter().flat_map(|fault| &fault.message);
                        let messages = operation.input.iter().chain(&operation.output).chain(faults);
                        needed.extend(messages.map(|message| (Kind::Message, message.clone())));
                    }
                }
                _ => {}
            }
        }
        let is_lacking = |reference: &&Reference| {
            !reference.kind.is_of_schema() && definitions.get(reference.kind, &reference.name).is_none()
        };
        if let Some(lacking) = references.iter().filter(|_| self.header.dialect == Dialect::V11).find(is_lacking) {
            self.blame_broken_neighbour(lacking.span, definitions);
        }
    }

    /// A 1.1 process names no files, so an unreadable one beside it is the likely home of what is lacking.
    fn blame_broken_neighbour(&mut self, span: Span, definitions: &mut Definitions) {
        let listing = self.neighbourhood.store.list(self.neighbourhood.folder);
        for path in listing.files.iter().filter(|path| paths::has_extension(path, &["wsdl"])) {
            let Err(broken) = self.neighbourhood.document(path) else { continue };
            let import = Import {
                span,
                kind: ImportKind::Wsdl,
                namespace: None,
                location: Some(self.neighbourhood.shown(path)),
            };
            definitions.add_gap(&import);
            self.report_broken(&import, &broken);
        }
    }

    fn supply_definition(&mut self, kind: Kind, name: &QName, definitions: &mut Definitions) {
        if definitions.get(kind, name).is_some() || wsdl::is_schema_namespace(&name.namespace) {
            return;
        }
        // Where the imports cover the namespace, a neighbour's file with the same one is a stranger.
        let is_covered =
            definitions.imports_namespace(kind, &name.namespace) && !definitions.may_lack(kind, &name.namespace);
        let farthest = if is_covered || kind.is_of_schema() { Tier::Project } else { Tier::Neighbours };
        self.search(Want::Definition(kind, name.clone()), farthest, definitions);
    }

    /// Which aliases a process needs shows only once its names are resolved.
    pub fn supply_aliases(&mut self, process: &mut Process) {
        for used in process.property_uses() {
            let definitions = &mut process.definitions;
            self.supply_definition(Kind::Property, &used.property, definitions);
            if used.alias(definitions).is_none() {
                let is_complete = self.header.dialect != Dialect::V11 && !definitions.lacks_wsdl();
                let farthest = if is_complete { Tier::Project } else { Tier::Neighbours };
                self.search(Want::Alias(used.property, used.subject), farthest, definitions);
            }
        }
    }

    fn search(&mut self, want: Want, farthest: Tier, definitions: &mut Definitions) {
        if !self.wanted.insert(want.clone()) {
            return;
        }
        let Some(Find { path, document, is_doubtful, .. }) = self.best_fit(&want, farthest) else { return };
        if is_doubtful {
            self.assumptions
                .push(format!("`{}` is taken to be the version that is deployed.", self.neighbourhood.shown(&path)));
        }
        self.add(path, Member { document, reach: Reach::Nearby, is_doubtful }, None, definitions);
        self.follow_imports(definitions);
    }

    /// The nearest file, unless a rival has more of what the process uses.
    fn best_fit(&self, want: &Want, farthest: Tier) -> Option<Find> {
        const MOST_CHANGES: usize = 8;
        let mut best = self.neighbourhood.search(want, farthest, |_| true)?;
        for _ in 0..if best.is_doubtful { MOST_CHANGES } else { 0 } {
            let fits_better = |rival: &Document| self.usage.prefers(rival, &best.document);
            let Some(better) = self.neighbourhood.search(want, best.tier, fits_better) else { break };
            best = Find { is_doubtful: true, ..better };
        }
        Some(best)
    }

    fn report(&mut self, import: &Import, finding: Finding) {
        if self.reported.insert(key(import)) {
            self.findings.push(finding);
        }
    }

    fn report_missing(&mut self, import: &Import) {
        let (message, help) = match &import.location {
            // An engine brings along the files at its vendor's address.
            Some(location) if is_remote(location) && is_vendors(location) => return,
            Some(location) if is_remote(location) => (
                format!("no local copy of `{location}` is found, and nothing is ever fetched"),
                "Put a copy in the project, map it in a catalog.xml, or name its folder with -I.",
            ),
            Some(location) => {
                (format!("`{location}` cannot be found"), "Correct the location, or name the file's folder with -I.")
            }
            None => (
                format!("no file with the namespace `{}` is found", key(import)),
                "Give the import a location, or name the file with -I.",
            ),
        };
        let finding = Finding::new(Code::MissingImport, Severity::Warning, import.span, message);
        self.report(import, finding.label("what it defines is taken to be unknown").help(help));
    }

    fn report_broken(&mut self, import: &Import, Broken { file, flaw }: &Broken) {
        let message = format!("`{}` cannot be read: {}", key(import), flaw.cause);
        let mut finding = Finding::new(Code::MissingImport, Severity::Warning, import.span, message);
        if !file.text.is_empty() {
            finding = finding.related(flaw.span(file), "reading stops here");
        }
        self.report(import, finding.label("what it defines is taken to be unknown").help(&flaw.help));
    }

    fn report_substitute(&mut self, import: &Import, find: &Find, has_same_name: bool) {
        let Some(location) = import.location.as_ref().filter(|_| find.tier != Tier::Included) else { return };
        let looks_further = self.header.has(Habit::SearchesOtherProjects);
        let is_expected = is_remote(location) || (has_same_name && looks_further);
        if is_expected && has_same_name {
            let assumption = format!("`{}` is read in place of `{location}`.", self.neighbourhood.shown(&find.path));
            return self.assumptions.push(assumption);
        }
        let severity = if is_expected { Severity::Note } else { Severity::Warning };
        let message =
            format!("`{location}` is not at hand, so `{}` is read in its place", self.neighbourhood.shown(&find.path));
        let (label, help) = match is_expected {
            true => ("resolved to a local file", "If that is the wrong file, name the right one with -I."),
            false => ("no file is at this location", "Correct the location, or name the right file with -I."),
        };
        self.report(import, Finding::new(Code::MissingImport, severity, import.span, message).label(label).help(help));
    }
}

fn key(import: &Import) -> String {
    import.location.clone().or_else(|| import.namespace.clone()).unwrap_or_default()
}

fn is_remote(location: &str) -> bool {
    paths::scheme(location).is_some_and(|scheme| scheme != "file")
}

/// A standard's file at its official address, or one of Oracle's library: no project holds those.
fn is_engines_own(import: &Import) -> bool {
    let is_standard = import.namespace.as_deref().is_some_and(wsdl::is_built_in);
    match &import.location {
        Some(location) => {
            location.starts_with("oramds:/soa/") || wsdl::is_built_in(location) || (is_standard && is_remote(location))
        }
        None => is_standard,
    }
}
