//! `bpel2vpn analyze`, as its users run it.

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::{Value, json};

struct Run {
    status: Option<i32>,
    output: String,
    errors: String,
}

fn run(arguments: &str, input: impl Into<Vec<u8>>) -> Run {
    let mut command = cargo_bin_cmd!("bpel2vpn");
    command.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/nets")).arg("analyze").args(arguments.split(' '));
    let result = command.write_stdin(input).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: result.status.code(), output: text(result.stdout), errors: text(result.stderr) }
}

#[track_caller]
fn piped(arguments: &str, input: &str) -> String {
    let run = run(arguments, input);
    assert_eq!((run.status, &*run.errors), (Some(0), ""));
    run.output
}

#[track_caller]
fn output(arguments: &str) -> String {
    piped(arguments, "")
}

#[track_caller]
fn figures(arguments: &str) -> Value {
    serde_json::from_str(&output(&format!("{arguments} --format json"))).unwrap()
}

#[track_caller]
fn refusal(arguments: &str, input: impl Into<Vec<u8>>) -> String {
    let run = run(arguments, input);
    assert_eq!((run.status, &*run.output), (Some(2), ""));
    run.errors
}

#[track_caller]
fn assert_has(found: &Value, expected: &Value) {
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(found.get(key), Some(value), "{key} of {}", found["net"]);
    }
}

fn expected() -> serde_json::Map<String, Value> {
    serde_json::from_str(include_str!("../samples/nets/expected.json")).unwrap()
}

#[test]
fn the_samples_have_their_figures() {
    for (name, expected) in expected() {
        let found = figures(&name);
        assert_has(&found, &expected);
        assert_has(&found, &json!({"schema": 1, "complete": true}));
    }
}

#[test]
fn the_vehicular_system_gives_the_result_of_the_paper() {
    let links = json!({"I": ["I_A", "I_B"], "O": ["O_A", "O_B"]});
    let expected = json!({"terminals": 0, "links": {"created": links, "broken": {}, "kept": links}});
    assert_has(&figures("vehicular.vpn"), &expected);
}

#[test]
fn reduction_keeps_what_it_can_and_guesses_nothing() {
    for (name, _) in expected().into_iter().filter(|(_, expected)| expected["bounded"] == true) {
        let (full, reduced) = (figures(&name), figures(&format!("{name} --reduce")));
        for key in ["terminals", "live", "dead_transitions", "links"] {
            assert_eq!(reduced[key], full[key], "{key} of {name}");
        }
        assert_has(&reduced, &json!({"reduced": true, "bounded": null, "bound": null, "connectivity": null}));
    }
}

#[test]
fn an_unbounded_net_has_omega_on_the_token_that_grows() {
    let found = figures("unbounded.vpn --tree");
    let bounds = json!({"channel": "omega", "done": 1, "source": 1});
    assert_has(&found, &json!({"configurations": null, "edges": null, "terminals": null, "place_bounds": bounds}));
    let channel = json!([{"token": ["a"], "count": "omega"}, {"token": ["b"], "count": 1}]);
    assert_eq!(found["tree"]["configurations"][2]["marking"]["channel"], channel);
}

#[test]
fn a_limit_leaves_the_analysis_incomplete() {
    let expected = json!({
        "complete": false, "stopped": "states", "configurations": null, "terminals": null, "bounded": null,
        "safe": false, "live": null, "dead_transitions": null, "connectivity": null, "links": null,
    });
    assert_has(&figures("vehicular.vpn --max-states 10"), &expected);
}

#[test]
fn what_people_read() {
    insta::assert_snapshot!("example2", output("example2.vpn --max-listed 2"));
    insta::assert_snapshot!("tree", output("unbounded.vpn --tree"));
    insta::assert_snapshot!("incomplete_graph", output("figure4.vpn --graph --max-states 3"));
    insta::assert_snapshot!("matrix", output("roaming.vpn --matrix"));
    insta::assert_snapshot!("graph_dot", output("roaming.vpn --graph --to dot"));
}

