//! Compiles specs in the bt puzzle language to models that [`bt_core`] solves. It opens no files itself.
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

mod accept;
mod answers;
mod array;
mod builtin;
mod check;
mod codes;
mod error;
mod expand;
mod explain;
mod generate;
mod given;
mod input;
mod limits;
mod load;
mod origins;
mod pictures;
mod places;
mod present;
mod program;
mod show;
mod spec;
mod symbols;
mod trace;
mod value;
mod why;

pub use answers::Verdict;
pub use bt_render::board::Board;
pub use bt_render::line::LineWriter;
pub use error::{Error, Report};
pub use explain::{Explanation, Grade};
pub use generate::{Generated, Generator, Symmetry, Wish};
pub use input::{Puzzle, Puzzles};
pub use load::Included;
pub use program::{Aim, Problem, Program};
pub use spec::{Settings, Spec};
pub use symbols::Symbols;
pub use trace::{Moment, Traced, Tracing};
pub use why::Diagnosis;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;
