//! From paths to processes: finding files, reading them once, and gathering the findings about their text.

mod archive;
mod descriptors;
mod discover;
#[cfg(test)]
pub mod fixture;
mod imports;
mod locate;
mod neighbourhood;
mod paths;
mod sheets;
mod store;
#[cfg(test)]
mod tests;
mod usage;
mod wiring;

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashSet;

pub use self::discover::{Input, Options};
use self::imports::Gathering;
use self::neighbourhood::Neighbourhood;
use self::store::Store;
pub use self::wiring::Endpoint;
use crate::bpel::{self, Header, Process};
use crate::engine::{EngineChoice, EngineReason};
use crate::finding::{Code, Finding, Severity};
use crate::rules;
use crate::source::{FileId, Flaw, SourceFile, Sources, Xml};

/// Shared between threads. Each WSDL and schema file is parsed once, however many processes use it.
pub struct Loader {
    store: Store,
    includes: Vec<PathBuf>,
}

#[derive(Debug)]
pub struct Loaded {
    pub path: String,
    pub name: Option<String>,
    pub file: FileId,
    /// `None` if the file is unreadable.
    pub engine: Option<EngineChoice>,
    /// `None` if the file is unreadable, or if its errors leave nothing to translate.
    pub process: Option<Process>,
    /// Everything about the text, the process's own file first and each file from the top.
    pub findings: Vec<Finding>,
}

impl Loaded {
    pub fn unread(file: &SourceFile) -> Loaded {
        Loaded { path: file.path.clone(), name: None, file: file.id, engine: None, process: None, findings: Vec::new() }
    }
}

impl Loader {
    /// `includes` are further WSDL and schema files, folders or archives to resolve against.
    pub fn new(includes: &[PathBuf]) -> Loader {
        let store = Store::new();
        let mount = |path: PathBuf| if archive::is_archive(&path) { store.mount(&path).unwrap_or(path) } else { path };
        let includes = includes.iter().map(|path| mount(store.absolute(path))).collect();
        Loader { store, includes }
    }

    pub fn sources(&self) -> &Sources {
        &self.store.sources
    }

    /// The processes in files, folders and archives, each once and in a fixed order.
    pub fn discover(&self, paths: &[PathBuf]) -> Vec<Input> {
        discover::discover(&self.store, paths)
    }

    pub fn load(&self, input: &Input) -> Loaded {
        let (file, flaw) = self.open(input, self.sources());
        let mut loaded = Loaded::unread(&file);
        if let Err(flaw) = flaw.map_or_else(|| self.read(input, &file, &mut loaded), Err) {
            loaded
                .findings
                .push(Finding::new(Code::Unreadable, Severity::Error, flaw.span(&file), flaw.cause).help(flaw.help));
        }
        loaded.findings.sort_by_cached_key(|finding| {
            let span = finding.place.span;
            let other_file = (span.file != file.id).then(|| self.sources().get(span.file).path.clone());
            (other_file, span.start, finding.code, finding.message.clone())
        });
        // A sub-process is read once for each call.
        loaded.findings.dedup_by(|one, other| (one.place.span, &one.message) == (other.place.span, &other.message));
        loaded
    }

    /// What the deployment descriptors beside a process say about its partner links.
    pub fn wiring(&self, input: &Input) -> Vec<Endpoint> {
        let (file, _) = self.open(input, &Sources::default());
        let Ok(xml) = Xml::parse(&file) else { return Vec::new() };
        wiring::endpoints(&self.neighbourhood(input), xml.root())
    }

    fn open(&self, input: &Input, sources: &Sources) -> (Arc<SourceFile>, Option<Flaw>) {
        match &input.flaw {
            Some(flaw) => (sources.add(input.shown.clone(), String::new()), Some(flaw.clone())),
            None => self.store.open(&input.location, input.shown.clone(), sources),
        }
    }

    fn neighbourhood<'a>(&'a self, input: &'a Input) -> Neighbourhood<'a> {
        Neighbourhood::new(&self.store, &self.includes, input)
    }

    fn read(&self, input: &Input, file: &SourceFile, loaded: &mut Loaded) -> Result<(), Flaw> {
        let mut xml = Xml::parse(file)?;
        let mut header = Header::recognise(&mut xml)?;
        let root = xml.root();
        loaded.name = root.value("name").map(str::to_owned);
        let elements = bpel::standard_elements(root);
        let references = bpel::references(&elements);

        let neighbourhood = self.neighbourhood(input);
        header.choice = match input.options.engine {
            Some(named) => named,
            None if header.choice.reason == EngineReason::VendorsMarks => header.choice,
            None => descriptors::engine(&neighbourhood).unwrap_or(header.choice),
        };
        loaded.engine = Some(header.choice);
        let mut gathering = Gathering::new(&neighbourhood, header, usage::Usage::of(&elements));
        let mut definitions = gathering.imported(bpel::imports(root))?;
        gathering.supply(&references, &mut definitions);
        let mut reading = bpel::read(root, header, definitions);
        gathering.supply_aliases(&mut reading.process);

        let mut process = reading.process;
        gathering.findings.extend(sheets::supply(&neighbourhood, &mut process));
        process.assumptions.append(&mut gathering.assumptions);
        let subject = rules::Subject {
            xml: &xml,
            elements: &elements,
            references: &references,
            imports: &gathering.found,
            process: &process,
            is_lenient: header.is_lenient(),
        };
        let verdict = rules::check(&subject, reading.findings, reading.has_lost_links);
        loaded.findings = verdict.findings;
        loaded.findings.append(&mut gathering.findings);
        process.assumptions.extend(verdict.assumptions);
        let mut stated = FxHashSet::default();
        process.assumptions.retain(|assumption| stated.insert(assumption.clone()));
        loaded.process = (!verdict.is_broken).then_some(process);
        Ok(())
    }
}
