//! Keeping the attempt that comes nearest to what was asked.

use bt_lower::error::Error;

/// How far a puzzle's grade, and then its number of clues, are from what was asked.
pub(super) type Distance = (usize, usize);

/// A puzzle with its distance, unless the attempt made none.
pub(super) type Attempt<T> = Result<Option<(Distance, T)>, Error>;

pub(super) struct Nearest<T>(Option<(Distance, T)>);

impl<T> Nearest<T> {
    pub fn new() -> Self {
        Self(None)
    }

    /// Says whether to try no more: the puzzle is just as asked, or a stop has come and there is
    /// one to give.
    pub fn settles_on(&mut self, attempt: Attempt<T>) -> Result<bool, Error> {
        let (distance, made) = match attempt {
            Ok(Some(found)) => found,
            Ok(None) => return Ok(false),
            Err(error) if error.stopped().is_some() && self.0.is_some() => return Ok(true),
            Err(error) => return Err(error),
        };
        if self.0.as_ref().is_none_or(|&(least, _)| distance < least) {
            self.0 = Some((distance, made));
        }
        Ok(distance == (0, 0))
    }

    pub fn puzzle(self) -> Option<T> {
        self.0.map(|(_, made)| made)
    }
}
