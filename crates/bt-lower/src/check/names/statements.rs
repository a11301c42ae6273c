//! Resolving the names in statements, and checking that each is in a place that allows it.

use super::{Kind, Meaning, Place, Resolver, Slot, named_part, unknown_reader};
use crate::error::Fault;
use crate::limits::CALL_DEPTH;
use crate::marks;
use bt_readers::Reader;
use bt_syntax::ast::{Aim, Def, Expr, Role, Span, Statement, StatementKind, Variable};
use hashbrown::HashSet;
use std::sync::Arc;

impl Resolver<'_> {
    pub(super) fn block(&mut self, statements: &[Statement], place: Place) -> bool {
        for statement in statements {
            self.mentions.clear();
            self.has_read_input = false;
            self.check_place(statement, place);
            self.statement(statement, place);
        }
        false
    }

    fn check_place(&mut self, Statement { kind, span }: &Statement, place: Place) {
        use StatementKind::*;
        let has_state = self.names.has_state;
        let (message, help) = match kind {
            Param { .. } | Def(_) | Enum(..) | Include(_) | Genre(_) | Setter(_) | Variable(_)
                if place != Place::Top =>
            {
                (
                    "this must stand at the top level, outside every block",
                    "declare an array before the block, and index it inside",
                )
            }
            Assign { .. } if place != Place::Move => (
                "only a move can assign",
                "name a value with `let x = ...;`, or state a rule with `require x == ...;`",
            ),
            When(_) | Cost(_) if place != Place::Move => (
                "this belongs inside a `move`",
                "a rule for the whole puzzle starts with `require`",
            ),
            Let(..) | For(..) | If(..) | Assert { .. } | Assign { .. } | When(_) | Cost(_) => {
                return;
            }
            Show(_) if place == Place::Move => return,
            _ if place == Place::Move => (
                "this cannot stand inside a move",
                "a move holds `when`, `cost`, `show`, assignments, `let`, `for` and `if`",
            ),
            Move { .. }
            | Goal(_)
            | Estimate(_)
            | Solve {
                aim: Aim::Shortest, ..
            } if !has_state => (
                "this is for move puzzles, but the spec declares no `state`",
                "a spec of `var`s has `require` and `solve minimize`",
            ),
            Given { .. }
            | Solve {
                aim: Aim::Minimize | Aim::Maximize,
                ..
            } if has_state => (
                "this is for `var`s, but the spec is a move puzzle",
                "a `state` has a start value, and `solve shortest;` finds the cheapest plan",
            ),
            _ => return,
        };
        self.faults.push(Fault::new(*span, message).help(help));
    }

    fn statement(&mut self, statement: &Statement, place: Place) {
        let inner = if place == Place::Top {
            Place::Block
        } else {
            place
        };
        match &statement.kind {
            StatementKind::Param {
                name,
                reader,
                default,
            } => {
                if let Some(reader) = reader
                    .as_ref()
                    .filter(|reader| Reader::named(&reader.text).is_none())
                {
                    self.faults.push(unknown_reader(reader));
                }
                self.exprs(
                    [default]
                        .into_iter()
                        .chain(self.overrides.get(&*name.text).copied()),
                );
                self.has_read_input |= reader.is_some() && self.from_input.is_empty();
                self.params.push(name.text.clone());
                self.declare_value(name, Kind::Param, false);
            }
            StatementKind::Let(pattern, value) => {
                let varies = self.expr(value);
                self.pattern(pattern, Kind::Let, varies);
            }
            StatementKind::Def(def) => self.def(def),
            StatementKind::Enum(name, members) => {
                for name in members.iter().chain([name]) {
                    self.declare_value(name, Kind::Other, false);
                }
            }
            StatementKind::Include(_) | StatementKind::Genre(_) | StatementKind::Setter(_) => {}
            StatementKind::Variable(variable) => self.variable(variable),
            StatementKind::Accept { target, forms } => self.accept(target, forms),
            StatementKind::Assert {
                condition,
                message,
                place,
            } => {
                self.exprs(message.iter().chain([condition]));
                if let Some(place) = place {
                    self.shape(place);
                }
            }
            StatementKind::Require { label, condition } => {
                self.exprs(label.iter().chain([condition]));
            }
            StatementKind::Given { target, clues } => {
                self.expr(target);
                self.has_read_input = false;
                self.shape(clues);
                if let Some(slot) = self.names.slot_of(clues) {
                    self.names.is_given[slot] = true;
                    self.has_read_input = self.from_input.contains(&slot);
                }
                if self.has_read_input {
                    self.names.clues_from_input.insert(clues.span);
                }
            }
            StatementKind::For(clauses, body) => {
                self.looped(clauses, |resolver| resolver.block(body, inner));
            }
            StatementKind::If(branches, otherwise) => {
                self.exprs(branches.iter().map(|branch| &branch.0));
                for body in branches.iter().map(|branch| &branch.1).chain([otherwise]) {
                    self.scoped(|resolver| resolver.block(body, inner));
                }
            }
            StatementKind::Solve { objective, .. } => {
                self.exprs(objective);
            }
            StatementKind::Show(expr) if place == Place::Move => _ = self.expr(expr),
            StatementKind::Show(expr) => self.show(std::slice::from_ref(expr), expr.span),
            StatementKind::Draw(expr) => match marks::Kind::of(expr) {
                Ok((_, arguments)) => self.show(arguments, expr.span),
                Err(fault) => self.faults.push(fault),
            },
            StatementKind::Expect {
                value, settings, ..
            } => {
                self.exprs(settings.iter().map(|setting| &setting.1).chain(value));
                self.settings
                    .extend(settings.iter().map(|setting| setting.0.clone()));
            }
            StatementKind::Move {
                label,
                clauses,
                body,
            } => {
                self.looped(clauses, |resolver| {
                    resolver.expr(label) | resolver.block(body, Place::Move)
                });
            }
            StatementKind::Goal(expr)
            | StatementKind::Estimate(expr)
            | StatementKind::When(expr)
            | StatementKind::Cost(expr) => {
                self.has_goal |= matches!(statement.kind, StatementKind::Goal(_));
                self.expr(expr);
            }
            StatementKind::Assign {
                target,
                index,
                value,
            } => {
                if place == Place::Move
                    && self
                        .find(&target.text)
                        .is_some_and(|found| found.kind != Kind::Variable(Role::State))
                {
                    self.faults.push(Fault::new(
                        target.span,
                        format!(
                            "`{}` is not a `state`, so a move cannot change it",
                            target.text
                        ),
                    ));
                } else if place == Place::Move {
                    self.mention(target, false, true);
                }
                self.exprs(index.iter().chain([value]));
            }
        }
    }

    fn accept(&mut self, target: &Expr, forms: &[Vec<Expr>]) {
        let known_faults = self.faults.len();
        self.shape(target);
        match self.names.slot_of(named_part(target)) {
            // The clues that were given or shown before are not those that are there now.
            Some(slot) => {
                let is_shown = self.names.shown.values().any(|slots| slots.contains(&slot));
                self.names.is_read[slot] |= self.names.is_given[slot] || is_shown;
            }
            None if self.faults.len() == known_faults => self.faults.push(
                Fault::new(
                    target.span,
                    "`accept` takes a name, or a part of a named array",
                )
                .help("name this with `let` first"),
            ),
            None => {}
        }
        self.exprs(forms.iter().flatten());
    }

    fn def(&mut self, def: &Arc<Def>) {
        self.defining = Some(def.name.text.clone());
        self.scoped(|resolver| {
            for parameter in &def.parameters {
                resolver.pattern(parameter, Kind::Other, true);
            }
            resolver.expr(&def.body);
        });
        self.defining = None;
        let outer = self.outer_mentions();
        let depth = 1 + outer
            .iter()
            .filter_map(|slot| self.defs.get(slot))
            .map(|called| called.1)
            .max()
            .unwrap_or(0);
        self.faults.extend(
            CALL_DEPTH
                .check(depth, def.name.span)
                .err()
                .filter(|_| depth == CALL_DEPTH.most + 1),
        );
        self.names.varies[def.name.id] = outer.iter().any(|&slot| self.names.varies[slot]);
        self.defs.insert(def.name.id, (outer, depth));
        self.declare(&def.name, Kind::Def, Meaning::Def(def.clone()));
    }

    /// What the statement in hand mentions that is still in scope, and so was declared outside it.
    fn outer_mentions(&mut self) -> Vec<Slot> {
        let mentions: HashSet<_> = self.mentions.drain(..).collect();
        let few = self
            .declared
            .iter()
            .rev()
            .map(|declared| declared.name.id)
            .filter(|id| mentions.contains(id));
        few.take(mentions.len()).collect()
    }

    fn show(&mut self, exprs: &[Expr], span: Span) {
        self.is_in_show = true;
        self.exprs(exprs);
        self.is_in_show = false;
        let mut slots = self.outer_mentions();
        let mut seen: HashSet<_> = slots.iter().copied().collect();
        let mut next = 0;
        while let Some(slot) = slots.get(next) {
            let inner = self.defs.get(slot).into_iter().flat_map(|def| &def.0);
            slots.extend(
                inner
                    .copied()
                    .filter(|&slot| seen.insert(slot))
                    .collect::<Vec<_>>(),
            );
            next += 1;
        }
        slots.retain(|slot| !self.defs.contains_key(slot));
        self.names.shown.insert((span.file, span.start), slots);
    }

    fn variable(
        &mut self,
        Variable {
            role,
            name,
            axes,
            domain,
            start,
        }: &Variable,
    ) {
        self.looped(axes, |resolver| {
            resolver.exprs(start.iter().chain([domain]))
        });
        let is_state = *role == Role::State;
        if (*self.first_var.get_or_insert(*role) == Role::State) != is_state {
            self.faults.push(Fault::new(
                name.span,
                "a spec has either `state` or `var` and `aux`, never both",
            ));
        }
        match start {
            None if is_state => {
                self.faults.push(
                    Fault::new(name.span, "this `state` has no start value")
                        .help("write it after the domain: `state x in 0..9 = 0;`"),
                );
            }
            Some(start) if !is_state => {
                self.faults.push(
                    Fault::new(start.span, "only a `state` has a start value")
                        .help("fix a variable with `require` or `given`"),
                );
            }
            _ => {}
        }
        self.declare_value(name, Kind::Variable(*role), true);
    }
}
