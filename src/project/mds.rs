//! Oracle's `oramds:` locations, which name a file by its path in a shared store.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use super::index::Extent;
use super::neighbourhood::Neighbourhood;
use super::search::LEVELS;
use super::{archive, kinds, paths};
use crate::finding::{Code, Finding};
use crate::source::Element;

/// The segments of the path that an `oramds:` location gives.
pub fn segments(location: &str) -> Option<Vec<String>> {
    let (_, path) = location.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("oramds"))?;
    Some(segments_of(&paths::normalise(Path::new(&paths::unescape(path))).to_string_lossy()))
}

fn segments_of(path: &str) -> Vec<String> {
    path.split(['/', '\\']).filter(|segment| !segment.is_empty()).map(str::to_owned).collect()
}

pub struct Located {
    pub path: PathBuf,
    /// Another file with other content fits the location as well.
    pub is_doubtful: bool,
}

impl Located {
    pub fn surely(path: PathBuf) -> Located {
        Located { path, is_doubtful: false }
    }
}

/// Where one process finds the shared stores.
#[derive(Default)]
pub struct Mds {
    /// The user's.
    folders: Vec<PathBuf>,
    stores: Vec<FileStore>,
    /// The folders to search, each only if the one before it has no file that fits.
    tops: Vec<PathBuf>,
    /// Says that `adf-config.xml` cannot be read.
    pub finding: Option<Finding>,
}

/// A part of the paths that `adf-config.xml` maps to a folder, as a rule one on its author's machine.
struct FileStore {
    prefix: Vec<String>,
    folder: PathBuf,
}

impl Mds {
    pub fn of(neighbourhood: &Neighbourhood) -> Mds {
        let store = neighbourhood.store;
        let near = neighbourhood.upwards().iter().copied().take(LEVELS.len());
        let mut mds = Mds {
            folders: neighbourhood.input.options.mds.iter().map(|folder| store.folder_or_archive(folder)).collect(),
            tops: match neighbourhood.repository() {
                Some(top) => vec![top.to_owned()],
                None => near.clone().map(Path::to_owned).collect(),
            },
            ..Mds::default()
        };
        let configuration = |application: &Path| application.join(".adf/META-INF/adf-config.xml");
        let Some(application) = near.into_iter().find(|folder| store.is_file(&configuration(folder))) else {
            return mds;
        };
        let text = neighbourhood.text(&configuration(application));
        match text.parse() {
            Ok(xml) => mds.stores = file_stores(xml.root(), application),
            Err(flaw) => {
                mds.finding =
                    Some(text.unreadable(Code::InvalidDeployment, flaw, "`oramds:` files are sought without it"))
            }
        }
        mds
    }

    /// `existing` gives a file in whatever letter case it exists.
    pub fn locate(
        &self,
        neighbourhood: &Neighbourhood,
        wanted: &[String],
        importer: &Path,
        existing: impl Fn(PathBuf) -> Option<PathBuf>,
    ) -> Option<Located> {
        let under = |folder: &Path, segments: &[String]| existing(folder.join(segments.join("/")));
        // The user may name the folder that holds `apps`, or `apps` itself.
        let in_given = |folder: &PathBuf| under(folder, wanted).or_else(|| under(folder, wanted.get(1..)?));
        let stores = self.stores.iter().rev().filter(|store| wanted.starts_with(&store.prefix));
        let configured = stores.max_by_key(|store| store.prefix.len()).map(|store| store.folder.as_path());
        let in_configured = || under(configured.filter(|_| !archive::is_within(importer))?, wanted);
        if let Some(path) = self.folders.iter().find_map(in_given).or_else(in_configured) {
            return Some(Located::surely(path));
        }
        let name = wanted.last()?.to_lowercase();
        for top in &self.tops {
            let index = neighbourhood.indexer.directory(top, Extent::Repository).ok()?;
            let found = ending_alike(neighbourhood, index.named(&name), configured, wanted, importer);
            if found.is_some() || index.is_partial {
                return found;
            }
        }
        None
    }
}

fn file_stores(configuration: Element, application: &Path) -> Vec<FileStore> {
    let all = |name| configuration.descendants().filter(move |element| element.name() == name);
    let file_store = |namespace: Element| {
        let id = namespace.value("metadata-store-usage")?;
        let store = all("metadata-store-usage").find(|usage| usage.value("id") == Some(id))?.children().next()?;
        let property = |name| store.named("property").find(|found| found.value("name") == Some(name))?.value("value");
        let folder = paths::resolve(application, property("metadata-path")?);
        let folder = property("partition-name").map_or(folder.clone(), |partition| paths::resolve(&folder, partition));
        Some(FileStore { prefix: segments_of(namespace.value("path")?), folder })
    };
    all("namespace").filter_map(file_store).collect()
}

/// Of the files with the right name, the one whose path ends most like the location, and of those the nearest.
///
/// A repository may lack the first folder, `apps`, which deployment adds. A file name alone is never enough.
fn ending_alike<'f>(
    neighbourhood: &Neighbourhood,
    files: impl Iterator<Item = &'f Path>,
    configured: Option<&Path>,
    wanted: &[String],
    importer: &Path,
) -> Option<Located> {
    let least = wanted.len().saturating_sub(1).max(2);
    // The configured folder is not on this machine, but the end of its path may still tell two copies apart.
    let full = configured.unwrap_or(Path::new("")).join(wanted.join("/"));
    let importers_folder = importer.parent()?;
    let ranked = |file: &'f Path| {
        let pairs = file.iter().rev().zip(full.iter().rev());
        let shared = pairs.take_while(|(one, other)| one.eq_ignore_ascii_case(other)).count();
        let (up, down) = paths::distance(importers_folder, file);
        let is_built = file.ancestors().take(down).skip(shared).any(kinds::may_be_output);
        // A folder named for the store is as good as `apps`, so that each branch of a repository gets its own copy.
        let is_in_store = shared + 1 == wanted.len()
            && file.ancestors().nth(shared).is_some_and(|top| paths::name(top).contains("mds"));
        (shared >= least).then_some(((is_built, Reverse(shared + usize::from(is_in_store)), up), down, file))
    };
    let fitting: Vec<_> = files.filter_map(ranked).collect();
    let &(rank, _, path) = fitting.iter().min()?;
    let content = |file: &Path| neighbourhood.store.digest(file);
    let is_doubtful =
        fitting.iter().any(|&(other, _, file)| other == rank && file != path && content(file) != content(path));
    Some(Located { path: path.to_owned(), is_doubtful })
}
