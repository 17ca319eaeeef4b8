//! A pattern for each construct. Each joins an entry point to an exit point that its parent gives it.

mod activity;
mod assign;
mod compensation;
mod conditions;
mod conflicts;
mod correlation;
mod defects;
mod effect;
mod endpoints;
mod events;
mod excerpt;
mod faults;
mod for_each;
mod handlers;
mod inbound;
mod instance;
mod invoke;
mod links;
mod loops;
mod mail;
mod null_tests;
mod parallel;
mod parallel_rounds;
mod patience;
mod pick;
mod requests;
mod responses;
mod round_plans;
mod routing;
mod scope;
mod selection;
mod signals;
mod timers;
mod unforeseen;
mod variables;

pub use instance::build;
