//! A report as a folder, in which only files that an earlier report wrote are replaced or removed.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf, is_separator};

use super::output::cannot_write;
use crate::Error;
use crate::report::Site;

pub struct Folder(PathBuf);

impl Folder {
    pub fn is_meant(path: &Path) -> bool {
        path.to_string_lossy().ends_with(is_separator) || path.is_dir()
    }

    /// Fails at once for a folder that cannot be used, so that no search is wasted.
    pub fn new(path: &Path) -> Result<Folder, Error> {
        let folder = Folder(path.components().collect());
        if folder.0.ancestors().find(|above| above.exists()).is_some_and(|nearest| !nearest.is_dir()) {
            return Err(cannot_write(path, "a file stands where the folder should be"));
        }
        folder.may_replace(Site::INDEX)?;
        Ok(folder)
    }

    pub fn index(&self) -> PathBuf {
        self.0.join(Site::INDEX)
    }

    fn is_ours(&self, name: &str) -> bool {
        let (path, mut head) = (self.0.join(name), Vec::new());
        path.symlink_metadata().is_ok_and(|metadata| metadata.is_file())
            && File::open(path).and_then(|file| file.take(Site::HEAD_BYTES).read_to_end(&mut head)).is_ok()
            && Site::is_page(name, &head)
    }

    fn may_replace(&self, name: &str) -> Result<(), Error> {
        let path = self.0.join(name);
        match path.symlink_metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            Err(error) => Err(cannot_write(&path, &error.to_string())),
            Ok(_) if self.is_ours(name) => Ok(()),
            Ok(_) => Err(cannot_write(&path, "it is no page of an earlier report; move it, or name another folder")),
        }
    }

    /// Every page is written aside before the first takes its place.
    pub fn write(&self, site: &Site) -> Result<(), Error> {
        site.file_names().try_for_each(|name| self.may_replace(name))?;
        let failed = |error: io::Error| cannot_write(&self.0, &error.to_string());
        let is_new = !self.0.exists();
        fs::create_dir_all(&self.0).map_err(failed)?;
        let drafts = self.0.join(format!(".bpel2vpn-{}.tmp", std::process::id()));
        fs::create_dir(&drafts).map_err(failed)?;
        let written = site.render(|name, page| fs::write(drafts.join(name), page).map_err(failed)).and_then(|()| {
            site.file_names().try_for_each(|name| fs::rename(drafts.join(name), self.0.join(name))).map_err(failed)
        });
        let _ = fs::remove_dir_all(&drafts);
        if written.is_err() && is_new {
            let _ = fs::remove_dir(&self.0);
        }
        written.and_then(|()| self.remove_outdated(site).map_err(failed))
    }

    /// The page of a process that is gone would show findings that no longer hold.
    fn remove_outdated(&self, site: &Site) -> io::Result<()> {
        let current: BTreeSet<&str> = site.file_names().collect();
        for entry in fs::read_dir(&self.0)? {
            let name = entry?.file_name();
            if name
                .to_str()
                .is_some_and(|name| name.ends_with(".html") && !current.contains(name) && self.is_ours(name))
            {
                fs::remove_file(self.0.join(name))?;
            }
        }
        Ok(())
    }
}
