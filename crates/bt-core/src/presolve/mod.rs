//! Making a model smaller before any search, with the same solutions in the same sorted order.
//!
//! Rules on one variable become its domain, and variables that are fixed or tied to another by an
//! offset are substituted away.

pub(crate) mod check;
pub(crate) mod components;
mod copy;
pub(crate) mod graph;
pub(crate) mod mirror;
pub(crate) mod renaming;
pub(crate) mod structure;
pub(crate) mod symmetry;
mod totals;

use std::borrow::Cow;
use std::sync::Arc;

use crate::control::Control;
use crate::decision::{Decision, Relation};
use crate::domain::Domain;
use crate::expr::{Expr, Var};
use crate::model::{Conjunct, Model, ModelBuilder, Node, Rule};

/// Each round is a pass over the model, and later ones find little. This is part of the checkpoint
/// format, and so no tuning: a checkpoint names the variables that are left.
const ROUNDS: usize = 4;

/// A variable as `offset`, plus or minus another.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Substitution {
    var: usize,
    /// 1 or -1; 0 for a variable that is fixed at `offset`.
    sign: i64,
    offset: i64,
}

impl Substitution {
    fn itself(var: usize) -> Self {
        Self {
            var,
            sign: 1,
            offset: 0,
        }
    }

    /// This substitution, where the variable it names is itself given by `next`.
    fn through(self, next: impl FnOnce(usize) -> Self) -> Option<Self> {
        if self.sign == 0 {
            return Some(self);
        }
        let next = next(self.var);
        let offset = self
            .offset
            .checked_add(next.offset.checked_mul(self.sign)?)?;
        Some(Self {
            var: next.var,
            sign: self.sign * next.sign,
            offset,
        })
    }
}

/// A model without its fixed variables, or those tied to another by an offset.
#[derive(Clone)]
pub(crate) struct Presolved {
    pub model: Arc<Model>,
    /// Each original variable in terms of the model's; `None` if they are the same variables.
    substitutions: Option<Arc<[Substitution]>>,
    originals: Arc<[usize]>,
}

impl Presolved {
    pub fn unchanged(model: &Model) -> Self {
        Self {
            model: Arc::new(model.clone()),
            substitutions: None,
            originals: (0..model.variables.len()).collect(),
        }
    }

    /// After a stop, the model is reduced less than it could be.
    pub fn new(original: &Model, control: &Control) -> Self {
        let mut substitutions: Vec<_> = (0..original.variables.len())
            .map(Substitution::itself)
            .collect();
        let mut model = Cow::Borrowed(original);
        let mut originals: Vec<_> = (0..substitutions.len()).collect();
        for _ in 0..ROUNDS {
            let Some(Reduction {
                model: smaller,
                substitutions: next,
                kept,
            }) = reduce(&model, control)
            else {
                break;
            };
            let Some(joined) = substitutions
                .iter()
                .map(|substitution| substitution.through(|var| next[var]))
                .collect()
            else {
                break;
            };
            model = Cow::Owned(smaller);
            substitutions = joined;
            originals = kept.into_iter().map(|var| originals[var]).collect();
        }
        Self {
            originals: originals.into(),
            substitutions: (substitutions.len() != model.variables.len())
                .then(|| substitutions.into()),
            model: Arc::new(model.into_owned()),
        }
    }

    /// Adds the decisions that say `clues`; false if one of them cannot hold.
    pub fn decide(&self, clues: &[(Var, i64)], decisions: &mut Vec<Decision>) -> bool {
        let Some(substitutions) = &self.substitutions else {
            decisions.extend(
                clues
                    .iter()
                    .map(|&(var, value)| Decision::new(var.index(), Relation::Is, value)),
            );
            return true;
        };
        for &(var, value) in clues {
            let Substitution { var, sign, offset } = substitutions[var.index()];
            match i64::try_from((i128::from(value) - i128::from(offset)) * i128::from(sign)) {
                _ if sign == 0 && value == offset => {}
                Ok(value) if sign != 0 => decisions.push(Decision::new(var, Relation::Is, value)),
                _ => return false,
            }
        }
        true
    }

    /// For each of the model's variables, the index of the original one that it is.
    pub fn originals(&self) -> &[usize] {
        &self.originals
    }

    /// As [`Self::restore`], for values of which some are unknown.
    pub fn restore_known(&self, values: &[Option<i64>]) -> Vec<Option<i64>> {
        let Some(substitutions) = &self.substitutions else {
            return values.to_vec();
        };
        let value = |substitution: &Substitution| {
            if substitution.sign == 0 {
                Some(substitution.offset)
            } else {
                Some(
                    values[substitution.var]?
                        .wrapping_mul(substitution.sign)
                        .wrapping_add(substitution.offset),
                )
            }
        };
        substitutions.iter().map(value).collect()
    }

    pub fn keeps_variables(&self) -> bool {
        self.substitutions.is_none()
    }

