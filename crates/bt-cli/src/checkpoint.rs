//! The file in which a long count keeps its progress.

use std::path::Path;

use bt_core::{Relation, Tally};
use serde::{Deserialize, Serialize};

use crate::failure::{Failure, cannot};
use crate::saving::{is_special, save};
use crate::shard::Fingerprint;

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(tag = "type", rename = "checkpoint")]
struct Stored {
    version: u32,
    fingerprint: String,
    /// In decimal digits.
    counted: String,
    pieces: Vec<Vec<(usize, String, i64)>>,
    /// The digest of this object with an empty text here.
    checksum: String,
}

impl Stored {
    fn text(&self) -> String {
        serde_json::to_string(self).unwrap_or_default() + "\n"
    }

    fn digest(&self) -> String {
        let digest = Fingerprint::default();
        digest.add(self.text());
        digest.hex()
    }
}

pub struct Checkpoint<'a> {
    pub path: &'a Path,
    pub fingerprint: String,
}

impl Checkpoint<'_> {
    /// `None` if there is no file yet, or only a pipe or a device to write to.
    pub fn load(&self) -> Result<Option<Tally>, Failure> {
        if is_special(self.path) {
            return Ok(None);
        }
        let bytes = match std::fs::read(self.path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(None),
            read => read.map_err(|error| cannot("read", self.path, error))?,
        };
        let refusal = |reason: &str| {
            Failure::Usage(
                format!("{} {reason}", self.path.display()),
                Some("it is left as it is; remove it or name another file to start afresh".into()),
            )
        };
        let damaged = || refusal("is damaged, or is not a checkpoint");
        let object: serde_json::Value = serde_json::from_slice(&bytes).map_err(|_| damaged())?;
        if object["version"]
            .as_u64()
            .is_some_and(|version| version > VERSION.into())
        {
            return Err(refusal("is a checkpoint of a later version of bt"));
        }
        let mut stored: Stored = serde_json::from_slice(&bytes).map_err(|_| damaged())?;
        if std::mem::take(&mut stored.checksum) != stored.digest() {
            return Err(damaged());
        } else if stored.fingerprint != self.fingerprint {
            return Err(refusal(
                "is a checkpoint of other work: the spec, parameters, input, limit or shard differ",
            ));
        }
        let condition = |(var, symbol, value): (usize, String, i64)| {
            Some((
                var,
                Relation::ALL
                    .into_iter()
                    .find(|relation| relation.symbol() == symbol)?,
                value,
            ))
        };
        let pieces = stored
            .pieces
            .into_iter()
            .map(|piece| piece.into_iter().map(condition).collect())
            .collect::<Option<_>>();
        pieces
            .zip(stored.counted.parse().ok())
            .map(|(pieces, counted)| Some(Tally { counted, pieces }))
            .ok_or_else(damaged)
    }

    pub fn save(&self, tally: &Tally) -> Result<(), Failure> {
        let pieces = tally.pieces.iter().map(|piece| {
            piece
                .iter()
                .map(|&(var, relation, value)| (var, relation.symbol().into(), value))
                .collect()
        });
        let mut stored = Stored {
            version: VERSION,
            fingerprint: self.fingerprint.clone(),
            counted: tally.counted.to_string(),
            pieces: pieces.collect(),
            checksum: String::new(),
        };
        stored.checksum = stored.digest();
        save(self.path, stored.text().as_bytes())
    }
}
