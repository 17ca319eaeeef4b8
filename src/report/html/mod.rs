//! The HTML report: self-contained pages, filled into the templates in `templates/`.

mod banner;
mod behaviour;
mod call_map;
mod cards;
mod chart;
mod diagram;
mod drawings;
mod index;
mod layout;
mod listing;
mod page;
mod sets;
mod shapes;
mod site;

use std::io::{self, Write};

use serde::Serialize;
use tera::{Context, Tera};

pub use site::Site;

use super::text;
use crate::Error;
use crate::pipeline::Run;
use drawings::Painter;

macro_rules! built_in {
    ($name:literal) => {
        ($name, include_str!(concat!("../../../templates/", $name)))
    };
}

const TEMPLATES: [(&str, &str); 12] = [
    built_in!("head.html"),
    built_in!("banner.html"),
    built_in!("index.html"),
    built_in!("wiring.html"),
    built_in!("report.html"),
    built_in!("overview.html"),
    built_in!("process.html"),
    built_in!("finding.html"),
    built_in!("diagram.html"),
    built_in!("parts.html"),
    built_in!("icons.html"),
    built_in!("stepper.html"),
];
const PAGE_STYLE: (&str, &str) = built_in!("page.css");
const MEDIA_STYLE: (&str, &str) = built_in!("media.css");

/// A kind of page, with what it has built in beside the common styles.
struct Kind {
    template: &'static str,
    style: (&'static str, &'static str),
    script: (&'static str, &'static str),
}

const PROCESSES: Kind =
    Kind { template: "report.html", style: built_in!("pictures.css"), script: built_in!("report.js") };
const INDEX: Kind = Kind { template: "index.html", style: built_in!("index.css"), script: built_in!("index.js") };

/// The whole run on one page.
pub fn render(run: &Run) -> Result<String, Error> {
    let all: Vec<usize> = (0..run.processes.len()).collect();
    page::render(run, &all, None, &Painter::new(&run.limits), &Templates::new()?)
}

struct Templates(Tera);

#[derive(Serialize)]
struct Filled<'a, C> {
    version: &'static str,
    style: String,
    script: &'static str,
    /// Its own name, if it is a page of a folder.
    file_name: Option<&'a str>,
    #[serde(flatten)]
    content: &'a C,
}

fn faulty(error: tera::Error) -> Error {
    Error::new(format!("the HTML report cannot be written: {error}"))
}

impl Templates {
    fn new() -> Result<Templates, Error> {
        let mut tera = Tera::new();
        tera.set_escape_fn(escape);
        tera.add_raw_templates(TEMPLATES).map_err(faulty)?;
        Ok(Templates(tera))
    }

    fn fill(&self, kind: &Kind, file_name: Option<&str>, content: &impl Serialize) -> Result<String, Error> {
        let style = [PAGE_STYLE.1, kind.style.1, MEDIA_STYLE.1].concat();
        let filled = Filled { version: env!("CARGO_PKG_VERSION"), style, script: kind.script.1, file_name, content };
        self.0.render(kind.template, &Context::from_serialize(&filled).map_err(faulty)?).map_err(faulty)
    }
}

/// Every value in every template passes through here, so markup and control characters stay text.
fn escape(value: &str, out: &mut dyn Write) -> io::Result<()> {
    let mut written = 0;
    let is_special = |c| matches!(c, '&' | '<' | '>' | '"' | '\'') || (text::is_control(c) && c != '\t' && c != '\n');
    for (at, c) in value.char_indices().filter(|&(_, c)| is_special(c)) {
        out.write_all(&value.as_bytes()[written..at])?;
        match c {
            '<' => out.write_all(b"&lt;")?,
            '>' => out.write_all(b"&gt;")?,
            _ => write!(out, "&#{};", u32::from(text::visible(c)))?,
        }
        written = at + c.len_utf8();
    }
    out.write_all(&value.as_bytes()[written..])
}
