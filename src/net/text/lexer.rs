//! Splits a `.vpn` text or a query into lines and tokens.

use std::borrow::Cow;
use std::ops::Range;
use std::str::FromStr;

use super::{ReadError, quoted};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    /// A keyword, a number or a name.
    Word(&'a str),
    /// Always a name.
    Quoted(Cow<'a, str>),
    Symbol(&'static str),
    EndOfLine,
}

pub fn starts_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

pub fn continues_name(character: char) -> bool {
    starts_name(character) || matches!(character, '.' | '\'')
}

/// A cursor in one line.
#[derive(Clone)]
pub struct Line<'a> {
    rest: &'a str,
    /// Each before those that it begins with.
    symbols: &'static [&'static str],
    /// Where the line ends in the whole text.
    end: usize,
    pub token: Token<'a>,
    pub span: Range<usize>,
    /// Where the token before this one ended.
    pub consumed: usize,
}

/// The lines of `text`, each at its first token.
pub fn lines<'a>(text: &'a str, symbols: &'static [&str]) -> impl Iterator<Item = Result<Line<'a>, ReadError>> {
    let mut start = 0;
    text.split(['\n', '\r']).map(move |content| {
        let line = Line::new(content, start, symbols);
        start += content.len() + 1;
        line
    })
}

impl<'a> Line<'a> {
    /// At the first token of `content`, which begins at the byte `start` of the whole text.
    pub fn new(content: &'a str, start: usize, symbols: &'static [&str]) -> Result<Self, ReadError> {
        let rest = if start == 0 { content.trim_start_matches('\u{feff}') } else { content };
        let end = start + content.len();
        let mut line = Line { rest, symbols, end, token: Token::EndOfLine, span: start..start, consumed: start };
        line.advance().map(|()| line)
    }

    pub fn advance(&mut self) -> Result<(), ReadError> {
        let mut rest = self.rest.trim_start();
        // A query that is given as an argument may have several lines, and a comment ends with its own.
        while let Some((_, after)) = rest.strip_prefix('#').and_then(|comment| comment.split_once('\n')) {
            rest = after.trim_start();
        }
        let start = self.end - rest.len();
        let (token, length) = match rest.chars().next() {
            None | Some('#') => (Token::EndOfLine, 0),
            Some('"') => string(rest, start)?,
            Some(first) if starts_name(first) => {
                let length = rest.find(|character| !continues_name(character)).unwrap_or(rest.len());
                (Token::Word(&rest[..length]), length)
            }
            Some(first) => match self.symbols.iter().copied().find(|symbol| rest.starts_with(symbol)) {
                Some(symbol) => (Token::Symbol(symbol), symbol.len()),
                None => {
                    let message = format!("unexpected {first:?}; a name that holds it needs double quotes");
                    return Err(ReadError::new(start..start + first.len_utf8(), message));
                }
            },
        };
        self.consumed = self.span.end;
        (self.token, self.span, self.rest) = (token, start..start + length, &rest[length..]);
        Ok(())
    }

    /// Passes over the current token if it is this symbol or this unquoted word.
    pub fn accept(&mut self, text: &str) -> Result<bool, ReadError> {
        let found = matches!(self.token, Token::Word(found) | Token::Symbol(found) if found == text);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn expect(&mut self, text: &str) -> Result<(), ReadError> {
        if self.accept(text)? { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn at_end(&self) -> bool {
        self.token == Token::EndOfLine
    }

    /// Whether the token after the current one is one of `symbols`.
    pub fn followed_by(&self, symbols: &[&str]) -> bool {
        let rest = self.rest.trim_start();
        symbols.iter().any(|symbol| rest.starts_with(symbol))
    }

    pub fn name(&mut self, what: &str) -> Result<Cow<'a, str>, ReadError> {
        let name = match &self.token {
            Token::Word("ε") => Cow::Borrowed("eps"),
            Token::Word(word) => Cow::Borrowed(*word),
            Token::Quoted(name) => name.clone(),
            _ => return Err(self.expected(what)),
        };
        self.advance()?;
        Ok(name)
    }

    pub fn number<T: FromStr>(&mut self, what: &str) -> Result<T, ReadError> {
        let number = match self.token {
            Token::Word(word) if word.bytes().all(|byte| byte.is_ascii_digit()) => {
                word.parse().map_err(|_| ReadError::new(self.span.clone(), "this number is too large"))?
            }
            _ => return Err(self.expected(what)),
        };
        self.advance()?;
        Ok(number)
    }

    pub fn expected(&self, what: &str) -> ReadError {
        let short = |text: &str| text.chars().take(60).collect::<String>();
        let found = match &self.token {
            Token::Word(text) | Token::Symbol(text) => format!("`{}`", short(text)),
            Token::Quoted(name) => format!("the name `{}`", quoted(&short(name))),
            Token::EndOfLine => "the end of the line".to_owned(),
        };
        ReadError::new(self.span.clone(), format!("expected {what}, found {found}"))
    }
}

/// The JSON string at the head of `rest`, and its length.
fn string(rest: &str, start: usize) -> Result<(Token<'_>, usize), ReadError> {
    let mut escaped = false;
    let closing = rest.bytes().skip(1).position(|byte| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    });
    let length = 2 + closing.ok_or_else(|| ReadError::new(start..start + 1, "this quote is not closed on its line"))?;
    let inner = &rest[1..length - 1];
    if !inner.contains('\\') {
        return Ok((Token::Quoted(Cow::Borrowed(inner)), length));
    }
    let name = serde_json::from_str::<String>(&rest[..length])
        .map_err(|_| ReadError::new(start..start + length, "this name is not a valid JSON string"))?;
    Ok((Token::Quoted(Cow::Owned(name)), length))
}
