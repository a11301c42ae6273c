//! Doing one part of some work, and the fingerprint by which `bt merge` knows the parts.

use std::io::{self, Read};
use std::str::FromStr;
use std::sync::{Arc, Mutex, PoisonError};

use bt_core::Piece;
use sha2::{Digest, Sha256};

const MOST_SHARDS: u64 = 10_000;
/// Each shard gets about this many pieces of a search, so that their sizes even out. Shards of
/// different releases are merged, so this is part of their format and no tuning.
const PIECES_EACH: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    /// From 1.
    pub number: u64,
    pub of: u64,
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let shard = text.split_once('/').and_then(|(number, of)| {
            Some(Self {
                number: number.parse().ok()?,
                of: of.parse().ok()?,
            })
        });
        shard
            .filter(|shard| (1..=shard.of).contains(&shard.number) && shard.of <= MOST_SHARDS)
            .ok_or(format!(
                "write K/N, with K from 1 to N and N at most {MOST_SHARDS}"
            ))
    }
}

impl Shard {
    /// Puzzles are dealt out in turn.
    pub fn has_puzzle(self, place: u64) -> bool {
        place % self.of + 1 == self.number
    }

    pub fn pieces_wanted(self) -> usize {
        (PIECES_EACH * self.of as usize).min(1 << 18)
    }

    /// This shard's pieces, with their places. Each round of dealing starts one shard later, since
    /// sizes come in patterns.
    pub fn pieces(
        self,
        all: Vec<Piece>,
        fingerprint: &Fingerprint,
    ) -> impl Iterator<Item = (u64, Piece)> + use<> {
        for piece in &all {
            fingerprint.add(
                piece
                    .iter()
                    .map(|(var, relation, value)| format!("{var}{}{value} ", relation.symbol()))
                    .collect::<String>(),
            );
        }
        (0..)
            .zip(all)
            .filter(move |(place, _)| self.has_puzzle(place + place / self.of))
    }
}

/// A digest of all that decides some work's result. Its clones add to one digest.
#[derive(Clone, Default)]
pub struct Fingerprint(Arc<Mutex<Sha256>>);

impl Fingerprint {
    fn add_raw(&self, bytes: &[u8]) {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .update(bytes);
    }

    pub fn add(&self, part: impl AsRef<[u8]>) {
        self.add_raw(&(part.as_ref().len() as u64).to_le_bytes());
        self.add_raw(part.as_ref());
    }

    pub fn hex(&self) -> String {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
            .finalize()
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect()
    }

    /// A reader that adds what it reads.
    pub fn watch(&self, reader: Box<dyn Read + Send>) -> Box<dyn Read + Send> {
        struct Watched(Fingerprint, Box<dyn Read + Send>);
        impl Read for Watched {
            fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
                self.1
                    .read(buffer)
                    .inspect(|&length| self.0.add_raw(&buffer[..length]))
            }
        }
        Box::new(Watched(self.clone(), reader))
    }
}
