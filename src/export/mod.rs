//! The formats in which a net can be written.

mod lola;
mod picture;
mod pnml;
mod promela;
#[cfg(test)]
mod tests;

use crate::draw::{to_dot, to_svg};
use crate::explore::{Flat, Limits};
use crate::net::{Net, write_vpn};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// The net as it is, in our text format
    Vpn,
    /// Unfolded to a place/transition net, in PNML
    Pnml,
    /// A drawing for Graphviz
    Dot,
    /// A finished drawing
    Svg,
    /// Unfolded to a place/transition net, for LoLA
    Lola,
    /// Unfolded to a place/transition net, for SPIN
    Promela,
}

/// Writes a valid net. It fails only on one that is too large to unfold or to draw.
pub fn render(net: &Net, format: Format) -> Result<String, String> {
    render_within(net, format, &Limits::default())
}

/// As [`render`], and the limits can end the unfolding or the layout.
pub fn render_within(net: &Net, format: Format, limits: &Limits) -> Result<String, String> {
    match format {
        Format::Vpn => Ok(write_vpn(net)),
        Format::Dot => Ok(to_dot(&picture::diagram(net))),
        Format::Svg => to_svg(&picture::diagram(net), limits).map_err(|fault| format!("the net {fault}")),
        Format::Pnml => pnml::write(&Flat::new(net, limits)?).map_err(|fault| fault.to_string()),
        Format::Lola => Ok(lola::write(&Flat::new(net, limits)?)),
        Format::Promela => Ok(promela::write(&Flat::new(net, limits)?)),
    }
}
