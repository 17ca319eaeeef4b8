//! `bpel2vpn analyze`.

#[derive(Debug, clap::Args)]
pub struct Arguments {
    pub net: std::path::PathBuf,
}

pub fn run(_: &Arguments, _: &crate::explore::Limits) -> Result<String, String> {
    Err("analyze is not built yet".to_owned())
}
