use proptest::prelude::*;

use super::generate::any_net;
use super::reference::Graph;
use super::{net, samples, seeded};
use crate::explore::{Depth, Limits, analyze};
use crate::net::{Arc, Guard, Net, Place, Term, Transition, read_vpn, validate, write_vpn};

#[track_caller]
fn assert_refused(text: &str, culprit: &str, message: &str) {
    let text = text.replace(';', "\n");
    let error = read_vpn(&text).expect_err("the text is no net");
    assert_eq!((&text[error.span], &*error.message), (culprit, message));
}

#[test]
fn faults_of_syntax_are_located() {
    assert_refused("place p", "", "expected `/` and the place's arity, found the end of the line");
    assert_refused("place p/1 = a b", "b", "expected the end of the line, found `b`");
    assert_refused("place p/1 = a-b", "-", "expected the end of the line, found `-`");
    assert_refused("place p/1 = $", "$", "unexpected '$'; a name that holds it needs double quotes");
    assert_refused("place p/1 = \"a", "\"", "this quote is not closed on its line");
    assert_refused("place \"\\q\"/1", "\"\\q\"", "this name is not a valid JSON string");
    assert_refused("place p/1 = 99999999999*a", "99999999999", "this number is too large");
    assert_refused("vars X;place X/1", "X", "`X` is a variable, but a constant is needed here");
    assert_refused("vars eps", "eps", "`eps` is the black token and cannot be a variable");
    assert_refused("gamma I = p", "I", "`I` is not declared in a `vars` line");
    assert_refused("transition t {;", "transition t {", "transition `t` is never closed with `}`");
    assert_refused("transition t {;guard a", "", "expected `=` or `!=`, found the end of the line");
    assert_refused(
        "transition t {;guard true;guard true;}",
        "guard",
        "a transition has one guard: join the two with `&`",
    );
    assert_refused("# nothing", "", "there is no net here: the text has no statement");
}

#[test]
fn every_variable_must_be_bound_by_an_input() {
    let transition = |clause| format!("vars X Y;place p/1;transition t {{;in p: X;{clause} # why;}}");
    for (clause, verb) in [
        ("out p: Y", "writes"),
        ("out Y: none", "writes"),
        ("guard X = a | Y = a", "tests"),
        ("link +Y", "links"),
        ("link +X if Y != X", "tests"),
    ] {
        assert_refused(
            &transition(clause),
            clause,
            &format!("transition `t` {verb} `Y`, but none of its inputs binds it"),
        );
    }
}

#[test]
fn declarations_must_agree() {
    assert_refused("place p/1;latent p/2", "latent p/2", "place `p` is declared twice");
    assert_refused("place p/0", "place p/0", "place `p` has arity 0, but an arity is between 1 and 1000");
    assert_refused("place p/2 = a", "place p/2 = a", "place `p` holds a tuple of length 1, but the place has arity 2");
    assert_refused("place p/1 = 0*a", "place p/1 = 0*a", "place `p` holds a token with multiplicity 0");
    assert_refused("transition t {};transition t {;}", "transition t {", "transition `t` is declared twice");
    let greedy = "place p/1;transition t {;in p: 600000000*a;in p: 600000000*a;}";
    assert_refused(greedy, "transition t {", "transition `t` moves more than 1000000000 tokens");
    let unknown = "transition `t` has an arc on `q`, which is neither a place nor a variable";
    assert_refused("latent q/1;transition t {;out q: a;}", "out q: a", unknown);
    let misfit = "transition `t` has an arc on `p` with a tuple of length 2, but the place has arity 1";
    assert_refused("place p/1;transition t {;in p: (a, b);}", "in p: (a, b)", misfit);
}

#[test]
fn deep_nesting_is_refused() {
    for opening in ["(", "!"] {
        let guard = format!("transition t {{;guard {}a = a", opening.repeat(1_000_000));
        assert_refused(&guard, opening, "a condition may nest 100 deep at most");
    }
}

#[test]
fn spellings_of_one_net_are_written_alike() {
    let plain = net("vars I;place p/1 = eps, 2*a;transition t {;in p: I;out I: none;guard I = a | I = b & I != c;}");
    let fancy = "\u{feff}place \"p\"/1=ε,2 * (a) # note\r\n\r\ntransition t{\r\n\tin p:I\r\n out I: ∅\r\n\
                 guard (I=a)|(I=b&I!=c)\r\n}\r\nvars I";
    assert_eq!(write_vpn(&read_vpn(fancy).unwrap()), write_vpn(&plain));
}

