//! Checking each open spec on a thread of its own, so that no request waits for an expansion.
//!
//! An edit stops the check that is running. The next starts when that one has ended, so fast typing
//! leaves no queue.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

use bt_core::{Control, Stop};
use bt_lower::analysis::{Analysis, Expanded};
use crossbeam_channel::Sender;

use crate::files::Files;
use crate::tuning::TUNING;

enum Stage {
    Analysed(Arc<Analysis>),
    /// `None` if it was stopped.
    Expanded(Option<Expanded>),
}

/// News from a check.
pub struct Progress {
    name: String,
    stage: Stage,
}

struct Running {
    control: Control,
    started: Instant,
    /// Whether there has been an edit since.
    is_stale: bool,
}

/// What is known of one spec since its last edit.
#[derive(Default)]
pub struct Check {
    pub analysis: Option<Arc<Analysis>>,
    pub expanded: Option<Expanded>,
    pub was_given_up: bool,
    /// Whether the editor has been told all that is known.
    is_told: bool,
    running: Option<Running>,
    /// The files that it was last made of.
    sources: Vec<String>,
}

pub struct Checks {
    by_name: HashMap<String, Check>,
    progress: Sender<Progress>,
}

impl Checks {
    pub fn new(progress: Sender<Progress>) -> Self {
        Self {
            by_name: HashMap::new(),
            progress,
        }
    }

    pub fn get(&self, name: &str) -> Option<&Check> {
        self.by_name.get(name)
    }

    pub fn are_running(&self) -> bool {
        self.by_name.values().any(|check| check.running.is_some())
    }

    /// When the check of `name` began, if it is still running.
    pub fn running_since(&self, name: &str) -> Option<Instant> {
        Some(self.by_name.get(name)?.running.as_ref()?.started)
    }

    /// Checks the file `name` anew, and each spec that includes it or may wish to.
    pub fn note_change(&mut self, name: &str, files: &Files) {
        let is_affected = |check: &Check| {
            // One that is under way may be about to include it.
            check.analysis.as_ref().is_none_or(|own| own.lacks_file())
                || check.sources.iter().any(|source| source == name)
        };
        self.by_name.entry(name.into()).or_default();
        let names = self
            .by_name
            .iter()
            .filter(|own| own.0 == name || is_affected(own.1));
        for name in names.map(|own| own.0.clone()).collect::<Vec<_>>() {
            self.restart(name, files);
        }
    }

    fn restart(&mut self, name: String, files: &Files) {
        let Some(old) = self.by_name.remove(&name) else {
            return;
        };
        let mut check = Check {
            sources: old.sources,
            ..Check::default()
        };
        if let Some(mut running) = old.running {
            running.control.stop(Stop::Interrupt);
            running.is_stale = true;
            check.running = Some(running);
        } else if files.open.contains_key(&name) {
            check.running = self.start(name.clone(), files.clone());
        } else {
            return;
        }
        self.by_name.insert(name, check);
    }

    fn start(&self, name: String, files: Files) -> Option<Running> {
        let control = Control::new();
        let running = Running {
            control: control.clone(),
            started: Instant::now(),
            is_stale: false,
        };
        let progress = self.progress.clone();
        let work = move || {
            let text = files.text(&name).unwrap_or_default();
            let analysis = Arc::new(files.analyse(&name, &text));
            // Held any longer, the copies of built-in files could outlast the server.
            drop(files);
            let tell = |stage| {
                let name = name.clone();
                // Nobody listens once the server has ended.
                let _ = progress.send(Progress { name, stage });
            };
            tell(Stage::Analysed(analysis.clone()));
            tell(Stage::Expanded(analysis.expand(&control)));
        };
        std::thread::Builder::new()
            .spawn(work)
            .ok()
            .map(|_| running)
    }

    pub fn note_progress(&mut self, Progress { name, stage }: Progress, files: &Files) {
        let Some(check) = self.by_name.get_mut(&name) else {
            return;
        };
        let is_stale = check.running.as_ref().is_some_and(|own| own.is_stale);
        match stage {
            Stage::Analysed(_) if is_stale => {}
            Stage::Analysed(analysis) => {
                let sources = analysis.sources.0.iter();
                check.sources = sources.map(|source| source.name().into()).collect();
                check.analysis = Some(analysis);
            }
            Stage::Expanded(_) if is_stale => {
                check.running = None;
                self.restart(name, files);
            }
            Stage::Expanded(expanded) => {
                check.running = None;
                check.was_given_up = expanded.is_none();
                check.expanded = expanded;
                check.is_told = false;
            }
        }
    }

    /// Stops the expansions that are out of time, and gives the checks that have news for the
    /// editor.
    pub fn take_news(&mut self) -> Vec<(&str, &Check)> {
        let mut news = Vec::new();
        for (name, check) in &mut self.by_name {
            let mut is_due = true;
            if let Some(running) = &check.running {
                let spent = running.started.elapsed();
                if spent > TUNING.longest_expansion {
                    running.control.stop(Stop::Time);
                }
                is_due = spent > TUNING.quick_expansion;
            }
            if is_due && !check.is_told && check.analysis.is_some() {
                check.is_told = true;
                news.push((name.as_str(), &*check));
            }
        }
        news
    }
}
