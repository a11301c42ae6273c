//! Random small specs, solved by every strategy and by trying every assignment. `BT_CASES`
//! multiplies their number.

mod generate;
mod globals;
mod puzzles;
mod rows;
mod term;

use std::collections::{BTreeMap, BTreeSet};

use bt_compiler::{Problem, Program, Settings};
use bt_core::moves::{Planner, Scope};
use bt_core::{Options, Solution, Solver, Strategy};
use generate::{Spec, Variable};

fn cases(usual: u64) -> u64 {
    usual * std::env::var("BT_CASES").map_or(1, |factor| factor.parse().unwrap())
}

/// `None` where every row that a variable can choose lacks an item that is asked for, which is a
/// mistake in the spec.
fn compile(text: &str) -> Option<Program> {
    compile_with(text, &Settings::default())
}

fn compile_with(text: &str, settings: &Settings) -> Option<Program> {
    match bt_compiler::Spec::parse("random.bt", text)
        .unwrap()
        .compile(settings)
    {
        Err(error)
            if ["has no key", "an empty list has no"]
                .iter()
                .any(|own| error.to_string().contains(own)) =>
        {
            None
        }
        program => Some(program.unwrap()),
    }
}

/// Every assignment, in dictionary order of the variables and then the helpers.
fn assignments(spec: &Spec) -> Vec<Vec<i64>> {
    let mut places = Vec::from_iter(0..spec.variables.len());
    places.sort_by_key(|&place| spec.variables[place].is_aux);
    let mut assignments = vec![vec![0; places.len()]];
    for place in places {
        let extend = |partial: Vec<i64>| {
            let values = spec.variables[place].domain.iter();
            values.map(move |value| [&partial[..place], &[value.0], &partial[place + 1..]].concat())
        };
        assignments = assignments.into_iter().flat_map(extend).collect();
    }
    assignments
}

fn project(spec: &Spec, values: &[i64], keep: impl Fn(&Variable) -> bool) -> Vec<i64> {
    spec.variables
        .iter()
        .zip(values)
        .filter(|(variable, _)| keep(variable))
        .map(|(_, &value)| value)
        .collect()
}

fn compare(spec: &Spec) -> Option<()> {
    // The codes of enum members and texts are the compiler's own, so they show only in how often
    // the rest repeats.
    let visible = |values: &[i64]| {
        project(spec, values, |variable| {
            !variable.is_aux && variable.name != "named"
        })
    };
    let mut solutions = assignments(spec);
    solutions.retain(|values| spec.rules.iter().all(|rule| rule.holds(values)));
    let best = spec.objective.as_ref().map(|(objective, maximize)| {
        let values = solutions
            .iter()
            .filter_map(|values| objective.value(values));
        if *maximize {
            values.max()
        } else {
            values.min()
        }
    });
    solutions.dedup_by_key(|values| project(spec, values, |variable| !variable.is_aux));
    let program = compile(&spec.text)?;
    let Problem::Constraints(model) = program.problem() else {
        unreachable!()
    };
    for (&strategy, sorted) in Strategy::ALL
        .iter()
        .flat_map(|strategy| [(strategy, false), (strategy, true)])
    {
        let mut solver =
            match Solver::new(model, Options::default().strategy(strategy).sorted(sorted)) {
                Err(_) if strategy == Strategy::Bits => continue,
                solver => solver.unwrap(),
            };
        let mut expected: Vec<_> = solutions.iter().map(|values| visible(values)).collect();
        let mut found: Vec<_> = solver
            .solutions(&[])
            .map(|solution| visible(solution.values()))
            .collect();
        if !sorted {
            expected.sort();
            found.sort();
        }
        assert_eq!(found, expected, "{strategy:?}, sorted: {sorted}");
        assert_eq!(
            solver.count(&[], None).value,
            expected.len().into(),
            "{strategy:?}"
        );
        if let Some(best) = best {
            assert_eq!(
                solver
                    .optimize(&[])
                    .value
                    .as_ref()
                    .and_then(Solution::objective),
                best,
                "{strategy:?}"
            );
        }
    }
    Some(())
}

