//! Running the `show` and `draw` statements on a solution or a partial assignment.

use crate::limits::ITEMS;
use std::borrow::Cow;

use bt_core::{Control, Var};

use crate::error::{Cause, Checked};
use crate::expand::{Context, Evaluator, as_array, rebuilt};
use crate::input::Puzzle;
use crate::lowered::Lowered;
use crate::marks::{Drawn, Kind};
use crate::parts::{Family, Show};
use crate::value::Value;
use bt_render::figure::Mark;
use bt_render::picture::Picture;
use bt_syntax::ast::Expr;

/// The value of each variable, where it is known.
pub type Assignment<'a> = &'a dyn Fn(Var) -> Option<i64>;

impl Lowered {
    pub fn family_value(&self, family: &Family, assignment: Assignment) -> Value {
        let value = |&var: &Var| {
            assignment(var).map_or(Value::Missing(Cause::Unknown), |code| {
                self.value_of(var, code)
            })
        };
        match &family.array {
            Some(array) => array
                .with_items(family.vars.iter().map(value).collect())
                .into(),
            None => value(&family.vars[0]),
        }
    }

    pub fn pictures(
        &self,
        assignment: Assignment,
        puzzle: Option<&Puzzle>,
    ) -> Checked<Vec<Picture>> {
        let mut pictures = Vec::new();
        for family in self
            .visible_families()
            .filter(|_| self.parts.shows.is_empty())
        {
            match self
                .family_value(family, assignment)
                .picture(family.name.span)?
            {
                Picture::Text(text) => {
                    pictures.push(Picture::Text(format!("{} = {text}", family.name.text)))
                }
                grid => pictures.extend([Picture::Text(format!("{} =", family.name.text)), grid]),
            }
        }
        let control = Control::new();
        let mut evaluator = self.evaluator(&control);
        for show in &self.parts.shows {
            self.restore_slots(&mut evaluator, show, assignment, puzzle)?;
            pictures.push(match self.known(&mut evaluator, &show.expr, assignment)? {
                Some(value) => value.picture(show.expr.span)?,
                None => Picture::Text("?".into()),
            });
        }
        Ok(pictures)
    }

    pub fn has_draw(&self) -> bool {
        !self.parts.draws.is_empty()
    }

    pub fn marks(&self, assignment: Assignment, puzzle: Option<&Puzzle>) -> Checked<Vec<Mark>> {
        let mut marks = Vec::new();
        self.for_each_draw(assignment, puzzle, |kind, drawn| {
            marks.extend((kind.marks)(drawn)?);
            ITEMS.check(marks.len(), drawn.span)
        })?;
        Ok(marks)
    }

    /// Visits each `draw` whose arguments are known.
    pub(crate) fn for_each_draw(
        &self,
        assignment: Assignment,
        puzzle: Option<&Puzzle>,
        mut visit: impl FnMut(&Kind, &Drawn) -> Checked<()>,
    ) -> Checked<()> {
        let control = Control::new();
        let mut evaluator = self.evaluator(&control);
        for draw in &self.parts.draws {
            self.restore_slots(&mut evaluator, draw, assignment, puzzle)?;
            let (kind, arguments) = Kind::of(&draw.expr)?;
            let mut values = Vec::new();
            for argument in arguments {
                values.extend(self.known(&mut evaluator, argument, assignment)?);
            }
            if values.len() == arguments.len() {
                let drawn = Drawn {
                    array: as_array(&values[0], arguments[0].span)?,
                    style: values.get(1),
                    span: draw.expr.span,
                };
                visit(kind, &drawn)?;
            }
        }
        Ok(())
    }

    /// It has a `control` of its own, since what was found is shown even after a stop.
    fn evaluator<'a>(&'a self, control: &'a Control) -> Evaluator<'a> {
        Evaluator::new(
            &self.names,
            control,
            Cow::Borrowed(&self.codes),
            Context::Show,
        )
    }

    /// Gives each name that `show` reads its value under `assignment`.
    fn restore_slots(
        &self,
        evaluator: &mut Evaluator,
        show: &Show,
        assignment: Assignment,
        puzzle: Option<&Puzzle>,
    ) -> Checked<()> {
        let results = self.variables().evaluate(&show.compound, assignment);
        let number = |expr| match (show.vars.get(&expr), show.compound.binary_search(&expr)) {
            (Some(&var), _) => assignment(var),
            (None, Ok(at)) => results[at],
            (None, Err(_)) => Some(1),
        };
        for (slot, value) in &show.captured {
            evaluator.slots[*slot] = match puzzle {
                Some(other) if self.input().is_some_and(|input| input.slot == *slot) => {
                    self.accepted(other)?.value()
                }
                _ => self.concrete(value, &number),
            };
        }
        Ok(())
    }

    /// The value of `expr`, unless `assignment` is too partial to give it one.
    fn known(
        &self,
        evaluator: &mut Evaluator,
        expr: &Expr,
        assignment: Assignment,
    ) -> Checked<Option<Value>> {
        match evaluator.eval(expr) {
            Err(fault) if fault.cause == Cause::Unknown => Ok(None),
            // A partial assignment may lead where no solution does.
            Err(fault)
                if fault.cause != Cause::Limit
                    && self.variables().vars().any(|var| assignment(var).is_none()) =>
            {
                Ok(None)
            }
            value => value.map(Some),
        }
    }

    fn concrete(&self, value: &Value, number: &impl Fn(bt_core::Expr) -> Option<i64>) -> Value {
        match value {
            Value::Symbol(symbol) => match (number(symbol.defined), number(symbol.expr)) {
                (Some(0), _) => Value::Missing(Cause::Undefined),
                (Some(_), Some(code)) => self.codes.decode(symbol.sort, code),
                _ => Value::Missing(Cause::Unknown),
            },
            Value::Cases(cases) => match cases.iter().find(|case| number(case.0) == Some(1)) {
                Some((_, taken)) => self.concrete(taken, number),
                None if cases.iter().all(|case| number(case.0).is_some()) => {
                    Value::Missing(Cause::Undefined)
                }
                None => Value::Missing(Cause::Unknown),
            },
            _ if value.is_constant() => value.clone(),
            _ => rebuilt(
                value,
                value
                    .parts()
                    .map(|part| self.concrete(&part, number))
                    .collect(),
            ),
        }
    }
}
