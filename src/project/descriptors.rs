//! XML catalogs, and the WSDL files that deployment descriptors name.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::neighbourhood::Neighbourhood;
use super::paths;
use super::store::Store;
use crate::engine::{Engine, EngineChoice, EngineReason};
use crate::source::{Element, Xml};

const MOST_CATALOGS: usize = 100;

fn is_catalog(path: &Path) -> bool {
    paths::name(path).ends_with("catalog.xml")
}

pub fn is_descriptor(path: &Path) -> bool {
    ["deploy.xml", "bpel-deploy.xml", "composite.xml", "bpel.xml", "bpel-definition.xml", "jbi.xml"]
        .contains(&paths::name(path).as_str())
        || paths::has_extension(path, &["componentType", "pdd"])
        || is_catalog(path)
}

/// The engine whose deployment descriptor lies nearest in the project.
pub fn engine(neighbourhood: &Neighbourhood) -> Option<EngineChoice> {
    let descriptors = neighbourhood.descriptors();
    let shown_by = |path: &PathBuf| {
        let (engine, kind) = match paths::name(path).as_str() {
            "deploy.xml" => (Engine::Ode, "deploy.xml"),
            "bpel-deploy.xml" => (Engine::Ode, "bpel-deploy.xml"),
            "composite.xml" => (Engine::Oracle, "composite.xml"),
            "bpel.xml" => (Engine::Oracle, "bpel.xml"),
            "wsdlcatalog.xml" => (Engine::ActiveBpel, "wsdlCatalog.xml"),
            // NetBeans keeps its catalog beside the folder with the sources.
            "catalog.xml" if neighbourhood.folder.starts_with(path.with_file_name("src")) => {
                (Engine::OpenEsb, "catalog.xml beside src")
            }
            _ if paths::has_extension(path, &["pdd"]) => (Engine::ActiveBpel, "a .pdd file"),
            _ => return None,
        };
        Some(EngineChoice { engine, reason: EngineReason::Descriptor(kind) })
    };
    // jBPM, and the engines under JBI.
    let is_of_other_tool = |path: &PathBuf| matches!(paths::name(path).as_str(), "bpel-definition.xml" | "jbi.xml");
    let other_tool = descriptors.iter().any(is_of_other_tool).then(|| EngineChoice::standard(EngineReason::OtherTool));
    descriptors.iter().find_map(shown_by).or(other_tool)
}

/// The folder that a descriptor's paths start from.
fn base(descriptor: &Path) -> &Path {
    let folder = descriptor.parent().unwrap_or(descriptor);
    folder.parent().filter(|_| paths::name(folder) == "meta-inf").unwrap_or(folder)
}

fn resolve(folder: &Path, location: &str) -> PathBuf {
    paths::normalise(&folder.join(paths::unescape(location.strip_prefix("file:").unwrap_or(location))))
}

/// Every vendor has its own attribute or element for it, so any value that ends in `.wsdl` counts.
pub fn named_files(neighbourhood: &Neighbourhood) -> FxHashSet<PathBuf> {
    let mut named = FxHashSet::default();
    for descriptor in neighbourhood.descriptors() {
        let file = neighbourhood.store.peek(&descriptor);
        let Ok(xml) = Xml::parse(&file) else { continue };
        for element in xml.root().descendants() {
            let text = element.text();
            let values = element.attributes().map(|attribute| attribute.value).chain([text.trim()]);
            named
                .extend(values.filter(|value| value.ends_with(".wsdl")).map(|value| resolve(base(&descriptor), value)));
        }
    }
    named
}

/// OASIS catalogs, and ActiveBPEL's.
#[derive(Default)]
pub struct Catalog {
    exact: FxHashMap<String, PathBuf>,
    prefixes: Vec<(String, PathBuf)>,
}

impl Catalog {
    /// Of the files, those that are catalogs. An earlier one wins.
    pub fn read(store: &Store, files: impl Iterator<Item = PathBuf>) -> Catalog {
        let mut catalog = Catalog::default();
        let mut files: Vec<PathBuf> = files.filter(|file| is_catalog(file)).collect();
        for at in 0..MOST_CATALOGS {
            let Some(path) = files.get(at).cloned() else { break };
            if files[..at].contains(&path) || !store.is_file(&path) {
                continue;
            }
            let file = store.peek(&path);
            let Ok(xml) = Xml::parse(&file) else { continue };
            for entry in xml.root().descendants() {
                files.extend(catalog.add(entry, &path));
            }
        }
        catalog
    }

    /// Gives the further catalog that the entry names.
    fn add(&mut self, entry: Element, catalog: &Path) -> Option<PathBuf> {
        let folder = catalog.parent()?;
        let first = |names: &[&str]| names.iter().find_map(|name| entry.value(name));
        if let Some(start) = first(&["systemIdStartString", "uriStartString"]) {
            self.prefixes.push((start.to_owned(), resolve(folder, entry.value("rewritePrefix")?)));
        } else if let Some(key) = first(&["systemId", "name", "publicId", "location"]) {
            let target = match entry.value("classpath") {
                Some(classpath) => resolve(base(catalog), classpath),
                None => resolve(folder, entry.value("uri")?),
            };
            self.exact.entry(key.to_owned()).or_insert(target);
        }
        entry.value("catalog").map(|next| resolve(folder, next))
    }

    pub fn look_up(&self, key: &str) -> Option<PathBuf> {
        self.exact.get(key).cloned().or_else(|| {
            let matching = self.prefixes.iter().rev().filter(|(start, _)| key.starts_with(start));
            let (start, folder) = matching.max_by_key(|(start, _)| start.len())?;
            Some(resolve(folder, key[start.len()..].trim_start_matches('/')))
        })
    }
}