/// A solution counts once for each tuple that its helpers can give it, and once for having none.
fn compare_counted_by(spec: &Spec) -> Option<()> {
    let mut solutions: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for values in assignments(spec) {
        if spec.rules.iter().all(|rule| rule.holds(&values)) {
            let tuple: Option<Vec<_>> =
                spec.groups.iter().map(|part| part.value(&values)).collect();
            let solution = project(spec, &values, |variable| !variable.is_aux);
            solutions.entry(tuple).or_default().insert(solution);
        }
    }
    // Adding 0 makes a number of a bool.
    let parts: Vec<_> = spec
        .groups
        .iter()
        .map(|part| format!("{} + 0", part.text))
        .collect();
    let tuple = format!("({})", parts.join(", "));
    let program = compile_with(&spec.text, &Settings::default().count_by(&tuple))?;
    let Problem::Constraints(model) = program.problem() else {
        unreachable!()
    };
    let mut solver = Solver::new(model, Options::default()).unwrap();
    let mut found = BTreeMap::new();
    for (_, json, count) in program.counts_by_value(solver.count_by_objective(&[]).value) {
        let tuple: Option<Vec<i64>> = serde_json::from_value(json).unwrap();
        found.insert(tuple, usize::try_from(count).unwrap());
    }
    let counts = solutions.into_iter().map(|(tuple, all)| (tuple, all.len()));
    assert_eq!(found, counts.collect(), "by {tuple}");
    Some(())
}

/// The first rule as a `show`, in every assignment.
fn compare_shown(spec: &Spec) -> Option<()> {
    let declarations = spec.text[..spec.declared].replace("aux ", "var ");
    let program = compile(&format!("{declarations} show {};", spec.rules[0].text))?;
    for values in assignments(spec).iter().step_by(7) {
        assert_eq!(
            program.show(values, None).unwrap(),
            spec.rules[0].holds(values).to_string(),
            "{values:?}"
        );
    }
    Some(())
}

/// The objective as what a move assigns, from a few positions. Where it has no value, there is no
/// such move.
fn compare_moved(spec: &Spec) -> Option<()> {
    let objective = &spec.objective.as_ref()?.0;
    for values in assignments(spec).iter().step_by(41) {
        let mut text = String::new();
        for (line, value) in spec.text[..spec.declared].lines().skip(1).zip(values) {
            let start = if line.ends_with("bool;") {
                (*value == 1).to_string()
            } else {
                value.to_string()
            };
            text += &format!("state {} = {start};\n", line[4..].trim_end_matches(';'));
        }
        text += &format!(
            "state y in -9999..9999 = 9999; move \"m\" {{ y = {}; }} goal y < 9999;",
            objective.text
        );
        let program = compile(&text)?;
        let Problem::Moves(puzzle) = program.problem() else {
            unreachable!()
        };
        let planner = Planner::new(puzzle, Options::default());
        let ends: Vec<_> = planner
            .plans(Scope::All, None)
            .map(|plan| plan.unwrap().positions()[1][values.len()])
            .collect();
        assert_eq!(ends, Vec::from_iter(objective.value(values)), "{text}");
    }
    Some(())
}

/// Runs `check` on the specs of some seeds, of which at least `least` must be fit for it.
fn for_specs(seeds: u64, least: u64, check: impl Fn(&Spec) -> Option<()>) {
    let mut checked = 0;
    for seed in 0..cases(seeds) {
        let spec = generate::spec(seed);
        let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(&spec)));
        checked += u64::from(
            result
                .unwrap_or_else(|_| panic!("seed {seed}:\n{}", spec.text))
                .is_some(),
        );
    }
    assert!(checked >= cases(least), "{checked}");
}

/// Whether a value in the model is the one that the plain evaluator has, which a code for a name is
/// not.
fn has_only_numbers(spec: &Spec) -> Option<()> {
    spec.variables
        .iter()
        .all(|variable| variable.name != "named")
        .then_some(())
}

#[test]
fn every_strategy_agrees_with_a_plain_evaluator() {
    for_specs(600, 560, compare);
}

#[test]
fn counts_by_value_agree_with_it() {
    for_specs(600, 500, compare_counted_by);
}

#[test]
fn show_agrees_with_it() {
    for_specs(600, 350, |spec| {
        has_only_numbers(spec).and_then(|()| compare_shown(spec))
    });
}

#[test]
fn moves_agree_with_it() {
    for_specs(1500, 250, |spec| {
        has_only_numbers(spec).and_then(|()| compare_moved(spec))
    });
}
