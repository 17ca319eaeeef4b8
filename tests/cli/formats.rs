//! What each format shows.

use insta::assert_snapshot;

use crate::{Project, faulty, fixture, replace, run};

#[test]
fn human() {
    assert_snapshot!(run("samples/GymLocker.bpel").out);
}

#[test]
fn short() {
    assert_snapshot!(Project::with(&["Tour.bpel", "Shop.bpel"]).run("Tour.bpel Shop.bpel --format short").out);
}

#[test]
fn json() {
    assert_snapshot!(Project::with(&["Shop.bpel"]).run("Shop.bpel --format json").out);
}

#[test]
fn sarif() {
    let out = Project::with(&["Shop.bpel"]).run("Shop.bpel --format sarif").out;
    assert_snapshot!(out.replace(concat!('"', env!("CARGO_PKG_VERSION"), '"'), "\"VERSION\""));
}

#[test]
fn quiet_shows_errors_and_warnings_only() {
    let project = Project::with(&["Echo.bpel", "Tour.bpel"]);
    assert_eq!(project.run("Echo.bpel -q").out, "");
    let (normal, quiet) = (project.run("Tour.bpel").out, project.run("Tour.bpel -q").out);
    assert!(normal.contains("note[") && normal.contains("state space"));
    assert!(quiet.contains("error[") && !quiet.contains("note[") && !quiet.contains("state space"));
}

#[test]
fn colour_in_a_pipe_must_be_asked_for() {
    let project = Project::with(&["Shop.bpel"]);
    assert!(!project.run("Shop.bpel").out.contains('\x1b'));
    assert!(project.run("Shop.bpel --color always").out.contains('\x1b'));
    assert!(!project.run("Shop.bpel --color always --format json").out.contains('\x1b'));
}

#[test]
fn a_place_far_along_one_line_is_shown_in_a_window_and_counted_in_characters() {
    let padded = replace(&faulty(), "<reply", &format!("<!--{}--><reply", "é".repeat(100_000)));
    let text = padded.replace('\n', " ");
    let column = text[..text.find("<reply").unwrap()].chars().count() + 1;
    let ran = Project::with(&[]).write("P.bpel", &text).run("P.bpel");
    assert!(ran.out.contains(&format!("[P.bpel:1:{column}]")) && ran.out.contains("--><reply name="), "{}", ran.out);
    assert!(ran.out.lines().all(|line| line.chars().count() <= 120), "{}", ran.out);
}

#[test]
fn every_kind_of_line_break_gives_the_same_text() {
    let project = Project::with(&[]);
    let [unix, windows, old_mac] = ["\n", "\r\n", "\r"]
        .map(|ending| project.write("P.bpel", &fixture("Tour.bpel").replace('\n', ending)).run("P.bpel").out);
    assert!(unix.contains("error[correlation-violation]"));
    assert_eq!((&unix, &unix), (&windows, &old_mac));
}

#[test]
fn a_long_run_is_shortened_unless_verbose() {
    let call = r#"<invoke name="again" partnerLink="depot" operation="pack" inputVariable="order"/>"#;
    let project = Project::with(&[]);
    project.write(
        "P.bpel",
        &replace(&fixture("Shop.bpel"), "<invoke", &format!("{}<invoke", format!("{call}\n").repeat(40))),
    );
    let steps = project.json("P.bpel")["processes"][0]["findings"][0]["witness"].as_array().unwrap().len();
    let shown = |arguments| project.run(arguments).out.matches(". line ").count();
    assert!(steps > 40 && shown("P.bpel") < 20 && project.run("P.bpel").out.contains("more steps"));
    assert_eq!(shown("P.bpel --verbose"), steps);
}

