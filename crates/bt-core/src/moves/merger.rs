//! Treating positions as one where the same plans lead on from them, but for the names of moves.

use super::pieces::Pieces;
use super::symmetry::Symmetries;

/// The default merges nothing.
#[derive(Clone, Copy, Default)]
pub(super) struct Merger<'a> {
    pub symmetries: Option<&'a Symmetries>,
    pub pieces: Option<&'a Pieces>,
}

impl Merger<'_> {
    pub fn merges(self) -> bool {
        self.symmetries.is_some() || self.pieces.is_some()
    }

    /// Replaces `position` by an image. With only one of the two kinds of symmetry, all the images
    /// of a position come to the same.
    #[inline(always)]
    pub fn reduce(self, position: &mut [u64]) {
        if let Some(symmetries) = self.symmetries {
            symmetries.reduce(position);
        }
        if let Some(pieces) = self.pieces {
            pieces.sort(position);
        }
    }
}
