//! `bt test`.

use std::path::Path;

use bt_compiler::{Program, Settings};
use bt_core::{Control, Options};
use similar::TextDiff;

use crate::args::TestArgs;
use crate::failure::{Exit, Failure, Status, cannot, say};
use crate::files::{load_spec, spec_paths};
use crate::saving::save;
use crate::stdout::print;
use crate::{invocation, watchdog};

/// A snapshot is for reading in a diff, and one without an end would fill the disk.
const MOST_ANSWERS: usize = 100_000;

struct Tester {
    update: bool,
    verifies: bool,
    control: Control,
    options: Options,
    passed: usize,
    failed: usize,
}

impl Tester {
    fn record(&mut self, has_passed: bool, what: &str) -> Result<(), Failure> {
        if has_passed {
            self.passed += 1;
        } else {
            self.failed += 1;
        }
        Ok(print(format!(
            "{} {what}\n",
            if has_passed { "ok  " } else { "FAIL" }
        ))?)
    }

    fn spec(&mut self, path: &Path) -> Result<(), Failure> {
        let program = load_spec(&path.to_string_lossy())?
            .0
            .compile(&Settings::default().control(self.control.clone()))?;
        for verdict in program.verdicts_with(self.options.clone(), self.verifies) {
            let verdict = verdict?;
            let has_passed = verdict.found == verdict.expected;
            let detail = if has_passed {
                String::new()
            } else {
                format!(": expected {}, found {}", verdict.expected, verdict.found)
            };
            self.record(
                has_passed,
                &format!("{}: {}{detail}", verdict.place, verdict.statement),
            )?;
        }
        let snapshot = path.with_extension("out");
        if path.is_file() && (self.update || snapshot.exists()) {
            self.snapshot(&program, &snapshot)
        } else {
            Ok(())
        }
    }

    fn snapshot(&mut self, program: &Program, path: &Path) -> Result<(), Failure> {
        let answers = program.answers(self.options.clone(), MOST_ANSWERS + 1)?;
        if answers.len() > MOST_ANSWERS {
            let message = format!(
                "{} would hold more than {MOST_ANSWERS} solutions",
                path.display()
            );
            return Err(Failure::Usage(
                message,
                Some("check their number with `expect count` instead".into()),
            ));
        }
        if self.verifies {
            program.verify_answers(&answers, &self.options, MOST_ANSWERS + 1)?;
        }
        let separator = if answers.iter().any(|answer| answer.contains('\n')) {
            "\n\n"
        } else {
            "\n"
        };
        let found = if answers.is_empty() {
            "no solution".into()
        } else {
            answers.join(separator)
        } + "\n";
        let stored = match std::fs::read(path) {
            Err(error) if !self.update => return Err(cannot("read", path, error)),
            read => read.ok().map(|bytes| bt_readers::decode(&bytes)),
        };
        // An editor may have dropped the last line break.
        if stored.as_ref().is_some_and(|stored| {
            *stored == found || *stored == found[..found.len() - 1] && !stored.ends_with('\n')
        }) {
            self.record(true, &path.display().to_string())
        } else if self.update {
            save(path, found.as_bytes())?;
            self.record(true, &format!("{} (written)", path.display()))
        } else {
            let stored = stored.unwrap_or_default();
            let diff = TextDiff::from_lines(&stored, &found)
                .unified_diff()
                .header("snapshot", "output")
                .to_string();
            self.record(
                false,
                &format!(
                    "{}: the output differs; `--update` accepts it\n{}",
                    path.display(),
                    diff.trim_end()
                ),
            )
        }
    }
}

pub fn test(args: &TestArgs) -> Exit {
    let control = watchdog::start(&args.search, String::new())?;
    let mut tester = Tester {
        update: args.update,
        verifies: args.verify,
        options: invocation::options(&args.search, &control),
        control,
        passed: 0,
        failed: 0,
    };
    let mut status = Status::Done;
    for path in args
        .paths
        .iter()
        .map(|path| spec_paths(path))
        .collect::<Result<Vec<_>, _>>()?
        .concat()
    {
        match tester
            .spec(&path)
            .map_err(|failure| failure.unless_stopped(tester.control.stopped()))
        {
            Ok(()) => {}
            Err(failure @ (Failure::Stopped(_) | Failure::Output(_))) => return Err(failure),
            Err(failure) => {
                tester.record(false, &path.display().to_string())?;
                status = failure.report();
            }
        }
    }
    print(format!(
        "{} passed, {} failed\n",
        tester.passed, tester.failed
    ))?;
    if args.verify && status == Status::Done && tester.passed + tester.failed > 0 {
        say("verified: a second proof agrees with each result\n");
    }
    if tester.passed + tester.failed == 0 {
        Failure::Usage(
            "nothing was checked".into(),
            Some("add an `expect` to a spec, or write snapshots with `--update`".into()),
        )
        .report();
    }
    Ok(status.max(if tester.failed > 0 || tester.passed == 0 {
        Status::Negative
    } else {
        Status::Done
    }))
}
