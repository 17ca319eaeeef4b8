//! The bounded search round a process, for what its imports do not supply.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::index::{DirectoryIndex, Extent};
use super::neighbourhood::Neighbourhood;
use super::paths;
use crate::source::QName;
use crate::wsdl::{DataType, Document, DocumentKind, Kind};

/// How far from the process something lies. The search goes in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Tier {
    Included,
    Project,
    /// Under the two folders above the project.
    Neighbours,
    /// Under the few folders above those. Only a file name and a namespace together are sought this far.
    Far,
}

/// From the project's folder upwards.
pub const LEVELS: [Tier; 6] = [Tier::Project, Tier::Neighbours, Tier::Neighbours, Tier::Far, Tier::Far, Tier::Far];

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Want {
    Definition(Kind, QName),
    Alias(QName, DataType),
    Namespace(DocumentKind, String),
}

impl Want {
    /// A fingerprint of each version of it that the file supplies.
    fn versions_in(&self, document: &Document) -> Vec<u64> {
        match self {
            Want::Definition(kind, name) => {
                let found = document.definitions.iter().filter(|found| found.kind == *kind && found.name == *name);
                found.map(|definition| definition.fingerprint).collect()
            }
            Want::Alias(property, subject) => {
                let found =
                    document.aliases.iter().filter(|found| found.property == *property && found.subject == *subject);
                found.map(|alias| alias.fingerprint).collect()
            }
            Want::Namespace(kind, namespace) => Vec::from_iter(
                (document.kind == *kind && document.namespace == *namespace).then_some(document.fingerprint),
            ),
        }
    }
}

pub struct Find {
    pub path: PathBuf,
    pub document: Arc<Document>,
    pub tier: Tier,
    /// It lies outside the project, or other candidate files differ from it.
    pub is_doubtful: bool,
}

/// A file that supplies what is sought.
struct Candidate {
    path: PathBuf,
    document: Arc<Document>,
    version: u64,
}

struct Place<'a> {
    tier: Tier,
    top: &'a Path,
    index: Arc<DirectoryIndex>,
}

impl<'a> Neighbourhood<'a> {
    /// A folder that is too large to walk ends the search: those above it are larger still.
    fn places(&self, farthest: Tier) -> impl Iterator<Item = Place<'a>> {
        let included = self.includes.iter().map(|path| (Tier::Included, path.as_path()));
        let mut is_exhausted = false;
        included.chain(LEVELS.into_iter().zip(self.upwards().iter().copied())).map_while(move |(tier, top)| {
            let index =
                (tier <= farthest && !is_exhausted).then(|| self.indexer.directory(top, Extent::Search))?.ok()?;
            is_exhausted = index.is_partial && tier != Tier::Included;
            Some(Place { tier, top, index })
        })
    }

    /// The nearest file that supplies it.
    pub fn search(&self, want: &Want, farthest: Tier, accept: impl Fn(&Document) -> bool) -> Option<Find> {
        // A WSDL file may hold a schema.
        let of_schemas: &[bool] = match want {
            Want::Definition(kind, _) if kind.is_of_schema() => &[true, false],
            Want::Namespace(DocumentKind::Schema, _) => &[true],
            _ => &[false],
        };
        self.places(farthest).find_map(|place| {
            let mut candidates = Vec::new();
            for &of_schemas in of_schemas {
                let index = self.indexer.namespaces(place.top, of_schemas).ok()?;
                let files = match want {
                    Want::Definition(_, QName { namespace, .. }) | Want::Namespace(_, namespace) => {
                        index.defining(namespace)
                    }
                    Want::Alias(..) => &index.with_aliases,
                };
                for path in files {
                    self.indexer.watch.check().ok()?;
                    let Some(document) = self.document(path).ok().filter(|document| accept(document)) else { continue };
                    let candidate =
                        |version| Candidate { path: path.clone(), document: Arc::clone(&document), version };
                    candidates.extend(want.versions_in(&document).into_iter().map(candidate));
                }
            }
            self.choose(place.tier, &candidates)
        })
    }

    /// The nearest file with one of those lower-case names.
    pub fn search_by_name(&self, names: &[String], farthest: Tier, accept: impl Fn(&Document) -> bool) -> Option<Find> {
        self.places(farthest).find_map(|place| {
            let candidate = |path: &Path| {
                let document = self.document(path).ok().filter(|found| accept(found))?;
                Some(Candidate { path: path.to_owned(), version: document.fingerprint, document })
            };
            let candidates: Vec<_> =
                names.iter().flat_map(|name| place.index.named(name)).filter_map(candidate).collect();
            self.choose(place.tier, &candidates)
        })
    }

    fn choose(&self, tier: Tier, candidates: &[Candidate]) -> Option<Find> {
        let is_named = |path: &Path| candidates.len() > 1 && self.is_named(path);
        let rank = |path: &Path| {
            (!is_named(path), paths::distance(self.folder, path), path.file_stem() != self.input.location.file_stem())
        };
        let best = candidates.iter().min_by_key(|candidate| (rank(&candidate.path), &candidate.path))?;
        // The file brings all its definitions along, so another candidate may differ in any of them.
        let own: FxHashMap<_, _> =
            best.document.definitions.iter().map(|own| ((own.kind, &own.name), own.fingerprint)).collect();
        let disagrees = |other: &Document| {
            other.fingerprint != best.document.fingerprint
                && (other.definitions.iter())
                    .any(|theirs| own.get(&(theirs.kind, &theirs.name)).is_some_and(|&own| own != theirs.fingerprint))
        };
        let is_contested = candidates.iter().any(|other| {
            is_named(&other.path) == is_named(&best.path)
                && (other.version != best.version || disagrees(&other.document))
        });
        let is_doubtful = is_contested || tier > Tier::Project;
        Some(Find { path: best.path.clone(), document: Arc::clone(&best.document), tier, is_doubtful })
    }
}
