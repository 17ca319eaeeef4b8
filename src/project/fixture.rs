//! A small project on disk, for the tests of the reader, the loader and the rules.

use std::path::{Path, PathBuf};

use super::{Loaded, Loader};
use crate::bpel::Process;
use crate::finding::Finding;

pub const V20: &str = "http://docs.oasis-open.org/wsbpel/2.0/process/executable";
pub const V11: &str = "http://schemas.xmlsoap.org/ws/2003/03/business-process/";

pub const IMPORT: &str =
    r#"<import namespace="urn:shop" location="shop.wsdl" importType="http://schemas.xmlsoap.org/wsdl/"/>"#;

pub const DECLARATIONS: &str = r#"
<partnerLinks>
  <partnerLink name="client" partnerLinkType="s:shopLT" myRole="shop"/>
  <partnerLink name="supplier" partnerLinkType="s:shopLT" partnerRole="shop"/>
</partnerLinks>
<variables>
  <variable name="order" messageType="s:orderMessage"/>
  <variable name="bill" messageType="s:billMessage"/>
  <variable name="item" element="s:item"/>
  <variable name="count" type="xsd:int"/>
</variables>
<correlationSets><correlationSet name="byId" properties="s:id"/></correlationSets>"#;

pub const START: &str = r#"<receive partnerLink="client" operation="buy" variable="order" createInstance="yes"/>"#;

/// A WSDL file of that namespace with that content.
pub fn wsdl_in(namespace: &str, content: &str) -> String {
    format!(
        r#"<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" targetNamespace="{namespace}" xmlns:s="urn:shop"
  xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:p="http://docs.oasis-open.org/wsbpel/2.0/plnktype"
  xmlns:v="http://docs.oasis-open.org/wsbpel/2.0/varprop" xmlns:bpel="{V20}">{content}</definitions>"#
    )
}

/// The shop's WSDL, with `more` at its end.
pub fn wsdl(more: &str) -> String {
    const SHOP: &str = r#"
<types><xsd:schema targetNamespace="urn:shop">
  <xsd:element name="item" type="xsd:string"/>
  <xsd:element name="gift" type="xsd:string" substitutionGroup="s:item"/>
  <xsd:element name="note" type="xsd:string"/>
  <xsd:complexType name="address"><xsd:sequence/></xsd:complexType>
</xsd:schema></types>
<message name="orderMessage"><part name="item" element="s:item"/></message>
<message name="billMessage"><part name="sum" type="xsd:int"/><part name="id" type="xsd:string"/></message>
<message name="nothing"/>
<portType name="shopPT">
  <operation name="buy">
    <input message="s:orderMessage"/><output message="s:billMessage"/><fault name="soldOut" message="s:orderMessage"/>
  </operation>
  <operation name="cancel"><input message="s:orderMessage"/></operation>
  <operation name="pay"><input message="s:billMessage"/></operation>
  <operation name="ping"><input message="s:nothing"/></operation>
</portType>
<p:partnerLinkType name="shopLT"><p:role name="shop" portType="s:shopPT"/></p:partnerLinkType>
<v:property name="id" type="xsd:string"/>
<v:propertyAlias propertyName="s:id" messageType="s:orderMessage" part="item"/>
"#;
    wsdl_in("urn:shop", &format!("{SHOP}{more}"))
}

/// A process of that namespace with those further attributes and that content.
pub fn process_in(namespace: &str, attributes: &str, content: &str) -> String {
    format!(
        r#"<process name="Shop" targetNamespace="urn:process" xmlns="{namespace}" xmlns:bpel="{namespace}"
  xmlns:s="urn:shop" xmlns:xsd="http://www.w3.org/2001/XMLSchema" {attributes}>{content}</process>"#
    )
}

/// A 2.0 process with the shop's declarations and that main activity.
pub fn process(activity: &str) -> String {
    process_in(V20, "", &format!("{IMPORT}{DECLARATIONS}\n{activity}"))
}

/// The same, with those activities after its start.
pub fn after_start(activities: &str) -> String {
    process(&format!("<sequence>{START}\n{activities}</sequence>"))
}

pub struct Project {
    folder: tempfile::TempDir,
}

/// What loading a process gave, with the loader that holds its sources.
pub struct Outcome {
    pub loader: Loader,
    pub loaded: Loaded,
}

impl Project {
    pub fn new() -> Project {
        Project { folder: tempfile::tempdir().unwrap() }
    }

    /// `shop.bpel` beside `shop.wsdl`.
    pub fn shop(process: &str) -> Project {
        Project::new().with("shop.bpel", process).with("shop.wsdl", wsdl(""))
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Project {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The path as it would be shown from the project's folder.
    pub fn inner(&self, path: &str) -> String {
        Path::new(path).strip_prefix(self.folder.path()).unwrap().to_string_lossy().replace('\\', "/")
    }

    pub fn load(&self, name: &str) -> Outcome {
        self.load_including(name, &[])
    }

    pub fn load_including(&self, name: &str, includes: &[PathBuf]) -> Outcome {
        let loader = Loader::new(includes);
        let loaded = loader.load(&loader.discover(&[self.path(name)])[0]);
        Outcome { loader, loaded }
    }
}

/// Loads a process beside the shop's WSDL.
pub fn load(process: &str) -> Outcome {
    Project::shop(process).load("shop.bpel")
}

impl Outcome {
    /// Each finding as `Severity code`.
    pub fn codes(&self) -> Vec<String> {
        self.loaded.findings.iter().map(|finding| format!("{:?} {}", finding.severity, finding.code)).collect()
    }

    #[track_caller]
    pub fn only(&self, expected: &str) -> &Finding {
        assert_eq!(self.codes(), [expected], "{:#?}", self.loaded.findings);
        &self.loaded.findings[0]
    }

    /// The tree of a process that has no finding.
    #[track_caller]
    pub fn clean(&self) -> &Process {
        assert_eq!(self.loaded.findings, []);
        self.tree()
    }

    #[track_caller]
    pub fn tree(&self) -> &Process {
        self.loaded.process.as_ref().expect("a process to translate")
    }

    pub fn underlined(&self, finding: &Finding) -> String {
        let span = finding.place.span;
        self.loader.sources().get(span.file).text[span.start..span.end].to_owned()
    }

    /// Line and column.
    pub fn position(&self, finding: &Finding) -> (usize, usize) {
        let position = self.loader.sources().get(finding.place.span.file).position(finding.place.span.start);
        (position.line, position.column)
    }
}
