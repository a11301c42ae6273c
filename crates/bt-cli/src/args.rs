//! The commands and their flags.

use bt_core::reason::Technique;
use bt_render::booklet::Paper;
use std::path::PathBuf;
use std::time::Duration;

use bt_compiler::{Grade, Symbols, Symmetry};
use bt_core::Strategy;
use bt_render::protocol::{self, Ending, Extras};
use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::shard::Shard;
use crate::units;

/// Solves, counts, optimises, generates and explains puzzles from their rules alone.
#[derive(Parser)]
#[command(
    name = "bt",
    version,
    after_help = "\
Examples:
  bt run sudoku                        solve a built-in spec's own puzzle
  bt run sudoku --input puzzles.txt    solve a file of them
  bt count queens -D n=12              count the solutions
  bt new my-puzzle                     start a spec of your own

Exit status: 0 done, 1 no solution or a failed test, 2 bad spec, input or usage, 3 stopped by a limit, 130 interrupted"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print solutions; when optimising, the best one
    #[command(after_help = "\
Examples:
  bt run queens -D n=6 --all
  bt run sudoku --input puzzles.txt --format line
  bt run 'https://puzz.link/p?shikaku/3/3/2g3j4g'
  bt run peg-solitaire --boards")]
    Run(RunArgs),
    /// Print the exact number of solutions
    #[command(after_help = "\
Examples:
  bt count queens -D n=12
  bt count queens --by 'queen[1]'
  bt count sudoku --input puzzles.txt --limit 2
  bt count sudoku --input puzzle.txt --verify")]
    Count(CountArgs),
    /// Report errors and warnings, without solving
    #[command(after_help = "\
Examples:
  bt check my-puzzle.bt
  bt check sudoku --input puzzles.txt")]
    Check(Shared),
    /// Check each spec's `expect`s, and its output against NAME.out
    #[command(after_help = "\
Examples:
  bt test specs
  bt test specs --update")]
    Test(TestArgs),
    /// Invent puzzles that have exactly one solution
    #[command(after_help = "\
Examples:
  bt generate sudoku --difficulty medium --symmetry rotate
  bt generate slitherlink --size 7x10 --count 6 --format svg > sheet.svg
  bt generate killer-sudoku --count 12 --format pdf > book.pdf")]
    Generate(GenerateArgs),
    /// Solve step by step without guessing, and grade the puzzle
    #[command(after_help = "\
Examples:
  bt explain sudoku
  bt explain sudoku --input puzzle.txt --hint")]
    Explain(ExplainArgs),
    /// Say why a puzzle has no solution, several, or one
    #[command(after_help = "Example:\n  bt why sudoku --input puzzle.txt")]
    Why(Shared),
    /// Show the search as it goes
    #[command(after_help = "\
Examples:
  bt trace queens -D n=4 --all
  bt trace queens --strategy propagate --html tree.html
  bt trace sudoku --animate")]
    Trace(TraceArgs),
    /// Put the results of `--shard K/N --format json` together
    #[command(after_help = "Example:\n  bt merge shard-*.json")]
    Merge(MergeArgs),
    /// Give spec files the standard layout
    #[command(after_help = "\
Examples:
  bt fmt my-puzzle.bt
  bt fmt --check specs")]
    Fmt(FmtArgs),
    /// Serve an editor by the Language Server Protocol, on standard input and output
    Lsp {
        /// Some editors add this, and it changes nothing
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// List the built-in specs
    List,
    /// Write a starter spec to NAME.bt
    New {
        /// The name of the new file
        name: PathBuf,
    },
    /// Print the completion script for a shell
    #[command(after_help = "Example:\n  source <(bt completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Write the manual pages, bt.1 and one for each command
    #[command(after_help = "Example:\n  bt man ~/.local/share/man/man1")]
    Man {
        /// Where to write them
        folder: PathBuf,
    },
}

