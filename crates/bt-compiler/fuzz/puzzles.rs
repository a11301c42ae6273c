//! Takes each input as a puzzle file for every reader.
#![no_main]

use std::sync::LazyLock;

use bt_readers::{Data, Example, Puzzles, Reader};

/// A spec's own puzzle changes how a file is read, so several stand in for it.
static EXAMPLES: LazyLock<Vec<Example>> = LazyLock::new(|| {
    let texts = [
        ".".repeat(81),
        "8 0 6\n5 4 7\n2 3 1".into(),
        "- 4, 3,\n,3 0 0".into(),
        "ABC.\nABC.".into(),
    ];
    let own = |text: &String| {
        Puzzles::new(Reader::Grid, Example::NONE, text.as_bytes())
            .next()?
            .ok()
    };
    let nine = Puzzles::new(Reader::Square, Example::NONE, texts[0].as_bytes()).flatten();
    nine.chain(texts[1..].iter().filter_map(own))
        .map(|data| Example::of(&data))
        .chain([Example::NONE])
        .collect()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let example = EXAMPLES[bytes.len() % EXAMPLES.len()];
    for (reader, _) in Reader::ALL {
        // Each puzzle or error uses up some of the file, so there cannot be more of them than that.
        for (number, puzzle) in Puzzles::new(reader, example, bytes).enumerate() {
            assert!(number <= bytes.len());
            match puzzle {
                Ok(Data::Grid(grid)) => {
                    assert!(reader.gives_grid() && grid.rows() > 0);
                    assert_eq!(grid.cells().count(), grid.rows() * grid.cols());
                }
                Ok(Data::Lines(_)) => assert!(!reader.gives_grid()),
                Err(error) => assert!(error.position.line > 0 && error.position.column > 0),
            }
        }
    }
});
