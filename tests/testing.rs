//! `bt test`, `bt new`, `bt list` and includes.

use crate::command::{Folder, bt};

#[test]
fn snapshots_are_written_checked_and_diffed() {
    let spec = "var x in 1..3; solve all; show x;";
    let folder = Folder::new().with("specs/deep/a.bt", spec);
    folder.bt("test specs").says(1, "nothing was checked");
    folder.bt("test specs --update").ends(0);
    assert_eq!(folder.read("specs/deep/a.out"), "1\n2\n3\n");
    let folder = folder.with("specs/deep/a.out", "1\r\n2\r\n3\r\n");
    folder.bt("test specs").ends(0);
    let folder = folder.with(
        "specs/deep/a.bt",
        format!("{spec} require x != 2; expect count 3;"),
    );
    let ran = folder.bt("test specs");
    assert!(
        ran.ends(1).contains(" 1\n-2\n 3\n")
            && ran.out.contains("expected 3, found 2")
            && ran.out.ends_with("0 passed, 2 failed\n")
    );
    folder
        .with("specs/b.bt", "oops")
        .bt("test specs")
        .says(2, "b.bt:1:1");
}

#[test]
fn a_new_spec_runs_and_is_never_overwritten() {
    let folder = Folder::new();
    folder.bt("new mine").ends(0);
    folder.bt("test mine.bt").ends(0);
    assert_eq!(folder.bt("check mine.bt").err, "");
    folder.bt("new mine.bt").says(2, "cannot create");
}

#[test]
fn built_in_specs_are_listed_and_included_by_name() {
    assert!(
        bt("list")
            .ends(0)
            .lines()
            .any(|line| line.starts_with("queens ") && line.ends_with("none attacking another."))
    );
    assert!(bt("completions bash").ends(0).contains("--time-limit"));
    let folder = Folder::new().with(
        "a/corner.bt",
        "include \"queens.bt\"; include \"../a/../rule.bt\"; include \"../rule.bt\";",
    );
    assert_eq!(
        folder
            .with("rule.bt", "def f() = 1; require queen[1] == f();")
            .bt("count a/corner.bt")
            .ends(0),
        "4\n"
    );
}
