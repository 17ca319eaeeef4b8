//! Laws that hold over sample values of every kind. A new kind of value belongs among the samples.

use super::*;
use crate::source::{QName, Sources, Span};
use crate::xpath::Operator;

const TEXTS: [&str; 10] = ["", "0", "7", "007", " 7", "-3", "2.5", "NEW", "true", "99999999999999999999"];

fn paths() -> Vec<Path> {
    let (item, id) = (QName::new("urn:a", "item"), QName::in_any_namespace("id"));
    let [items, second] = [Position::Any, Position::Nth(2)].map(|position| Segment::Child(item.clone(), position));
    let segments = [items, second, Segment::Child(id.clone(), Position::Any), Segment::Attribute(id)];
    let mut paths = vec![Path::default(), Path::of_part(Some("body"))];
    for depth in [0..2, 2..10] {
        for (base, segment) in depth.flat_map(|base| segments.iter().map(move |segment| (base, segment))) {
            paths.push(paths[base].join(&Path::from_iter([segment.clone()])));
        }
    }
    paths
}

fn values() -> (Origins, Vec<AbstractValue>) {
    let span = Span { file: Sources::default().add("p.bpel".into(), String::new()).id, start: 0, end: 0 };
    let (mut origins, mut values) =
        (Origins::default(), vec![AbstractValue::Absent, AbstractValue::NoNode, AbstractValue::Several]);
    values.extend(TEXTS.map(|text| AbstractValue::Const(text.into())));
    for kind in
        [OriginKind::Message, OriginKind::Message, OriginKind::Computed, OriginKind::Counter(0), OriginKind::Counter(0)]
    {
        let origin = origins.add(Origin { kind, span, label: "$v".into() });
        values.extend(paths().into_iter().take(10).map(|path| AbstractValue::Symbol { origin, path }));
    }
    (origins, values)
}

fn pairs<T>(items: &[T]) -> impl Iterator<Item = (&T, &T)> {
    items.iter().flat_map(move |one| items.iter().map(move |other| (one, other)))
}

#[test]
fn a_scalar_keeps_its_text() {
    for text in TEXTS {
        assert_eq!(Scalar::from(text).text(), text);
    }
    assert_eq!(Scalar::from(-0.0), Scalar::Integer(0));
}

#[test]
fn what_is_joined_lies_below() {
    for (base, rest) in pairs(&paths()).filter(|(_, rest)| rest.part().is_none()) {
        assert_eq!(base.join(rest).below(base).as_ref(), Some(rest));
    }
}

#[test]
fn paths_that_are_sure_to_meet_may_overlap_and_are_not_apart() {
    for (one, other) in pairs(&paths()) {
        assert!(!one.contains(other) || (one.is_selected_with(other) && !one.is_apart_from(other) && one <= other));
        assert!(!one.is_selected_with(other) || one.may_overlap(other), "{one} {other}");
        assert_eq!(one.may_overlap(other), other.may_overlap(one));
        assert_eq!(one.is_apart_from(other), other.is_apart_from(one));
    }
}

#[test]
fn equal_keys_are_an_equivalence() {
    let (origins, values) = values();
    let is_equal = |one, other| origins.relation(one, other) == Relation::Equal;
    for (one, other) in pairs(&values) {
        assert!(is_equal(one, one));
        assert_eq!(is_equal(one, other), is_equal(other, one));
        assert!(!is_equal(one, other) || values.iter().all(|third| is_equal(one, third) == is_equal(other, third)));
    }
}

#[test]
fn a_comparison_that_is_decided_has_its_opposite() {
    let compare =
        |operator| Term::Binary(operator, Term::Operand(0, Kind::Node).into(), Term::Operand(1, Kind::Node).into());
    let opposites = [(Operator::Equal, Operator::NotEqual), (Operator::Less, Operator::GreaterOrEqual)];
    for (one, other) in pairs(&TEXTS.map(|text| AbstractValue::Const(text.into()))) {
        for (operator, opposite) in opposites {
            let truth = compare(operator).truth(&[one, other]);
            assert_eq!(truth.map(|truth| !truth), compare(opposite).truth(&[one, other]), "{one:?} {other:?}");
        }
    }
}

#[test]
fn widening_ends_holds_each_value_and_never_takes_back_what_it_allowed() {
    for step in [1, -3] {
        let mut allowance = Allowance::default();
        let counts: Vec<_> = (0..40).map(|round| AbstractValue::Const(Scalar::Integer(round * step))).collect();
        let mut widen = || counts.iter().map(|count| allowance.widen(count, 4).unwrap()).collect::<Vec<_>>();
        let widened = widen();
        assert_eq!(widened, widen());
        assert!(widened[..4] == counts[..4] && widened[5..].iter().all(|later| *later == widened[4]));
        assert!(
            widened
                .iter()
                .zip(&counts)
                .all(|(wide, count)| Interval::of(wide).unwrap().contains(Interval::of(count).unwrap()))
        );
    }
}

#[test]
fn what_holds_for_a_range_holds_for_each_number_in_it() {
    use Operator::*;
    let number = |number| AbstractValue::Const(Scalar::Integer(number));
    let mut decided = 0;
    for operator in [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual] {
        let difference = Term::Binary(Subtract, Term::Number(1.0).into(), Term::Operand(0, Kind::Number).into());
        let term = Term::Binary(operator, difference.into(), Term::Number(0.0).into());
        for (bound, step) in (-2..5).flat_map(|bound| [(bound, 1), (bound, -1)]) {
            let range = if step > 0 { Interval::at_least(bound) } else { Interval::at_most(bound) };
            let Some(truth) = term.truth(&[&AbstractValue::Range(range)]) else { continue };
            decided += 1;
            assert!(
                (0..9).all(|round| term.truth(&[&number(bound + round * step)]) == Some(truth)),
                "{operator:?} {range}"
            );
        }
    }
    assert!(decided > 30);
}

#[test]
fn an_unknown_value_is_neither_equal_to_nor_different_from_any() {
    let (origins, values) = values();
    for value in values.iter().chain([&AbstractValue::Unknown]) {
        assert_eq!(origins.relation(value, &AbstractValue::Unknown), Relation::Unknown);
        assert_eq!(origins.relation(&AbstractValue::Unknown, value), Relation::Unknown);
    }
}

#[test]
fn joined_texts_that_are_said_to_differ_do_so_for_all_values() {
    use super::texts::{Atom, differ};
    let unknowns = [AbstractValue::NoNode, AbstractValue::Several].map(Atom::Unknown);
    let atoms = [Atom::Character('a'), Atom::Character('b'), unknowns[0].clone(), unknowns[1].clone()];
    let mut joined = vec![Vec::new()];
    for index in 0..21 {
        joined.extend(atoms.clone().map(|atom| [joined[index].clone(), vec![atom]].concat()));
    }
    let differing: Vec<_> = pairs(&joined).filter(|(one, other)| differ(one, other, |_, _| false)).collect();
    assert!(differing.len() > 1000);
    for (first, second) in pairs(&["", "a", "b", "ab", "ba"]) {
        let text = |atoms: &[Atom]| -> String {
            let part = |atom: &Atom| match atom {
                Atom::Character(character) => character.to_string(),
                unknown => if *unknown == unknowns[0] { first } else { second }.to_string(),
            };
            atoms.iter().map(part).collect()
        };
        assert!(differing.iter().all(|(one, other)| text(one) != text(other)));
    }
}
