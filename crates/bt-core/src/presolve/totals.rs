//! Narrowing different values with a known total: two different digits that add up to 4 are 1 and
//! 3.

use crate::control::Control;
use crate::domain::Domain;
use crate::model::{Conjunct, Model, Node};

/// Every set of values is tried, so only variables within `0..VALUES` are taken.
const VALUES: u32 = 10;

/// A set of values, one bit each.
type Digits = u16;

/// Variables that differ, and the sets of values that have their total.
struct Group {
    vars: Vec<usize>,
    sets: Vec<Digits>,
}

fn members(digits: Digits) -> impl Iterator<Item = u32> {
    (0..VALUES).filter(move |digit| digits >> digit & 1 == 1)
}

fn digits(domain: &Domain) -> Option<Digits> {
    let (low, high) = domain.bounds()?;
    (low >= 0 && high < VALUES.into()).then(|| domain.values().map(|value| 1 << value).sum())
}

fn groups(
    model: &Model,
    conjuncts: &[Conjunct],
    domains: &[Domain],
    control: &Control,
) -> Vec<Group> {
    let required = || {
        conjuncts
            .iter()
            .filter(|conjunct| conjunct.holds)
            .map(|conjunct| model.node(conjunct.expr))
    };
    let mut distincts = vec![Vec::new(); domains.len()];
    for (number, node) in required().enumerate() {
        if let Some((items, None)) = node.as_all_different() {
            for var in items.iter().filter_map(|&item| model.as_var(item)) {
                distincts[var.index()].push(number);
            }
        }
    }
    let group = |node: &Node| {
        let Node::Zero(sum) = node else { return None };
        control.running()?;
        let &(sign @ (1 | -1), _) = sum.terms.first()? else {
            return None;
        };
        let var = |&(weight, term)| Some(model.as_var(term)?.index()).filter(|_| weight == sign);
        let vars: Vec<_> = sum.terms.iter().map(var).collect::<Option<_>>()?;
        let is_shared = |number: &usize| {
            vars.iter()
                .all(|&var| distincts[var].binary_search(number).is_ok())
        };
        if !distincts[vars[0]].iter().any(is_shared) {
            return None;
        }
        if !vars.iter().all(|&var| digits(&domains[var]).is_some()) {
            return None;
        }
        let total = sum.constant.checked_mul(-sign)?;
        let fits = |&set: &Digits| {
            set.count_ones() as usize == vars.len() && total == members(set).sum::<u32>().into()
        };
        Some(Group {
            sets: (0..1 << VALUES).filter(fits).collect(),
            vars,
        })
    };
    required().filter_map(group).collect()
}

impl Group {
    /// The values of `var` that leave, in some set, a value for each other variable and a variable
    /// for each other value.
    fn supported(&self, var: usize, left: &[Digits]) -> Digits {
        let others = || {
            self.vars
                .iter()
                .filter(|&&other| other != var)
                .map(|&other| left[other])
        };
        let reach = others().fold(0, |all, own| all | own);
        let can_fill = |rest: Digits| rest & !reach == 0 && others().all(|own| own & rest != 0);
        let supports = |&set: &Digits| {
            members(set & left[var]).filter(move |digit| can_fill(set ^ 1 << digit))
        };
        self.sets
            .iter()
            .flat_map(supports)
            .fold(0, |all, digit| all | 1 << digit)
    }
}

/// Takes out of `domains` what such rules forbid, and says whether that was anything; `None` after
/// a stop.
pub(super) fn narrow(
    model: &Model,
    conjuncts: &[Conjunct],
    domains: &mut [Domain],
    control: &Control,
) -> Option<bool> {
    let groups = groups(model, conjuncts, domains, control);
    let mut left = vec![0; domains.len()];
    let mut watchers = vec![Vec::new(); domains.len()];
    for (number, group) in groups.iter().enumerate() {
        for &var in &group.vars {
            left[var] = digits(&domains[var]).unwrap_or(0);
            watchers[var].push(number);
        }
    }
    let before = left.clone();
    let mut is_pending = vec![true; groups.len()];
    let mut pending: Vec<_> = (0..groups.len()).collect();
    while let Some(number) = pending.pop() {
        control.running()?;
        is_pending[number] = false;
        for &var in &groups[number].vars {
            let supported = groups[number].supported(var, &left);
            if std::mem::replace(&mut left[var], supported) != supported {
                for &other in &watchers[var] {
                    if !is_pending[other] {
                        is_pending[other] = true;
                        pending.push(other);
                    }
                }
            }
        }
    }
    for var in (0..domains.len()).filter(|&var| left[var] != before[var]) {
        domains[var] = members(left[var]).map(i64::from).collect();
    }
    Some(left != before)
}
