//! The `[[rule]]` tables of `bpel2vpn.toml`.

use std::sync::Arc;

use serde::Deserialize;
use toml::Spanned;

use super::batch::Batch;
use super::config::Config;
use super::{absolute, project_folder, workers};
use crate::Error;
use crate::bpel::{Demand, Process, Rule};
use crate::project::Input;
use crate::source::closest;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WrittenRule {
    name: Spanned<String>,
    process: Option<Spanned<String>>,
    after: Option<Spanned<String>>,
    then: Option<Names>,
    before: Option<Spanned<String>>,
    requires: Option<Names>,
    once: Option<Spanned<String>>,
    exclusive: Option<Names>,
}

type Names = Vec<Spanned<String>>;

/// A rule, with the file, line and column of each name in it.
#[derive(Debug)]
pub struct PlacedRule {
    pub rule: Rule,
    process_place: String,
    places: Vec<String>,
}

impl WrittenRule {
    /// `place` names an offset of the file.
    pub fn read(self, place: impl Fn(usize) -> String) -> Result<PlacedRule, Error> {
        let fail = |cause: &str| {
            Error::new(format!("{}: the rule \"{}\" {cause}", place(self.name.span().start), self.name.get_ref()))
        };
        let demand = match (self.after, self.then, self.before, self.requires, self.once, self.exclusive) {
            (Some(after), Some(then), None, None, None, None) if !then.is_empty() => Demand::Response { after, then },
            (None, None, Some(before), Some(requires), None, None) if !requires.is_empty() => {
                Demand::Precedence { before, requires }
            }
            (None, None, None, None, Some(once), None) => Demand::Once(once),
            (None, None, None, None, None, Some(all)) if all.len() > 1 => Demand::Exclusive(all),
            _ => {
                return Err(fail(
                    "needs just one of: `after` with a list `then`, `before` with a list `requires`, `once`, \
                     or a list `exclusive` of two or more",
                ));
            }
        };
        let names = demand.activities();
        if self.process.is_none() && names.iter().any(|name| !name.get_ref().contains('.')) {
            return Err(fail("needs a `process`, or names of the form `Process.activity`"));
        }
        let is_repeated = |(index, name): (usize, &&Spanned<String>)| names[..index].contains(name);
        if matches!(demand, Demand::Exclusive(_)) && names.iter().enumerate().any(is_repeated) {
            return Err(fail("names one activity twice"));
        }
        let places = names.iter().map(|name| place(name.span().start)).collect();
        let process_place = place(self.process.as_ref().unwrap_or(&self.name).span().start);
        let demand = demand.map(|name| Some(name.get_ref().clone())).ok_or_else(|| fail("cannot be read"))?;
        let rule = Rule { name: self.name.get_ref().clone(), process: self.process.map(Spanned::into_inner), demand };
        Ok(PlacedRule { rule, process_place, places })
    }
}

/// The likeliest of the names, however far it is.
fn nearest<'n>(wanted: &str, names: &[&'n str]) -> Option<&'n str> {
    closest(wanted, names.iter().copied())
        .or_else(|| names.iter().copied().min_by_key(|name| (strsim::osa_distance(wanted, name), *name)))
}

fn unknown(place: &str, cause: String, wanted: &str, names: &[&str]) -> Error {
    let hint = nearest(wanted, names).map(|name| format!("; the nearest name is `{name}`"));
    Error::new(format!("{place}: {cause}{}", hint.unwrap_or_default()))
}

impl PlacedRule {
    fn may_name(&self, process: &str) -> bool {
        let names = self.rule.demand.activities();
        self.rule.process.as_deref() == Some(process) || names.iter().any(|name| name.starts_with(process))
    }

    /// `others` are the names of the project's processes that are not being checked, or have no tree.
    fn verify(&self, processes: &[&Process], others: &[String]) -> Result<(), Error> {
        let Rule { process: own, demand, .. } = &self.rule;
        let known: Vec<&str> =
            processes.iter().map(|process| process.name.as_str()).chain(others.iter().map(String::as_str)).collect();
        if let Some(own) = own.as_ref().filter(|own| !known.contains(&own.as_str())) {
            return Err(unknown(&self.process_place, format!("there is no process `{own}`"), own, &known));
        }
        for (written, place) in demand.activities().into_iter().zip(&self.places) {
            let qualifies = |name: &str| written.strip_prefix(name).and_then(|rest| rest.strip_prefix('.'));
            let owner = known
                .iter()
                .find_map(|name| Some((*name, qualifies(name)?)))
                .or(own.as_deref().map(|own| (own, written.as_str())));
            let Some((owner, activity)) = owner else {
                let wanted = written.split('.').next().unwrap_or_default();
                return Err(unknown(place, format!("there is no process `{wanted}`"), wanted, &known));
            };
            let namesakes: Vec<&Process> = processes.iter().copied().filter(|process| process.name == owner).collect();
            if !namesakes.is_empty() && self.rule.find(written, processes).is_none() {
                let names: Vec<&str> = namesakes.iter().flat_map(|process| process.activity_names()).collect();
                return Err(unknown(
                    place,
                    format!("process `{owner}` has no activity `{activity}`"),
                    activity,
                    &names,
                ));
            }
        }
        Ok(())
    }
}

impl Batch<'_> {
    /// Those of all the inputs, each once.
    pub fn joint_rules(&self) -> Vec<Rule> {
        self.configs_with_rules().into_iter().flat_map(|config| config.rules()).collect()
    }

    fn configs_with_rules(&self) -> Vec<&Arc<Config>> {
        let mut configs: Vec<&Arc<Config>> = Vec::new();
        for (_, config) in self.inputs.iter().filter(|(_, config)| !config.placed_rules.is_empty()) {
            if !configs.iter().any(|known| Arc::ptr_eq(known, config)) {
                configs.push(config);
            }
        }
        configs
    }

    /// A misspelt name must not leave a rule unchecked, so it ends the run before anything is checked.
    pub fn verify_rules(&self) -> Result<(), Error> {
        for config in self.configs_with_rules() {
            let limits = self.options(config, 1).limits;
            let read = |input: &Input| {
                let loaded = self.load(input, &limits);
                let is_named = |process: &Process| config.placed_rules.iter().any(|rule| rule.may_name(&process.name));
                (loaded.name, loaded.process.filter(is_named))
            };
            let verify = |loaded: &[(Option<String>, Option<Process>)]| {
                let names: Vec<String> = loaded.iter().filter_map(|(name, _)| name.clone()).collect();
                let processes: Vec<&Process> = loaded.iter().filter_map(|(_, process)| process.as_ref()).collect();
                config.placed_rules.iter().try_for_each(|rule| rule.verify(&processes, &names))
            };
            let mut loaded = workers::map(&self.inputs, self.jobs, |(input, _)| read(input));
            // A file that could not be read may be the one that is meant, and its own finding fails the run.
            if loaded.iter().all(|(name, _)| name.is_some()) && verify(&loaded).is_err() {
                // A part of a project may be checked, or one version of a process.
                let folders = [config.folder.clone(), project_folder(&[absolute(self.inputs[0].0.path())])];
                let others = self.loader.discover_while(&folders, || !self.is_interrupted());
                loaded.extend(workers::map(&others, self.jobs, read));
                verify(&loaded)?;
            }
        }
        Ok(())
    }
}
