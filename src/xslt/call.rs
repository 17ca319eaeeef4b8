//! The calls that run a style sheet or a query, in every vendor's spelling.

use crate::xpath::Expr;

pub struct Transformation<'e> {
    /// Where the style sheet is, if it is one and the call names it in quotes.
    pub sheet: Option<&'e str>,
    pub source: Option<&'e Expr>,
    /// Names and values in turn.
    parameters: &'e [Expr],
}

impl<'e> Transformation<'e> {
    pub fn of(expr: &'e Expr) -> Option<Self> {
        let Expr::Call(function, arguments) = expr else { return None };
        let (file, rest) = arguments.split_first()?;
        let sheet = if let Expr::Text(location) = file { Some(location.trim()) } else { None };
        let (source, further) = (rest.first(), rest.get(1..).unwrap_or_default());
        let is = |name: &str| function.local.eq_ignore_ascii_case(name);
        if is("doXslTransform") || is("doXSLTransformForDoc") {
            Some(Transformation { sheet, source, parameters: further })
        } else if is("processXSLT") {
            // Its parameters come in a document of their own.
            Some(Transformation { sheet, source, parameters: &[] })
        } else if is("processXQuery10") || is("processXQuery2004") {
            Some(Transformation { sheet: None, source: None, parameters: rest })
        } else if is("processXQuery") {
            Some(Transformation { sheet: None, source, parameters: &[] })
        } else {
            None
        }
    }

    pub fn parameter(&self, name: &str) -> Option<&'e Expr> {
        self.parameters.chunks_exact(2).find_map(|pair| match pair {
            [Expr::Text(given), value] if given == name => Some(value),
            _ => None,
        })
    }

    /// The source and the parameters' values.
    pub fn inputs(&self) -> impl Iterator<Item = &'e Expr> {
        self.source.into_iter().chain(self.parameters.iter().skip(1).step_by(2))
    }
}
