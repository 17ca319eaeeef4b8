use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::parser::Parsed;
use super::*;
use crate::source::limits::{XPATH_DEPTH, XPATH_OPERATORS};

fn read(text: &str) -> Result<Parsed, SyntaxError> {
    parse(text, &|prefix| (prefix == "p").then_some("urn:p"))
}

fn tree(text: &str) -> Expr {
    read(text).unwrap_or_else(|error| panic!("{text}: {error:?}")).syntax
}

#[test]
fn operators_bind_as_the_grammar_says() {
    for (plain, bracketed) in [
        ("1 or 2 and 3 = 4 < 5 + 6 * 7", "1 or (2 and (3 = (4 < (5 + (6 * 7)))))"),
        ("1 - 2 - 3", "(1 - 2) - 3"),
        ("8 div 4 mod 3 * 2", "((8 div 4) mod 3) * 2"),
        ("- a | b * 2", "(-(a | b)) * 2"),
        ("1 - -2", "1 - (-2)"),
    ] {
        assert_eq!(tree(plain), tree(bracketed), "{plain}");
    }
    assert_ne!(tree("1 - 2 - 3"), tree("1 - (2 - 3)"));
}

#[test]
fn abbreviations_are_spelled_out() {
    for (short, long) in [
        ("$v//a/@b", "$v/descendant-or-self::node()/child::a/attribute::b"),
        ("./..", "self::node() / parent :: node ( )"),
        ("//*", "/descendant-or-self::node()/child::*"),
    ] {
        assert_eq!(tree(short), tree(long), "{short}");
    }
}

#[test]
fn a_name_or_star_is_an_operator_only_after_an_operand() {
    assert!(matches!(tree("div div div"), Expr::Binary(Operator::Divide, ..)));
    assert!(matches!(tree("* * *"), Expr::Binary(Operator::Multiply, ..)));
    assert_eq!(tree("$a-1"), Expr::Variable("a-1".to_owned()));
    assert!(matches!(tree("$a -1"), Expr::Binary(Operator::Subtract, ..)));
    assert!(matches!(tree("text()"), Expr::Path(Origin::Context, _)));
    assert!(matches!(tree("p:text()"), Expr::Call(..)));
}

#[test]
fn literals_and_names() {
    assert_eq!([".5", "5.", "1e3"].map(tree), [0.5, 5.0, 1000.0].map(Expr::Number));
    assert_eq!(tree(r#""it's""#), Expr::Text("it's".to_owned()));
    assert_eq!(tree("$注文.größe"), Expr::Variable("注文.größe".to_owned()));
    let Expr::Path(Origin::Root, steps) = tree("/p:a/p:*/b") else { panic!() };
    let name = crate::source::QName::new;
    let expected =
        [NodeTest::Name(name("urn:p", "a")), NodeTest::Any(Some("urn:p".to_owned())), NodeTest::Name(name("", "b"))];
    assert_eq!(steps.into_iter().map(|step| step.test).collect::<Vec<_>>(), expected);
    assert_eq!(read("q:f(q:a, p:b)").unwrap().undeclared_prefixes, ["q"]);
}

#[test]
fn an_error_names_what_is_wrong() {
    for (text, cause) in [
        ("", "it ends where a value should follow"),
        ("f(1,)", "`)` stands where a value should"),
        ("a[1", "it ends where `]` should follow"),
        ("$a eq 1", "`eq` stands where an operator or the end should"),
        ("'open", "a string has no closing '"),
        ("up::a", "`up` stands where an axis should"),
        ("$a && $b", "`&` has no meaning here"),
    ] {
        assert_eq!(read(text), Err(SyntaxError::Malformed(cause.to_owned())));
    }
}

#[test]
fn depth_is_bounded_in_every_way_to_grow() {
    let nested = |open: &str, close: &str, depth| format!("{}1{}", open.repeat(depth), close.repeat(depth));
    for (open, close, limit) in [
        ("(", ")", XPATH_DEPTH - 1),
        ("f(", ")", XPATH_DEPTH - 1),
        ("a[", "]", XPATH_DEPTH - 1),
        ("-", "", XPATH_OPERATORS),
        ("", "+1", XPATH_OPERATORS),
        ("", "|a", XPATH_OPERATORS),
    ] {
        assert!(read(&nested(open, close, limit)).is_ok(), "{open}{close}");
        assert_eq!(read(&nested(open, close, limit + 1)), Err(SyntaxError::TooLarge));
    }
}

const PIECES: &[&str] = &[
    "$v", "$", "p:a", "é", "*", "/", "//", "::", ":", ".", "..", "@", "(", ")", "[", "]", ",", "'", "\"", "1", "e",
    "-", "|", "<=", "!", " ", " or ", "text", "child",
];

proptest! {
    #![proptest_config(Config { cases: 5_000, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_mutated_expression_parses_or_is_refused_alike_in_brackets(
        edits in prop::collection::vec((any::<prop::sample::Index>(), prop::sample::select(PIECES), 0..3usize), 1..5),
    ) {
        let mut text = "f($v.p/p:a[@b = 'é'][2]//text(), -1.5) or child::c | ../d * 3".to_owned();
        for (at, piece, removed) in edits {
            let start = text.floor_char_boundary(at.index(text.len() + 1));
            text.replace_range(start..text.ceil_char_boundary(start + removed), piece);
        }
        if let Ok(parsed) = read(&text) {
            prop_assert_eq!(tree(&format!("({text})")), parsed.syntax);
        }
    }
}