#[test]
fn a_fingerprint_outlasts_moving_and_indenting_and_paths_are_relative() {
    let project = Project::with(&[]);
    let result = |text: &str| {
        project.write("my process.bpel", text);
        let path = project.path("my process.bpel").canonicalize().unwrap();
        crate::finish(crate::program(&project.0).arg(path).arg("--format=sarif")).json()["runs"][0]["results"][0].take()
    };
    let first = result(&faulty());
    let moved = result(&replace(&faulty(), "<reply name", "\n\n  <reply\n name"));
    let other = result(&replace(&faulty(), r#"<reply name="answer""#, r#"<reply name="other""#));
    assert_ne!(first["locations"], moved["locations"]);
    assert_eq!(first["partialFingerprints"], moved["partialFingerprints"]);
    assert_ne!(first["partialFingerprints"], other["partialFingerprints"]);
    assert_eq!(first["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "my%20process.bpel");
}

#[test]
fn the_diagram_has_every_activity_and_link_and_no_two_activities_overlap() {
    let page = Project::with(&["Tour.bpel"]).run("Tour.bpel --format html").out;
    let svg = &page[page.find(r#"<svg class="diagram""#).unwrap()..];
    let svg = roxmltree::Document::parse(&svg[..svg.find("</svg>").unwrap() + 6]).unwrap();
    let of_class = |class: &'static str| {
        svg.descendants()
            .filter(move |node| node.attribute("class").is_some_and(|all| all.split(' ').any(|c| c == class)))
    };
    let boxes: Vec<_> = of_class("activity")
        .map(|node| {
            let child = |name: &str| node.children().find(|child| child.has_tag_name(name)).unwrap();
            let corner = node.attribute("transform").unwrap().trim_start_matches("translate(").trim_end_matches(')');
            let (x, y) = corner.split_once(' ').unwrap();
            let side = |start: &str, length| {
                let start: i32 = start.parse().unwrap();
                start..start + child("rect").attribute(length).unwrap().parse::<i32>().unwrap()
            };
            (child("text").text().unwrap(), side(x, "width"), side(y, "height"))
        })
        .collect();
    let names: Vec<_> = boxes.iter().map(|(name, ..)| *name).collect();
    let expected = "take weigh wrap label seal askDepot unpack packed noted onAlarm giveUp onAlarm remind takeBack \
                    rethrow pause hideOrder answer";
    assert_eq!(names.join(" "), expected);
    for (index, (name, across, down)) in boxes.iter().enumerate() {
        let meet = |a: &std::ops::Range<i32>, b: &std::ops::Range<i32>| a.start < b.end && b.start < a.end;
        assert!(!boxes[..index].iter().any(|other| meet(across, &other.1) && meet(down, &other.2)), "{name}");
    }
    let top = |wanted: &str| boxes.iter().find(|(name, ..)| *name == wanted).unwrap().2.start;
    assert!(top("weigh") < top("wrap") && top("wrap") == top("label") && top("label") < top("seal"));
    assert_eq!((of_class("link").count(), of_class("conditional").count()), (4, 1));
    let at_fault: Vec<_> =
        of_class("found").filter(|node| node.attribute("class").unwrap().ends_with("error")).collect();
    assert!(at_fault.len() == 1 && at_fault[0].descendants().any(|node| node.text() == Some("answer")));
}

#[test]
fn many_related_places_are_counted_unless_verbose() {
    let wait = r#"<receive partnerLink="depot" operation="packed" variable="order">
        <correlations><correlation set="Order"/></correlations></receive>"#;
    let project = Project::with(&[]);
    project.write(
        "P.bpel",
        &replace(&fixture("Shop.bpel"), "<reply", &format!("{}<reply", format!("{wait}\n").repeat(20))),
    );
    let related = project.json("P.bpel")["processes"][0]["findings"][0]["related"].as_array().unwrap().len();
    assert!(project.run("P.bpel").out.contains(&format!("and {} more places", related - 8)));
    assert_eq!(project.run("P.bpel --verbose").out.matches("╰── ").count(), related + 1);
}

#[test]
fn sarif_names_a_file_in_one_way_however_it_was_typed() {
    let project = Project::with(&[]);
    project.write("a/Faulty.bpel", &faulty()).write("a/Shop.wsdl", &crate::fixture("Shop.wsdl")).write("b/empty", "");
    let whole = project.path("b/../a").canonicalize().unwrap().join("./Faulty.bpel");
    for path in ["a", "./a//Faulty.bpel", "b/../a/.", whole.to_str().unwrap()] {
        let log = project.run(&format!("{path} --format sarif")).json();
        let location = &log["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
        assert_eq!(location["artifactLocation"]["uri"], "a/Faulty.bpel", "{path}");
    }
}
