//! What every spec prints, and the `expect`s that it makes.

use crate::command::{bt, repository};

/// Sorted results depend on the rules alone, so no change to an engine rewrites a snapshot.
#[test]
fn every_spec() {
    for entry in std::fs::read_dir(repository("specs")).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            continue;
        }
        let name = path.file_stem().unwrap().to_str().unwrap();
        insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
            insta::assert_snapshot!(name, bt(&format!("run {name} --sorted")).ends(0));
        });
    }
}

#[test]
fn every_expect() {
    for folder in ["specs", "tests/cases"] {
        bt(&format!("test {}", repository(folder).display())).ends(0);
    }
}

#[test]
fn every_case_on_every_strategy() {
    for strategy in bt_core::Strategy::ALL {
        bt(&format!(
            "test {} --strategy {}",
            repository("tests/cases").display(),
            strategy.name()
        ))
        .ends(0);
    }
}
