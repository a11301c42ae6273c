//! The examples in the README and the manual.
//!
//! A block marked `bt NAME` or `text NAME` is written to that file. In a `console` block each `$`
//! line is run, and must print the lines after it. `BT_UPDATE_DOCS=1` rewrites those lines instead.

use std::path::Path;

use crate::command::{Folder, repository};

/// The page as it would be with today's output.
fn rerun(page: &str) -> String {
    let mut folder = Folder::new();
    let mut blocks = page.split("```").map(String::from).collect::<Vec<_>>();
    for block in blocks.iter_mut().skip(1).step_by(2) {
        let (info, body) = block.split_once('\n').unwrap();
        match info.split(' ').collect::<Vec<_>>()[..] {
            ["bt" | "text", name] => folder = folder.with(name, body),
            ["bt"] => {
                folder.feed("check -", body).ends(0);
            }
            ["console"] => {
                let commands = body.lines().filter_map(|line| line.strip_prefix("$ "));
                let sessions = commands.map(|command| {
                    format!(
                        "$ {command}\n{}",
                        folder.shell(&format!("exec 2>&1; {command}")).out
                    )
                });
                *block = format!("console\n{}", sessions.collect::<String>());
            }
            _ => {}
        }
    }
    blocks.join("```")
}

fn check(path: &Path) {
    let page = std::fs::read_to_string(path).unwrap();
    let today = rerun(&page);
    if std::env::var_os("BT_UPDATE_DOCS").is_some() {
        std::fs::write(path, today).unwrap();
    } else {
        assert!(
            today == page,
            "{}:\n{}",
            path.display(),
            similar::TextDiff::from_lines(&page, &today).unified_diff()
        );
    }
}

#[test]
fn every_example_prints_what_its_page_says() {
    let pages = std::fs::read_dir(repository("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    for path in pages
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([repository("README.md")])
    {
        check(&path);
    }
}

#[test]
fn the_gallery_shows_every_spec() {
    let gallery = std::fs::read_to_string(repository("docs/gallery.md")).unwrap();
    for line in Folder::new().bt("list").ends(0).lines() {
        assert!(
            gallery.contains(&format!("## {}\n", line.split(' ').next().unwrap())),
            "{line}"
        );
    }
}
