//! The textbook backtracking template: choose, explore, unchoose.

use std::ops::ControlFlow;

/// A problem solved by extending a partial answer one move at a time.
///
/// ```
/// use bt_core::{Backtrack, Search};
///
/// /// Well-formed strings of `pairs` pairs of brackets.
/// struct Brackets {
///     pairs: usize,
///     text: String,
/// }
///
/// impl Backtrack for Brackets {
///     type Move = char;
///     type Candidates = std::vec::IntoIter<char>;
///     type Solution = String;
///
///     fn solution(&self) -> Option<String> {
///         (self.text.len() == 2 * self.pairs).then(|| self.text.clone())
///     }
///
///     fn candidates(&mut self) -> Self::Candidates {
///         vec!['(', ')'].into_iter()
///     }
///
///     fn make(&mut self, bracket: &char) -> bool {
///         self.text.push(*bracket);
///         let opened = self.text.matches('(').count();
///         opened <= self.pairs && self.text.len() <= 2 * opened
///     }
///
///     fn unmake(&mut self, _: &char) {
///         self.text.pop();
///     }
/// }
///
/// let found: Vec<_> = Search::new(Brackets { pairs: 3, text: String::new() }).collect();
/// assert_eq!(found, ["((()))", "(()())", "(())()", "()(())", "()()()"]);
/// ```
pub trait Backtrack {
    /// One step.
    type Move;
    /// The steps open at one point.
    type Candidates: Iterator<Item = Self::Move>;
    /// A complete answer.
    type Solution;

    /// The answer, if the moves made so far complete one. A complete answer is not extended.
    fn solution(&self) -> Option<Self::Solution>;

    /// The moves to try next, in order.
    fn candidates(&mut self) -> Self::Candidates;

    /// Makes a move, and says whether it is free of conflict. [`unmake`](Self::unmake) follows
    /// either way.
    fn make(&mut self, step: &Self::Move) -> bool;

    /// Takes back the latest move.
    fn unmake(&mut self, step: &Self::Move);
}

/// Something that happened in a [`Search`].
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'a, Move> {
    /// The move was made, and the search goes on from it.
    Chose(&'a Move),
    /// The move was made and met a conflict. It is taken back with no further event.
    Rejected(&'a Move),
    /// A chosen move was taken back.
    Unchose(&'a Move),
    /// The moves made complete an answer.
    Solved,
}

/// Watches a [`Search`], and may stop it. `()` watches nothing, at no cost.
pub trait Observer<P: Backtrack> {
    /// Called after each event, with the problem as the event left it. A break ends the search for
    /// good.
    fn observe(&mut self, problem: &P, event: Event<'_, P::Move>) -> ControlFlow<()>;
}

impl<P: Backtrack> Observer<P> for () {
    fn observe(&mut self, _: &P, _: Event<'_, P::Move>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl<P: Backtrack, F: FnMut(&P, Event<'_, P::Move>) -> ControlFlow<()>> Observer<P> for F {
    fn observe(&mut self, problem: &P, event: Event<'_, P::Move>) -> ControlFlow<()> {
        self(problem, event)
    }
}

/// The solutions of a [`Backtrack`] problem, found lazily and depth first. Depth is bounded by
/// memory alone.
pub struct Search<P: Backtrack, O = ()> {
    problem: P,
    observer: O,
    made: Vec<P::Move>,
    /// The untried moves of the root and of each move made; one short while the newest node is a
    /// solution.
    untried: Vec<P::Candidates>,
    nodes: u64,
    is_stopped: bool,
}

impl<P: Backtrack> Search<P> {
    /// A search from the problem's present state.
    pub fn new(problem: P) -> Self {
        Self::observed(problem, ())
    }
}

impl<P: Backtrack, O: Observer<P>> Search<P, O> {
    /// A search that tells `observer` of each step.
    pub fn observed(problem: P, observer: O) -> Self {
        Self {
            problem,
            observer,
            made: Vec::new(),
            untried: Vec::new(),
            nodes: 0,
            is_stopped: false,
        }
    }

    /// The nodes so far: one for the root, and one for each move made without conflict.
    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// Whether the observer ended the search, so that solutions may be missing.
    pub fn is_stopped(&self) -> bool {
        self.is_stopped
    }

    fn tell(&mut self, event: Event<'_, P::Move>) {
        self.is_stopped |= self.observer.observe(&self.problem, event).is_break();
    }

    fn enter_node(&mut self) -> Option<P::Solution> {
        self.nodes += 1;
        let solution = self.problem.solution();
        match solution {
            Some(_) => self.tell(Event::Solved),
            None => self.untried.push(self.problem.candidates()),
        }
        solution
    }

    /// Tries one move or takes one back. Breaks with a solution, or with none when the search is
    /// over.
    pub(crate) fn step(&mut self) -> ControlFlow<Option<P::Solution>> {
        if self.is_stopped {
            return ControlFlow::Break(None);
        }
        if self.nodes > 0 {
            match self
                .untried
                .get_mut(self.made.len())
                .and_then(Iterator::next)
            {
                Some(step) if self.problem.make(&step) => {
                    self.tell(Event::Chose(&step));
                    self.made.push(step);
                }
                Some(step) => {
                    self.tell(Event::Rejected(&step));
                    self.problem.unmake(&step);
                    return ControlFlow::Continue(());
                }
                None => {
                    self.untried.truncate(self.made.len());
                    let Some(step) = self.made.pop() else {
                        return ControlFlow::Break(None);
                    };
                    self.problem.unmake(&step);
                    self.tell(Event::Unchose(&step));
                    return ControlFlow::Continue(());
                }
            }
        }
        self.enter_node()
            .map_or(ControlFlow::Continue(()), |solution| {
                ControlFlow::Break(Some(solution))
            })
    }

    /// Gives up the untried moves that follow the first `depth` moves made.
    pub(crate) fn abandon_below(&mut self, depth: usize) {
        self.untried.truncate(depth);
    }

    pub(crate) fn problem(&self) -> &P {
        &self.problem
    }
}

impl<P: Backtrack, O: Observer<P>> Iterator for Search<P, O> {
    type Item = P::Solution;

    fn next(&mut self) -> Option<P::Solution> {
        loop {
            if let ControlFlow::Break(found) = self.step() {
                return found;
            }
        }
    }
}
