//! The files that optimisation problems are published in, in other spellings and damaged.

use crate::command::feed;
use crate::sample::{Sample, run};

#[test]
fn knapsack() {
    let own = Sample::own("knapsack");
    own.in_any_wrapping()
        .with_any_separator()
        .spelled("\n", &["\n\n"])
        .is(&format!("{}0 1 1 1 1\n", own.text));
    own.is(&format!("value,weight\n{}", own.text));
    own.damaged("4 12", "1 4 12", "2:")
        .damaged("4 12", "4.5 12", "2:1: expected")
        .damaged("5 15", "5\n15", "1:1");
    own.damaged("5 15", "4 15", "6:1: the first line gives 4 items")
        .cut_short("1:1: this gives 5 items, but the file has 4");
}

#[test]
fn colouring() {
    let own = Sample::own("colouring");
    own.spelled("edge", &["col", "td"])
        .spelled("\ne ", &["\n", "\nE ", "\n\ne\t"])
        .is(&format!("c a comment\n% another\n{}", own.text));
    own.is(&format!("{}e 2 1\ne 3 2\ne 4 3\ne 5 4\ne 1 5\n", own.text));
    own.damaged("e 1 2", "e 0 2", "2:3: expected `e <1 to 5> <1 to 5>`")
        .damaged("e 1 2", "e 1 6", "2:5")
        .damaged("e 1 2", "e 1", "2:3");
    own.damaged("e 1 2", "a 1 2", "2:1")
        .damaged("e 1 2", "e 2 2", "2:1: node 2 is joined to itself")
        .damaged("p edge 5 5\n", "", "1:1: expected a DIMACS");
    own.cut_short("1:10: this gives 5 edges, but the file has 4")
        .refuses(&own.text.repeat(2), "7:1: a file holds one graph");
}

#[test]
fn job_shop() {
    let own = Sample::own("job-shop");
    own.in_any_wrapping().with_any_separator().twice("\n");
    own.is(&format!(
        " +++++\n\n instance own\n\n +++++\n A 4x3 instance (Table 3, instance 1)\n{} +++++\n",
        own.text
    ));
    own.is("Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n4 3 1 2 17 16\n\
            Times\n5 3 4\n6 2 3\n2 4 6\n3 5 2\nMachines\n1 2 3\n2 1 3\n3 2 1\n1 3 2\n");
    own.damaged("0 5", "7 5", "2:1: the machines are 0 to 2")
        .damaged("0 5", "0 5.5", "2:3: expected a whole number")
        .damaged("1 6", "1", "3:1: this row has 5 numbers")
        .cut_short("1:1: this gives 4 jobs");
}

#[test]
fn travelling_salesman() {
    let own = Sample::own("tsp");
    own.spelled(": ", &[" : ", ":", " "])
        .spelled("EOF\n", &[""])
        .spelled("10 10", &["1.0e+01 10.00"])
        .is(&format!(
            "NAME: own\nCOMMENT: 8 towns\nCOMMENT: TYPE 2\n{}",
            own.text
        ))
        .twice("");
    own.damaged("8\n", "9\n", "2:12: this gives 9 towns")
        .damaged("2 80", "1 80", "6:1: town 1 is given twice")
        .damaged("80 15", "80 l5", "6:6: expected a number")
        .damaged("EUC_2D", "XRAY1", "3:19")
        .damaged("TSP", "CVRP", "1:7")
        .damaged(
            "EOF",
            "FIXED_EDGES_SECTION\n1 2\n-1",
            "13:1: a plain tour has no",
        );
}

#[test]
fn each_way_to_give_distances() {
    let length = |header: &str, numbers: &str| {
        let ran = feed(
            "run tsp --input -",
            &format!("DIMENSION: 4\nEDGE_WEIGHT_TYPE: {header}\n{numbers}\n"),
        );
        ran.ends(0)
            .rsplit_once("objective: ")
            .unwrap()
            .1
            .trim()
            .parse::<i64>()
            .unwrap()
    };
    // The three tours are 1 + 8 + 32 + 4, 1 + 16 + 32 + 2 and 2 + 8 + 16 + 4 long.
    for (format, numbers) in [
        ("FULL_MATRIX", "0 1 2 4\n1 0 8 16\n2 8 0 32\n4 16 32 0"),
        ("UPPER_ROW", "1 2 4 8 16 32"),
        ("LOWER_ROW", "1 2 8 4 16 32"),
        ("UPPER_DIAG_ROW", "0 1 2 4 0 8 16 0 32 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 8 0 4 16 32 0"),
        ("UPPER_COL", "1 2 8 4 16 32"),
    ] {
        assert_eq!(
            length(
                &format!("EXPLICIT\nEDGE_WEIGHT_FORMAT: {format}\nEDGE_WEIGHT_SECTION"),
                numbers
            ),
            30
        );
    }
    let one_way = "9999 1 9 9\n9 9999 1 9\n9 9 9999 1\n1 9 9 9999";
    assert_eq!(
        length(
            "EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION",
            one_way
        ),
        4
    );
    // Each side of this diamond goes 10 across and 10 up.
    let diamond = "1 0 10\n2 10 0\n3 20 10\n4 10 20";
    for (kind, side) in [
        ("EUC_2D", 14),
        ("CEIL_2D", 15),
        ("MAN_2D", 20),
        ("MAX_2D", 10),
        ("ATT", 5),
    ] {
        assert_eq!(
            length(&format!("{kind}\nNODE_COORD_SECTION"), diamond),
            4 * side
        );
    }
    // On the equator 0.30 is half a degree, or 55.7 km, and one and a half are 166.99 km.
    assert_eq!(
        length(
            "GEO\nNODE_COORD_SECTION",
            "1 0 0\n2 0 0.30\n3 0 1.00\n4 0 1.30"
        ),
        3 * 56 + 167
    );
}

#[test]
fn bin_packing() {
    let own = Sample::own("bin-packing");
    own.in_any_wrapping().spelled(" ", &["\n", ", "]).spelled(
        "10\n100\n",
        &["10 100\n", "100 10\n", "1\n u10_00\n 100 10 5\n"],
    );
    own.is("1\n t10_00\n 10.0 10 5\n7.0\n5.5\n4.8\n4.5\n4.2\n3.6\n3.3\n2.7\n2.4\n1.9\n");
    Sample::new("bin-packing", "5\n10\n6 6 4 4 4\n").is("2\n10\n6 2\n4 3\n");
    let two = "2\n a1\n 10 2 1\n4\n6\n a2\n 10 2 2\n5\n6\n";
    assert_eq!(run("bin-packing --input f", two).ends(0), "1 1\n1 2\n");
    own.damaged("70", "170", "3:1: this item is larger than a bin")
        .damaged("55", "-55", "3:4: expected a size")
        .damaged(" 19", "", "1:1: this gives 10 items, but there are 9");
}

#[test]
fn assignment() {
    let own = Sample::own("assignment");
    own.in_any_wrapping().with_any_separator();
    own.damaged("14", "1.4", "1:1: expected")
        .refuses("1 2\n3 4\n5 6\n", "1:1: there are 3 workers");
}
