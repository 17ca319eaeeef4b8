//! The schemas of 2.0 and 1.1, as tables.
//!
//! A row is an element, its attributes, and its children in order. `!` marks what is required, `~` what the schema
//! requires and engines do without, and `*` a child that may repeat. Children joined by `|` may stand in any order.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::bpel::ACTIVITIES;

/// Stands for any activity among the children.
pub const ACTIVITY: &str = "activity";

type Row = (&'static str, &'static str, &'static str);

#[rustfmt::skip]
const SHARED: &[Row] = &[
    ("partnerLinks", "", "partnerLink*"),
    ("variables", "", "variable*"),
    ("correlationSets", "", "correlationSet*"),
    ("correlationSet", "name! properties!", ""),
    ("correlations", "", "correlation*"),
    ("correlation", "set! initiate pattern", ""),
    ("faultHandlers", "", "catch* catchAll"),
    ("catchAll", "", "activity~"),
    ("compensationHandler", "", "activity~"),
    ("links", "", "link*"),
    ("link", "name!", ""),
    ("target", "linkName!", ""),
    ("empty", "", ""),
    ("throw", "faultName! faultVariable", ""),
    ("sequence", "", "activity~*"),
    ("flow", "", "links activity~*"),
    ("pick", "createInstance", "onMessage!* onAlarm*"),
];

#[rustfmt::skip]
const VERSION_2_0: &[Row] = &[
    ("process",
     "name! targetNamespace! queryLanguage expressionLanguage suppressJoinFailure exitOnStandardFault \
      abstractProcessProfile",
     "extensions import* partnerLinks messageExchanges variables correlationSets faultHandlers eventHandlers \
      activity!"),
    ("extensions", "", "extension*"),
    ("extension", "namespace! mustUnderstand~", ""),
    ("import", "namespace location importType~", ""),
    ("partnerLink", "name! partnerLinkType! myRole partnerRole initializePartnerRole", ""),
    ("messageExchanges", "", "messageExchange*"),
    ("messageExchange", "name!", ""),
    ("variable", "name! messageType type element", "from"),
    ("catch", "faultName faultVariable faultMessageType faultElement", "activity~"),
    ("terminationHandler", "", "activity~"),
    ("eventHandlers", "", "onEvent* onAlarm*"),
    ("onEvent", "partnerLink! portType operation! messageType element variable messageExchange",
     "correlations fromParts activity!"),
    ("onAlarm", "", "for|until repeatEvery activity~"),
    ("onMessage", "partnerLink! portType operation! variable messageExchange", "correlations fromParts activity~"),
    ("targets", "", "joinCondition target*"),
    ("sources", "", "source*"),
    ("source", "linkName!", "transitionCondition"),
    ("receive", "partnerLink! portType operation! variable createInstance messageExchange", "correlations fromParts"),
    ("reply", "partnerLink! portType operation! variable faultName messageExchange", "correlations toParts"),
    ("invoke", "partnerLink! portType operation! inputVariable outputVariable",
     "correlations catch* catchAll compensationHandler toParts fromParts"),
    ("fromParts", "", "fromPart*"),
    ("fromPart", "part! toVariable!", ""),
    ("toParts", "", "toPart*"),
    ("toPart", "part! fromVariable!", ""),
    ("assign", "validate", "copy*|extensionAssignOperation*"),
    ("copy", "keepSrcElementName ignoreMissingFromData", "from!|opaqueFrom to!"),
    ("from", "variable part property partnerLink endpointReference expressionLanguage opaque", "literal|query"),
    ("to", "variable part property partnerLink expressionLanguage opaque", "query"),
    ("query", "queryLanguage opaque", ""),
    ("validate", "variables!", ""),
    ("wait", "", "for|until"),
    ("exit", "", ""),
    ("rethrow", "", ""),
    ("compensate", "", ""),
    ("compensateScope", "target!", ""),
    ("opaqueActivity", "", ""),
    ("if", "", "condition! activity~ elseif* else"),
    ("elseif", "", "condition! activity~"),
    ("else", "", "activity~"),
    ("while", "", "condition! activity!"),
    ("repeatUntil", "", "activity! condition!"),
    ("forEach", "counterName! parallel~", "startCounterValue! finalCounterValue! completionCondition activity!"),
    ("completionCondition", "", "branches"),
    ("branches", "expressionLanguage successfulBranchesOnly opaque", ""),
    ("scope", "isolated exitOnStandardFault",
     "partnerLinks messageExchanges variables correlationSets faultHandlers compensationHandler terminationHandler \
      eventHandlers activity~"),
];

pub const EXPRESSIONS: &[&str] = &[
    "condition",
    "joinCondition",
    "transitionCondition",
    "for",
    "until",
    "repeatEvery",
    "startCounterValue",
    "finalCounterValue",
];

#[rustfmt::skip]
const VERSION_1_1: &[Row] = &[
    ("process",
     "name! targetNamespace! queryLanguage expressionLanguage suppressJoinFailure enableInstanceCompensation \
      abstractProcess variableAccessSerializable",
     "partnerLinks* partners variables correlationSets faultHandlers compensationHandler eventHandlers activity!"),
    ("partnerLink", "name! partnerLinkType! myRole partnerRole", ""),
    ("variable", "name! messageType type element", ""),
    ("catch", "faultName faultVariable", "activity~"),
    ("eventHandlers", "", "onMessage* onAlarm*"),
    ("onAlarm", "for until", "activity~"),
    ("onMessage", "partnerLink! portType operation! variable", "correlations activity~"),
    ("source", "linkName! transitionCondition", ""),
    ("receive", "partnerLink! portType operation! variable createInstance", "correlations"),
    ("reply", "partnerLink! portType operation! variable faultName", "correlations"),
    ("invoke", "partnerLink! portType operation! inputVariable outputVariable",
     "correlations catch* catchAll compensationHandler"),
    ("assign", "", "copy*"),
    ("copy", "", "from! to!"),
    ("from", "variable part query property partnerLink endpointReference expression opaque", ""),
    ("to", "variable part query property partnerLink", ""),
    ("wait", "for until", ""),
    ("terminate", "", ""),
    ("compensate", "scope", ""),
    ("switch", "", "case!* otherwise"),
    ("case", "condition!", "activity~"),
    ("otherwise", "", "activity~"),
    ("while", "condition!", "activity!"),
    ("scope", "variableAccessSerializable",
     "variables correlationSets faultHandlers compensationHandler eventHandlers activity~"),
];

/// Forms of the drafts between the two, which no schema of either has.
#[rustfmt::skip]
const BETWEEN: &[Row] = &[
    ("if", "", "then"),
    ("elseif", "", "then"),
    ("then", "", "activity~"),
    ("case", "", "condition"),
    ("invoke", "", "toPart* fromPart* faultHandlers"),
    ("receive", "", "fromPart*"),
    ("reply", "", "toPart*"),
    ("onMessage", "", "fromPart*"),
    ("onEvent", "", "fromPart*"),
    ("assign", "", "extensibleAssign*"),
    ("compensate", "target", ""),
    ("from", "queryLanguage", "expression"),
    ("to", "queryLanguage expression", "expression"),
    ("catch", "faultType", ""),
    ("branches", "countCompletedBranchesOnly", ""),
];

/// ODE and its descendants add these attributes without a namespace.
pub const OF_ODE: &[(&str, &str)] = &[
    ("from", "header"),
    ("to", "header"),
    ("copy", "insertMissingToData"),
    ("copy", "ignoreUninitializedFromVariable"),
    ("correlationSet", "unique"),
    ("receive", "route"),
    ("onMessage", "route"),
    ("onEvent", "route"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    Optional,
    Expected,
    Required,
}

#[derive(Clone, Copy)]
pub struct Item {
    pub name: &'static str,
    pub need: Need,
    pub repeats: bool,
    pub rank: usize,
}

#[derive(Default)]
pub struct Shape {
    pub attributes: Vec<Item>,
    pub children: Vec<Item>,
}

impl Shape {
    pub fn attribute(&self, name: &str) -> Option<Item> {
        self.attributes.iter().copied().find(|item| item.name == name)
    }

    pub fn child(&self, name: &str) -> Option<Item> {
        let name = if ACTIVITIES.contains(&name) { ACTIVITY } else { name };
        self.children.iter().copied().find(|item| item.name == name)
    }
}

pub type Grammar = FxHashMap<&'static str, Shape>;

pub static OF_2_0: LazyLock<Grammar> = LazyLock::new(|| {
    let expressions = EXPRESSIONS.iter().map(|&name| (name, "expressionLanguage opaque", ""));
    grammar(SHARED.iter().chain(VERSION_2_0).copied().chain(expressions), "name suppressJoinFailure", "targets sources")
});

pub static OF_1_1: LazyLock<Grammar> = LazyLock::new(|| {
    grammar(SHARED.iter().chain(VERSION_1_1).copied(), "name suppressJoinFailure joinCondition", "target* source*")
});

pub static OF_DRAFTS: LazyLock<Grammar> = LazyLock::new(|| grammar(BETWEEN.iter().copied(), "", ""));

/// Every activity starts with those attributes and children.
fn grammar(rows: impl Iterator<Item = Row>, attributes: &'static str, children: &'static str) -> Grammar {
    let shape = |(name, own_attributes, own_children): Row| {
        let (attributes, children) = if ACTIVITIES.contains(&name) { (attributes, children) } else { ("", "") };
        (name, Shape { attributes: items([attributes, own_attributes]), children: items([children, own_children]) })
    };
    rows.map(shape).collect()
}

fn items(lists: [&'static str; 2]) -> Vec<Item> {
    let item = |rank, word: &'static str| Item {
        name: word.trim_end_matches(['!', '~', '*']),
        need: match word.trim_end_matches('*').chars().last() {
            Some('!') => Need::Required,
            Some('~') => Need::Expected,
            _ => Need::Optional,
        },
        repeats: word.ends_with('*'),
        rank,
    };
    let groups = lists.into_iter().flat_map(str::split_whitespace).enumerate();
    groups.flat_map(|(rank, group)| group.split('|').map(move |word| item(rank, word))).collect()
}
