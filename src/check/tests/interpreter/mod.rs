//! A plain and slow interpreter of WS-BPEL 2.0, which the net is held against.
//!
//! It runs the reader's tree on real XML values and a virtual clock, and knows nothing of `translate`, `data` or
//! `value`. Work takes no time, partners take any time, and timers go off at theirs. It panics on a construct that it
//! does not know. Numbers in comments are sections of the standard.

mod activities;
mod clock;
mod compensation;
mod data;
mod links;
mod messages;
mod moves;
mod partners;
mod precedence;
mod repetition;
mod rules;
mod scopes;
mod search;
mod standstill;
mod table;
mod world;
mod xml;
mod xpath;

pub use moves::Symptom;
pub use search::{Runs, explore};
pub use world::Site;
