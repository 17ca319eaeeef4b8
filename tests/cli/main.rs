//! The program as users run it.

mod advice;
mod baseline;
mod batch;
mod commands;
mod composition;
mod engines;
mod folder;
mod formats;
mod generalised_flow;
mod levels;
mod mends;
mod noise;
mod outputs;
mod own_rules;
mod stays_text;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// A folder of its own that holds `Shop.wsdl`, in which the program runs.
struct Project(tempfile::TempDir);

struct Ran {
    status: i32,
    out: String,
    err: String,
}

fn fixture(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/fixtures").join(name)).unwrap()
}

/// `Echo.bpel` with one `uninitialized-variable` error, at its reply.
fn faulty() -> String {
    replace(&fixture("Echo.bpel"), r#"variable="order"/>"#, r#"variable="answer"/>"#)
}

#[track_caller]
fn replace(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old} is not in the text");
    text.replacen(old, new, 1)
}

fn program(folder: impl AsRef<Path>) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bpel2vpn"));
    command.current_dir(folder);
    command
}

fn finish(command: &mut Command) -> Ran {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

/// Runs the program in the repository, where the samples are.
fn run(arguments: &str) -> Ran {
    finish(program(env!("CARGO_MANIFEST_DIR")).args(arguments.split_whitespace()))
}

impl Project {
    fn with(fixtures: &[&str]) -> Project {
        let project = Project(tempfile::tempdir().unwrap());
        for name in fixtures.iter().chain(&["Shop.wsdl"]) {
            project.write(name, &fixture(name));
        }
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: &str) -> &Project {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn run(&self, arguments: &str) -> Ran {
        finish(program(&self.0).args(arguments.split_whitespace()))
    }

    fn json(&self, arguments: &str) -> Value {
        self.run(&format!("--format json {arguments}")).json()
    }
}

impl Ran {
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {}{}", self.out, self.err))
    }

    #[track_caller]
    fn is_refused(&self, cause: &str) {
        assert!(self.status == 2 && self.out.is_empty() && self.err.contains(cause), "{} {}", self.status, self.err);
    }
}

/// The texts that one key has in the objects of an array.
fn column<'a>(rows: &'a Value, key: &str) -> Vec<&'a str> {
    rows.as_array().unwrap().iter().map(|row| row[key].as_str().unwrap()).collect()
}
