//! From paths to processes: finding files, reading them once, and gathering the findings about their text.

mod archive;
mod bytes;
mod catalog;
mod deployment;
mod discover;
#[cfg(test)]
pub mod fixture;
mod imports;
mod index;
mod kinds;
mod loader;
mod locate;
mod mds;
mod memo;
mod missing;
mod neighbourhood;
mod own_wsdl;
mod paths;
mod search;
mod sheets;
mod store;
mod supply;
#[cfg(test)]
mod tests;
mod usage;
mod watch;

pub use self::discover::{Input, Options};
pub use self::loader::{Loaded, Loader};
pub use self::paths::{normalise, relative_to};
