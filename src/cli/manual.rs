//! `bpel2vpn man`.

use clap::CommandFactory;

use super::arguments::{CommandLine, EXAMPLES};

/// One page for the program and its subcommands.
pub fn page() -> std::io::Result<Vec<u8>> {
    let mut command = CommandLine::command().disable_help_subcommand(true);
    command.build();
    let mut page = Vec::new();
    let main = clap_mangen::Man::new(command.clone());
    main.render_title(&mut page)?;
    main.render_name_section(&mut page)?;
    main.render_synopsis_section(&mut page)?;
    main.render_description_section(&mut page)?;
    main.render_options_section(&mut page)?;
    for subcommand in command.get_subcommands() {
        let help = subcommand.clone().render_help().to_string();
        page.extend(verbatim(&format!("bpel2vpn {}", subcommand.get_name()), &help).bytes());
    }
    for section in EXAMPLES.split("\n\n") {
        let (title, body) = section.split_once(":\n").unwrap_or_default();
        page.extend(verbatim(title, body).bytes());
    }
    Ok(page)
}

/// A section of a manual page that keeps the layout of `body`.
fn verbatim(title: &str, body: &str) -> String {
    let lines: String = body.lines().map(|line| format!("\\&{}\n", line.replace('-', "\\-"))).collect();
    format!(".SH \"{}\"\n.nf\n{lines}.fi\n", title.to_uppercase())
}
