//! The searches against the plain firing rule, and on nets whose answer is known.

mod invariants;
mod limits;
mod naive_ctl;
mod properties;
mod queries;
mod shapes;

use super::{Explorer, Limits, Search, StateSpace};
use crate::net::Net;

fn full(limits: &Limits) -> Search<'_> {
    Search { limits, reduce: false, forget_links: false, disabled: &[] }
}

fn search(net: &Net, reduce: bool) -> StateSpace {
    Explorer::new(net).search(&Search { reduce, ..full(&Limits::default()) })
}
