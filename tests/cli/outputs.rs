//! Files and pipes that results are written to.

use std::process::Stdio;

use crate::{Project, faulty, fixture, program, replace};

#[test]
fn the_report_is_written_beside_the_terminal_output() {
    let project = Project::with(&["Shop.bpel"]);
    project.write("out/page.html", "old");
    assert_eq!(project.run("Shop.bpel --report out/page.html").out, project.run("Shop.bpel").out);
    assert_eq!(project.read("out/page.html"), project.run("Shop.bpel --format html").out);
    assert_eq!(project.run("Shop.bpel --format json -o out/result").out, "");
    assert_eq!(project.read("out/result"), project.run("Shop.bpel --format json").out);
    assert_eq!(std::fs::read_dir(project.path("out")).unwrap().count(), 2);
}

#[test]
fn an_input_is_never_written_over() {
    let project = Project::with(&["Echo.bpel", "Shop.bpel"]);
    let odd = replace(&fixture("Echo.bpel"), "Shop.wsdl", "interface.txt");
    project.write("process.txt", &odd).write("interface.txt", &fixture("Shop.wsdl")).write("n.vpn", "place P/1");
    for (arguments, input) in [
        ("Echo.bpel -o", "Echo.bpel"),
        ("Echo.bpel -o", "Shop.bpel"),
        (". --report", "./Shop.wsdl"),
        ("process.txt -o", "process.txt"),
        ("process.txt --report", "interface.txt"),
        ("translate process.txt -o", "interface.txt"),
        ("analyze n.vpn -o", "n.vpn"),
    ] {
        let before = project.read(input);
        project.run(&format!("{arguments} {input}")).is_refused("it is an input");
        assert_eq!(project.read(input), before);
    }
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_and_not_replaced() {
    let project = Project::with(&["Echo.bpel"]);
    project.write("kept.txt", "old");
    std::os::unix::fs::symlink("kept.txt", project.path("result")).unwrap();
    std::os::unix::fs::symlink("Echo.bpel", project.path("trap")).unwrap();
    project.run("Echo.bpel -o result");
    assert!(project.path("result").is_symlink() && project.read("kept.txt").contains("Echo.bpel: ok"));
    project.run("Echo.bpel -o trap").is_refused("it is an input");
}

#[test]
fn a_run_that_fails_leaves_an_old_result_alone() {
    let project = Project::with(&["Echo.bpel"]);
    project.write("net.vpn", "old").write("Broken.bpel", "<process");
    project.run("translate Broken.bpel -o net.vpn").is_refused("unreadable");
    project.run("Echo.bpel -o net.vpn --report nowhere/page.html").is_refused("its folder does not exist");
    project.run("Echo.bpel -o net.vpn --report ./net.vpn").is_refused("a file of its own");
    project.run("Echo.bpel -o .").is_refused("it is a folder");
    assert_eq!(project.read("net.vpn"), "old");
}

#[test]
fn a_closed_pipe_keeps_the_exit_status_and_says_nothing() {
    let project = Project::with(&[]);
    project.write("P.bpel", &faulty());
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = program(&project.0).arg("P.bpel").stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), output.stderr.as_slice()), (Some(1), &b""[..]));
}

#[cfg(unix)]
#[test]
fn a_log_behind_a_standard_stream_is_added_to_and_not_replaced() {
    let project = Project::with(&["Echo.bpel"]);
    for stream in ["/dev/stdout", "/dev/fd/1"] {
        let log = std::fs::File::options().append(true).open(project.write("log", "earlier\n").path("log")).unwrap();
        assert!(program(&project.0).args(["Echo.bpel", "-o", stream]).stdout(log).status().unwrap().success());
        assert!(project.read("log").starts_with("earlier\nEcho.bpel: ok"), "{stream}");
    }
}
