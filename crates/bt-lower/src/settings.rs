//! What a spec is compiled with.

use bt_core::Control;

use crate::input::Puzzle;
use crate::symbols::Symbols;
use crate::value::Value;

#[derive(Clone, Debug)]
pub(crate) enum Setting {
    /// An expression in the language.
    Text(String),
    Value(Value),
    Puzzle(Puzzle),
}

/// What a spec is compiled with. The default leaves every parameter as the spec has it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Settings {
    pub(crate) params: Vec<(String, Setting)>,
    pub(crate) input: Option<Puzzle>,
    pub(crate) symbols: Option<Symbols>,
    pub(crate) grouping: Option<String>,
    pub(crate) control: Control,
    pub(crate) keeps_values: bool,
}

impl Settings {
    /// Gives the parameter `name` the value of an expression in the language, such as `12` or
    /// `["A", "B"]`.
    pub fn define(self, name: &str, expression: &str) -> Self {
        self.set(name, Setting::Text(expression.into()))
    }

    /// Gives a puzzle to the parameter `name`, which has a reader.
    pub fn data(self, name: &str, puzzle: Puzzle) -> Self {
        self.set(name, Setting::Puzzle(puzzle))
    }

    /// Gives a puzzle to the first parameter that has a reader.
    pub fn input(self, puzzle: Puzzle) -> Self {
        Self {
            input: Some(puzzle),
            ..self
        }
    }

    /// Says which characters stand for the numbers in a grid of clues.
    pub fn symbols(self, symbols: Symbols) -> Self {
        Self {
            symbols: Some(symbols),
            ..self
        }
    }

    /// Puts a number that stands for the value of `expression` in the place of the spec's
    /// objective, so that solutions can be counted by it. It may use every name of the spec's top
    /// level.
    pub fn count_by(self, expression: &str) -> Self {
        Self {
            grouping: Some(expression.into()),
            ..self
        }
    }

    /// Lets `control` stop the compiler.
    pub fn control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    /// Has the values of the spec's names kept after compiling, for an editor to show.
    #[doc(hidden)]
    pub fn keep_values(self) -> Self {
        Self {
            keeps_values: true,
            ..self
        }
    }

    /// The same with only the parameters that `keeps` accepts by name.
    #[doc(hidden)]
    pub fn only(mut self, keeps: impl Fn(&str) -> bool) -> Self {
        self.params.retain(|param| keeps(&param.0));
        self
    }

    /// The names of the parameters that are set.
    #[doc(hidden)]
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.params.iter().map(|param| param.0.as_str())
    }

    pub(crate) fn set(mut self, name: &str, setting: Setting) -> Self {
        self.params.retain(|param| param.0 != name);
        self.params.push((name.into(), setting));
        self
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Setting> {
        self.params
            .iter()
            .find(|param| param.0 == name)
            .map(|param| &param.1)
    }
}
