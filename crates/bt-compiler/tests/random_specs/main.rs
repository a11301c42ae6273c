//! Random small specs, solved by every strategy and by trying every assignment. `BT_CASES` multiplies their number.

mod generate;
mod globals;
mod term;

use bt_core::{Model, Options, Solution, Solver, Strategy};
use generate::{Spec, Variable};

fn compile(text: &str) -> Model {
    let program = bt_compiler::Spec::parse("random.bt", text).unwrap().compile(&Default::default()).unwrap();
    let bt_compiler::Problem::Constraints(model) = program.problem() else { unreachable!() };
    model.clone()
}

/// Every assignment that keeps the rules, in dictionary order of the variables and then the helpers.
fn satisfying(spec: &Spec) -> Vec<Vec<i64>> {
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
    assignments.retain(|values| spec.rules.iter().all(|rule| rule.holds(values)));
    assignments
}

fn project(spec: &Spec, values: &[i64], keep: impl Fn(&Variable) -> bool) -> Vec<i64> {
    spec.variables.iter().zip(values).filter(|(variable, _)| keep(variable)).map(|(_, &value)| value).collect()
}

fn compare(spec: &Spec) {
    // The codes of enum members and texts are the compiler's own, so they show only in how often the rest repeats.
    let visible = |values: &[i64]| project(spec, values, |variable| !variable.is_aux && variable.name != "named");
    let mut solutions = satisfying(spec);
    let best = spec.objective.as_ref().map(|(objective, maximize)| {
        let values = solutions.iter().filter_map(|values| objective.value(values));
        if *maximize { values.max() } else { values.min() }
    });
    solutions.dedup_by_key(|values| project(spec, values, |variable| !variable.is_aux));
    let model = compile(&spec.text);
    for (&strategy, sorted) in Strategy::ALL.iter().flat_map(|strategy| [(strategy, false), (strategy, true)]) {
        let mut solver = match Solver::new(&model, Options::default().strategy(strategy).sorted(sorted)) {
            Err(_) if strategy == Strategy::Bits => continue,
            solver => solver.unwrap(),
        };
        let mut expected: Vec<_> = solutions.iter().map(|values| visible(values)).collect();
        let mut found: Vec<_> = solver.solutions(&[]).map(|solution| visible(solution.values())).collect();
        if !sorted {
            expected.sort();
            found.sort();
        }
        assert_eq!(found, expected, "{strategy:?}, sorted: {sorted}");
        assert_eq!(solver.count(&[], None).value, expected.len().into(), "{strategy:?}");
        if let Some(best) = best {
            assert_eq!(solver.optimize(&[]).value.as_ref().and_then(Solution::objective), best, "{strategy:?}");
        }
    }
}

#[test]
fn every_strategy_agrees_with_a_plain_evaluator() {
    for seed in 0..400 * std::env::var("BT_CASES").map_or(1, |factor| factor.parse().unwrap()) {
        let spec = generate::spec(seed);
        assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| compare(&spec))).is_ok(), "{}", spec.text);
    }
}
