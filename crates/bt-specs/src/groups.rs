//! The built-in specs by kind.

/// Each group's title, and the names of its specs.
pub const GROUPS: &[(&str, &[&str])] = &[
    (
        "Sudoku",
        &[
            "sudoku",
            "sudoku-arrow",
            "sudoku-diagonal",
            "sudoku-jigsaw",
            "sudoku-kropki",
            "sudoku-miracle",
            "sudoku-sandwich",
            "sudoku-thermo",
            "sudoku-variants",
            "sudoku-whispers",
            "killer-sudoku",
        ],
    ),
    (
        "Filling in numbers",
        &[
            "binairo",
            "futoshiki",
            "hidato",
            "kakuro",
            "kenken",
            "latin-square",
            "magic-square",
            "ripple-effect",
            "skyscrapers",
            "suguru",
        ],
    ),
    (
        "Shading cells",
        &[
            "cave", "heyawake", "hitori", "kurodoko", "lits", "nonogram", "norinori", "nurikabe",
            "tapa", "yin-yang",
        ],
    ),
    (
        "Loops and paths",
        &[
            "hashi",
            "knights-tour",
            "masyu",
            "numberlink",
            "slitherlink",
            "yajilin",
        ],
    ),
    (
        "Dividing into regions",
        &["fillomino", "galaxies", "shikaku"],
    ),
    (
        "Placing pieces",
        &[
            "akari",
            "battleships",
            "pentominoes",
            "queens",
            "star-battle",
            "tents",
        ],
    ),
    (
        "Words and riddles",
        &["crossword", "parse", "seating", "send-more-money", "zebra"],
    ),
    (
        "Combinatorics",
        &[
            "block-design",
            "combinations",
            "costas",
            "golomb",
            "langford",
            "permutations",
            "subset-sum",
            "subsets",
        ],
    ),
    (
        "Optimising",
        &[
            "assignment",
            "bin-packing",
            "colouring",
            "job-shop",
            "knapsack",
            "strip-packing",
            "tsp",
        ],
    ),
    (
        "Move puzzles",
        &[
            "hanoi",
            "klotski",
            "lights-out",
            "pancakes",
            "peg-solitaire",
            "peg-triangle",
            "pocket-cube",
            "river-crossing",
            "rush-hour",
            "sliding-tiles",
            "sokoban",
            "water-jugs",
            "water-sort",
            "word-ladder",
        ],
    ),
];

#[cfg(test)]
mod tests {
    use super::GROUPS;
    use crate::BUILT_IN;

    #[test]
    fn every_spec_is_in_one_group() {
        let mut grouped: Vec<_> = GROUPS.iter().flat_map(|group| group.1).copied().collect();
        grouped.sort_unstable();
        assert_eq!(
            grouped,
            BUILT_IN.iter().map(|spec| spec.0).collect::<Vec<_>>()
        );
    }
}
