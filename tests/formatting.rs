//! `bt fmt`. The layout itself is tested in bt-syntax.

use crate::command::{Folder, bt, feed, repository};

const UNTIDY: &str = "var x in 1 .. 3 ;#why\n";
const TIDY: &str = "var x in 1..3; #why\n";

#[test]
fn the_built_in_specs_and_the_starter_are_formatted() {
    for path in ["specs", "crates/bt-specs/starter.bt"] {
        let ran = bt(&format!("fmt --check {}", repository(path).display()));
        assert_eq!(ran.ends(0), "");
    }
}

#[test]
fn a_folder_is_checked_and_then_formatted() {
    let folder = Folder::new()
        .with("all/a.bt", UNTIDY)
        .with("all/deep/b.bt", TIDY)
        .with("all/notes.txt", UNTIDY);
    assert_eq!(
        folder.bt("fmt --check all").ends(1),
        format!("--- all/a.bt\n+++ all/a.bt\n@@ -1 +1 @@\n-{UNTIDY}+{TIDY}")
    );
    assert_eq!(folder.read("all/a.bt"), UNTIDY);
    assert_eq!(folder.bt("fmt all").ends(0), "");
    assert_eq!(folder.read("all/a.bt"), TIDY);
    assert_eq!(folder.read("all/notes.txt"), UNTIDY);
    folder.bt("fmt --check all").ends(0);
}

#[test]
fn standard_input_goes_to_standard_output() {
    assert_eq!(feed("fmt -", UNTIDY).ends(0), TIDY);
    assert_eq!(feed("fmt -", TIDY).ends(0), TIDY);
    assert_eq!(feed("fmt --check -", TIDY).ends(0), "");
    assert!(
        feed("fmt --check -", UNTIDY)
            .ends(1)
            .starts_with("--- <stdin>")
    );
    assert_eq!(feed("fmt -", "var x in;").says(2, "<stdin>:1:9"), "");
}

#[test]
fn a_file_that_cannot_be_formatted_is_left_and_the_others_are_done() {
    let refused: [(&[u8], _); 3] = [
        (b"var  x in 1..3;\nrequire x = 1;", "a.bt:2:11"),
        (b"#  caf\xe9\nvar  x in 1..3;", "not in UTF-8"),
        (b"#\0 \0x\0\n\0", "not in UTF-8"),
    ];
    for (bytes, reason) in refused {
        let folder = Folder::new().with("a.bt", bytes).with("b.bt", UNTIDY);
        folder.bt("fmt a.bt b.bt").says(2, reason);
        assert_eq!(std::fs::read(folder.path("a.bt")).unwrap(), bytes);
        assert_eq!(folder.read("b.bt"), TIDY);
    }
    bt("fmt sudoku").says(2, "no plain file");
    bt("fmt .").says(2, "no .bt file");
    let folder = Folder::new().with("a.bt", UNTIDY);
    folder
        .shell("chmod a-w a.bt; bt fmt a.bt")
        .says(2, "read-only");
    assert_eq!(folder.read("a.bt"), UNTIDY);
}

#[test]
fn a_file_is_replaced_whole_through_its_link_and_only_if_it_changes() {
    let script = "chmod 640 a.bt; ln a.bt old; ln -s a.bt link.bt; bt fmt link.bt
        ln a.bt new; bt fmt a.bt; [ a.bt -ef new -a -L link.bt ] && ls -l a.bt";
    let folder = Folder::new().with("a.bt", UNTIDY);
    assert!(folder.shell(script).ends(0).starts_with("-rw-r-----"));
    assert_eq!([folder.read("old"), folder.read("a.bt")], [UNTIDY, TIDY]);
}
