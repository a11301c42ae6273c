//! An operator, compiled: its effects are looked up in tables where they can be, and computed
//! otherwise.

use super::assembler::Assembler;
use super::estimate::Estimate;
use super::layout::{Bits, Field, Layout, NARROW, Pattern};
use super::operator::{Operator, Source, Update};
use super::program::{Condition, Instruction, Operation, Program, Registers};
use crate::expr::{Expr, Var};
use crate::model::Model;

/// What an action does, given the variables that its guard fixes and at most one more.
#[derive(Debug, Default)]
pub(super) struct Effect {
    pub first: Bits,
    pub others: Box<[Bits]>,
    pub cost: u64,
    /// What it adds to the estimate, modulo 2⁶⁴, where that is always the same.
    pub rise: Option<i64>,
}

#[derive(Debug)]
pub(super) struct Action {
    pub number: usize,
    /// The part of the guard that the guard index leaves untested.
    pub guard: Option<Box<Condition>>,
    pub selector: Field,
    /// The effect for each code of `selector`. Empty if `formula` gives it.
    pub effects: Box<[Effect]>,
    pub formula: Box<Formula>,
}

/// Effects that depend on several variables.
#[derive(Debug)]
pub(super) struct Formula {
    /// Writes the constants, and clears the other targets.
    constants: Pattern,
    shuffles: Vec<Shuffle>,
    program: Program,
    computed: Vec<(Field, Expr)>,
    cost: Expr,
}

/// For each code of some bits of a position, what they set in one word of the next.
#[derive(Debug)]
struct Shuffle {
    span: Field,
    word: usize,
    table: Box<[u64]>,
}

impl Formula {
    /// Turns `next`, a copy of `position`, into the result, and gives the cost.
    #[inline(always)]
    pub fn apply(
        &self,
        model: &Model,
        position: &[u64],
        next: &mut [u64],
        registers: &mut Registers,
    ) -> i64 {
        for bits in self.constants.words() {
            bits.write(next);
        }
        for Shuffle { span, word, table } in &self.shuffles {
            let bits = Bits {
                word: *word,
                mask: 0,
                bits: table[span.code(position) as usize],
            };
            bits.write(next);
        }
        if !self.program.0.is_empty() {
            self.program.run(model, position, registers);
        }
        for &(field, value) in &self.computed {
            field.holding(registers.get(value)).write(next);
        }
        registers.get(self.cost)
    }
}

/// Makes the actions of one puzzle.
pub(super) struct Tabulator<'a> {
    assembler: Assembler<'a>,
    estimate: Option<&'a Estimate>,
    registers: Registers,
    entries_left: usize,
}

impl<'a> Tabulator<'a> {
    pub fn new(
        assembler: Assembler<'a>,
        estimate: Option<&'a Estimate>,
        most_entries: usize,
    ) -> Self {
        Self {
            registers: Registers::new(assembler.model),
            assembler,
            estimate,
            entries_left: most_entries,
        }
    }

    pub fn action(&mut self, operator: &Operator) -> Action {
        let layout = self.assembler.layout;
        self.assembler.start();
        let mut guard = self
            .assembler
            .condition(operator.conditions.iter().copied());
        for (var, set) in &operator.demands {
            if !layout.is_narrow(*var) {
                let test = Operation::LoadWithin(layout.field(*var), set.clone());
                guard
                    .program
                    .0
                    .insert(0, Instruction::new(var.expr(), test));
            }
        }
        let is_needed = !guard.program.0.is_empty() || !guard.pattern.words().is_empty();
        let (selector, effects) = self.effects(operator).unwrap_or_default();
        let rest = if effects.is_empty() {
            &operator.updates[..]
        } else {
            &[]
        };
        Action {
            number: operator.number,
            guard: is_needed.then(|| guard.into()),
            selector,
            effects,
            formula: self.formula(operator, rest).into(),
        }
    }

    fn reserve(&mut self, entries: usize) -> bool {
        let left = self.entries_left.checked_sub(entries);
        self.entries_left = left.unwrap_or(self.entries_left);
        left.is_some()
    }

