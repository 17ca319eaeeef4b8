//! Reading a file within the limit on its size.

use std::io::{self, Read};

use crate::source::Flaw;
use crate::source::limits::{FILE_BYTES, MIB};

/// `stated_size` may be wrong: it only spares reading what is certain to be refused.
pub fn read_bounded(file: impl Read, stated_size: u64) -> Result<Vec<u8>, Flaw> {
    let too_large = || {
        let cause = format!("the file is larger than the limit of {} MiB", FILE_BYTES / MIB);
        Flaw::new(0, cause, "Check that it is the right file.")
    };
    if stated_size > FILE_BYTES as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(stated_size as usize + 1);
    file.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(|error| cannot_open(error.kind()))?;
    if bytes.len() > FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

pub fn cannot_open(error: io::ErrorKind) -> Flaw {
    match error {
        io::ErrorKind::NotFound => Flaw::new(0, "there is no such file or folder", "Check the path."),
        io::ErrorKind::PermissionDenied => Flaw::new(0, "permission to read it is denied", "Check who may read it."),
        other => Flaw::new(0, format!("it cannot be read: {other}"), "Check that the file is whole."),
    }
}
