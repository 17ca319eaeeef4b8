//! Tests of the formats, and what other tests of nets share.

pub mod generate;
mod pnml;
pub mod reference;
mod text;

use proptest::test_runner::{Config, RngSeed};

use super::{Net, read_vpn};

/// The same cases in every run. `PROPTEST_CASES` asks for more.
pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(2019), failure_persistence: None, ..Config::default() }
}

/// A net from a text in which `;` also ends a line.
pub fn net(text: &str) -> Net {
    read_vpn(&text.replace(';', "\n")).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

/// The text of each sample net.
pub fn samples() -> Vec<String> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/nets")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "vpn"));
    paths.sort();
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}
