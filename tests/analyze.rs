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

#[test]
fn the_sample_queries_are_answered_with_runs() {
    let found = figures("roaming.vpn --queries roaming.ctl --query EF(deadlock)");
    let queries = found["queries"].as_array().unwrap();
    assert_eq!(queries[0], json!({"query": "EF(deadlock)", "holds": false, "run": null}));
    assert_eq!(Vec::from_iter(queries[1..].iter().map(|it| &it["holds"])), [true, true, false, true, false, true]);
    let leave = json!({"transition": "leave", "binding": {"Cell": "north", "Next": "south"}});
    assert_eq!(queries[3]["run"], json!([leave]));
    assert_eq!((&queries[5]["loop_from"], &queries[5]["run"][2]["transition"]), (&json!(2), &json!("call")));
}

#[test]
fn what_a_limit_leaves_open_is_unknown() {
    let found = figures("vehicular.vpn --max-states 10 --query EF(deadlock) --query EX(true)");
    assert_has(&found["queries"][0], &json!({"holds": null, "run": null, "stopped": "states"}));
    assert_has(&found["queries"][1], &json!({"holds": true}));
    let text = piped("- --max-memory 64M --query EF(deadlock)", "place p/1 = 30000*eps\ntransition t {\nin p: eps\n}");
    assert!(text.contains("true     EF(deadlock)") && text.ends_with("does not fit in --max-memory\n"), "{text}");
}

#[test]
fn a_wrong_query_is_refused_with_its_place() {
    let message = "error: query 2:1:11: the net has no place `nroth`; did you mean `north`?\n    EF(tokens(nroth)>0)\n              ^^^^^\n";
    assert_eq!(refusal("roaming.vpn --query true --query EF(tokens(nroth)>0)", ""), message);
    assert!(refusal("roaming.vpn --queries -", "true\r\n\r\n# none\r\nAG &").starts_with("error: -:4:4: expected a"));
    assert!(refusal("roaming.vpn --queries -", "# none").contains("there is no query"));
    assert!(refusal("- --queries -", "").contains("only once"));
    assert!(refusal("roaming.vpn --query true --reduce", "").contains("cannot be used with"));
    assert!(refusal("roaming.vpn --queries roaming.ctl -o roaming.ctl", "").contains("it is an input"));
}

#[test]
fn invariants_are_in_json_with_all_their_digits() {
    let places = json!([
        {"weights": {"idle": 1, "ready": 1}, "total": 1},
        {"weights": {"free": 1, "full": 1, "pairs": 2}, "total": 4},
    ]);
    let transitions = json!([{"weights": {"produce": 2, "put": 2, "take": 1, "consume": 1}}]);
    let expected = json!({"complete": true, "places": places, "transitions": transitions});
    assert_has(&figures("buffer.vpn --invariants")["invariants"], &expected);

    let stage =
        |at| format!("place p{at}/1\ntransition t{at} {{\nin p{}: 1000000000*eps\nout p{at}: eps\n}}\n", at - 1);
    let chain = format!("place p0/1 = eps\n{}", (1..=6).map(stage).collect::<String>());
    assert!(piped("- --invariants --format json", &chain).contains(&format!("\"p6\": 1{}\n", "0".repeat(54))));
}

#[test]
fn links_are_named_in_invariants() {
    insta::assert_snapshot!("invariants", output("roaming.vpn --invariants"));
}

#[test]
fn the_manual_shows_what_queries_and_invariants_print() {
    let sessions = include_str!("../docs/queries.md").split("```console\n$ bpel2vpn ").skip(1);
    assert_eq!(sessions.clone().count(), 2);
    for session in sessions {
        let (line, printed) = session.split("```").next().unwrap().split_once('\n').unwrap();
        let words =
            line.split('\'').enumerate().flat_map(|(index, part)| part.split(move |c| c == ' ' && index % 2 == 0));
        let mut command = cargo_bin_cmd!("bpel2vpn");
        command.current_dir(env!("CARGO_MANIFEST_DIR")).args(words.filter(|word| !word.is_empty()));
        command.assert().success().stdout(printed);
    }
}

#[test]
fn limits_end_a_drawing_and_leave_no_output() {
    let transition = |at: usize| {
        let arcs = (1..7).map(|arc| format!("{} p{}: eps\n", ["in", "out"][arc % 2], (at * arc * 7 + arc) % 150));
        format!("place p{at}/1\ntransition t{at} {{\n{}}}\n", arcs.collect::<String>())
    };
    let dense: String = (0..150).map(transition).collect();
    let out_of_time = "error: the net was not drawn: the time ran out; allow more with --timeout\n";
    assert_eq!(refusal("- --to svg --timeout 0.01", dense.clone()), out_of_time);
    if cfg!(target_os = "linux") {
        assert!(refusal("- --to svg --max-memory 1M", dense).contains("not drawn: the limit on memory"));
    }
}

#[test]
fn pnml_of_other_tools_keeps_its_meaning() {
    assert_has(&figures("other-tools/tapaal.pnml"), &json!({"configurations": 2, "dead_transitions": []}));
    assert_has(
        &figures("other-tools/pipe-capacity.pnml"),
        &json!({"configurations": 3, "place_bounds": {"buffer": 2}}),
    );
    assert_has(&figures("other-tools/woped-subprocess.pnml"), &json!({"configurations": 1, "dead_transitions": ["t"]}));
}
