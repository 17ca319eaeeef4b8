//! The style sheets that a process names.

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::locate::Locator;
use super::missing::Missing;
use super::paths;
use crate::bpel::Process;
use crate::source::Span;
use crate::wsdl::{Import, ImportKind};
use crate::xpath::Expr;
use crate::xslt::Transformation;

/// Gives the process its sheets. One that cannot be had is reported at its first use.
pub fn supply(locator: &Locator, process: &mut Process, missing: &mut Missing) {
    let neighbourhood = locator.neighbourhood;
    let mut uses: Vec<(Span, String)> = Vec::new();
    for expression in process.expressions() {
        let calls = expression.syntax.iter().flat_map(Expr::subexpressions).filter_map(Transformation::of);
        uses.extend(calls.filter_map(|call| Some((expression.span, call.sheet?.to_owned()))));
    }
    uses.sort_by_key(|(span, _)| span.start);
    let mut seen = FxHashSet::default();
    for (span, location) in uses.into_iter().filter(|(_, location)| seen.insert(location.clone())) {
        if neighbourhood.indexer.watch.check().is_err() {
            return;
        }
        let import = Import { span, kind: ImportKind::Schema, namespace: None, location: Some(location.clone()) };
        match locate(locator, &location).map(|path| neighbourhood.store.sheet(&path, neighbourhood.input.spelling)) {
            Some(Ok(sheet)) => drop(process.sheets.insert(location, sheet)),
            Some(Err(broken)) => missing.add_broken(&import, &broken),
            None => missing.add(neighbourhood, &import, &neighbourhood.input.location, None),
        }
    }
}

fn locate(locator: &Locator, location: &str) -> Option<PathBuf> {
    let locate = |location: &str| Some(locator.locate(location, &locator.neighbourhood.input.location)?.path);
    // Engines map names such as `urn:stylesheets:a.xsl` and `project:/p/a.xsl` into the deployment.
    let within_deployment = || {
        let (_, path) =
            location.rsplit_once(':').filter(|_| matches!(paths::scheme(location), Some("urn" | "project")))?;
        let tails = std::iter::successors(Some(path), |path| Some(path.split_once('/')?.1));
        tails.take(3).find_map(locate)
    };
    locate(location).or_else(within_deployment)
}
