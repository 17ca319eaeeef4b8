mod archives;
mod descriptors;
mod finding_files;
mod limits;
mod mutations;
mod oracle;
mod ordinary_files;
mod saved_files;
mod shared_files;
mod wiring;

use super::Loader;
use super::fixture::*;
use crate::source::QName;
use crate::wsdl::Kind;

fn importing(location: &str) -> String {
    after_start("").replace("shop.wsdl", location)
}

fn version_1_1() -> String {
    process_in(V11, "", &format!("{DECLARATIONS}{START}"))
}

/// The file from which the process got the shop's port type.
fn home(project: &Project, outcome: &Outcome) -> String {
    let definition =
        outcome.tree().definitions.get(Kind::PortType, &QName::new("urn:shop", "shopPT")).expect("the port type");
    project.inner(&outcome.loader.sources().get(definition.span.file).path)
}
