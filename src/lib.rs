//! Finds faults in WS-BPEL processes before they are deployed.
#![allow(dead_code, unused_imports)]

mod bpel;
mod catalog;
mod check;
mod draw;
mod explore;
mod finding;
mod net;
mod project;
mod rules;
mod source;
mod wsdl;
mod xpath;
