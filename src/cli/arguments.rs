//! The command line as users type it.

use std::ffi::OsStr;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{ArgMatches, Args, ColorChoice, Parser, Subcommand, ValueHint};

use crate::engine::EngineSetting;
use crate::finding::Code;
use crate::pipeline::{Budget, Level, Levels, Selector, Settings, parse_seconds, parse_size, parse_states};
use crate::report::Format;

pub const EXAMPLES: &str = "\
Examples:
  bpel2vpn Order.bpel                           Check one process
  bpel2vpn src --report report/                 Check a project and write a report with diagrams
  bpel2vpn --compose deployment.zip             Check processes together with their real partners
  bpel2vpn src --deny warnings --format short   Fail a CI job on any warning
  bpel2vpn src --baseline known.toml            Report only what is new since --write-baseline
  bpel2vpn src --format patch | git apply       Make the mends that were proved
  bpel2vpn explain correlation-mismatch         Read what a finding means
  bpel2vpn translate Order.bpel --to svg        Draw the Variable Petri Net of a process

Exit status:
  0  No error was found
  1  Errors were found
  2  Bad usage, or an input cannot be read
  3  No error was found, but the analysis is incomplete";

/// Finds faults in WS-BPEL processes before they are deployed
#[derive(Debug, Parser)]
#[command(name = "bpel2vpn", version, after_help = EXAMPLES)]
#[command(arg_required_else_help = true, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
pub struct CommandLine {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub check: Check,
    /// When to use colour; `auto` heeds NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value_t, help_heading = "Output")]
    pub color: ColorChoice,
    /// Show no notes, no summary and no progress
    #[arg(short, long, global = true, help_heading = "Output")]
    pub quiet: bool,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Print the Variable Petri Net of a process
    Translate(Translate),
    /// Explore a net: bounds, terminal configurations, liveness and the link tuple
    #[command(alias = "analyse")]
    Analyze(Analyze),
    /// Say what a finding means and how to mend it, or list all codes
    Explain {
        /// A code such as correlation-mismatch or SA00023
        #[arg(value_parser = Codes(str::parse::<Code>), hide_possible_values = true)]
        code: Option<Code>,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page, in roff
    Man,
}

#[derive(Debug, Args)]
pub struct Inputs {
    /// .bpel files, folders, and .zip or .jar deployment archives
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// More WSDL or XSD files, or folders of them, to resolve against
    #[arg(short = 'I', long, value_name = "PATH")]
    include: Vec<PathBuf>,
    /// A folder or an archive with the files that oramds: locations name
    #[arg(long, value_name = "PATH")]
    mds: Vec<PathBuf>,
    /// The engine that will run the processes [default: auto, as the files show]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(EngineSetting::keys()).try_map(|name| name.parse::<EngineSetting>()))]
    engine: Option<EngineSetting>,
    /// Take the processes together, as one net
    #[arg(long)]
    compose: bool,
    /// Use this file in place of the bpel2vpn.toml above each input
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    config: Option<PathBuf>,
}

impl Inputs {
    pub fn settings(&self) -> Settings {
        let config = self.config.clone();
        Settings {
            includes: self.include.clone(),
            mds: self.mds.clone(),
            engine: self.engine,
            compose: self.compose,
            config,
            ..Settings::default()
        }
    }