    /// The values of the original variables, from those of the model's.
    pub fn restore(&self, values: &[i64], original: &mut Vec<i64>) {
        original.clear();
        let Some(substitutions) = &self.substitutions else {
            return original.extend_from_slice(values);
        };
        // The result is in a domain, so a step that wraps is undone by the next.
        let value = |substitution: &Substitution| {
            values
                .get(substitution.var)
                .map_or(0, |value| value.wrapping_mul(substitution.sign))
                .wrapping_add(substitution.offset)
        };
        original.extend(substitutions.iter().map(value));
    }
}

/// The values that a claim about one variable leaves it.
fn unary(model: &Model, conjunct: Conjunct) -> Option<(Var, Domain)> {
    let (var, set) = match model.node(conjunct.expr) {
        Node::Var(var) => (*var, Domain::from(1..=1)),
        Node::Member(expr, set) => (model.as_var(*expr)?, set.clone()),
        _ => return None,
    };
    Some((
        var,
        if conjunct.holds {
            set
        } else {
            set.complement()
        },
    ))
}

/// The variable that a claim ties to another, and how. Sorted order reads `var`s before helpers and
/// earlier variables before later ones, so the one that it reads first stays.
fn tie(model: &Model, conjunct: Conjunct) -> Option<(usize, Substitution)> {
    let (Node::Zero(sum), true) = (model.node(conjunct.expr), conjunct.holds) else {
        return None;
    };
    let [(a @ (1 | -1), x), (b @ (1 | -1), y)] = *sum.terms else {
        return None;
    };
    let mut ends = [(a, model.as_var(x)?.index()), (b, model.as_var(y)?.index())];
    ends.sort_by_key(|&(_, var)| (model.variables[var].is_aux, var));
    let [(kept_weight, kept), (weight, tied)] = ends;
    Some((
        tied,
        Substitution {
            var: kept,
            sign: -kept_weight * weight,
            offset: sum.constant.checked_mul(-weight)?,
        },
    ))
}

/// What one round leaves.
struct Reduction {
    model: Model,
    /// Each variable from before in terms of the new ones.
    substitutions: Vec<Substitution>,
    /// For each new variable, the one that it was.
    kept: Vec<usize>,
}

/// One round, unless nothing is gained.
fn reduce(model: &Model, control: &Control) -> Option<Reduction> {
    control.running()?;
    let mut domains = model.domains();
    let mut substitutions: Vec<_> = (0..domains.len()).map(Substitution::itself).collect();
    let mut conjuncts = model.conjuncts();
    let conjunct_count = conjuncts.len();
    conjuncts.retain(|&conjunct| {
        if let Some((var, set)) = unary(model, conjunct) {
            domains[var.index()] = domains[var.index()].intersection(&set);
        } else if let Some((tied, substitution)) =
            tie(model, conjunct).filter(|&(tied, _)| substitutions[tied].var == tied)
        {
            substitutions[tied] = substitution;
        } else {
            return true;
        }
        false
    });
    let is_narrowed = totals::narrow(model, &conjuncts, &mut domains, control)?;
    if !is_narrowed
        && conjuncts.len() == conjunct_count
        && domains.iter().all(|domain| domain.size() != 1)
    {
        return None;
    }
    let mut reading_order: Vec<_> = (0..domains.len()).collect();
    reading_order.sort_by_key(|&var| model.variables[var].is_aux);
    for var in reading_order {
        control.running()?;
        let substitution = substitutions[var].through(|kept| substitutions[kept])?;
        substitutions[var] = substitution;
        domains[substitution.var] = domains[substitution.var]
            .intersection(&domains[var].preimage(substitution.sign, substitution.offset));
    }
    let mut builder = ModelBuilder::new();
    let mut places = substitutions.clone();
    for (var, domain) in domains
        .into_iter()
        .enumerate()
        .filter(|&(var, _)| substitutions[var].var == var)
    {
        places[var] = match domain.bounds() {
            Some((low, high)) if low == high => Substitution {
                var: 0,
                sign: 0,
                offset: low,
            },
            Some(_) => {
                Substitution::itself(builder.declare_like(&model.variables[var], domain).index())
            }
            None => {
                builder.model.rules.push(Rule {
                    condition: Expr::FALSE,
                    origin: None,
                });
                conjuncts.clear();
                Substitution {
                    var: 0,
                    sign: 0,
                    offset: 0,
                }
            }
        };
    }
    let kept = (0..substitutions.len())
        .filter(|&var| substitutions[var].var == var && places[var].sign != 0)
        .collect();
    let is_impossible = !builder.model.rules.is_empty();
    let substitutions: Vec<_> = substitutions
        .iter()
        .map(|substitution| substitution.through(|kept| places[kept]))
        .collect::<Option<_>>()?;
    let image = |substitution: &Substitution| match substitution.sign {
        0 => Ok(builder.constant(substitution.offset)),
        sign => builder.linear(
            &[(sign, builder.model.variables[substitution.var].var.expr())],
            substitution.offset,
        ),
    };
    let images: Vec<_> = substitutions
        .iter()
        .map(image)
        .collect::<Result<_, _>>()
        .ok()?;
    builder.copy(
        model,
        &conjuncts,
        model.objective.filter(|_| !is_impossible),
        |var| images[var.index()],
        control,
    )?;
    Some(Reduction {
        model: builder.build(),
        substitutions,
        kept,
    })
}