impl Command {
    /// Its flags, if it takes one spec.
    pub fn shared(&mut self) -> Option<&mut Shared> {
        match self {
            Self::Run(RunArgs { shared, .. })
            | Self::Count(CountArgs { shared, .. })
            | Self::Generate(GenerateArgs { shared, .. })
            | Self::Explain(ExplainArgs { shared, .. })
            | Self::Trace(TraceArgs { shared, .. })
            | Self::Check(shared)
            | Self::Why(shared) => Some(shared),

            Self::Test(_)
            | Self::Merge(_)
            | Self::Fmt(_)
            | Self::Lsp { .. }
            | Self::Man { .. }
            | Self::List
            | Self::New { .. }
            | Self::Completions { .. } => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// For people
    Text,
    /// One line a solution
    Line,
    /// One line a plan, as its players write it, for run
    #[value(alias = "lurd")]
    Notation,
    /// One object a line
    Json,
    /// A picture, for run and generate
    Svg,
    /// A booklet with the answers at the back, for generate
    Pdf,
    /// The puzzle's link at puzz.link, for run and generate
    Url,
    /// The search tree for Graphviz, for trace
    Dot,
}

/// The flags of every command that searches.
#[derive(Args, Clone)]
#[command(next_help_heading = "Search")]
pub struct Search {
    /// Search in this way rather than the one that suits the model
    #[arg(long, value_name = "NAME", value_parser = strategies())]
    pub strategy: Option<Strategy>,
    /// Use this many threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = thread_counts())]
    pub threads: Option<usize>,
    /// Stop after this long, such as 30s
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    pub time_limit: Option<Duration>,
    /// Stop at this much memory, such as 2G
    #[arg(long, value_name = "SIZE", value_parser = units::bytes)]
    pub memory_limit: Option<usize>,
    /// Make random choices from this number
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

/// The flags of every command that takes one spec.
#[derive(Args, Clone)]
pub struct Shared {
    /// A spec file, `-` for standard input, the name of a built-in spec, or a puzzle's link
    pub spec: String,
    /// Set a parameter to an expression, or with name=@FILE to a file's puzzle
    #[arg(short = 'D', value_name = "name=EXPR", value_parser = definition)]
    pub defines: Vec<(String, String)>,
    /// Read one or many puzzles from this file or from `-`; or take this link or game ID
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// The characters that stand for numbers in a grid: 1-9A-Z, 0-9A-Z, A-Z, ...
    #[arg(long, value_name = "RANGES")]
    pub symbols: Option<Symbols>,
    /// How to print results
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
    /// Report the strategy, nodes and time of each search
    #[arg(long)]
    pub stats: bool,
    /// In a move puzzle, leave out plans of more moves than this
    #[arg(long, value_name = "N")]
    pub max_moves: Option<u64>,
    /// Do only part K of N of a count, a full list, a batch or a run of generate
    #[arg(long, value_name = "K/N")]
    pub shard: Option<Shard>,
    #[command(flatten)]
    pub search: Search,
}

fn definition(text: &str) -> Result<(String, String), String> {
    let (name, value) = text
        .split_once('=')
        .ok_or("write name=value, as in -D n=12")?;
    Ok((name.trim().into(), value.into()))
}

#[derive(Args)]
pub struct RunArgs {
    /// Print one solution, whatever the spec's `solve` says
    #[arg(long, conflicts_with_all = ["all", "limit"])]
    pub first: bool,
    /// Print every solution
    #[arg(long)]
    pub all: bool,
    /// Print at most this many solutions
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub limit: Option<u64>,
    /// Print solutions in dictionary order, which no release changes
    #[arg(long)]
    pub sorted: bool,
    /// Draw the position after every move of a plan
    #[arg(long)]
    pub boards: bool,
    /// Print a random solution, which --seed picks; uniformly if they are quick to count
    #[arg(long, conflicts_with_all = ["all", "limit", "sorted"])]
    pub random: bool,
    /// With --format svg, draw the puzzle alone
    #[arg(long, conflicts_with_all = ["first", "all", "limit", "sorted", "boards", "random", "html"])]
    pub unsolved: bool,
    /// Write a page that plays the plan of a move puzzle
    #[arg(long, value_name = "FILE", conflicts_with_all = ["all", "limit", "format"])]
    pub html: Option<PathBuf>,
    /// Prove again, without presolve or shortcuts, that there is no solution, none better, or no more
    #[arg(long, conflicts_with = "unsolved")]
    pub verify: bool,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Args)]
pub struct CountArgs {
    /// Stop counting at this many; 2 tells whether a puzzle has one solution
    #[arg(long, value_name = "N")]
    pub limit: Option<u64>,
    /// Count the solutions for each value of this expression
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true, conflicts_with_all = ["limit", "checkpoint", "shard"])]
    pub by: Option<String>,
    /// Keep progress in this file, and go on from it if it exists
    #[arg(long, value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,
    /// Count again, without presolve or shortcuts
    #[arg(long)]
    pub verify: bool,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Args)]
pub struct TestArgs {
    /// Spec files, folders of them, or names of built-in specs
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Write each spec's output to NAME.out beside it
    #[arg(long)]
    pub update: bool,
    /// Prove each result again, without presolve or shortcuts
    #[arg(long)]
    pub verify: bool,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args)]
pub struct FmtArgs {
    /// Spec files, folders of them, or `-` to format standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Change nothing; print what would change, and fail if anything would
    #[arg(long)]
    pub check: bool,
}

