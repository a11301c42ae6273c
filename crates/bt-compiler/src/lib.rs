//! Compiles specs in the bt puzzle language to models that [`bt_core`] solves. It opens no files
//! itself.
//!
//! Spec text and parameters in, solutions out:
//!
//! ```
//! use bt_compiler::{Settings, Spec};
//! use bt_core::Options;
//!
//! let text = "
//!     param n = 2;
//!     var item[1..n] in 1..n;
//!     require distinct(item);
//!     solve all;
//!     show item;
//! ";
//! let program = Spec::parse("orders.bt", text)?.compile(&Settings::default().define("n", "3"))?;
//! assert_eq!(program.answers(Options::default(), 3)?, ["1 2 3", "1 3 2", "2 1 3"]);
//! # Ok::<(), bt_compiler::Error>(())
//! ```
//!
//! For lazy solutions, counts and the rest, search the program's model:
//!
//! ```
//! use bt_compiler::{Problem, Settings, Spec};
//! use bt_core::{Options, Solver};
//!
//! let spec = Spec::parse("pairs.bt", "var a in 1..9; var b in 1..9; require a * b == 12;")?;
//! let program = spec.compile(&Settings::default())?;
//! let Problem::Constraints(model) = program.problem() else { unreachable!() };
//! let mut solver = Solver::new(model, Options::default().sorted(true))?;
//! let first = solver.solutions(program.clues()).next().expect("a solution");
//! assert_eq!(program.json(first.values()).to_string(), r#"{"a":2,"b":6}"#);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod explain;
mod generate;
mod present;
mod program;
mod solve;
mod spec;
mod trace;
mod tuning;
mod verify;
mod why;

pub use bt_lower::error::{Error, Report};
pub use bt_lower::input::{Puzzle, Puzzles};
pub use bt_lower::load::Included;
pub use bt_lower::lowered::Problem;
pub use bt_lower::settings::Settings;
pub use bt_lower::symbols::Symbols;
pub use bt_render::board::Board;
pub use bt_render::line::LineWriter;
pub use explain::{Explanation, Extent, Grade};
/// Another name for [`GenerateOptions`].
pub use generate::GenerateOptions as Wish;
pub use generate::{Composed, Composer, GenerateOptions, Generated, Generator, Setter, Symmetry};
pub use program::{Aim, Program};
pub use solve::Verdict;
pub use spec::Spec;
/// Another name for [`TraceEvent`].
pub use trace::TraceEvent as Moment;
pub use trace::{TraceEvent, Traced, Tracing};
#[doc(hidden)]
pub use verify::{Claim, Counting, Verifier};
pub use why::Diagnosis;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;
