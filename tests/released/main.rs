//! What a program or a stored file may rely on. The files here are as commit 0857af2, or the one that brought their format, wrote or read them: add to them
//! at a release, and never take away.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::{Command, Output};

use bpel2vpn::{Checker, Error, Format, Report, Verdict};
use serde_json::Value;

fn run(arguments: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bpel2vpn"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(arguments.split_whitespace()).output().unwrap()
}

fn text(arguments: &str) -> String {
    String::from_utf8(run(arguments).stdout).unwrap()
}

fn json(arguments: &str) -> Value {
    serde_json::from_str(&text(&format!("{arguments} --format json"))).unwrap()
}

#[test]
fn each_command_keeps_its_flags_and_their_values() {
    for line in include_str!("flags.txt").lines() {
        let (command, words) = line.split_once(':').unwrap();
        let help = text(&format!("{command} --help"));
        let offered: BTreeSet<&str> = help.split([' ', '\n', ',', ':']).collect();
        for word in words.split_whitespace() {
            assert!(offered.contains(word), "`{command}` has lost `{word}`");
        }
    }
}

#[test]
fn exit_statuses_keep_their_meaning() {
    let statuses = [
        ("samples/GymLocker.bpel", 0),
        ("samples/bakery/faulty.bpel", 1),
        ("samples/GymLocker.bpel --deny warnings", 1),
        ("samples/GymLocker.wsdl", 2),
        ("--no-such-flag", 2),
        ("samples/GymLocker.bpel --max-states 2", 3),
        ("analyze samples/nets/example2.vpn", 0),
        ("analyze samples/GymLocker.wsdl", 2),
    ];
    for (arguments, status) in statuses {
        assert_eq!(run(arguments).status.code(), Some(status), "{arguments}");
    }
}

#[test]
fn every_code_is_still_known() {
    let listed = text("explain");
    let known: BTreeSet<&str> = listed.lines().filter_map(|line| line.split_whitespace().next()).collect();
    for code in include_str!("codes.txt").lines() {
        assert!(known.contains(code), "{code}");
    }
}

/// The paths of all keys, with no step for an array.
fn gather_keys(value: &Value, path: &str, keys: &mut BTreeSet<String>) {
    for item in value.as_array().into_iter().flatten() {
        gather_keys(item, path, keys);
    }
    for (key, item) in value.as_object().into_iter().flatten() {
        keys.insert(format!("{path}/{key}"));
        gather_keys(item, &format!("{path}/{key}"), keys);
    }
}

#[test]
fn json_keeps_its_keys() {
    for section in include_str!("json-keys.txt").split("$ ").skip(1) {
        let (arguments, released) = section.split_once('\n').unwrap();
        let (report, mut keys) = (json(arguments), BTreeSet::new());
        assert_eq!(report["schema"], 1);
        gather_keys(&report, "", &mut keys);
        for key in released.lines() {
            assert!(keys.contains(key), "`{arguments}` has lost {key}");
        }
    }
}

#[test]
fn stored_nets_open_whole() {
    for (net, counts) in [("translated", [19, 18, 2]), ("written", [10, 15, 1])] {
        let report = json(&format!("analyze tests/released/{net}.vpn"));
        assert_eq!(["configurations", "edges", "terminals"].map(|key| report[key].as_u64().unwrap()), counts, "{net}");
    }
}

#[test]
fn a_stored_configuration_takes_effect() {
    let report = json("--compose samples/courier/faulty --config tests/released/stored.toml");
    assert_eq!((&report["verdict"], &report["summary"]["warnings"]), (&"ok".into(), &1.into()));
    assert!(report["wiring"].to_string().contains("chosen in bpel2vpn.toml"));
}

/// Version 1 of the format, with a named and an unnamed element, and a finding that is gone.
#[test]
fn a_stored_baseline_hides_what_it_held() {
    assert_eq!(json("tests/released/known")["verdict"], "errors");
    let report = json("tests/released/known --baseline tests/released/baseline-1.toml --deny warnings");
    assert_eq!(report["verdict"], "ok");
    assert_eq!(["known", "gone"].map(|key| report["baseline"][key].as_u64().unwrap()), [3, 1]);
}

#[test]
fn the_library_keeps_its_items() {
    fn is_error<E: std::error::Error + Clone + Send + Sync>(_: &E) {}
    fn is_plain<T: Copy + Eq + std::fmt::Debug>(_: &[T]) {}
    let root = PathBuf::from(env!("CARGO_MANIFEST_DIR"));
    let checker: Checker = Checker::default().clone().include(root.join("samples")).compose(false);
    let report: Report = checker.check([root.join("samples/GymLocker.bpel")]).unwrap();
    let formats = [Format::default(), Format::Human, Format::Short, Format::Json, Format::Sarif, Format::Html];
    for format in formats {
        assert!(report.render(format).unwrap().contains("correlation-mismatch"), "{format:?} of {report:?}");
    }
    let verdicts = [report.verdict(), Verdict::Incomplete, Verdict::Errors, Verdict::Unreadable];
    assert!(verdicts[0] == Verdict::Ok && verdicts.is_sorted());
    let error: Error = Checker::new().check(Vec::<PathBuf>::new()).unwrap_err();
    is_error(&error);
    is_plain(&formats);
    is_plain(&verdicts);
}