    /// The table of effects, if one variable selects among them.
    fn effects(&mut self, operator: &Operator) -> Option<(Field, Box<[Effect]>)> {
        let Assembler { model, layout, .. } = self.assembler;
        // A cost below 0 is left for a search to meet and report.
        let cost = model.as_constant(operator.cost)?.try_into().ok()?;
        operator.is_simple().then_some(())?;
        let (flips, updates): (Vec<&Update>, Vec<_>) = operator
            .updates
            .iter()
            .partition(|update| is_flip(layout, operator, model, update));
        let mut sources = updates.iter().filter_map(|update| update.source.var());
        let chooser = sources.next();
        if sources.any(|var| Some(var) != chooser)
            || chooser.is_some_and(|var| !layout.is_narrow(var))
        {
            return None;
        }
        let selector = chooser.map_or(Field::default(), |var| layout.field(var));
        self.reserve((8 + layout.words) << selector.width())
            .then_some(())?;
        let mut effects = Vec::new();
        for value in selector.codes().map(|code| selector.value(code)) {
            if chooser.is_some_and(|var| !operator.allowed(model, var).contains(value)) {
                effects.push(Effect::default());
                continue;
            }
            let mut writes = Pattern::default();
            for update in &updates {
                writes.add(layout.field(update.target).holding(update.source.at(value)));
            }
            for update in &flips {
                writes.add(Bits {
                    mask: 0,
                    ..layout.field(update.target).filled()
                });
            }
            let writes = writes.words();
            effects.push(Effect {
                first: writes.first().copied().unwrap_or_default(),
                others: writes.iter().skip(1).copied().collect(),
                cost,
                rise: self.rise(operator, chooser.map(|var| (var, value)), writes),
            });
        }
        Some((selector, effects.into()))
    }

    /// What `writes` add to the estimate, if the guard and the `chosen` value decide that.
    fn rise(
        &mut self,
        operator: &Operator,
        chosen: Option<(Var, i64)>,
        writes: &[Bits],
    ) -> Option<i64> {
        let Assembler { model, layout, .. } = self.assembler;
        let estimate = self.estimate?;
        let mut before = vec![0; layout.words];
        let know = |var| {
            let own = chosen.filter(|own| own.0 == var).map(|own| own.1);
            let value = own.or(operator.fixed(model, var));
            value
                .map(|value| layout.field(var).holding(value).write(&mut before))
                .is_some()
        };
        let terms = estimate.affected(operator.updates.iter().map(|own| own.target), know)?;
        let mut after = before.clone();
        for bits in writes {
            bits.write(&mut after);
        }
        let mut part = |position| estimate.part(&terms, model, position, &mut self.registers);
        Some(part(&after).wrapping_sub(part(&before)))
    }

    fn formula(&mut self, operator: &Operator, updates: &[Update]) -> Formula {
        let Assembler { model, layout, .. } = self.assembler;
        let mut sources: Vec<_> = updates.iter().filter_map(|own| own.source.var()).collect();
        sources.retain(|&var| layout.is_narrow(var));
        sources.sort_unstable();
        sources.dedup();
        if !self.reserve(sources.len() << NARROW) {
            sources.clear();
        }
        let mut constants = Pattern::default();
        let mut computed = Vec::new();
        for update in updates {
            let field = layout.field(update.target);
            match update.source {
                Source::Constant(value) => _ = constants.add(field.holding(value)),
                ref source
                    if source
                        .var()
                        .is_some_and(|var| sources.binary_search(&var).is_ok()) =>
                {
                    constants.add(field.holding(field.value(0)));
                }
                _ => computed.push((field, update.value)),
            }
        }
        let mut shuffles = Vec::new();
        for (span, vars) in layout.spans(sources, NARROW) {
            let first = shuffles.len();
            for update in updates {
                let Some(var) = update.source.var().filter(|var| vars.contains(var)) else {
                    continue;
                };
                let (from, to) = (layout.field(var), layout.field(update.target));
                let word = to.filled().word;
                if shuffles[first..]
                    .last()
                    .is_none_or(|last: &Shuffle| last.word != word)
                {
                    let table = vec![0; 1 << span.width()].into();
                    shuffles.push(Shuffle { span, word, table });
                }
                let allowed = operator.allowed(model, var);
                let last = shuffles.len() - 1;
                for (code, entry) in (0..).zip(&mut shuffles[last].table) {
                    let value = from.value(from.code_within(span, code));
                    if allowed.contains(value) {
                        *entry |= to.holding(update.source.at(value)).bits;
                    }
                }
            }
        }
        let results = computed.iter().map(|own| own.1).chain([operator.cost]);
        Formula {
            constants,
            shuffles,
            program: self.assembler.values(results),
            computed,
            cost: operator.cost,
        }
    }
}

/// Whether `update` turns over its target, which is one bit, whatever that was.
fn is_flip(layout: &Layout, operator: &Operator, model: &Model, update: &Update) -> bool {
    let field = layout.field(update.target);
    let [low, high] = [0, 1].map(|code| field.value(code));
    field.width() == 1
        && update.source.var() == Some(update.target)
        && operator.fixed(model, update.target).is_none()
        && (update.source.at(low), update.source.at(high)) == (high, low)
}
