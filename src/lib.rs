//! Finds faults in WS-BPEL processes before they are deployed.
//!
//! A process and its WSDL are translated into a Variable Petri Net, whose state space shows what can go wrong in a
//! run: a wrong correlation key, a missing reply, a deadlock. The standard's static rules are checked on the way.
//! [`Checker`] does what the `bpel2vpn` program does:
//!
//! ```
//! use bpel2vpn::{Checker, Format, Verdict};
//!
//! let report = Checker::new().check(["samples/GymLocker.bpel"])?;
//! assert_eq!(report.verdict(), Verdict::Ok);
//! assert!(report.render(Format::Short)?.contains("warning[correlation-mismatch]"));
//! # Ok::<(), bpel2vpn::Error>(())
//! ```

mod api;
mod bpel;
mod catalog;
mod check;
mod cli;
mod data;
mod draw;
mod engine;
mod explore;
mod export;
mod finding;
mod ids;
mod mend;
mod net;
mod pipeline;
mod project;
mod report;
mod rules;
mod schema;
mod source;
mod translate;
mod value;
mod wsdl;
mod xpath;
mod xslt;

pub use api::{Checker, Error, Report};
#[doc(hidden)]
pub use cli::main;
pub use pipeline::Verdict;
pub use report::Format;