#[test]
fn the_views_are_in_json_too() {
    let graph = figures("figure4.vpn --graph");
    assert_eq!(
        graph["graph"]["edges"][0],
        json!({"from": 0, "to": 1, "transition": "t1", "binding": {"D": "D1", "R": "R1"}})
    );
    assert_has(&graph["graph"]["configurations"][1], &json!({"gamma": {"R": ["R1"]}, "made": ["R1"]}));
    assert_eq!(graph["terminal_configurations"][0]["run"].as_array().unwrap().len(), 2);
    let last = json!({"parent": 2, "transition": "t1", "binding": {"D": "D1", "R": "R1"}, "configuration": 3, "duplicate": true});
    assert_eq!(figures("figure4.vpn --tree")["tree"]["nodes"][4], last);
    let entry = json!({"place": "R", "transition": "t1", "in": null, "out": "D"});
    assert_eq!(figures("figure4.vpn --matrix")["matrix"]["entries"][1], entry);
}

#[test]
fn a_deep_tree_is_continued_and_not_indented_without_end() {
    let tree = piped("- --tree", "place p/1 = 200*eps\ntransition t {\nin p: eps\n}");
    assert_eq!(tree.matches("─ t → ").count(), 200);
    assert!(tree.lines().all(|line| line.chars().count() < 120));
}

#[test]
fn a_firing_sequence_that_does_not_fit_in_memory_is_left_out() {
    let text = piped("- --max-memory 64M", "place p/1 = 30000*eps\ntransition t {\nin p: eps\n}");
    assert!(text.contains("30,001") && text.ends_with("… 1 left out; see --max-listed and --max-memory\n"), "{text}");
}

#[test]
fn exported_pnml_is_read_back_with_the_same_graph() {
    for (name, expected) in expected().into_iter().filter(|(_, expected)| expected["bounded"] == true) {
        let found: Value =
            serde_json::from_str(&piped("- --format json", &output(&format!("{name} --to pnml")))).unwrap();
        for key in ["configurations", "edges", "terminals"] {
            assert_eq!(found[key], expected[key], "{key} of {name}");
        }
    }
}

#[test]
fn a_state_space_is_drawn() {
    let svg = output("example2.vpn --graph --to svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert_eq!(document.descendants().filter(|node| node.has_tag_name("polyline")).count(), 35);
    assert_eq!(svg.matches("(terminal)").count(), 4);
}

#[test]
fn bad_input_is_refused_with_its_place() {
    let unbound = "vars X\r\nplace p/1\r\ntransition t {\r\n\tout p: X # \x1b[2J\r\n}";
    let message = "error: -:4:2: transition `t` writes `X`, but none of its inputs binds it\n     out p: X # ␛[2J\n     ^^^^^^^^\n";
    assert_eq!(refusal("-", unbound), message);
    assert!(refusal("-", *b"place p/1\nplace \xff/1").starts_with("error: -:2:7: "));
    assert!(refusal("-", "<process/>").contains("`bpel2vpn translate` makes its net"));
    assert!(refusal("absent.vpn", "").starts_with("error: cannot read absent.vpn: "));
    assert!(refusal("roaming.vpn --tree --to lola", "").contains("--to dot or --to svg"));
    assert!(refusal("vehicular.vpn --graph --max-memory 8M", "").contains("does not fit in --max-memory"));
}

#[test]
fn the_example_in_the_manual_is_a_net() {
    let manual = include_str!("../docs/nets.md");
    let example = manual.split("```vpn").nth(1).unwrap().split("```").next().unwrap();
    let found: Value = serde_json::from_str(&piped("- --format json", example)).unwrap();
    assert_has(
        &found,
        &json!({"configurations": 6, "links": {"created": {}, "broken": {"I": ["c"]}, "kept": {"I": ["a"]}}}),
    );
    for key in found.as_object().unwrap().keys() {
        assert!(manual.contains(&format!("`{key}`")), "`{key}` is not documented");
    }
}
