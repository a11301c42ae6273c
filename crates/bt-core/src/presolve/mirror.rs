//! Value symmetry: if turning every domain upside down maps solutions to solutions, half a count
//! will do.

use hashbrown::HashSet;

use crate::control::Control;
use crate::decision::{Decision, Relation};
use crate::expr::Expr;
use crate::model::{Model, ModelBuilder};

/// A rule in a form that is the same for two ways of saying it.
#[derive(PartialEq, Eq, Hash)]
enum Form {
    Plain(Expr),
    Distinct(Vec<Expr>),
}

/// Items differ just when they do after all are shifted or negated, so the least of those variants
/// stands for them.
fn form(builder: &mut ModelBuilder, rule: Expr) -> Option<Form> {
    let Some((items, None)) = builder.model.node(rule).as_all_different() else {
        return Some(Form::Plain(rule));
    };
    let items = items.to_vec();
    let variants = [1, -1].map(|sign| {
        let signed: Vec<_> = items
            .iter()
            .map(|&item| builder.linear(&[(sign, item)], 0).ok())
            .collect::<Option<_>>()?;
        let shift = signed
            .iter()
            .map(|&item| builder.bounds(item).0)
            .min()?
            .checked_neg()?;
        let mut shifted: Vec<_> = signed
            .iter()
            .map(|&item| builder.linear(&[(1, item)], shift).ok())
            .collect::<Option<_>>()?;
        shifted.sort_unstable();
        Some(shifted)
    });
    variants.into_iter().min()?.map(Form::Distinct)
}

/// If the model is its own mirror image: decisions whose counts, each times its weight, add up to
/// the whole count.
pub(crate) fn halves(model: &Model, control: &Control) -> Option<Vec<(u8, Decision)>> {
    let deciding = || model.variables.iter().filter(|variable| !variable.is_aux);
    let pivot = deciding()
        .nth(deciding().count() / 2)
        .filter(|_| model.nodes.len() <= control.tuning.presolve.most_mirrored_nodes)?;
    let mut builder = ModelBuilder::new();
    let mut straight = Vec::new();
    let mut mirrored = Vec::new();
    for variable in &model.variables {
        let (low, high) = variable.domain.bounds()?;
        let sum = low
            .checked_add(high)
            .filter(|&sum| variable.domain.preimage(-1, sum) == variable.domain)?;
        let var = builder
            .declare_like(variable, variable.domain.clone())
            .expr();
        straight.push(var);
        mirrored.push(builder.linear(&[(-1, var)], sum).ok()?);
    }
    let conjuncts = model.conjuncts();
    let mut forms = |images: &[Expr]| {
        builder.copy(model, &conjuncts, None, |var| images[var.index()], control)?;
        std::mem::take(&mut builder.model.rules)
            .iter()
            .map(|rule| form(&mut builder, rule.condition))
            .collect::<Option<HashSet<_>>>()
    };
    if forms(&straight)? != forms(&mirrored)? {
        return None;
    }
    let (low, high) = pivot.domain.bounds().filter(|(low, high)| low < high)?;
    let var = pivot.var.index();
    let span = high.abs_diff(low);
    let below_middle = low.checked_add_unsigned((span - 1) / 2)?;
    let mut halves = vec![(2, Decision::new(var, Relation::AtMost, below_middle))];
    if span % 2 == 0 {
        halves.push((1, Decision::new(var, Relation::Is, below_middle + 1)));
    }
    Some(halves)
}
