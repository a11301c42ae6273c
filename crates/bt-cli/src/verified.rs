//! What `--verify` has proved, for one line at the end of a command.

use bt_compiler::Claim;

#[derive(Default)]
pub struct Verified {
    count: u64,
    latest: Option<Claim>,
}

impl Verified {
    pub fn one(claim: Claim) -> Self {
        Self {
            count: 1,
            latest: Some(claim),
        }
    }

    pub fn add(&mut self, later: Self) {
        self.count += later.count;
        self.latest = later.latest.or(self.latest.take());
    }

    /// What standard error is told.
    pub fn summary(&self) -> String {
        match (&self.latest, self.count) {
            (None, _) => String::new(),
            (Some(Claim::Solvable(true)), 1) => "verified: the solution keeps every rule\n".into(),
            (Some(claim), 1) => format!("verified: a second proof also finds that {claim}\n"),
            (_, count) => format!("verified: the answers of {count} puzzles\n"),
        }
    }
}