#[test]
fn any_name_survives() {
    let names = ["none", "true", "if", "ε", "", "2", "a b", "a\"#\\", "名前", "\n\u{1b}\u{9b}\u{202e}", "I", "I'"];
    let mut original = Net::default();
    let variable = Term::Variable(original.variable("I"));
    for name in names {
        let constant = original.constant(name);
        original.places.push(Place { name: constant, arity: 1, tokens: vec![(1, vec![constant])] });
        let inputs = vec![Arc { place: Term::Constant(constant), weight: vec![(1, vec![variable])] }];
        let guard = Guard::Equal(Term::Constant(constant), variable);
        original.transitions.push(Transition {
            name: name.into(),
            inputs,
            outputs: vec![],
            guard,
            links: vec![],
            group: None,
        });
    }
    validate(&original).unwrap();
    let text = write_vpn(&original);
    assert!(!text.contains(|character: char| character.is_control() && character != '\n'));
    let copy = read_vpn(&text).unwrap();
    assert_eq!(copy.places.iter().map(|place| copy.constant_name(place.name)).collect::<Vec<_>>(), names);
    assert_eq!((&copy.places, &copy.transitions), (&original.places, &original.transitions));
}

#[derive(Clone, Debug)]
enum Mutation {
    Delete(usize),
    Insert(&'static str),
    Repeat(usize),
}

fn mutation() -> impl Strategy<Value = Mutation> {
    let pieces = vec![
        "(",
        ")",
        "{",
        "}",
        ",",
        ":",
        "/",
        "*",
        "=",
        "!",
        "!=",
        "&",
        "|",
        "+",
        "-",
        "\"",
        "\\",
        "#",
        "\n",
        "\r",
        "\0",
        " ",
        "∅",
        "ε",
        "é",
        "0",
        "7*",
        "4294967295*",
        "none",
        "if",
        "true",
        "I",
        "\nvars ",
        "\nin ",
        "\nout ",
        "\nlink ",
        "\nguard ",
        "\nplace ",
        "\nlatent ",
        "\ngamma ",
        "\\ud800",
    ];
    prop_oneof![
        (1..12usize).prop_map(Mutation::Delete),
        prop::sample::select(pieces).prop_map(Mutation::Insert),
        (1..60usize).prop_map(Mutation::Repeat),
    ]
}

fn mutated(mut text: String, mutations: Vec<(prop::sample::Index, Mutation)>) -> String {
    for (position, mutation) in mutations {
        let start = text.floor_char_boundary(position.index(text.len() + 1));
        match mutation {
            Mutation::Delete(length) => text.replace_range(start..text.floor_char_boundary(start + length), ""),
            Mutation::Insert(piece) => text.insert_str(start, piece),
            Mutation::Repeat(length) => text.extend_from_within(start..text.floor_char_boundary(start + length)),
        }
    }
    text
}

/// Copies of the texts with a few changes each.
pub fn damaged(texts: Vec<String>) -> impl Strategy<Value = String> {
    let mutations = prop::collection::vec((any::<prop::sample::Index>(), mutation()), 1..4);
    (prop::sample::select(texts), mutations).prop_map(|(text, mutations)| mutated(text, mutations))
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn writing_and_reading_keep_the_net(text in any_net()) {
        let original = net(&text);
        let written = write_vpn(&original);
        let copy = net(&written);
        prop_assert_eq!(write_vpn(&copy), written);
        let size = |net| Some(Graph::new(net, &[], 30)).filter(Graph::is_complete).map(|it| (it.states.len(), it.edge_count()));
        prop_assert_eq!(size(&copy), size(&original));
    }

    #[test]
    fn a_damaged_text_is_a_net_or_gets_a_located_error(texts in prop::collection::vec(damaged(samples()), 8)) {
        for text in texts {
            match read_vpn(&text) {
                Ok(net) => {
                    prop_assert!(read_vpn(&write_vpn(&net)).is_ok());
                    let limits = Limits { max_states: 30, ..Limits::default() };
                    prop_assert!(analyze(&net, &limits, Depth::default()).space.configurations() <= 30);
                }
                Err(error) => prop_assert!(text.get(error.span).is_some() && !error.message.contains(char::is_control)),
            }
        }
    }
}
