//! Where results go: standard output, or a file that is written whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use crate::Error;
use crate::pipeline::CONFIG_NAME;

/// Existing files of these kinds are refused even if this run did not read them: `-o Order.bpel` is a slip.
const INPUT_EXTENSIONS: [&str; 5] = ["bpel", "wsdl", "xsd", "zip", "jar"];
const INPUT_NAMES: [&str; 5] = [CONFIG_NAME, "deploy.xml", "composite.xml", "bpel.xml", "catalog.xml"];

#[derive(Debug)]
pub enum Destination {
    Standard,
    File {
        shown: PathBuf,
        /// With links followed, so that two names of one file are equal.
        real: PathBuf,
    },
}

impl Destination {
    /// Fails at once for a path that cannot be written, so that no search is wasted.
    pub fn new(path: Option<&Path>, inputs: &[PathBuf]) -> Result<Self, Error> {
        let Some(path) = path.filter(|path| *path != Path::new("-") && *path != Path::new("/dev/stdout")) else {
            return Ok(Destination::Standard);
        };
        let refuse = |cause: &str| Err(cannot_write(path, cause));
        let Some(name) = path.file_name().filter(|_| !path.is_dir()) else { return refuse("it is a folder") };
        let folder = Path::new(".").join(path).parent().and_then(|folder| folder.canonicalize().ok());
        let Some(folder) = folder.filter(|folder| folder.is_dir()) else { return refuse("its folder does not exist") };
        let real = path.canonicalize().unwrap_or_else(|_| folder.join(name));
        let among = |part: Option<&std::ffi::OsStr>, names: &[&str]| {
            part.is_some_and(|part| names.iter().any(|name| part.eq_ignore_ascii_case(name)))
        };
        if real.is_file() && (among(real.extension(), &INPUT_EXTENSIONS) || among(real.file_name(), &INPUT_NAMES)) {
            return refuse("it is an input, and inputs are never changed");
        }
        let destination = Destination::File { shown: path.to_owned(), real };
        destination.spare(inputs)?;
        Ok(destination)
    }

    /// Fails if writing would replace one of `inputs`.
    pub fn spare(&self, inputs: &[impl AsRef<Path>]) -> Result<(), Error> {
        match self {
            Destination::File { shown, real }
                if real.is_file() && inputs.iter().any(|input| fs::canonicalize(input).is_ok_and(|p| p == *real)) =>
            {
                Err(cannot_write(shown, "it is an input, and inputs are never changed"))
            }
            _ => Ok(()),
        }
    }

    pub fn is_same(&self, other: &Destination) -> bool {
        match (self, other) {
            (Destination::Standard, Destination::Standard) => true,
            (Destination::File { real, .. }, Destination::File { real: other, .. }) => {
                real == other && !is_stream(real)
            }
            _ => false,
        }
    }

    pub fn exists(&self) -> bool {
        matches!(self, Destination::File { real, .. } if real.is_file())
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Destination::Standard) && io::stdout().is_terminal()
    }

    pub fn write(&self, content: &[u8]) -> Result<(), Error> {
        let (shown, written) = match self {
            Destination::Standard => {
                let mut out = io::stdout().lock();
                (Path::new("standard output"), out.write_all(content).and_then(|()| out.flush()))
            }
            Destination::File { shown, .. } if is_stream(shown) => (shown.as_path(), append(shown, content)),
            Destination::File { shown, real } => (shown.as_path(), replace(real, content)),
        };
        match written {
            // A reader that has seen enough, such as `head`, is no failure.
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(cannot_write(shown, &error.to_string())),
            _ => Ok(()),
        }
    }
}

/// A pipe, a device or another name of an open stream is written to, not replaced.
fn is_stream(path: &Path) -> bool {
    let descriptors = ["/dev/stderr", "/dev/fd", "/proc/self/fd"];
    descriptors.iter().any(|name| path.starts_with(name)) || path.metadata().is_ok_and(|metadata| !metadata.is_file())
}

fn append(path: &Path, content: &[u8]) -> io::Result<()> {
    File::options().append(true).open(path)?.write_all(content)
}

fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    let draft = path.with_file_name(format!(".bpel2vpn-{}.tmp", std::process::id()));
    let mut file = File::create_new(&draft)?;
    let mut written = file.write_all(content);
    if let Ok(old) = path.metadata() {
        written = written.and_then(|()| file.set_permissions(old.permissions()));
    }
    drop(file);
    written.and_then(|()| fs::rename(&draft, path)).inspect_err(|_| drop(fs::remove_file(&draft)))
}

pub fn cannot_write(path: &Path, cause: &str) -> Error {
    Error::new(format!("cannot write {}: {cause}", path.display()))
}
