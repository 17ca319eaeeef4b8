//! From an import to a local file. Nothing is ever fetched.

use std::path::{Component, Path, PathBuf};

use super::neighbourhood::{Find, Neighbourhood, Tier, Want};
use super::{archive, paths};
use crate::wsdl::{Document, DocumentKind, Import, ImportKind};

impl Neighbourhood<'_> {
    /// The file that the location itself leads to, read leniently, or that a catalog gives for it.
    pub fn locate(&self, import: &Import, importer: &Path) -> Option<PathBuf> {
        let folder = importer.parent()?;
        let by_catalog = |key: &Option<String>| self.existing(self.catalog().look_up(key.as_ref()?)?);
        let Some(location) = &import.location else { return by_catalog(&import.namespace) };
        let unescaped = paths::unescape(location);
        let as_path = match paths::scheme(&unescaped) {
            None => Some(unescaped.as_str()),
            Some("file") => unescaped.strip_prefix("file:").map(|path| path.strip_prefix("//").unwrap_or(path)),
            Some(_) => None,
        };
        let from = |folder: &Path, path: &str| {
            // Two slashes name another machine, and what is in an archive refers to nothing outside it.
            let found = Some(paths::normalise(&folder.join(path))).filter(|_| !path.starts_with("//"))?;
            self.existing(Some(found).filter(|found| archive::is_within(found) || !archive::is_within(folder))?)
        };
        let direct = as_path.and_then(|path| from(folder, path).or_else(|| from(folder, location)));
        direct.or_else(|| by_catalog(&import.location)).or_else(|| {
            // Engines also resolve against the top of the deployment unit.
            let path = as_path?.trim_start_matches('/');
            self.own_folders().chain(self.includes().iter().map(PathBuf::as_path)).find_map(|top| from(top, path))
        })
    }

    /// The file, in whatever letter case it exists.
    fn existing(&self, path: PathBuf) -> Option<PathBuf> {
        if self.store.is_file(&path) {
            return Some(path);
        }
        let mut found = PathBuf::new();
        for component in path.components() {
            let next = found.join(component);
            let is_certain =
                !matches!(component, Component::Normal(_)) || self.folder.starts_with(&next) || next.exists();
            found = if is_certain {
                next
            } else {
                let (listing, name) = (self.store.list(&found), paths::name(&next));
                listing.files.iter().chain(&listing.folders).find(|entry| paths::name(entry) == name)?.clone()
            };
        }
        self.store.is_file(&found).then_some(found)
    }

    /// A file elsewhere that has the location's file name and the import's namespace.
    pub fn namesake(&self, import: &Import, importer: Option<&Document>) -> Option<Find> {
        let location = paths::unescape(import.location.as_ref()?).to_lowercase();
        let last = location.rsplit(['/', ':', '=']).next()?;
        let stem = last.split(['?', '#']).next()?;
        let names = [stem.to_owned(), format!("{stem}.wsdl")];
        self.search_by_name(&names, |document| {
            let adopts = import.kind == ImportKind::Include && document.namespace.is_empty();
            let has_namespace = import.namespace.as_deref().unwrap_or_default() == document.namespace;
            (adopts || has_namespace) && importer.is_none_or(|importer| importer.fingerprint != document.fingerprint)
        })
    }

    /// A file of the project, under any name, that has the import's namespace.
    pub fn stand_in(&self, import: &Import, accept: impl Fn(&Document) -> bool) -> Option<Find> {
        let kind = if import.kind == ImportKind::Wsdl { DocumentKind::Wsdl } else { DocumentKind::Schema };
        self.search(&Want::Namespace(kind, import.namespace.clone()?), Tier::Project, accept)
    }
}
