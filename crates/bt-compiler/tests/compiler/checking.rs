//! What happens to an answer that is wrong.

use bt_compiler::{Claim, Verifier};
use bt_core::{Options, Sample};

use super::compile;

const SPEC: &str =
    "var x[1..2] in 1..3; given x = [1: 2]; require x[1] < x[2]; solve minimize sum(x);";

#[test]
fn a_wrong_solution_is_called_a_bug() {
    let program = compile(SPEC).unwrap();
    let check =
        |values: [i64; 2], objective| program.check_values(&values, program.clues(), objective);
    assert!(check([2, 3], Some(5)).is_ok());
    for (values, objective, words) in [
        ([2, 4], None, "gives `x[2]` a value outside its domain"),
        ([1, 3], None, "does not keep the clue for `x[1]`"),
        ([2, 2], None, "breaks a rule"),
        ([2, 3], Some(4), "does not have the objective"),
    ] {
        let message = check(values, objective).unwrap_err().to_string();
        assert!(
            message.contains("a bug in bt") && message.contains(words),
            "{message}"
        );
    }
}

#[test]
fn a_wrong_claim_is_not_verified() {
    let program = compile(SPEC).unwrap();
    let mut verifier = Verifier::new(&Options::default(), None);
    let mut verify = |claim| verifier.verify(&program, program.clues(), &claim);
    for claim in [
        Claim::Best(Some(5)),
        Claim::count(1u8, Some(2)),
        Claim::CountsByValue(vec![(5, 1u8.into())]),
    ] {
        assert_eq!(verify(claim).unwrap(), None);
    }
    for claim in [
        Claim::Solvable(false),
        Claim::Best(None),
        Claim::Best(Some(6)),
        Claim::count(2u8, Some(2)),
        Claim::CountsByValue(vec![(4, 1u8.into())]),
    ] {
        assert!(
            verify(claim)
                .unwrap_err()
                .to_string()
                .contains("two proofs disagree")
        );
    }
}

#[test]
fn a_sample_has_the_first_answers_and_some_of_each_later_stretch() {
    let mut sample = Sample::default();
    let taken: Vec<_> = (1..=1_000_000).filter(|_| sample.takes_next()).collect();
    assert!(taken.starts_with(&[1, 2, 3]) && taken.len() < 500);
    assert!(
        taken
            .windows(2)
            .all(|pair| pair[1] - pair[0] <= 1 + pair[0] / 30)
    );
    assert!(taken[taken.len() - 1] > 960_000);
}
