//! The library's entry point.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::pipeline::{self, Run, Settings, Verdict, on_large_stack};
use crate::report::{self, Format, Look};

/// Checks processes as the `bpel2vpn` program does, with its default limits and any `bpel2vpn.toml` above them.
#[derive(Clone, Debug, Default)]
pub struct Checker {
    settings: Settings,
}

impl Checker {
    /// A checker that takes each process on its own.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a WSDL or XSD file, or a folder of them, to resolve against.
    #[must_use]
    pub fn include(mut self, path: impl Into<PathBuf>) -> Self {
        self.settings.includes.push(path.into());
        self
    }

    /// Whether to check the processes together, each with its real partners.
    #[must_use]
    pub fn compose(mut self, compose: bool) -> Self {
        self.settings.compose = compose;
        self
    }

    /// Checks `.bpel` files, folders, and `.zip` or `.jar` archives.
    ///
    /// # Errors
    ///
    /// Fails if no path is given, an included path does not exist, or a `bpel2vpn.toml` or its baseline is wrong.
    /// A file that cannot be read is no failure: it gets [`Verdict::Unreadable`].
    pub fn check(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Report, Error> {
        let paths: Vec<_> = paths.into_iter().map(|path| path.as_ref().to_owned()).collect();
        let settings = Settings { keep_trees: true, prove_mends: true, ..self.settings.clone() };
        on_large_stack(|| pipeline::check(&paths, &settings)).map(|run| Report { run })
    }
}

/// What a check found.
pub struct Report {
    run: Run,
}

impl Report {
    /// The gravest verdict of any process.
    pub fn verdict(&self) -> Verdict {
        self.run.verdict()
    }

    /// The findings as the program prints them, without colour. [`Format::Json`] is the one for programs to read.
    ///
    /// # Errors
    ///
    /// Fails if a built-in template of the HTML report is faulty, and for a [`Format::Patch`] that is not UTF-8.
    pub fn render(&self, format: Format) -> Result<String, Error> {
        let not_text = |_| Error::new("the patch keeps an encoding other than UTF-8: ask for it with `render_bytes`");
        String::from_utf8(self.render_bytes(format)?).map_err(not_text)
    }

    /// The same as bytes. A patch holds lines in the encoding of the files that it mends.
    ///
    /// # Errors
    ///
    /// Fails only if a built-in template of the HTML report is faulty.
    pub fn render_bytes(&self, format: Format) -> Result<Vec<u8>, Error> {
        on_large_stack(|| report::render(&self.run, format, Look::default())).map(|rendered| rendered.bytes)
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Report").field("verdict", &self.verdict()).finish_non_exhaustive()
    }
}

/// Why a check could not be made. Its text names the cause and the place.
#[derive(Clone, Debug)]
pub struct Error {
    message: String,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Error { message: message.into() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
