//! From paths to verdicts: reads, checks and judges a batch of processes.

mod config;
mod levels;
mod reading;
mod run;
mod suppression;
mod workers;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

pub use config::{Budget, CONFIG_NAME, parse_seconds, parse_size, parse_states};
pub use levels::{Level, Levels, Selector};
pub use run::{Checked, Run, Tally, Verdict};
pub use workers::on_large_stack;

use crate::Error;
use crate::check::{self, Member, Outcome, Wire};
use crate::engine::{EngineReason, EngineSetting};
use crate::explore::{Limit, Limits};
use crate::finding::{Code, Finding, Severity};
use crate::net::Net;
use crate::project::{Input, Loaded, Loader, Options};
use crate::source::Span;
use config::{Config, Configs};

/// What the caller asks for. It overrides any `bpel2vpn.toml`.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub includes: Vec<PathBuf>,
    /// Folders that hold what `oramds:` locations name.
    pub mds: Vec<PathBuf>,
    /// Used for every process, in place of the file found above it.
    pub config: Option<PathBuf>,
    pub engine: Option<EngineSetting>,
    pub levels: Levels,
    pub budget: Budget,
    pub compose: bool,
    pub no_reduction: bool,
    /// One for each core if not given.
    pub jobs: Option<usize>,
    /// Only the HTML report draws nets, and a batch of them is large.
    pub keep_nets: bool,
    /// Whether to work out the wiring of processes that are checked apart, so as to suggest `--compose`.
    pub find_calls: bool,
    pub monitor: Monitor,
}

impl Settings {
    fn reading_options(&self, config: &Config) -> Options {
        let engine = match self.engine {
            Some(setting) => setting.choice(EngineReason::Flag),
            None => config.engine.and_then(|setting| setting.choice(EngineReason::Configuration)),
        };
        Options { engine, mds: self.mds.iter().chain(&config.mds).cloned().collect(), copies: Vec::new() }
    }
}

/// Lets another thread watch a batch and end it.
#[derive(Clone, Debug, Default)]
pub struct Monitor {
    /// The default limits, with the interrupt flag and the counter that all searches share.
    pub limits: Limits,
    pub total: Arc<AtomicUsize>,
    pub done: Arc<AtomicUsize>,
}

pub fn check(paths: &[PathBuf], settings: &Settings) -> Result<Run, Error> {
    let batch = Batch::gather(paths, settings)?;
    let (results, wiring) = if settings.compose { batch.check_together()? } else { batch.check_apart() };
    Ok(batch.judge(results, wiring))
}

/// What the text of the processes shows, and their net unless one of them cannot be translated.
pub fn translate(paths: &[PathBuf], settings: &Settings) -> Result<(Run, Option<Net>), Error> {
    let batch = Batch::gather(paths, settings)?;
    if batch.inputs.len() > 1 && !settings.compose {
        let count = batch.inputs.len();
        return Err(Error::new(format!(
            "{count} processes were found: name one, or add --compose for their joint net"
        )));
    }
    let loaded = batch.load_all();
    let members = batch.members(&loaded);
    let net = if members.len() == loaded.len() {
        batch.verify_choices(&members)?;
        Some(check::net(&members, settings.no_reduction).map_err(Error::new)?)
    } else {
        None
    };
    Ok((batch.judge(loaded.into_iter().map(|loaded| (loaded, None)).collect(), Vec::new()), net))
}

type Results = Vec<(Loaded, Option<Outcome>)>;

struct Batch<'a> {
    settings: &'a Settings,
    loader: Loader,
    inputs: Vec<(Input, Arc<Config>)>,
    jobs: usize,
}

impl<'a> Batch<'a> {
    fn gather(paths: &[PathBuf], settings: &'a Settings) -> Result<Self, Error> {
        let mut includes = settings.includes.clone();
        if let Some(missing) = includes.iter().find(|path| !path.exists()) {
            return Err(Error::new(format!("--include {}: no such file or folder", missing.display())));
        }
        if let Some(missing) = settings.mds.iter().find(|path| !path.exists()) {
            return Err(Error::new(format!("--mds {}: no such file or folder", missing.display())));
        }
        let may_go_on = || !settings.monitor.limits.interrupted.load(Ordering::Relaxed);
        let mut loader = Loader::new(&includes);
        let mut inputs = loader.discover_while(paths, may_go_on);
        if inputs.is_empty() {
            return Err(Error::new("no path was given"));
        }
        let mut finder = Configs::new(settings.config.as_deref())?;
        let configs = inputs.iter().map(|input| finder.above(input.path())).collect::<Result<Vec<_>, _>>()?;
        for include in configs.iter().flat_map(|config| &config.includes) {
            if !includes.contains(include) {
                includes.push(include.clone());
            }
        }
        if includes.len() > settings.includes.len() {
            loader = Loader::new(&includes);
            inputs = loader.discover_while(paths, may_go_on);
        }
        for (input, config) in inputs.iter_mut().zip(&configs) {
            input.options = settings.reading_options(config);
        }
        settings.monitor.total.store(inputs.len(), Ordering::Relaxed);
        let jobs = match inputs.len() {
            1 => 1,
            count => settings.jobs.unwrap_or_else(workers::cores).min(count),
        };
        Ok(Batch { settings, loader, inputs: inputs.into_iter().zip(configs).collect(), jobs })
    }

