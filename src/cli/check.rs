//! The main command: checks processes, and writes each output that was asked for.

use std::io::IsTerminal;
use std::path::PathBuf;

use clap::ArgMatches;

use super::arguments::{Check, CommandLine};
use super::folder::Folder;
use super::output::Destination;
use super::{look, progress, tell};
use crate::Error;
use crate::pipeline::{self, BaselineSetting, Run, Settings, Verdict};
use crate::report::{self, Format, Site, text};

pub fn run(line: &CommandLine, matches: &ArgMatches) -> Result<Verdict, Error> {
    let arguments = &line.check;
    let outputs = Outputs::new(arguments)?;
    let settings = Settings {
        levels: arguments.levels(matches),
        budget: arguments.limits.budget(),
        no_reduction: arguments.no_reduction,
        jobs: arguments.jobs.map(usize::from),
        baseline: match &arguments.baseline {
            _ if arguments.write_baseline.is_some() => BaselineSetting::Record,
            Some(path) => BaselineSetting::File(path.clone()),
            None => BaselineSetting::Configured,
        },
        keep_trees: arguments.report.is_some() || arguments.format == Format::Html,
        prove_mends: arguments.report.is_some() || arguments.format.shows_mends(),
        ..arguments.inputs.settings()
    };
    let run = progress::watch(&settings.monitor, line.quiet, || pipeline::check(&arguments.inputs.paths, &settings))?;
    outputs.write(&run, line)?;
    let verdict = run.verdict();
    // The program ends here, and freeing a large batch piece by piece would only delay that.
    std::mem::forget(run);
    Ok(verdict)
}

struct Outputs {
    formats: Vec<(Destination, Format)>,
    folder: Option<Folder>,
    baseline: Option<Destination>,
}

impl Outputs {
    fn new(arguments: &Check) -> Result<Outputs, Error> {
        let named: Vec<PathBuf> = arguments.inputs.named().into_iter().chain(arguments.baseline.clone()).collect();
        let result = Destination::new(arguments.output.as_deref(), &named)?;
        let mut outputs = Outputs { formats: vec![(result, arguments.format)], folder: None, baseline: None };
        match arguments.report.as_deref() {
            Some(path) if Folder::is_meant(path) => outputs.folder = Some(Folder::new(path)?),
            Some(path) => {
                let page = Destination::new(Some(path), &named)?;
                if outputs.uses(&page) {
                    return Err(Error::new(
                        "--report needs a file of its own; for the report alone, use --format html",
                    ));
                }
                outputs.formats.push((page, Format::Html));
            }
            None => {}
        }
        if let Some(path) = &arguments.write_baseline {
            let baseline = Destination::new(Some(path), &named)?;
            if outputs.uses(&baseline) {
                return Err(Error::new("--write-baseline needs a file of its own"));
            }
            outputs.baseline = Some(baseline);
        }
        let index = outputs.folder.as_ref().and_then(|folder| Destination::new(Some(&folder.index()), &[]).ok());
        if index.is_some_and(|index| outputs.uses(&index)) {
            return Err(Error::new("--report needs the index.html of its folder for itself"));
        }
        Ok(outputs)
    }

    fn files(&self) -> impl Iterator<Item = &Destination> {
        self.formats.iter().map(|(destination, _)| destination).chain(&self.baseline)
    }

    fn uses(&self, destination: &Destination) -> bool {
        self.files().any(|other| other.is_same(destination))
    }

    fn write(&self, run: &Run, line: &CommandLine) -> Result<(), Error> {
        let mut read: Vec<PathBuf> = run.sources().paths().into_iter().map(PathBuf::from).collect();
        read.extend(run.baseline.iter().flat_map(|used| &used.files).cloned());
        self.files().try_for_each(|destination| destination.spare(&read))?;
        for (destination, format) in &self.formats {
            let rendered = report::render(run, *format, look(line, destination.is_terminal()))?;
            if *format == Format::Patch && destination.is_terminal() {
                let text = String::from_utf8_lossy(&rendered.bytes).replace("\r\n", "\n").replace('\t', "    ");
                destination.write(text::lines(&text).as_bytes())?;
            } else {
                destination.write(&rendered.bytes)?;
            }
            rendered.remarks.iter().for_each(|remark| tell(&format!("note: {remark}\n")));
        }
        if let Some(folder) = &self.folder {
            folder.write(&Site::new(run))?;
        }
        let page = self.folder.as_ref().map(Folder::index).or(line.check.report.clone());
        if let Some(page) = page.filter(|_| !line.quiet && std::io::stderr().is_terminal()) {
            tell(&format!("The report is in {}\n", text::one_line(&page.to_string_lossy())));
        }
        self.baseline.as_ref().map_or(Ok(()), |destination| write_baseline(destination, run))
    }
}

fn write_baseline(destination: &Destination, run: &Run) -> Result<(), Error> {
    if run.limits.interrupted.load(std::sync::atomic::Ordering::Relaxed) {
        tell("note: The run was interrupted, so no baseline is written.\n");
        return Ok(());
    }
    // A mistyped path must not wipe a project's baseline.
    if destination.exists() && run.processes.iter().all(|checked| checked.verdict == Verdict::Unreadable) {
        tell("note: No process could be read, so the baseline is left as it is.\n");
        return Ok(());
    }
    let recorded = run.baseline.as_ref().and_then(|used| used.recorded.as_deref());
    destination.write(recorded.unwrap_or_default().as_bytes())
}
