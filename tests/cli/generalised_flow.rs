//! IBM's generalised flow runs as its links say, and a run names only what the source has.

use serde_json::Value;

use crate::{Project, column, fixture, replace};

const REPLY: &str = r#"<reply name="answer" partnerLink="client" operation="buy" variable="order"/>"#;

/// Checks a flow in place of `Echo`'s reply. Each node is `kind name gateway targets…`, where a target with `?` has a
/// condition, one with `!` is that of a fault link, and a `+` before a name makes the node a join.
fn findings(nodes: &[&str]) -> Value {
    let nodes: Vec<Vec<&str>> = nodes.iter().map(|node| node.split(' ').collect()).collect();
    let bare = |word: &str| word.trim_matches(['?', '!', '+']).to_owned();
    let links = || nodes.iter().flat_map(|node| node[3..].iter().map(|to| (bare(node[1]), *to)));
    let name = |from: &str, to: &str| format!("{from}_{}", bare(to));
    let mut flow: String = links().map(|(from, to)| format!(r#"<link name="{}"/>"#, name(&from, to))).collect();
    flow = format!("<links>{flow}</links>");
    for node in &nodes {
        let (kind, own) = (node[0], bare(node[1]));
        let incoming = links().filter(|(_, to)| bare(to) == own);
        let targets: String =
            incoming.map(|(from, to)| format!(r#"<target linkName="{}"/>"#, name(&from, to))).collect();
        let source = |to: &&str| match to.chars().last() {
            Some('!') => format!(r#"<x:faultSource linkName="{}" faultName="s:late"/>"#, name(&own, to)),
            Some('?') => format!(
                r#"<source linkName="{}"><transitionCondition>s:any()</transitionCondition></source>"#,
                name(&own, to)
            ),
            _ => format!(r#"<source linkName="{}"/>"#, name(&own, to)),
        };
        let list = |tag, gateway, ends: String| match ends.is_empty() {
            true => ends,
            false => format!(r#"<{tag} x:type="{gateway}">{ends}</{tag}>"#),
        };
        let ends = list("targets", if node[1].starts_with('+') { "join" } else { "merge" }, targets)
            + &list("sources", node[2], node[3..].iter().map(source).collect());
        let attributes = match kind {
            "reply" => r#"partnerLink="client" operation="buy" variable="order""#,
            "throw" => r#"faultName="s:late""#,
            _ => "",
        };
        flow += &format!("\n<{kind} name='{own}' {attributes}>{ends}</{kind}>");
    }
    let ibm = "http://www.ibm.com/xmlns/prod/websphere/business-process/6.0.0/";
    let flow = format!(r#"<extensionActivity><x:flow xmlns:x="{ibm}" name="F">{flow}</x:flow></extensionActivity>"#);
    let project = Project::with(&[]);
    let report = project.write("Echo.bpel", &replace(&fixture("Echo.bpel"), REPLY, &flow)).json("Echo.bpel");
    assert_eq!(report["processes"][0]["analysis"]["complete"], true, "{report}");
    report["processes"][0]["findings"].clone()
}

#[track_caller]
fn assert_codes(nodes: &[&str], expected: &[&str]) {
    let found = findings(nodes);
    assert_eq!(column(&found, "code"), expected, "{found:#}");
}

#[test]
fn a_split_takes_one_link_and_a_fork_all() {
    assert_codes(&["empty a split b? c?", "reply b split", "reply c split"], &[]);
    assert_codes(&["empty a split b? c", "reply b split", "empty c split"], &["missing-reply"]);
    assert_codes(&["empty a fork b c", "reply b split", "empty c split"], &[]);
    assert_codes(&["empty a ior b? c", "reply b split", "empty c split"], &["missing-reply"]);
}

#[test]
fn a_merge_runs_once_and_a_join_faults_on_a_mixture() {
    assert_codes(&["empty a split b? c", "empty b split d", "empty c split d", "reply d split"], &[]);
    assert_codes(&["empty a fork b c", "empty b split d", "empty c split d", "reply +d split"], &[]);
    let mixed = findings(&["empty a split b? c", "empty b split d", "empty c split d", "reply +d split"]);
    assert!(column(&mixed, "code").contains(&"join-failure"), "{mixed:#}");
}

#[test]
fn a_fault_link_catches() {
    assert_codes(&["throw a split b!", "reply b split"], &[]);
}

#[test]
fn a_cycle_runs_again_even_in_a_branch_of_a_fork() {
    assert_codes(&["empty a split b", "empty b split c", "empty c split b? d", "reply d split"], &[]);
    let nested = ["empty a fork b e", "empty b split c", "empty c split c? b? d", "empty e split d", "reply +d split"];
    assert_codes(&nested, &[]);
}

#[test]
fn a_run_through_a_cycle_names_only_what_is_in_the_source() {
    let found = findings(&["empty a split b", "reply b split c", "empty c split b? d", "empty d split"]);
    assert_eq!(column(&found, "code"), ["missing-request"]);
    let steps = column(&found[0]["witness"], "text");
    let subjects = ["receive `take`", "flow `F`", "empty `", "reply `b`", "link `"];
    assert!(steps.iter().all(|step| subjects.iter().any(|subject| step.starts_with(subject))), "{steps:#?}");
    assert!(steps.iter().any(|step| step.starts_with("link `c_b`")), "{steps:#?}");
}
