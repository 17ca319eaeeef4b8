//! Runs a program and takes its CPU time and peak memory from the operating system.

use std::fmt;
use std::fs::File;
use std::io::{BufReader, Seek};
use std::process::Command;

use serde::de::DeserializeOwned;
use wait4::Wait4;

use crate::Outcome;

pub struct Measurement {
    /// User and system time, in seconds.
    pub cpu: f64,
    pub mebibytes: f64,
    /// A file, because Linux counts the peak memory of this process towards each one that it starts.
    output: File,
}

impl fmt::Display for Measurement {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:.3} s, {:.0} MiB", self.cpu, self.mebibytes)
    }
}

impl Measurement {
    pub fn output(&self) -> Outcome<BufReader<&File>> {
        (&self.output).rewind()?;
        Ok(BufReader::new(&self.output))
    }

    pub fn json<T: DeserializeOwned>(&self) -> Outcome<T> {
        Ok(serde_json::from_reader(self.output()?).map_err(|error| format!("unexpected output: {error}"))?)
    }
}

fn once(command: &mut Command) -> Outcome<Measurement> {
    let output = tempfile::tempfile()?;
    let child = command.stdout(output.try_clone()?).spawn().map_err(|error| format!("{command:?}: {error}"))?;
    let usage = child.wait4()?.rusage;
    Ok(Measurement {
        cpu: (usage.utime + usage.stime).as_secs_f64(),
        mebibytes: usage.maxrss as f64 / 1048576.0,
        output,
    })
}

/// The quickest of several runs, which is the one that other work on the machine disturbed least.
pub fn best_of(runs: usize, command: &mut Command) -> Outcome<Measurement> {
    (1..runs)
        .try_fold(once(command)?, |best, _| Ok(std::cmp::min_by(best, once(command)?, |a, b| a.cpu.total_cmp(&b.cpu))))
}

/// For the steps that are not measured.
pub fn run(command: &mut Command) -> Outcome<()> {
    let output = command.output().map_err(|error| format!("{command:?}: {error}"))?;
    if output.status.success() {
        return Ok(());
    }
    Err(format!("{command:?}: {}{}", String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr))
        .into())
}
