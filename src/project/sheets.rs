//! The style sheets that a process names.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::neighbourhood::Neighbourhood;
use super::paths;
use super::store::Broken;
use crate::bpel::Process;
use crate::finding::{Code, Finding, Severity};
use crate::source::Span;
use crate::wsdl::{Import, ImportKind};
use crate::xpath::Expr;
use crate::xslt::{Sheet, Transformation};

pub type OpenedSheet = Result<Arc<Sheet>, Arc<Broken>>;

/// Gives the process its sheets. One that cannot be had gets a warning at its first use.
pub fn supply(neighbourhood: &Neighbourhood, process: &mut Process) -> Vec<Finding> {
    let mut uses: Vec<(Span, String)> = Vec::new();
    for expression in process.expressions() {
        let calls = expression.syntax.iter().flat_map(Expr::subexpressions).filter_map(Transformation::of);
        uses.extend(calls.filter_map(|call| Some((expression.span, call.sheet?.to_owned()))));
    }
    uses.sort_by_key(|(span, _)| span.start);
    let (mut seen, mut findings) = (FxHashSet::default(), Vec::new());
    for (span, location) in uses.into_iter().filter(|(_, location)| seen.insert(location.clone())) {
        let warning = |message| {
            Finding::new(Code::MissingImport, Severity::Warning, span, message)
                .label("its result is taken to be unknown")
        };
        match open(neighbourhood, span, &location) {
            Some(Ok(sheet)) => drop(process.sheets.insert(location, sheet)),
            Some(Err(broken)) => {
                let Broken { file, flaw } = &*broken;
                let finding =
                    warning(format!("the style sheet `{location}` cannot be read: {}", flaw.cause)).help(&flaw.help);
                findings.push(if file.text.is_empty() {
                    finding
                } else {
                    finding.related(flaw.span(file), "reading stops here")
                });
            }
            None => findings.push(
                warning(format!("the style sheet `{location}` cannot be found"))
                    .help("Correct the location, or name the file's folder with -I."),
            ),
        }
    }
    findings
}

fn open(neighbourhood: &Neighbourhood, span: Span, location: &str) -> Option<OpenedSheet> {
    let locate = |location: &str| {
        let import = Import { span, kind: ImportKind::Schema, namespace: None, location: Some(location.to_owned()) };
        neighbourhood.locate(&import, &neighbourhood.input.location)
    };
    // Engines map names such as `urn:stylesheets:a.xsl` and `project:/p/a.xsl` into the deployment.
    let within_deployment = || {
        let (_, path) =
            location.rsplit_once(':').filter(|_| matches!(paths::scheme(location), Some("urn" | "project")))?;
        let tails = std::iter::successors(Some(path), |path| Some(path.split_once('/')?.1));
        tails.take(3).find_map(locate)
    };
    let path = locate(location).or_else(within_deployment)?;
    let (store, spelling) = (neighbourhood.store, neighbourhood.input.spelling);
    Some(store.sheets.get((path.clone(), spelling), || {
        let (file, flaw) = store.open(&path, store.shown(&path, spelling), &store.sources);
        flaw.map_or_else(|| Sheet::read(&file), Err).map(Arc::new).map_err(|flaw| Arc::new(Broken { file, flaw }))
    }))
}
