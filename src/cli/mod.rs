//! The program: arguments in, results and an exit status out.

pub mod analyze;
mod arguments;
mod check;
mod explain;
mod folder;
mod manual;
mod output;
mod progress;

use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::process::ExitCode;

use clap::{ArgMatches, ColorChoice, CommandFactory, FromArgMatches};

use crate::Error;
use crate::pipeline::{self, Monitor, Settings, Verdict};
use crate::report::{self, Detail, Format, Look, text};
use arguments::{Analyze, Command, CommandLine, Translate};
use output::Destination;

const BAD_USAGE: u8 = 2;

/// Runs the `bpel2vpn` program with the arguments of this process.
pub fn main() -> ExitCode {
    let matches = CommandLine::command().get_matches();
    ExitCode::from(match pipeline::on_large_stack(|| run(&matches)) {
        Ok(Verdict::Ok) => 0,
        Ok(Verdict::Errors) => 1,
        Ok(Verdict::Unreadable) => BAD_USAGE,
        Ok(Verdict::Incomplete) => 3,
        Err(error) => {
            tell(&format!("error: {}\n", text::lines(error.to_string().trim_end())));
            BAD_USAGE
        }
    })
}

/// Unlike `eprint!`, does not panic when standard error is closed.
fn tell(message: &str) {
    let _ = std::io::stderr().write_all(message.as_bytes());
}

fn run(matches: &ArgMatches) -> Result<Verdict, Error> {
    let line = CommandLine::from_arg_matches(matches).map_err(|error| Error::new(error.to_string()))?;
    let content = match &line.command {
        None => return check::run(&line, matches),
        Some(Command::Translate(arguments)) => return translate(&line, arguments),
        Some(Command::Analyze(arguments)) => return analyze(&line, arguments),
        Some(Command::Explain { code }) => code.map_or_else(explain::list, explain::explain).into_bytes(),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut CommandLine::command(), env!("CARGO_PKG_NAME"), &mut script);
            script
        }
        Some(Command::Man) => manual::page().map_err(|error| Error::new(error.to_string()))?,
    };
    Destination::Standard.write(&content)?;
    Ok(Verdict::Ok)
}

fn uses_color(choice: ColorChoice, on_terminal: bool, variable: impl Fn(&str) -> OsString) -> bool {
    match choice {
        ColorChoice::Always => true,
        ColorChoice::Never => false,
        ColorChoice::Auto => on_terminal && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb",
    }
}

fn look(line: &CommandLine, on_terminal: bool) -> Look {
    let color = uses_color(line.color, on_terminal, |name| std::env::var_os(name).unwrap_or_default());
    let columns = on_terminal.then(terminal_size::terminal_size).flatten().map(|(width, _)| usize::from(width.0));
    let detail = match (line.quiet, line.check.verbose) {
        (true, _) => Detail::Quiet,
        (_, true) => Detail::Verbose,
        _ => Detail::Normal,
    };
    Look { color, width: columns.map_or(Look::default().width, |columns| columns.min(160)), detail }
}

fn translate(line: &CommandLine, arguments: &Translate) -> Result<Verdict, Error> {
    let destination = Destination::new(arguments.output.as_deref(), &arguments.inputs.named())?;
    let settings = Settings { no_reduction: arguments.no_reduction, ..arguments.inputs.settings() };
    let (run, net) = pipeline::translate(&arguments.inputs.paths, &settings)?;
    let look = Look { detail: Detail::Quiet, ..look(line, std::io::stderr().is_terminal()) };
    let Some(net) = net else {
        tell(&String::from_utf8_lossy(&report::render(&run, Format::Human, look)?.bytes));
        return Ok(run.verdict());
    };
    destination.spare(&run.sources().paths())?;
    destination.write(crate::export::render(&net, arguments.to).map_err(Error::new)?.as_bytes())?;
    if !line.quiet {
        tell(&String::from_utf8_lossy(&report::render(&run, Format::Short, look)?.bytes));
    }
    Ok(Verdict::Ok)
}

fn analyze(line: &CommandLine, command: &Analyze) -> Result<Verdict, Error> {
    let destination = Destination::new(command.output.as_deref(), &command.arguments.inputs())?;
    let monitor = Monitor::default();
    let limits = command.limits.budget().limits(&monitor.limits);
    let result = progress::watch(&monitor, line.quiet, || analyze::run(&command.arguments, &limits));
    destination.write(result.map_err(Error::new)?.as_bytes())?;
    Ok(Verdict::Ok)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_color_and_a_dumb_terminal_turn_off_only_automatic_colour() {
        for (set, value, automatic) in [("NO_COLOR", "", true), ("NO_COLOR", "1", false), ("TERM", "dumb", false)] {
            let variable = |name: &str| OsString::from(if name == set { value } else { "" });
            assert_eq!(uses_color(ColorChoice::Auto, true, variable), automatic);
            assert!(uses_color(ColorChoice::Always, true, variable) && !uses_color(ColorChoice::Never, true, variable));
        }
    }
}
