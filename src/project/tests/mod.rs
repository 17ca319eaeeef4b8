mod archives;
mod finding_files;
mod limits;
mod mutations;
mod saved_files;
mod wiring;

use super::Loader;
use super::fixture::*;
