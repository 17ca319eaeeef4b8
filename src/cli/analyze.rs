//! `bpel2vpn analyze`: the properties of a net, answers to queries, its state space, or the net in another format.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum, ValueHint};

use crate::draw::{to_dot, to_svg};
use crate::explore::{Analysis, Answer, Depth, Flat, Limit, Limits, StateId, analyze, answer, invariants};
use crate::export;
use crate::net::{Net, Query, ReadError, Vocabulary, read_pnml, read_vpn};
use crate::report::net_analysis::{Listing, NetReport, equations, matrix_table, state_diagram};
use crate::report::{text, words};
use crate::source::{SourceFile, Sources, decode};

const MAX_FILE_BYTES: u64 = 256 << 20;
/// Roughly what one token, link or variable of a listing takes while it is being written.
const BYTES_PER_ITEM: usize = 700;
/// How many characters of a faulty line are shown on each side of the fault.
const CONTEXT: usize = 50;
/// Once the time is up, queries get this long to make what they can of the configurations found.
const LAST_LOOK: Duration = Duration::from_millis(500);

#[derive(Debug, Args)]
pub struct Arguments {
    /// A net in the .vpn format or in place/transition PNML; - reads standard input
    #[arg(value_name = "NET", value_hint = ValueHint::FilePath)]
    net: PathBuf,
    /// How to show the result
    #[arg(long, value_enum, default_value_t, conflicts_with = "to")]
    format: Format,
    /// Answer a CTL query, such as 'AG EF linked(I, a)'; may repeat
    #[arg(long, value_name = "TEXT", conflicts_with_all = ["to", "matrix", "reduce"])]
    query: Vec<String>,
    /// Answer the queries in this file, one a line
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, conflicts_with_all = ["to", "matrix", "reduce"])]
    queries: Vec<PathBuf>,
    /// Show the minimal place and transition invariants of the unfolded net
    #[arg(long, conflicts_with_all = ["to", "matrix"])]
    invariants: bool,
    /// Also list the configuration tree, with ω where the net is unbounded
    #[arg(long, group = "view")]
    tree: bool,
    /// Also list the configuration graph
    #[arg(long, group = "view")]
    graph: bool,
    /// Show the incidence matrix
    #[arg(long, group = "view", conflicts_with = "to")]
    matrix: bool,
    /// Write the net in this format instead; with --tree or --graph, draw that as dot or svg
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: Option<export::Format>,
    /// Explore a reduced graph that keeps terminals, dead transitions, liveness and the link tuple
    #[arg(long)]
    reduce: bool,
    /// Spell out at most this many terminal configurations, constraint functions and invariants
    #[arg(long, value_name = "N", default_value_t = 100)]
    max_listed: usize,
}