    fn options(&self, config: &Config, sharers: usize) -> check::Options {
        let budget = self.settings.budget.or(config.budget);
        let mut limits = budget.limits(&self.settings.monitor.limits);
        // On Linux a search watches the memory of the whole program. Elsewhere it knows only its own.
        if !cfg!(target_os = "linux") {
            limits.max_memory /= sharers;
        }
        let reduce = !self.settings.no_reduction;
        check::Options { limits, reduce, may_tighten: reduce && budget.max_states.is_none() }
    }

    fn load(&self, input: &Input, config: &Config) -> Loaded {
        let not_read = |message: String| {
            let file = self.loader.sources().add(input.path().to_owned(), String::new());
            let findings = vec![incomplete(Span { file: file.id, start: 0, end: 0 }, message)];
            Loaded { findings, ..Loaded::unread(&file) }
        };
        if self.settings.monitor.limits.interrupted.load(Ordering::Relaxed) {
            return not_read("the run was interrupted before this file was checked".to_owned());
        }
        let limits = self.options(config, 1).limits;
        contained(|| reading::load_within(&self.loader, input, &limits)).unwrap_or_else(not_read)
    }

    fn load_all(&self) -> Vec<Loaded> {
        workers::map(&self.inputs, self.jobs, |(input, config)| self.load(input, config))
    }

    fn analyse(&self, loaded: &mut Loaded, options: &check::Options) -> Option<Outcome> {
        let process = loaded.process.as_ref()?;
        match contained(|| check::process(process, options)) {
            Ok(outcome) if self.settings.keep_nets => Some(outcome),
            Ok(outcome) => Some(Outcome { net: Arc::default(), ..outcome }),
            Err(message) => {
                loaded.findings.push(incomplete(process.root.span, message));
                None
            }
        }
    }

    fn check_apart(&self) -> (Results, Vec<Wire>) {
        let mut results = workers::map(&self.inputs, self.jobs, |(input, config)| {
            let mut loaded = self.load(input, config);
            let outcome = self.analyse(&mut loaded, &self.options(config, self.jobs));
            self.settings.monitor.done.fetch_add(1, Ordering::Relaxed);
            (loaded, outcome)
        });
        // A process that ran out of memory beside others gets all of it, so that no verdict depends on `-j`.
        for ((loaded, outcome), (_, config)) in results.iter_mut().zip(&self.inputs) {
            let cramped = outcome.as_ref().is_some_and(|outcome| outcome.analysis.limit == Some(Limit::Memory));
            if cramped && self.jobs > 1 && !self.settings.monitor.limits.interrupted.load(Ordering::Relaxed) {
                *outcome = self.analyse(loaded, &self.options(config, 1));
            }
        }
        if results.len() == 1 || !self.settings.find_calls {
            return (results, Vec::new());
        }
        let members = self.members(results.iter().map(|(loaded, _)| loaded));
        let wiring = contained(|| check::wiring(&members)).unwrap_or_default();
        (results, wiring)
    }

    fn check_together(&self) -> Result<(Results, Vec<Wire>), Error> {
        let loaded = self.load_all();
        let members = self.members(&loaded);
        self.verify_choices(&members)?;
        let options = self.options(&self.inputs[0].1, 1);
        let (outcomes, wiring) = if members.is_empty() {
            Default::default()
        } else {
            let joint = contained(|| check::composition(&members, &options)).map_err(Error::new)?;
            (joint.outcomes, joint.wiring)
        };
        let mut outcomes = outcomes.into_iter();
        let results = loaded.into_iter().map(|loaded| {
            let outcome = loaded.process.as_ref().and_then(|_| outcomes.next());
            (loaded, outcome)
        });
        Ok((results.collect(), wiring))
    }

    /// The processes that can be translated, with what their deployment says of their partners.
    fn members<'p>(&self, loaded: impl IntoIterator<Item = &'p Loaded>) -> Vec<Member<'p>> {
        let members = loaded.into_iter().zip(&self.inputs).filter_map(|(loaded, (_, config))| {
            let process = loaded.process.as_ref()?;
            Some(Member { process, choices: config.choices(&process.name) })
        });
        members.collect()
    }

    fn verify_choices(&self, members: &[Member]) -> Result<(), Error> {
        let processes: Vec<_> = members.iter().map(|member| member.process).collect();
        self.inputs.iter().try_for_each(|(_, config)| config.verify_choices(&processes))
    }

    fn judge(self, results: Results, wiring: Vec<Wire>) -> Run {
        let processes = results.into_iter().zip(&self.inputs).map(|((loaded, mut outcome), (_, config))| {
            if let (Some(process), Some(outcome)) = (&loaded.process, &mut outcome) {
                check::drop_restated(process, &loaded.findings, &mut outcome.findings);
            }
            Checked::judge(loaded, outcome, &config.levels.overridden_by(&self.settings.levels), self.loader.sources())
        });
        let processes = processes.collect();
        Run { loader: self.loader, processes, composed: self.settings.compose, wiring }
    }
}

fn incomplete(span: Span, message: String) -> Finding {
    Finding::new(Code::AnalysisIncomplete, Severity::Warning, span, message)
}

/// Keeps a defect of ours that one file brings out from ending the batch.
fn contained<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        format!("an internal error of bpel2vpn ended the check: {}", cause.unwrap_or("no cause is known"))
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_becomes_a_message() {
        let result: Result<(), _> = super::contained(|| panic!("index {} is out of range", 7));
        assert_eq!(result.unwrap_err(), "an internal error of bpel2vpn ended the check: index 7 is out of range");
    }
}
