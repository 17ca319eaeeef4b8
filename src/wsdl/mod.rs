//! WSDL 1.1 with BPEL's additions: partner link types, properties and aliases.

mod model;

pub use model::*;
