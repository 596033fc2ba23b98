//! The command line.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};
use consort::{Options, Search, Strategy};

/// A constraint logic programming engine: Prolog with Z3, e-graphs and finite domains.
#[derive(Parser)]
#[command(name = "consort", version = version(), disable_help_subcommand = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Programs (.clp, .pl) whose queries to run, or SMT-LIB scripts (.smt2). `-` is standard input. With none, starts the REPL
    pub files: Vec<PathBuf>,
    /// Run this goal instead of the files' queries
    #[arg(short, long, value_name = "GOAL", allow_hyphen_values = true)]
    pub query: Vec<String>,
    /// Prove this goal once and print nothing of it, instead of the files' queries
    #[arg(short, long = "goal", value_name = "GOAL", allow_hyphen_values = true, conflicts_with = "smt2")]
    pub goals: Vec<String>,
    /// Load the files, then start the REPL
    #[arg(short, long, conflicts_with_all = ["query", "smt2"])]
    pub interactive: bool,
    /// Read SMT-LIB, from standard input if no file is given
    #[arg(long, conflicts_with = "query")]
    pub smt2: bool,
    #[command(flatten)]
    pub settings: Settings,
    /// The program's own arguments, for its `argv` flag
    #[arg(last = true, value_name = "ARGUMENTS")]
    pub program_arguments: Vec<String>,
}

impl Arguments {
    /// With no file and no goal, what follows `--` is files, whose names may then start with a hyphen.
    pub fn read() -> Arguments {
        let mut arguments = Arguments::parse();
        if arguments.files.is_empty() && arguments.goals.is_empty() && arguments.query.is_empty() {
            arguments.files = arguments.program_arguments.drain(..).map(PathBuf::from).collect();
        }
        arguments
    }

    pub fn options(&self) -> Options {
        let mut options = self.settings.options();
        options.arguments = self.program_arguments.clone();
        options
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Load files and report their problems, and run no query
    Check {
        #[arg(required = true)]
        files: Vec<PathBuf>,
    },
    /// Compare each query's answers with the `%=` lines under it, and run the `begin_tests` units
    Test {
        #[arg(required = true)]
        files: Vec<PathBuf>,
    },
}

#[derive(Args)]
pub struct Settings {
    /// Stop a query after this many answers
    #[arg(long, global = true, value_name = "N|all", default_value = "100", value_parser = answers)]
    pub answers: usize,
    /// Give a query up as unknown after this long
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// The most memory for terms, stacks, clauses and solvers, such as 512M
    #[arg(long, global = true, value_name = "SIZE", default_value = "2G", value_parser = size)]
    memory: usize,
    /// The search order
    #[arg(long, global = true, value_enum, default_value_t = SearchName::Depth)]
    search: SearchName,
    /// How to solve for recursive functions
    #[arg(long, global = true, value_enum, default_value_t = StrategyName::Portfolio)]
    strategy: StrategyName,
    /// Use this SMT-LIB solver, such as cvc5, in place of the built-in Z3
    #[arg(long, global = true, value_name = "NAME", value_parser = program)]
    solver: Option<String>,
    /// Print one JSON object for each query
    #[arg(long, global = true)]
    pub json: bool,
    /// Print what each query cost to standard error
    #[arg(long, global = true)]
    pub stats: bool,
    /// Print each answer's proof, or why there is none
    #[arg(long, global = true)]
    pub explain: bool,
    /// Write each proof to this file as Graphviz DOT
    #[arg(long, global = true, value_name = "FILE")]
    pub dot: Option<PathBuf>,
    /// Print each step of the search to standard error
    #[arg(long, global = true)]
    trace: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum SearchName {
    #[value(alias = "depth-first", alias = "dfs")]
    Depth,
    Fair,
}

#[derive(Clone, Copy, ValueEnum)]
#[value(rename_all = "snake_case")]
enum StrategyName {
    #[value(alias = "default", alias = "auto")]
    Portfolio,
    Unfold,
    #[value(alias = "finite-model")]
    FiniteModel,
    Narrow,
    Induction,
}

impl Settings {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        (options.timeout, options.memory) = (self.timeout, self.memory);
        (options.explain, options.trace) = (self.explain || self.dot.is_some(), self.trace);
        (options.solver, options.allows_any_solver) = (self.solver.clone(), true);
        (options.allows_reading_files, options.allows_writing_files) = (true, true);
        (options.allows_standard_input, options.allows_environment, options.defers_main) = (true, true, true);
        options.z3_host = std::env::current_exe().ok();
        options.search = match self.search {
            SearchName::Depth => Search::DepthFirst,
            SearchName::Fair => Search::Fair,
        };
        options.strategy = match self.strategy {
            StrategyName::Portfolio => Strategy::Portfolio,
            StrategyName::Unfold => Strategy::Unfold,
            StrategyName::FiniteModel => Strategy::FiniteModel,
            StrategyName::Narrow => Strategy::Narrow,
            StrategyName::Induction => Strategy::Induction,
        };
        options
    }
}

pub fn is_smtlib(file: &Path) -> bool {
    file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("smt2"))
}

pub fn version() -> &'static str {
    #[cfg(feature = "smt")]
    let solver = format!("Z3 {}", consort::smtlib::z3_version());
    #[cfg(not(feature = "smt"))]
    let solver = "without Z3";
    format!("{} ({solver})", env!("CARGO_PKG_VERSION")).leak()
}

fn program(name: &str) -> Result<String, &'static str> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let is_on_path = || std::env::split_paths(&path).any(|directory| directory.join(name).is_file());
    let exists = if name.contains('/') { Path::new(name).is_file() } else { name == "z3" || is_on_path() };
    if exists { Ok(name.into()) } else { Err("there is no such program; install it, or give its path") }
}

fn answers(text: &str) -> Result<usize, &'static str> {
    if text == "all" {
        Ok(usize::MAX)
    } else {
        text.parse().ok().filter(|&count| count > 0).ok_or("expected a positive number, or `all`")
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or("expected a positive number of seconds")
}

fn size(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a size from 1M to 24G, such as 512M or 2G";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let power =
        ["", "K", "M", "G", "T"].iter().position(|&prefix| prefix == unit.trim_end_matches('B').trim_end_matches('I'));
    let bytes = number.trim().parse::<f64>().map_err(|_| EXPECTED)? * 1024f64.powi(power.ok_or(EXPECTED)? as i32);
    if (1024f64.powi(2)..=24.0 * 1024f64.powi(3)).contains(&bytes) { Ok(bytes as usize) } else { Err(EXPECTED) }
}
