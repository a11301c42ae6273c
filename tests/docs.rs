//! The examples, tables and links in the README and the manual.
//!
//! A block marked `bt NAME` or `text NAME` is written to that file. In a `console` block each `$`
//! line is run, and must print the lines after it. `BT_UPDATE_DOCS=1` rewrites those lines instead.

use std::path::{Path, PathBuf};

use pulldown_cmark::{Event, Options, Parser, Tag};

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

fn pages() -> Vec<PathBuf> {
    let mut pages = vec![repository("README.md"), repository("CONTRIBUTING.md")];
    for entry in std::fs::read_dir(repository("docs")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "md") {
            pages.push(path);
        }
    }
    pages
}

#[test]
fn every_example_prints_what_its_page_says() {
    for path in pages() {
        check(&path);
    }
}

/// The lines that are written as table rows, but would not be shown whole as rows of a table.
fn broken_rows(page: &str) -> Vec<&str> {
    let mut broken = Vec::new();
    let mut columns = 0;
    for (event, span) in Parser::new_ext(page, Options::ENABLE_TABLES).into_offset_iter() {
        let source = &page[span];
        match event {
            Event::Start(Tag::Paragraph) => {
                broken.extend(source.lines().filter(|line| line.starts_with('|')));
            }
            Event::Start(Tag::Table(alignments)) => columns = alignments.len(),
            // A renderer pads a short row and cuts a long one, so the cells are counted here.
            Event::Start(Tag::TableRow) => {
                let bars = source.matches('|').count() - source.matches("\\|").count();
                if bars != columns + 1 {
                    broken.push(source.trim_end());
                }
            }
            _ => {}
        }
    }
    broken
}

#[test]
fn every_table_renders() {
    for path in pages() {
        let page = std::fs::read_to_string(&path).unwrap();
        assert_eq!(broken_rows(&page), [""; 0], "{}", path.display());
    }
}

#[test]
fn a_doubled_header_and_a_row_of_another_width_are_noticed() {
    assert_eq!(broken_rows("| a |\n| a |\n|---|\n| 1 |\n")[0], "| a |");
    assert_eq!(broken_rows("| a |\n|---|\n| 1 | 2 |\n"), ["| 1 | 2 |"]);
    assert_eq!(broken_rows("| a | b |\n|---|---|\n| 1 |\n"), ["| 1 |"]);
    assert_eq!(broken_rows("| a |\n|---|\n| 1 \\| 2 |\n"), [""; 0]);
}

#[test]
fn every_link_and_source_path_exists() {
    for path in pages() {
        for event in Parser::new_ext(
            &std::fs::read_to_string(&path).unwrap(),
            Options::ENABLE_TABLES,
        ) {
            let target = match event {
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. })
                    if !dest_url.contains("://") =>
                {
                    path.with_file_name(dest_url.split('#').next().unwrap())
                }
                Event::Code(code) if code.starts_with("crates/") && !code.contains("NAME") => {
                    repository(&code)
                }
                _ => continue,
            };
            assert!(target.exists(), "{}: {}", path.display(), target.display());
        }
    }
}

#[test]
fn the_gallery_shows_every_spec() {
    let gallery = std::fs::read_to_string(repository("docs/gallery.md")).unwrap();
    let list = Folder::new().bt("list");
    for line in list
        .ends(0)
        .lines()
        .filter(|line| line.starts_with(char::is_alphabetic))
    {
        assert!(
            gallery.contains(&format!("## {}\n", line.split(' ').next().unwrap())),
            "{line}"
        );
    }
}

#[test]
fn each_picture_of_the_gallery_is_what_its_spec_draws() {
    let gallery = std::fs::read_to_string(repository("docs/gallery.md")).unwrap();
    for link in gallery.split("](gallery/").skip(1) {
        let name = link.split_once(".svg").unwrap().0;
        let ran = Folder::new().bt(&format!("run {name} --format svg --unsolved"));
        let path = repository(&format!("docs/gallery/{name}.svg"));
        if std::env::var_os("BT_UPDATE_DOCS").is_some() {
            std::fs::write(&path, ran.ends(0)).unwrap();
        }
        assert!(
            std::fs::read_to_string(path).unwrap() == ran.ends(0),
            "{name}"
        );
    }
}
