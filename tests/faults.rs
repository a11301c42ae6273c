//! Commands that once gave a wrong answer, and that a spec's `expect` cannot check.

use crate::command::{Folder, feed, repository};

#[test]
fn a_mirror_image_at_the_end_of_64_bits() {
    let spec = "let c = -(2 ** 62); var x[1..7] in c - 4..c + 4; for i in 1..6 { require x[i] != x[i + 1]; }";
    assert_eq!(
        feed("count -", spec).ends(0),
        format!("{}\n", 9 * 8u64.pow(6))
    );
}

#[test]
fn why_compares_numbers_whose_difference_overflows() {
    let spec = "let big = 5 * 10 ** 18; var x in [-big, 1 - big]; var y in [big, big + 1];
                require \"same\": x + big == y - big; require \"odd\": x + y == 1;";
    let told = feed("why -", spec);
    assert!(told.ends(1).contains("\"same\"") && told.out.contains("\"odd\""));
    assert_eq!(feed("explain -", spec).ends(1), "no solution\n");
}

#[test]
fn only_optimising_needs_the_objective_to_have_a_value() {
    let spec = "let a = [5, 6, 7]; var i in 0..4; solve minimize a[i];";
    assert_eq!(
        feed("run - --all --sorted --format line", spec).ends(0),
        "0\n1\n2\n3\n4\n"
    );
    assert_eq!(
        feed("run - --sorted", spec).ends(0),
        "i = 1\nobjective: 5\n"
    );
    assert!(
        feed("trace -", spec)
            .ends(0)
            .contains("reject i = 0: breaks \"a[i]\"")
    );
}

#[test]
fn generate_refuses_what_would_not_read_back() {
    let spec =
        "param clues: grid = \". .\"; var a[keys(clues)] in 1..2; var b[keys(clues)] in 1..2;
                given a = clues; given b = clues; require all(a[p] != b[p] for p in keys(a));";
    assert_eq!(
        feed("generate - --seed 1", spec).says(2, "several `given`s take these clues"),
        ""
    );
    assert_eq!(
        feed("generate - --seed 1", "include \"skyscrapers.bt\";")
            .says(2, "that this spec reads back"),
        ""
    );
}

/// Expanding any of these up to a limit takes more memory than it is given.
#[test]
fn too_many_pairs_are_refused_before_they_are_made() {
    for rules in [
        "for a in 1..n, b in a + 1..n { require x[a] != x[b]; }",
        "for a in 1..n { for b in 1..a - 1 { require x[a] + 2 <= x[b] or x[b] + 3 <= x[a]; } }",
        "require all(x[a] != x[b] for a in 1..n, b in 1..n where a < b);",
        "solve minimize sum(abs(x[a] - x[b]) for a in 1..n, b in 1..n);",
    ] {
        let spec = format!("let n = 6000; var x[1..n] in 1..n; {rules}");
        feed("check - --memory-limit 200M", &spec).says(2, "past the limit");
    }
}

#[test]
fn wide_loops_with_few_rules_are_expanded() {
    let spec = "let n = 800; var x[1..n] in 1..2; for a in 1..n, b in 1..n where b == a + 1 { require x[a] != x[b]; }
        require all(x[a] == x[b] for a in 1..n, b in 1..n where b == a + 2);";
    assert_eq!(feed("count -", spec).ends(0), "2\n");
}

#[test]
fn a_variable_that_no_move_changes_must_already_be_right() {
    let spec = std::fs::read_to_string(repository("tests/cases/lamps-and-code.bt")).unwrap();
    for command in ["run -", "run - --first"] {
        assert_eq!(feed(command, &spec).ends(1), "no solution\n");
        let possible = spec.replace("code == 122", "code in [120, 122]");
        assert_eq!(
            feed(&format!("{command} --format line"), &possible).ends(0),
            "flip\n"
        );
    }
}

#[test]
fn a_solution_counts_once_for_a_value_that_its_helpers_give_in_several_ways() {
    let spec = "var x in 1..3; aux h in 1..3; let price = [5]; let rows = [[1], [2, 3], [1]];";
    assert_eq!(
        feed("count - --by (price[h],h)", spec).ends(0),
        "(5, 1) 3\nnone 3\n"
    );
    assert_eq!(
        feed("count - --by ((h,price[h]),1)", spec).ends(0),
        "((1, 5), 1) 3\nnone 3\n"
    );
    assert_eq!(
        feed("count - --by rows[h]", spec).ends(0),
        "[1] 3\n[2, 3] 3\n"
    );
}

#[test]
fn the_environment_does_not_reach_the_sat_solver() {
    let folder = Folder::new();
    let run = |variables: &str| {
        let ran = folder.shell(&format!(
            "{variables} bt run job-shop --strategy learn --stats --format json"
        ));
        let lines = ran.json(0);
        (lines[0].clone(), lines[1]["stats"]["nodes"].clone())
    };
    let variables = "CADICAL_ILB=2 CADICAL_PHASE=0 CADICAL_SEED=7 CADICALLIDRUPTRACE=proof";
    assert_eq!(run(variables), run(""));
    assert!(!folder.path("proof").exists());
}
