//! `bpel2vpn.toml`, and the values that it shares with the command line.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;
use serde::Deserialize;
use toml::Spanned;

use super::own_rules::{PlacedRule, WrittenRule};
use super::{Level, Levels, Selector};
use crate::Error;
use crate::bpel::{Process, Rule};
use crate::engine::EngineSetting;
use crate::explore::Limits;
use crate::source::{SourceFile, Sources};

pub const CONFIG_NAME: &str = "bpel2vpn.toml";
const MAX_CONFIG_MEBIBYTES: u64 = 1;

/// The limits that a user has set.
#[derive(Clone, Copy, Debug, Default)]
pub struct Budget {
    pub max_states: Option<usize>,
    pub max_memory: Option<usize>,
    pub timeout: Option<Duration>,
}

impl Budget {
    pub fn or(self, weaker: Budget) -> Budget {
        Budget {
            max_states: self.max_states.or(weaker.max_states),
            max_memory: self.max_memory.or(weaker.max_memory),
            timeout: self.timeout.or(weaker.timeout),
        }
    }

    pub fn limits(self, defaults: &Limits) -> Limits {
        Limits {
            max_states: self.max_states.unwrap_or(defaults.max_states),
            max_memory: self.max_memory.unwrap_or(defaults.max_memory),
            timeout: self.timeout.or(defaults.timeout),
            ..defaults.clone()
        }
    }
}

pub fn parse_states(text: &str) -> Result<usize, String> {
    let count = text.replace('_', "").parse().ok().filter(|&count| count > 0);
    count.ok_or_else(|| "expected a whole number above 0".to_owned())
}

/// Reads `512M`, `1.5GiB` or a number of bytes. Every unit is a power of 1024.
pub fn parse_size(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(1),
        "m" | "mb" | "mib" => Some(2),
        "g" | "gb" | "gib" => Some(3),
        "t" | "tb" | "tib" => Some(4),
        _ => None,
    };
    let bytes = number.trim().parse::<f64>().ok().zip(power).map(|(number, power)| number * 1024f64.powi(power));
    let bytes = bytes.filter(|&bytes| bytes >= 1.0).map(|bytes| bytes as usize);
    bytes.ok_or_else(|| "expected a size such as 512M or 2G".to_owned())
}

pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    // No clock can add more than this to the present without overflowing on some system.
    const CENTURY: f64 = 100.0 * 365.0 * 86_400.0;
    let seconds = text.parse::<f64>().ok().filter(|&seconds| seconds > 0.0);
    let duration = seconds.map(|seconds| Duration::from_secs_f64(seconds.min(CENTURY)));
    duration.ok_or_else(|| "expected a number of seconds above 0".to_owned())
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Written {
    engine: Option<Spanned<String>>,
    allow: Vec<Spanned<String>>,
    warn: Vec<Spanned<String>>,
    deny: Vec<Spanned<String>>,
    include: Vec<Spanned<PathBuf>>,
    mds: Vec<Spanned<PathBuf>>,
    baseline: Option<PathBuf>,
    max_states: Option<Spanned<i64>>,
    max_memory: Option<Spanned<String>>,
    timeout: Option<Spanned<f64>>,
    wiring: BTreeMap<String, BTreeMap<String, Spanned<String>>>,
    rule: Vec<WrittenRule>,
}

#[derive(Debug, Default)]
pub struct Config {
    pub engine: Option<EngineSetting>,
    pub levels: Levels,
    pub includes: Vec<PathBuf>,
    pub mds: Vec<PathBuf>,
    pub baseline: Option<PathBuf>,
    pub budget: Budget,
    /// Where the file is.
    pub folder: PathBuf,
    pub placed_rules: Vec<PlacedRule>,
    choices: Vec<Choice>,
}

/// A line of the `wiring` table.
#[derive(Debug)]
struct Choice {
    process: String,
    partner_link: String,
    partner: String,
    /// File, line and column.
    place: String,
}

/// A UTF-8 file of the user's, with its path as messages show it.
pub fn read_text(path: &Path, max_mebibytes: u64) -> Result<Arc<SourceFile>, Error> {
    let shown = std::env::current_dir().ok().and_then(|folder| path.strip_prefix(folder).ok()).unwrap_or(path);
    let refuse = |cause: &dyn std::fmt::Display| Error::new(format!("cannot read {}: {cause}", shown.display()));
    let (mut bytes, max_bytes) = (Vec::new(), max_mebibytes << 20);
    let read = std::fs::File::open(path).and_then(|file| file.take(max_bytes + 1).read_to_end(&mut bytes));
    if read.map_err(|error| refuse(&error))? as u64 > max_bytes {
        return Err(refuse(&format!("it is larger than {max_mebibytes} MiB")));
    }
    let text = String::from_utf8(bytes).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = 1 + valid.iter().filter(|&&byte| byte == b'\n').count();
        Error::new(format!("{}:{line}: the text is not valid UTF-8", shown.display()))
    })?;
    Ok(Sources::default().add(shown.display().to_string(), text))
}

impl Config {
    fn read(path: &Path) -> Result<Config, Error> {
        let file = read_text(path, MAX_CONFIG_MEBIBYTES)?;
        Config::parse(&file, Path::new(&file.path).parent().unwrap_or(Path::new("")))
    }

