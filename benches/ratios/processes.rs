//! The processes that are measured: branches that each call a partner and wait for its callback.

const NAMESPACES: &str =
    r#"targetNamespace="urn:bench" xmlns:b="urn:bench" xmlns:xsd="http://www.w3.org/2001/XMLSchema""#;

pub fn wsdl(branches: usize) -> String {
    let operations = |name: &str, body: &str| -> String {
        let input = r#"<input message="b:job"/>"#;
        (0..branches)
            .map(|branch| format!("    <operation name=\"{name}{branch}\">{input}{body}</operation>\n"))
            .collect()
    };
    let calls = operations("work", r#"<output message="b:receipt"/><fault name="refused" message="b:receipt"/>"#);
    let callbacks = operations("done", "");
    format!(
        r#"<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" {NAMESPACES}
    xmlns:plnk="http://docs.oasis-open.org/wsbpel/2.0/plnktype" xmlns:vprop="http://docs.oasis-open.org/wsbpel/2.0/varprop">
  <message name="job"><part name="id" type="xsd:string"/><part name="options" type="xsd:anyType"/></message>
  <message name="receipt"><part name="text" type="xsd:string"/></message>
  <portType name="startPT"><operation name="start"><input message="b:job"/></operation></portType>
  <portType name="workerPT">
{calls}  </portType>
  <portType name="callbackPT">
{callbacks}  </portType>
  <plnk:partnerLinkType name="clientLT"><plnk:role name="process" portType="b:startPT"/></plnk:partnerLinkType>
  <plnk:partnerLinkType name="workerLT">
    <plnk:role name="worker" portType="b:workerPT"/>
    <plnk:role name="process" portType="b:callbackPT"/>
  </plnk:partnerLinkType>
  <vprop:property name="jobId" type="xsd:string"/>
  <vprop:propertyAlias propertyName="b:jobId" messageType="b:job" part="id"/>
</definitions>
"#
    )
}

/// The start tag of a process, with its import and its partner links.
pub fn opening() -> String {
    format!(
        r#"<process name="Dispatch" xmlns="http://docs.oasis-open.org/wsbpel/2.0/process/executable" {NAMESPACES}>
  <import namespace="urn:bench" location="Dispatch.wsdl" importType="http://schemas.xmlsoap.org/wsdl/"/>
  <partnerLinks>
    <partnerLink name="client" partnerLinkType="b:clientLT" myRole="process"/>
    <partnerLink name="worker" partnerLinkType="b:workerLT" myRole="process" partnerRole="worker"/>
  </partnerLinks>"#
    )
}

/// `container` is `flow` or `sequence`. The `wrong` branch initiates its correlation set a second time.
pub fn process(container: &str, branches: usize, wrong: Option<usize>) -> String {
    let each = |line: &dyn Fn(usize) -> String| (0..branches).map(line).collect::<String>();
    let variables = each(&|n| {
        format!(
            "    <variable name=\"receipt{n}\" messageType=\"b:receipt\"/><variable name=\"result{n}\" messageType=\"b:job\"/>\n"
        )
    });
    let sets = each(&|n| format!("    <correlationSet name=\"job{n}\" properties=\"b:jobId\"/>\n"));
    let opening = opening();
    let body = each(&|n| branch(n, if wrong == Some(n) { "yes" } else { "no" }));
    format!(
        r#"{opening}
  <variables>
    <variable name="job" messageType="b:job"/>
{variables}  </variables>
  <correlationSets>
{sets}  </correlationSets>
  <sequence>
    <receive partnerLink="client" operation="start" variable="job" createInstance="yes"/>
    <scope>
      <faultHandlers><catch faultName="b:refused"><empty/></catch></faultHandlers>
      <{container}>
{body}      </{container}>
    </scope>
  </sequence>
</process>
"#
    )
}

fn branch(n: usize, initiate: &str) -> String {
    format!(
        r#"        <sequence>
          <invoke partnerLink="worker" operation="work{n}" inputVariable="job" outputVariable="receipt{n}">
            <correlations><correlation set="job{n}" initiate="yes" pattern="request"/></correlations>
          </invoke>
          <receive partnerLink="worker" operation="done{n}" variable="result{n}">
            <correlations><correlation set="job{n}" initiate="{initiate}"/></correlations>
          </receive>
        </sequence>
"#
    )
}