impl Arguments {
    /// The files that are read.
    pub fn inputs(&self) -> Vec<PathBuf> {
        self.queries.iter().chain([&self.net]).cloned().collect()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
enum Format {
    /// For people
    #[default]
    Human,
    /// JSON, for scripts
    Json,
}

pub fn run(arguments: &Arguments, limits: &Limits) -> Result<String, String> {
    let listing = arguments.tree.then_some(Listing::Tree).or(arguments.graph.then_some(Listing::Graph));
    if listing.is_some() && !matches!(arguments.to, None | Some(export::Format::Dot | export::Format::Svg)) {
        return Err("--tree and --graph can only be drawn with --to dot or --to svg".to_owned());
    }
    if arguments.inputs().iter().filter(|path| *path == "-").count() > 1 {
        return Err("standard input can be read only once: give the net or the queries in a file".to_owned());
    }
    let started = Instant::now();
    let left = || limits.left_since(started);
    let net = load_net(&arguments.net)?;
    let queries = load_queries(arguments, &net)?;
    if let (Some(format), None) = (arguments.to, listing) {
        return export::render_within(&net, format, &left());
    }
    if arguments.matrix && arguments.format == Format::Human {
        return matrix_table(&net);
    }
    let flat = arguments.invariants.then(|| Flat::new(&net, &left())).transpose()?;
    let invariants = flat.map(|flat| invariants(&flat, &left()));
    let needs_search = arguments.format == Format::Json || listing.is_some() || !queries.is_empty();
    if let Some(invariants) = invariants.as_ref().filter(|_| !needs_search) {
        return Ok(equations(invariants, arguments.max_listed));
    }
    let depth = Depth { reduce: arguments.reduce, keep_edges: listing.is_some() || !queries.is_empty() };
    let analysis = analyze(&net, &left(), depth);
    if listing.is_some() {
        check_room_to_list(&analysis, limits)?;
    }
    if let (Some(format), Some(listing)) = (arguments.to, listing) {
        let diagram = state_diagram(&net, &analysis.space, listing);
        let drawn = if format == export::Format::Svg { to_svg(&diagram, &left()) } else { Ok(to_dot(&diagram)) };
        return drawn.map_err(|fault| format!("the state space {fault}"));
    }
    let report = NetReport {
        net: &net,
        analysis: &analysis,
        listing,
        most_terminals: terminals_that_fit(&analysis, limits, arguments.max_listed),
        most_listed: arguments.max_listed,
        queries: &queries,
        answers: &answers(&net, &analysis, &queries, left()),
        invariants: invariants.as_ref(),
    };
    Ok(match arguments.format {
        Format::Human => report.human(),
        Format::Json => report.json(arguments.matrix),
    })
}

fn answers(net: &Net, analysis: &Analysis, queries: &[Query], mut limits: Limits) -> Vec<Answer> {
    if queries.is_empty() {
        return Vec::new();
    }
    if let Some(Limit::Time | Limit::Interrupt) = analysis.space.stopped() {
        limits = Limits { timeout: Some(LAST_LOOK), interrupted: Default::default(), ..limits };
    }
    let formulas: Vec<_> = queries.iter().map(|query| &query.formula).collect();
    answer(net, analysis, &formulas, &limits, limits.max_memory / 8 / BYTES_PER_ITEM)
}

/// A search leaves about a third of the memory free, and a firing sequence can be as long as the graph is large.
fn terminals_that_fit(analysis: &Analysis, limits: &Limits, most: usize) -> usize {
    let (space, mut items) = (&analysis.space, 0);
    let fits = |&&state: &&StateId| {
        items += space.distance(state) + space.marking(state).len();
        items <= limits.max_memory / 4 / BYTES_PER_ITEM
    };
    space.terminals().iter().take(most).take_while(fits).count()
}

fn check_room_to_list(analysis: &Analysis, limits: &Limits) -> Result<(), String> {
    let (configurations, edges) = (analysis.space.configurations(), analysis.space.edge_count() as usize);
    let size = |state| analysis.space.marking(StateId(state as u32)).len() + 1;
    let items = configurations * size(0).max(size(configurations - 1)) + edges;
    if items.saturating_mul(BYTES_PER_ITEM) <= limits.max_memory {
        return Ok(());
    }
    let (configurations, edges) = (words::count(configurations, "configuration"), words::count(edges, "edge"));
    Err(format!("a list of {configurations} and {edges} does not fit in --max-memory; list a part with --max-states"))
}

fn load_net(path: &Path) -> Result<Net, String> {
    load(path, |text| if text.trim_start().starts_with('<') { read_pnml(text) } else { read_vpn(text) })
}

/// Those of `--query` come first.
fn load_queries(arguments: &Arguments, net: &Net) -> Result<Vec<Query>, String> {
    let (vocabulary, mut queries) = (Vocabulary::new(net), Vec::new());
    for (number, text) in (1..).zip(&arguments.query) {
        let file = Sources::default().add(format!("query {number}"), text.clone());
        queries.push(vocabulary.read_query(&file.text).map_err(|error| located(&file, &error))?);
    }
    for path in &arguments.queries {
        queries.extend(load(path, |text| match vocabulary.read_queries(text)? {
            found if found.is_empty() => Err(ReadError::new(0..0, "there is no query in this file")),
            found => Ok(found),
        })?);
    }
    Ok(queries)
}

fn load<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T, ReadError>) -> Result<T, String> {
    let name = text::one_line(&path.to_string_lossy()).into_owned();
    let bytes = read(path).map_err(|error| format!("cannot read {name}: {error}"))?;
    let (content, flaw) = decode(&bytes);
    drop(bytes);
    let file = Sources::default().add(name, content);
    let parsed = match flaw {
        Some(flaw) => Err(ReadError::new(flaw.offset..flaw.offset, flaw.cause)),
        None => parse(&file.text),
    };
    parsed.map_err(|error| located(&file, &error))
}

fn read(path: &Path) -> std::io::Result<Vec<u8>> {
    let source: Box<dyn Read> =
        if path == "-" { Box::new(std::io::stdin()) } else { Box::new(std::fs::File::open(path)?) };
    let mut bytes = Vec::new();
    if source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE_BYTES {
        return Err(std::io::Error::other(format!("a file may have {} MiB at most", MAX_FILE_BYTES >> 20)));
    }
    Ok(bytes)
}

/// The error with its position, and the line with the fault underlined.
fn located(file: &SourceFile, error: &ReadError) -> String {
    let start = file.text.floor_char_boundary(error.span.start);
    let position = file.position(start);
    let shown = |character| if character == '\t' { ' ' } else { text::visible(character) };
    let in_line = |character: &char| !matches!(character, '\n' | '\r');
    let mut before: Vec<_> = file.text[..start].chars().rev().take_while(in_line).take(CONTEXT).map(shown).collect();
    before.reverse();
    let rest: Vec<_> = file.text[start..].chars().take_while(in_line).take(CONTEXT).map(shown).collect();
    let length = file.text.get(error.span.clone()).map_or(0, |culprit| culprit.chars().count()).min(rest.len());
    let line: String = before.iter().chain(&rest).collect();
    let marker = " ".repeat(before.len()) + &"^".repeat(length.max(1));
    format!("{}:{}:{}: {error}\n    {line}\n    {marker}", file.path, position.line, position.column)
}