    fn parse(file: &SourceFile, folder: &Path) -> Result<Config, Error> {
        let place = |offset| {
            let position = file.position(offset);
            format!("{}:{}:{}", file.path, position.line, position.column)
        };
        let fail = |offset, cause: &str| Error::new(format!("{}: {cause}", place(offset)));
        let written: Written = toml::from_str(&file.text)
            .map_err(|error| fail(error.span().map_or(0, |span| span.start), error.message()))?;

        let engine = written.engine.map(|name| checked(&name, str::parse, &fail)).transpose()?;
        let mut config = Config { engine, folder: Path::new(".").join(folder), ..Config::default() };
        config.placed_rules = written.rule.into_iter().map(|rule| rule.read(place)).collect::<Result<_, _>>()?;
        for (level, codes) in [(Level::Allow, written.allow), (Level::Warn, written.warn), (Level::Deny, written.deny)]
        {
            for code in codes {
                let selector = checked(&code, str::parse::<Selector>, &fail)?;
                if config.levels.0.iter().any(|&(other, other_level)| other == selector && other_level != level) {
                    return Err(fail(code.span().start, &format!("`{}` is given two levels", code.get_ref())));
                }
                config.levels.0.push((selector, level));
            }
        }
        let existing = |given: Spanned<PathBuf>| match folder.join(given.get_ref()) {
            path if path.exists() => Ok(path),
            path => Err(fail(given.span().start, &format!("no such file or folder: {}", path.display()))),
        };
        config.includes = written.include.into_iter().map(existing).collect::<Result<_, _>>()?;
        config.mds = written.mds.into_iter().map(existing).collect::<Result<_, _>>()?;
        config.baseline = written.baseline.map(|path| folder.join(path));
        config.budget = Budget {
            max_states: written.max_states.map(|value| checked(&value, parse_states, &fail)).transpose()?,
            max_memory: written.max_memory.map(|value| checked(&value, parse_size, &fail)).transpose()?,
            timeout: written.timeout.map(|value| checked(&value, parse_seconds, &fail)).transpose()?,
        };
        for (process, links) in written.wiring {
            config.choices.extend(links.into_iter().map(|(partner_link, partner)| Choice {
                process: process.clone(),
                partner_link,
                place: place(partner.span().start),
                partner: partner.into_inner(),
            }));
        }
        Ok(config)
    }

    pub fn rules(&self) -> impl Iterator<Item = Rule> {
        self.placed_rules.iter().map(|placed| placed.rule.clone())
    }

    /// Each partner link of a process for which the file names the process that serves it.
    pub fn choices(&self, process: &str) -> Vec<(String, String)> {
        let own = self.choices.iter().filter(|choice| choice.process == process);
        own.map(|choice| (choice.partner_link.clone(), choice.partner.clone())).collect()
    }

    /// A choice for a process that is not among `processes` is passed over: a part of a project may be checked.
    pub fn verify_choices(&self, processes: &[&Process]) -> Result<(), Error> {
        for Choice { process: name, partner_link, place, .. } in &self.choices {
            let mut named = processes.iter().filter(|process| process.name == *name).peekable();
            if named.peek().is_some() && !named.flat_map(|p| &p.partner_links).any(|link| link.name == *partner_link) {
                return Err(Error::new(format!("{place}: process `{name}` has no partner link `{partner_link}`")));
            }
        }
        Ok(())
    }
}

/// Holds a value of the file to the rule of the flag of the same name.
fn checked<V: ToString, T>(
    value: &Spanned<V>,
    parse: fn(&str) -> Result<T, String>,
    fail: &impl Fn(usize, &str) -> Error,
) -> Result<T, Error> {
    parse(&value.get_ref().to_string()).map_err(|cause| fail(value.span().start, &cause))
}

/// Finds the file that governs each input, reading each once.
pub struct Configs {
    forced: Option<Arc<Config>>,
    by_folder: FxHashMap<PathBuf, Arc<Config>>,
}

impl Configs {
    pub fn new(forced: Option<&Path>) -> Result<Self, Error> {
        Ok(Configs { forced: forced.map(Config::read).transpose()?.map(Arc::new), by_folder: FxHashMap::default() })
    }

    pub fn above(&mut self, input: &str) -> Result<Arc<Config>, Error> {
        if let Some(config) = &self.forced {
            return Ok(Arc::clone(config));
        }
        // The folders of a process inside an archive do not exist.
        let input = Path::new(".").join(input);
        let folder = input.ancestors().skip(1).find_map(|folder| folder.canonicalize().ok());
        self.governing(folder.as_deref())
    }

    fn governing(&mut self, folder: Option<&Path>) -> Result<Arc<Config>, Error> {
        let Some(folder) = folder else { return Ok(Arc::default()) };
        if let Some(config) = self.by_folder.get(folder) {
            return Ok(Arc::clone(config));
        }
        let path = folder.join(CONFIG_NAME);
        let config = if path.is_file() { Arc::new(Config::read(&path)?) } else { self.governing(folder.parent())? };
        self.by_folder.insert(folder.to_owned(), Arc::clone(&config));
        Ok(config)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units() {
        assert_eq!(parse_size("4096"), Ok(4096));
        assert_eq!(parse_size("512M"), Ok(512 << 20));
        assert_eq!(parse_size("1.5 GiB"), Ok(3 << 29));
        for bad in ["", "0", "-1G", "G", "12Q", "NaN", "inf", "1e3"] {
            assert!(parse_size(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn seconds_are_positive_and_never_overflow() {
        assert_eq!(parse_seconds("0.25"), Ok(Duration::from_millis(250)));
        assert!(std::time::Instant::now().checked_add(parse_seconds("1e300").unwrap()).is_some());
        for bad in ["", "0", "-3", "NaN", "soon"] {
            assert!(parse_seconds(bad).is_err(), "{bad}");
        }
    }
}
