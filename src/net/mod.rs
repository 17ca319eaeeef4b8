//! The Variable Petri Net of Ding, Yang, Cui, Zhou and Jiang. Knows nothing of BPEL.

mod definition;

pub use definition::*;
