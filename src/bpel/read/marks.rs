//! Telling what a vendor's element or attribute is, without reading it.

use super::{ACTIVITIES, Vendor, vendor_of};
use crate::source::Element;

/// Elements that are no activities. Those with an assumption have an effect that is not modelled; the others have
/// none on behaviour, or are read with the element that they stand in.
const DECORATIONS: &[(&[&str], &str)] = &[
    (&["annotation", "annotations", "documentation", "description", "editor", "trace", "customProperty"], ""),
    (&["javaGlobals", "adminTask", "activityAdminTask", "queryProperties", "inlineSubProcess", "skipCondition"], ""),
    (&["input", "output", "toProperties", "inputProperty", "toHeaders", "humanInteractions", "peopleAssignments"], ""),
    (&["fromProperties", "outputProperty", "property", "fromHeaders", "conversationId"], ""),
    (&["failureHandling"], "Retries and recovery under `failureHandling` end as a plain invoke does."),
    (&["expiration"], "An activity expires only where a fault handler is written for that."),
    (&["preAssert", "postAssert"], "Assertions hold."),
    (&["undo"], "The operation that `undo` names is not called."),
];

/// A partner link of Oracle's REST binding, which has neither a type nor roles.
pub fn is_rest(partner_link: Element) -> bool {
    partner_link.foreign_attribute("wadl").is_some_and(|wadl| wadl.value != "no")
}

/// A variable of Oracle's that has no type.
pub fn is_json(variable: Element) -> bool {
    variable.foreign_attribute("json").is_some_and(|json| json.value != "no")
}

pub fn is_known_extension(namespace: &str) -> bool {
    vendor_of(namespace).is_some()
        || ["bpel4people", "ws-humantask", "bpel4restlight"].iter().any(|mark| namespace.contains(mark))
}

pub(super) fn decoration(element: Element) -> Option<&'static str> {
    let is_known = is_known_extension(element.namespace()) || matches!(element.name(), "annotation" | "documentation");
    let found = DECORATIONS.iter().find(|(names, _)| is_known && names.contains(&element.name()));
    found.map(|&(_, assumption)| assumption)
}

pub fn is_decoration(element: Element) -> bool {
    decoration(element).is_some()
}

/// The vendor's element that gives a `wait` or an `onAlarm` its time.
pub fn vendors_timer(holder: Element<'_>) -> Option<Element<'_>> {
    let is_standard = |child: &Element| child.namespace() == holder.namespace();
    // In an alarm without a standard activity, a vendor's element may be the body.
    let has_body = holder.name() == "wait"
        || holder.children().any(|child| is_standard(&child) && ACTIVITIES.contains(&child.name()));
    holder
        .children()
        .find(|child| !is_standard(child) && !is_decoration(*child) && (has_body || child.name() == "timeout"))
}

pub(super) fn is_ibms(namespace: &str) -> bool {
    vendor_of(namespace) == Some(Vendor::Ibm)
}

pub(super) fn is_of(vendor: Vendor, element: Element) -> bool {
    vendor_of(element.namespace()) == Some(vendor)
}
