//! OASIS catalogs, and ActiveBPEL's.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::paths;
use super::store::{Spelling, Store};
use crate::finding::{Code, Finding};
use crate::source::Element;

const MOST_CATALOGS: usize = 100;

#[derive(Default)]
pub struct Catalogs {
    /// In the order in which they are asked: each before those that it names.
    files: Vec<Catalog>,
    /// For those that cannot be read.
    pub findings: Vec<Finding>,
}

#[derive(Default)]
struct Catalog {
    exact: FxHashMap<String, PathBuf>,
    prefixes: Vec<(String, PathBuf)>,
    suffixes: Vec<(String, PathBuf)>,
    next: Vec<PathBuf>,
}

impl Catalogs {
    pub fn read(store: &Store, files: Vec<PathBuf>, spelling: Spelling) -> Catalogs {
        let mut catalogs = Catalogs::default();
        let mut seen = FxHashSet::default();
        let mut pending: Vec<PathBuf> = files.into_iter().rev().collect();
        while let Some(path) = pending.pop().filter(|_| seen.len() < MOST_CATALOGS) {
            if !store.is_file(&path) || !seen.insert(path.clone()) {
                continue;
            }
            let text = store.text(&path, spelling);
            match text.parse() {
                Ok(xml) => {
                    let mut catalog = Catalog::default();
                    xml.root().descendants().for_each(|entry| catalog.add(entry, &path));
                    pending.extend(catalog.next.drain(..).rev());
                    catalogs.files.push(catalog);
                }
                Err(flaw) => {
                    catalogs.findings.push(text.unreadable(Code::MissingImport, flaw, "none of its entries is used"))
                }
            }
        }
        catalogs
    }

    pub fn look_up(&self, key: &str) -> Option<PathBuf> {
        self.files.iter().find_map(|catalog| catalog.look_up(key))
    }
}

impl Catalog {
    fn add(&mut self, entry: Element, catalog: &Path) {
        let folder = catalog.parent().unwrap_or(catalog);
        let key = |names: &[&str]| names.iter().find_map(|name| entry.value(name)).map(str::to_owned);
        let place = |attribute| Some(paths::resolve(folder, &entry.against_base(entry.value(attribute)?)));
        let on_classpath = entry.value("classpath").map(|classpath| paths::resolve(paths::base(catalog), classpath));
        self.next.extend(place("catalog"));
        self.prefixes.extend(key(&["systemIdStartString", "uriStartString"]).zip(place("rewritePrefix")));
        self.suffixes.extend(key(&["systemIdSuffix", "uriSuffix"]).zip(place("uri")));
        if let Some((key, target)) =
            key(&["systemId", "name", "publicId", "location"]).zip(on_classpath.or(place("uri")))
        {
            self.exact.entry(key).or_insert(target);
        }
    }

    fn look_up(&self, key: &str) -> Option<PathBuf> {
        let rewritten = || {
            let matching = self.prefixes.iter().rev().filter(|(start, _)| key.starts_with(start));
            let (start, folder) = matching.max_by_key(|(start, _)| start.len())?;
            Some(paths::resolve(folder, key[start.len()..].trim_start_matches('/')))
        };
        let by_suffix = || {
            let matching = self.suffixes.iter().rev().filter(|(end, _)| key.ends_with(end));
            matching.max_by_key(|(end, _)| end.len()).map(|(_, file)| file.clone())
        };
        self.exact.get(key).cloned().or_else(rewritten).or_else(by_suffix)
    }
}
