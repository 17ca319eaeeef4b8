//! Bounds on input, far above real use. They keep time, memory and recursion small whatever a file holds.

pub const MIB: usize = 1 << 20;

pub const FILE_BYTES: usize = 16 * MIB;
pub const XML_DEPTH: usize = 256;
pub const XML_NODES: u32 = 1_000_000;
pub const ATTRIBUTES_OF_AN_ELEMENT: usize = 1_000;
pub const PREFIXES_IN_SCOPE: usize = 1_000;
pub const ENTITIES: usize = 200;
pub const ENTITY_BYTES: usize = 32 << 10;
pub const EXPANDED_ENTITY_BYTES: usize = MIB;

pub const XPATH_DEPTH: usize = 64;
pub const XPATH_OPERATORS: usize = 1_000;

/// Of one content model, with its bases and groups.
pub const SCHEMA_DEPTH: usize = 128;
pub const SCHEMA_PARTICLES: usize = 20_000;
/// The declarations that a `//` is held against.
pub const SCHEMA_DESCENDANTS: usize = 2_000;

pub const IMPORTED_FILES: usize = 5_000;

pub const ARCHIVE_BYTES: usize = 512 * MIB;
pub const ARCHIVE_ENTRIES: usize = 100_000;
pub const ARCHIVE_TABLE_BYTES: usize = 16 * MIB;
pub const ARCHIVE_UNPACKED_BYTES: usize = 64 * MIB;
pub const ARCHIVE_NESTING: usize = 3;

pub const SEARCH_DEPTH: usize = 8;
pub const SEARCH_ENTRIES: usize = 20_000;
pub const SEARCH_FILES: usize = 2_000;
pub const SEARCH_BYTES: usize = 32 * MIB;

pub const REPOSITORY_DEPTH: usize = 40;
pub const REPOSITORY_ENTRIES: usize = 500_000;
