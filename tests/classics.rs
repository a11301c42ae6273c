//! The known answers of the five classic puzzles, in each format.

use std::collections::HashSet;

use serde_json::json;

use crate::command::{Folder, bt, feed, textbook};

#[test]
fn textbook_sudoku_with_the_published_node_counts() {
    for row in textbook() {
        assert_eq!(
            feed("run sudoku --input - --format line", row[0]).ends(0),
            format!("{}\n", row[1])
        );
        if let Some(nodes) = row.get(2) {
            feed("run sudoku --input - --strategy naive --stats", row[0])
                .says(0, &format!("nodes: {nodes},"));
        }
    }
}

#[test]
fn queens() {
    for (n, count) in (1..).zip([1, 0, 0, 2, 10, 4, 40, 92, 352, 724, 2680, 14200]) {
        assert_eq!(
            bt(&format!("count queens -D n={n}")).ends(0),
            format!("{count}\n")
        );
    }
    assert_eq!(bt("run queens -D n=3").ends(1), "no solution\n");
    let expected = [
        json!({"type": "solution", "values": {"queen": [2, 4, 1, 3]}}),
        json!({"type": "result", "status": "solved", "solutions": 1}),
    ];
    assert_eq!(
        bt("run queens -D n=4 --sorted --format json").json(0),
        expected
    );
}

#[test]
fn lines_hold_values_of_any_width() {
    let domains: [&[i64]; 5] = [
        &[-3, 0, 2],
        &[254, 255, 256, 257],
        &[1, 257],
        &[999_999, 1_000_000],
        &[-7, i64::MAX],
    ];
    for (domain, fixed) in domains
        .into_iter()
        .flat_map(|domain| [(domain, 0), (domain, 20)])
    {
        let spec =
            format!("var a[1..{fixed}] in [10]; var b[1..5] in {domain:?}; solve all sorted;");
        let longer = |lines: Vec<String>, end| {
            lines
                .iter()
                .flat_map(|line| {
                    domain
                        .iter()
                        .map(move |value| format!("{line}{value}{end}"))
                })
                .collect()
        };
        let expected = [" ", " ", " ", " ", "\n"]
            .into_iter()
            .fold(vec!["10 ".repeat(fixed)], longer);
        assert_eq!(
            feed("run - --format line", &spec).ends(0),
            expected.concat()
        );
    }
}

#[test]
fn subsets() {
    assert_eq!(
        bt("run subsets")
            .ends(0)
            .lines()
            .collect::<HashSet<_>>()
            .len(),
        16
    );
    assert_eq!(bt("run subsets -D n=0").ends(0), "{}\n");
    assert_eq!(
        bt("run subsets -D n=2 --format line").ends(0),
        "0 0\n0 1\n1 0\n1 1\n"
    );
    assert_eq!(
        bt("count subsets -D n=100").ends(0),
        format!("{}\n", 1u128 << 100)
    );
}

#[test]
fn permutations_come_in_dictionary_order() {
    let listed = bt("run permutations -D n=10 --format line --limit 200000");
    let orders: Vec<Vec<u8>> = listed
        .ends(0)
        .lines()
        .map(|line| line.split(' ').map(|item| item.parse().unwrap()).collect())
        .collect();
    assert!(
        orders.is_sorted_by(|a, b| a < b)
            && orders
                .iter()
                .all(|order| order.iter().collect::<HashSet<_>>().len() == 10)
    );
    assert_eq!(
        (orders.len(), &orders[40320][..]),
        (200_000, &[1, 3, 2, 4, 5, 6, 7, 8, 9, 10][..])
    );
    assert_eq!(bt("run seating").ends(0).lines().count(), 4);
    assert_eq!(
        bt("run seating -D middle_rule=false")
            .ends(0)
            .lines()
            .count(),
        6
    );
}

#[test]
fn peg_solitaire_replays_to_the_centre() {
    let is_hole = |(r, c): (i32, i32)| {
        (1..=7).contains(&r)
            && (1..=7).contains(&c)
            && ((3..=5).contains(&r) || (3..=5).contains(&c))
    };
    let mut pegs: HashSet<_> = (1..=7)
        .flat_map(|r| (1..=7).map(move |c| (r, c)))
        .filter(|&p| is_hole(p) && p != (4, 4))
        .collect();
    let plan = bt("run peg-solitaire --format json").json(0).remove(0);
    for label in plan["moves"].as_array().unwrap() {
        let digits: Vec<_> = label
            .as_str()
            .unwrap()
            .chars()
            .filter_map(|c| Some(c.to_digit(10)? as i32))
            .collect();
        let [r, c, to_r, to_c] = digits[..] else {
            panic!("{label}")
        };
        assert!(
            matches!(((r - to_r).abs(), (c - to_c).abs()), (0, 2) | (2, 0))
                && is_hole((to_r, to_c))
        );
        assert!(
            pegs.remove(&(r, c))
                && pegs.remove(&((r + to_r) / 2, (c + to_c) / 2))
                && pegs.insert((to_r, to_c))
        );
    }
    assert_eq!((pegs, &plan["cost"]), (HashSet::from([(4, 4)]), &json!(31)));
    assert_eq!(
        bt("run peg-solitaire --boards")
            .ends(0)
            .lines()
            .filter(|line| line.len() == 13 && !line.contains(','))
            .count(),
        32 * 3
    );
}

#[test]
fn output_is_the_same_on_any_threads_and_processor() {
    for args in [
        "run queens -D n=12 --all --format line",
        "run costas -D n=9 --all",
        "run golomb -D n=9",
        "count langford -D n=11",
    ] {
        let script = format!(
            "bt {args} --threads 1 > a && bt {args} --threads 4 > b && BT_PORTABLE=1 bt {args} > c && cmp a b && cmp a c && test -s a"
        );
        Folder::new().shell(&script).ends(0);
    }
}

#[test]
fn mistakes_name_their_place() {
    feed("run -", "var x in 1..3;\nrequire y > 1;\n").says(2, "<stdin>:2:9");
    bt("run sudok").says(2, "did you mean the built-in spec `sudoku`?");
    bt("run queens -D m=4").says(2, "its parameters are `n`");
    bt("run queens -D n=true+\"a\"").says(2, "-D n:1:");
    feed("run queens --input -", "1").says(2, "no parameter that reads");
    bt("count sokoban --strategy bits").says(2, "move puzzle");
    feed("check -", "param spare = 1;").says(0, "never used");
}