    /// Every path that the user named as something to read.
    pub fn named(&self) -> Vec<PathBuf> {
        self.paths.iter().chain(&self.include).chain(&self.mds).chain(&self.config).cloned().collect()
    }
}

#[derive(Debug, Args)]
pub struct Check {
    #[command(flatten)]
    pub inputs: Inputs,
    /// How to show the result
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    pub format: Format,
    /// Write the result to a file instead of standard output
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// Also write the HTML report: to one FILE, or to a FOLDER/ with an index and a page for each process
    #[arg(long, value_name = "FILE|FOLDER/", help_heading = "Output")]
    pub report: Option<PathBuf>,
    /// Shorten nothing: show each finding and each summary of a batch in full
    #[arg(short, long, conflicts_with = "quiet", help_heading = "Output")]
    pub verbose: bool,
    /// Do not report this code, only count it
    #[arg(long, value_name = "CODE", value_delimiter = ',', help_heading = "Severity")]
    #[arg(value_parser = Codes(str::parse::<Selector>), hide_possible_values = true)]
    allow: Vec<Selector>,
    /// Report this code as a warning
    #[arg(long, value_name = "CODE", value_delimiter = ',', help_heading = "Severity")]
    #[arg(value_parser = Codes(str::parse::<Selector>), hide_possible_values = true)]
    warn: Vec<Selector>,
    /// Report this code as an error; `warnings` stands for every warning
    #[arg(long, value_name = "CODE", value_delimiter = ',', help_heading = "Severity")]
    #[arg(value_parser = Codes(str::parse::<Selector>), hide_possible_values = true)]
    deny: Vec<Selector>,
    /// Report only the findings that this baseline does not hold
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Severity")]
    pub baseline: Option<PathBuf>,
    /// Record today's findings as a baseline
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Severity")]
    #[arg(conflicts_with = "baseline")]
    pub write_baseline: Option<PathBuf>,
    #[command(flatten)]
    pub limits: LimitFlags,
    /// Explore the full state space: the same findings, more slowly
    #[arg(long, help_heading = "Limits")]
    pub no_reduction: bool,
    /// Check this many processes at once [default: one for each core]
    #[arg(short, long, value_name = "N", help_heading = "Limits")]
    pub jobs: Option<NonZeroUsize>,
}

impl Check {
    /// The levels in the order in which they were typed, which only `matches` knows.
    pub fn levels(&self, matches: &ArgMatches) -> Levels {
        let flags = [
            ("allow", &self.allow, Level::Allow),
            ("warn", &self.warn, Level::Warn),
            ("deny", &self.deny, Level::Deny),
        ];
        let mut typed = Vec::new();
        for (flag, selectors, level) in flags {
            let indices = matches.indices_of(flag).into_iter().flatten();
            typed.extend(indices.zip(selectors).map(|(index, &selector)| (index, (selector, level))));
        }
        typed.sort_by_key(|&(index, _)| index);
        Levels(typed.into_iter().map(|(_, entry)| entry).collect())
    }
}

#[derive(Debug, Args)]
pub struct LimitFlags {
    /// End a search after this many configurations [default: 10000000]
    #[arg(long, value_name = "N", value_parser = parse_states, help_heading = "Limits")]
    max_states: Option<usize>,
    /// The memory that all searches share, such as 512M [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Limits")]
    max_memory: Option<usize>,
    /// End a search after this time [default: none]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, help_heading = "Limits")]
    timeout: Option<Duration>,
}

impl LimitFlags {
    pub fn budget(&self) -> Budget {
        Budget { max_states: self.max_states, max_memory: self.max_memory, timeout: self.timeout }
    }
}

#[derive(Debug, Args)]
pub struct Translate {
    #[command(flatten)]
    pub inputs: Inputs,
    /// The format of the net
    #[arg(long, value_enum, value_name = "FORMAT", default_value = "vpn")]
    pub to: crate::export::Format,
    /// Keep every order of concurrent steps
    #[arg(long)]
    pub no_reduction: bool,
    /// Write the net to a file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Analyze {
    #[command(flatten)]
    pub arguments: super::analyze::Arguments,
    /// Write the result to a file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub limits: LimitFlags,
}

/// Parses with its function, and tells completion scripts the codes.
#[derive(Clone)]
struct Codes<T>(fn(&str) -> Result<T, String>);

impl<T: Clone + Send + Sync + 'static> TypedValueParser for Codes<T> {
    type Value = T;

    fn parse_ref(&self, command: &clap::Command, arg: Option<&clap::Arg>, value: &OsStr) -> Result<T, clap::Error> {
        self.0.parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let words = Code::all().map(|code| code.to_string()).chain(["warnings".to_owned()]);
        Some(Box::new(words.filter(|word| self.0(word).is_ok()).map(PossibleValue::new)))
    }
}
