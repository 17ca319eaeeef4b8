//! What a file or a folder is, going by its name.

use std::path::Path;

use super::paths;
use crate::engine::Engine;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Descriptor {
    /// ODE's `deploy.xml`.
    Deploy,
    Composite,
    /// Oracle 11g's list of a component's services and references.
    ComponentType,
    /// Oracle 10g's `bpel.xml`.
    Suitcase,
    /// ActiveBPEL's.
    Pdd,
    /// IBM's `.component`.
    Component,
    /// jBPM's `bpel-definition.xml`.
    Definition,
    Jbi,
    Catalog,
}

impl Descriptor {
    pub fn of(path: &Path) -> Option<Descriptor> {
        let name = paths::name(path);
        Some(match name.as_str() {
            "deploy.xml" | "bpel-deploy.xml" => Descriptor::Deploy,
            "composite.xml" => Descriptor::Composite,
            "bpel.xml" => Descriptor::Suitcase,
            "bpel-definition.xml" => Descriptor::Definition,
            "jbi.xml" => Descriptor::Jbi,
            _ if name.ends_with(".componenttype") => Descriptor::ComponentType,
            _ if name.ends_with(".pdd") => Descriptor::Pdd,
            _ if name.ends_with(".component") => Descriptor::Component,
            _ if name.ends_with("catalog.xml") => Descriptor::Catalog,
            _ => return None,
        })
    }

    /// The engine that reads it, if only one with a profile does.
    pub fn engine(self) -> Option<Engine> {
        match self {
            Descriptor::Deploy => Some(Engine::Ode),
            Descriptor::Composite | Descriptor::Suitcase => Some(Engine::Oracle),
            Descriptor::Pdd => Some(Engine::ActiveBpel),
            Descriptor::Component => Some(Engine::Ibm),
            Descriptor::ComponentType | Descriptor::Definition | Descriptor::Jbi | Descriptor::Catalog => None,
        }
    }
}

pub fn is_definition(path: &Path) -> bool {
    paths::has_extension(path, &["wsdl", "xsd"])
}

/// A file that a process or its descriptors may name.
pub fn is_resource(path: &Path) -> bool {
    is_definition(path) || paths::has_extension(path, &["xml", "xsl", "xslt", "xq", "xqy", "xquery", "mplan"])
}

/// Also what the Finder adds to an archive.
pub fn is_hidden(path: &Path) -> bool {
    let name = paths::name(path);
    name.starts_with('.') || name == "__macosx"
}

/// A folder that only a tool ever fills.
pub fn is_generated(folder: &Path) -> bool {
    matches!(paths::name(folder).as_str(), "sca-inf" | "node_modules")
}

/// A folder named like a build's output, whose copies may be stale.
pub fn may_be_output(folder: &Path) -> bool {
    is_generated(folder) || matches!(paths::name(folder).as_str(), "target" | "build" | "classes")
}

/// A file or a folder beside which a build puts its output.
pub fn is_built_from(path: &Path) -> bool {
    const NAMES: &[&str] = &[
        "src",
        "soa",
        "bpelcontent",
        "nbproject",
        "pom.xml",
        "build.xml",
        "build.gradle",
        "composite.xml",
        ".project",
    ];
    NAMES.contains(&paths::name(path).as_str()) || paths::has_extension(path, &["jpr"])
}