#[derive(Args)]
pub struct GenerateArgs {
    /// Make this many puzzles
    #[arg(long, value_name = "N", default_value = "1")]
    #[arg(value_parser = clap::value_parser!(u64).range(1..1 << 48))]
    pub count: u64,
    /// The size of the grid: 16, or 10x14 for 10 rows of 14
    #[arg(long, value_parser = units::size, conflicts_with = "input")]
    pub size: Option<(usize, usize)>,
    /// Stop at this many clues [default: when none can go]
    #[arg(long, value_name = "K")]
    pub clues: Option<usize>,
    /// Lay the clues out in a pattern
    #[arg(long, default_value = "none", value_parser = symmetries())]
    pub symmetry: Symmetry,
    /// The grade that `bt explain` is to give
    #[arg(long, value_parser = grades())]
    pub difficulty: Option<Grade>,
    /// The hardest technique that the puzzle is to need, such as x-wing
    #[arg(long, value_name = "TECHNIQUE", value_parser = technique, conflicts_with = "difficulty")]
    pub needs: Option<Technique>,
    /// Leave the answers out of a booklet
    #[arg(long)]
    pub unsolved: bool,
    /// The size of a booklet's pages [default: a4]
    #[arg(long, value_parser = one_of(vec![("a4", Paper::A4), ("letter", Paper::Letter)]))]
    pub paper: Option<Paper>,
    /// Prove again, without presolve or shortcuts, that each puzzle has only one solution
    #[arg(long)]
    pub verify: bool,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Args)]
pub struct ExplainArgs {
    /// Give only the way to the next placed value, or point out a wrong entry
    #[arg(long)]
    pub hint: bool,
    /// List where this technique applies in the puzzle as it stands
    #[arg(long, value_name = "TECHNIQUE", value_parser = technique, conflicts_with_all = ["hint", "html"])]
    pub find: Option<Technique>,
    /// Write a page that plays the steps
    #[arg(long, value_name = "FILE", conflicts_with = "format")]
    pub html: Option<PathBuf>,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Args)]
pub struct TraceArgs {
    /// Stop at the first solution, whatever the spec's `solve` says
    #[arg(long, conflicts_with_all = ["all", "limit"])]
    pub first: bool,
    /// Go through the whole search
    #[arg(long)]
    pub all: bool,
    /// Stop after this many solutions
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub limit: Option<u64>,
    /// Draw the board after every step
    #[arg(long)]
    pub boards: bool,
    /// Cut the trace short after this many steps
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub max_steps: Option<u64>,
    /// Play the search in place in the terminal
    #[arg(long, conflicts_with_all = ["format", "html"])]
    pub animate: bool,
    /// Write a page with the search tree beside the board
    #[arg(long, value_name = "FILE", conflicts_with = "format")]
    pub html: Option<PathBuf>,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Args)]
pub struct MergeArgs {
    /// The result of each shard
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// How to print a count [default: the number alone]
    #[arg(long, value_parser = count_formats())]
    pub format: Option<Format>,
}

impl Format {
    pub fn is_picture(self) -> bool {
        matches!(self, Self::Svg | Self::Pdf)
    }

    /// What stands for a puzzle that has no answer, since it was stopped or had an error.
    pub fn line_in_place_of_result(self, ending: Ending) -> String {
        match self {
            Self::Json => protocol::result(ending, 0, Extras::default()),
            Self::Text | Self::Line | Self::Notation | Self::Url => format!("{}\n", ending.word()),
            Self::Svg | Self::Pdf | Self::Dot => String::new(),
        }
    }
}

/// Parses one of the named choices, and lists them in `--help`.
fn one_of<T: Copy + Send + Sync + 'static>(
    choices: Vec<(&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    let names = PossibleValuesParser::new(choices.iter().map(|choice| choice.0));
    names.map(move |name| {
        let chosen = choices.iter().find(|choice| choice.0 == name);
        chosen.expect("clap passes on only a listed name").1
    })
}

fn strategies() -> impl TypedValueParser<Value = Strategy> {
    one_of(
        Strategy::ALL
            .iter()
            .map(|&strategy| (strategy.name(), strategy))
            .collect(),
    )
}

fn symmetries() -> impl TypedValueParser<Value = Symmetry> {
    one_of(vec![
        ("none", Symmetry::None),
        ("rotate", Symmetry::Rotate),
        ("mirror", Symmetry::Mirror),
    ])
}

fn grades() -> impl TypedValueParser<Value = Grade> {
    let grades = [Grade::Easy, Grade::Medium, Grade::Hard, Grade::Extreme];
    one_of(grades.map(|grade| (grade.name(), grade)).into())
}

/// A hyphen or `_` may stand for a space.
fn technique(text: &str) -> Result<Technique, String> {
    let plain = |name: &str| name.to_lowercase().replace(['-', '_'], " ");
    let found = Technique::ALL
        .iter()
        .find(|own| plain(own.name()) == plain(text));
    found.copied().ok_or_else(|| {
        let names: Vec<_> = Technique::ALL.iter().map(|own| own.name()).collect();
        format!("the techniques are {}", names.join(", "))
    })
}

fn count_formats() -> impl TypedValueParser<Value = Format> {
    one_of(vec![
        ("text", Format::Text),
        ("line", Format::Line),
        ("json", Format::Json),
    ])
}

fn thread_counts() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=1024)
}
