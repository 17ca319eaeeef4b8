//! Telling dialects, vendors and expression languages apart.

use super::Dialect;
use crate::engine::{Engine, EngineChoice, EngineReason, Habit};
use crate::source::{Element, Flaw, Xml};
use crate::wsdl;

/// What an abstract process writes for a value that it leaves out.
pub const OPAQUE: &str = "##opaque";

const EXECUTABLE: &str = "http://docs.oasis-open.org/wsbpel/2.0/process/executable";
const ABSTRACT: &str = "http://docs.oasis-open.org/wsbpel/2.0/process/abstract";
const DRAFT: &str = "http://schemas.xmlsoap.org/ws/2004/03/business-process";
const VERSION_1_1: &str = "http://schemas.xmlsoap.org/ws/2003/03/business-process";
const VERSION_1_0: &str = "http://schemas.xmlsoap.org/ws/2002/07/business-process";

/// Of all dialects.
#[rustfmt::skip]
pub const ACTIVITIES: &[&str] = &[
    "assign", "compensate", "compensateScope", "empty", "exit", "extensionActivity", "flow", "forEach", "if", "invoke",
    "opaqueActivity", "pick", "receive", "repeatUntil", "reply", "rethrow", "scope", "sequence", "switch", "terminate",
    "throw", "validate", "wait", "while",
];

/// 1.0's words, with what 1.1 renamed them to.
const WORDS_OF_1_0: &[(&str, &str)] = &[
    ("containers", "variables"),
    ("container", "variable"),
    ("inputContainer", "inputVariable"),
    ("outputContainer", "outputVariable"),
    ("faultContainer", "faultVariable"),
    ("containerAccessSerializable", "variableAccessSerializable"),
    ("partners", "partnerLinks"),
    ("partner", "partnerLink"),
    ("serviceLinkType", "partnerLinkType"),
    ("serviceReference", "endpointReference"),
    ("initiation", "initiate"),
];

/// Marks in the namespaces of engines and designers that have no extensions for us to tell apart.
const OTHER_TOOLS: &[&str] = &[
    "eclipse.org/",
    "intalio.com/",
    "jboss.org/",
    "jbpm.org/",
    "wso2.org/",
    "ow2.org/",
    "ebmwebsourcing.com/",
    "j2ee.netbeans.org/",
];

fn dialect_of(namespace: &str) -> Option<Dialect> {
    match namespace.trim_end_matches('/') {
        EXECUTABLE | ABSTRACT => Some(Dialect::V20),
        DRAFT => Some(Dialect::Draft),
        VERSION_1_1 | VERSION_1_0 => Some(Dialect::V11),
        _ => None,
    }
}

pub fn is_process_namespace(namespace: &str) -> bool {
    dialect_of(namespace).is_some()
}

/// Whose extensions a namespace holds. That need not be the engine that will run the process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Vendor {
    Oracle,
    Ibm,
    Ode,
    OpenEsb,
    ActiveBpel,
}

impl Vendor {
    fn engine(self) -> Engine {
        match self {
            Vendor::Oracle => Engine::Oracle,
            Vendor::Ibm => Engine::Ibm,
            Vendor::Ode => Engine::Ode,
            Vendor::OpenEsb => Engine::OpenEsb,
            Vendor::ActiveBpel => Engine::ActiveBpel,
        }
    }
}

/// Whether a namespace or an address is a vendor's, whose engine brings the files along.
pub fn is_vendors(namespace: &str) -> bool {
    vendor_of(namespace).is_some()
}

pub(super) fn vendor_of(namespace: &str) -> Option<Vendor> {
    const MARKS: [(&str, Vendor); 10] = [
        ("schemas.oracle.com/bpel", Vendor::Oracle),
        ("schemas.oracle.com/xpath", Vendor::Oracle),
        ("ibm.com/xmlns/prod/websphere", Vendor::Ibm),
        ("ode.apache.org/", Vendor::Ode),
        ("apache.org/ode/", Vendor::Ode),
        ("sun.com/wsbpel", Vendor::OpenEsb),
        ("activebpel.org/2", Vendor::ActiveBpel),
        ("activebpel.org/bpel", Vendor::ActiveBpel),
        ("active-endpoints.com/", Vendor::ActiveBpel),
        ("activevos.com/", Vendor::ActiveBpel),
    ];
    MARKS.iter().find(|(mark, _)| namespace.contains(mark)).map(|&(_, vendor)| vendor)
}

/// What the root element says about the whole file.
#[derive(Clone, Copy, Debug)]
pub struct Header {
    pub dialect: Dialect,
    pub is_abstract: bool,
    /// As far as the file shows it. The project and the user may know better.
    pub choice: EngineChoice,
}

impl Header {
    pub fn has(&self, habit: Habit) -> bool {
        self.choice.engine.profile().has(habit)
    }

    /// Whether the engine may be more lenient than the standard.
    pub fn is_lenient(&self) -> bool {
        self.has(Habit::PassesSlips) || self.choice.reason == EngineReason::OtherTool
    }

    /// Also makes a 1.0 file answer to 1.1's words.
    pub fn recognise(xml: &mut Xml) -> Result<Header, Flaw> {
        let root = xml.root();
        let namespace = root.namespace();
        let Some(dialect) = dialect_of(namespace).filter(|_| root.name() == "process") else {
            return Err(not_a_process(root));
        };
        let namespaces = || root.namespaces().chain(root.value("targetNamespace"));
        let vendor = root.namespaces().find_map(vendor_of).or_else(|| {
            let is_of_netbeans = namespaces().any(|namespace| namespace.contains("enterprise.netbeans.org"));
            let mut locations = root.named("import").filter_map(|import| import.value("location"));
            let is_of_activebpel = locations.any(|location| location.starts_with("project:/"));
            is_of_netbeans.then_some(Vendor::OpenEsb).or(is_of_activebpel.then_some(Vendor::ActiveBpel))
        });
        let is_of_tool = |namespace: &str| OTHER_TOOLS.iter().any(|mark| namespace.contains(mark));
        let choice = match vendor {
            Some(vendor) => EngineChoice { engine: vendor.engine(), reason: EngineReason::VendorsMarks },
            None if namespaces().any(is_of_tool) => EngineChoice::standard(EngineReason::OtherTool),
            None => EngineChoice::standard(EngineReason::NoSign),
        };
        let header = Header {
            dialect,
            choice,
            is_abstract: namespace.starts_with(ABSTRACT) || root.value("abstractProcess") == Some("yes"),
        };
        if namespace.starts_with(VERSION_1_0) {
            xml.rename(WORDS_OF_1_0);
        }
        Ok(header)
    }
}

fn not_a_process(root: Element) -> Flaw {
    let give_the_process = "Give the .bpel file that uses it. To add definitions for a process, use -I.";
    let declare = format!("For WS-BPEL 2.0, `process` must be in the namespace {EXECUTABLE}.");
    let (cause, help) = match (root.name(), root.namespace()) {
        ("definitions", wsdl::WSDL_NAMESPACE) | ("description", "http://www.w3.org/ns/wsdl") => {
            ("this is a WSDL file, not a BPEL process".to_owned(), give_the_process)
        }
        ("schema", namespace) if wsdl::is_schema_namespace(namespace) => {
            ("this is an XML schema, not a BPEL process".to_owned(), give_the_process)
        }
        ("definitions", namespace) if namespace.contains("BPMN") => {
            ("this is a BPMN model, not a BPEL process".to_owned(), "Export it as BPEL, and check that file.")
        }
        ("process", "") => ("not a BPEL process: `process` has no namespace".to_owned(), declare.as_str()),
        ("process", namespace) => {
            (format!("not a BPEL process: `{namespace}` is the namespace of no version of BPEL"), declare.as_str())
        }
        (name, namespace) if is_process_namespace(namespace) => (
            format!("this is a fragment of BPEL, not a process: its root is `{name}`"),
            "Give the file whose root is `process`.",
        ),
        _ => (
            format!("not a BPEL process: its root is `{}`", root.written_name()),
            "Give a .bpel file, a folder, or a .zip or .jar archive.",
        ),
    };
    Flaw::new(root.span().start, cause, help)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    XPath1,
    /// A later XPath, or XQuery: what parses as XPath 1.0 is read as that.
    XPathSuperset,
    /// Java or JavaScript.
    Code,
    Unrecognised,
}

impl Language {
    pub fn named(uri: &str) -> Language {
        let uri = uri.to_ascii_lowercase();
        let has = |marks: &[&str]| marks.iter().any(|mark| uri.contains(mark));
        if has(&["xpath1", "xpath-1999"]) || uri.trim_end_matches('/').ends_with("/tr/xpath") {
            Language::XPath1
        } else if has(&["xpath2", "xpath3", "xpath-2", "xpath-3", "xquery"]) {
            Language::XPathSuperset
        } else if uri == "js" || has(&["java", "ecmascript", "e4x", "business-process/expression-lang"]) {
            Language::Code
        } else {
            Language::Unrecognised
        }
    }
}
