//! Letting clause learning take turns with the usual engine, where a search proves hard.
//!
//! Neither is better on every model, so both run for doubling amounts of counted work, and the first to finish answers.

use super::engines::Engines;
use crate::learn::Learn;
use crate::model::Node;
use crate::search::engine::{Decision, Engine, Mode, Pause, SLICE, Sink, Test};
use crate::search::first::{Found, Seeker};
use crate::search::optimize::Improver;
use crate::{Model, Solution, Stop, Strategy};

/// A model with fewer variables is one that learning seldom helps.
const FEWEST_VARIABLES: usize = if cfg!(test) { 3 } else { 24 };
/// From this many, or with a graph rule, learning gets most of the work and is never given up.
const MANY_VARIABLES: usize = if cfg!(test) { 6 } else { 64 };
/// The most literals that a model's operands may come to.
const MOST_LITERALS: u64 = 2_500_000;
/// The usual engine is left to itself once it has found this many solutions.
const PLENTY: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Rivalry {
    /// The usual engine's head start, which is about what encoding costs.
    lead: u64,
    /// Learning's work for each unit of the usual engine's.
    share: u64,
    /// Learning is given up once its turns are longer than this.
    longest_turn: u64,
}

impl Rivalry {
    pub fn of(model: &Model, is_bits: bool) -> Option<Self> {
        let (mut literals, mut has_graph) = (0, false);
        for node in &model.nodes {
            has_graph |= matches!(node, Node::Connected(_) | Node::Loop(_) | Node::Circuit(_));
            node.for_each_operand(|operand| {
                let (low, high) = model.bounds[operand.index()];
                let size =
                    model.as_var(operand).map_or(u128::from(high.abs_diff(low)) + 1, |var| model.domain(var).size());
                literals += if matches!(node, Node::Member(..)) { 1 } else { size.min(1024) as u64 };
            });
            literals += if let Node::Table(items, rows) = node { (items.len() * rows.len()) as u64 } else { 0 };
        }
        let is_large = has_graph || model.variables.len() >= MANY_VARIABLES;
        let (share, longest_turn) = if is_large && !is_bits {
            (8, u64::MAX)
        } else if is_large {
            (4, 128 * SLICE)
        } else {
            (1, 256 * SLICE)
        };
        let lead = match (is_bits, has_graph) {
            (_, true) => SLICE / 2 + SLICE * literals / 100_000,
            (true, false) => SLICE / 2 + SLICE * literals / 10_000,
            (false, false) => SLICE / 8 + SLICE * literals / 40_000,
        };
        (literals <= MOST_LITERALS && (has_graph || model.variables.len() >= FEWEST_VARIABLES)).then_some(Self {
            lead,
            share,
            longest_turn,
        })
    }

    /// The work of each turn of the usual engine and of learning. They end if learning is given up.
    fn turns(self) -> impl Iterator<Item = [u64; 2]> {
        let rounds = std::iter::successors(Some(self.lead.max(2 * SLICE)), |turn| turn.checked_mul(2));
        let turns = rounds
            .enumerate()
            .map(move |(round, turn)| [if round == 0 { self.lead } else { turn }, turn.saturating_mul(self.share)]);
        turns.take_while(move |turn| turn[1] <= self.longest_turn)
    }
}

/// What a search for a few solutions came to.
pub(super) struct Gathered {
    /// The first few, as far as they were to be kept.
    pub solutions: Vec<Vec<i64>>,
    pub count: u64,
    /// Whether these are all, or as many as were wanted; or why it stopped.
    pub is_answer: Result<bool, Stop>,
}

impl Engines {
    fn learner(&self, mode: Mode) -> Learn {
        Learn::new(self.model.clone(), mode, self.options.control.clone())
    }

    pub fn any(&mut self, seeker: &mut Seeker, decisions: &[Decision]) -> Found {
        self.shuffled(seeker, decisions, None)
    }

    /// Any solution. An unlucky early choice can cost a search for ever, so it starts afresh at ever longer intervals.
    pub fn shuffled(&mut self, seeker: &mut Seeker, decisions: &[Decision], seed: Option<u64>) -> Found {
        let mut interval = SLICE / 4 + (self.model.variables.len() as u64).pow(2).min(64 * SLICE);
        let (mut spent, mut turns, mut learner) = (0, None, None);
        self.get(Mode::Each).start(decisions, &None);
        seed.into_iter().for_each(|seed| _ = self.get(Mode::Each).shuffle(seed));
        loop {
            let engine = self.get(Mode::Each);
            let budget = if engine.stride() > 1 { u64::MAX } else { interval };
            if let Some(found) = seeker.next_within(engine, budget) {
                return found;
            }
            spent += interval;
            interval += interval / 4;
            // An engine that learns nothing from its failures would only lose its work.
            let (hints, seed) = (engine.hints(), seed.map(|seed| seed ^ interval));
            if (hints.is_some() || seed.is_some()) && engine.shuffle(0) {
                engine.start(decisions, &hints);
                engine.shuffle(seed.unwrap_or(interval));
            }
            let turns =
                turns.get_or_insert_with(|| self.rivalry(Mode::Each).into_iter().flat_map(Rivalry::turns).peekable());
            while let Some([own, rival]) = turns.next_if(|turn| turn[0] <= spent) {
                spent -= own;
                let learner = learner.get_or_insert_with(|| started(self.learner(Mode::Each), decisions));
                if let Some(found) = seeker.next_within(learner, rival) {
                    return found;
                }
            }
        }
    }

    /// Tries to find all solutions or `wanted` of them, keeping at most `kept`. It gives no answer if they prove to be
    /// plentiful or learning does not help, unless `insists`.
    pub fn gather(
        &mut self,
        seeker: &mut Seeker,
        decisions: &[Decision],
        wanted: u64,
        kept: usize,
        insists: bool,
    ) -> Gathered {
        let mut found = [(); 2].map(|()| Gathered { solutions: Vec::new(), count: 0, is_answer: Ok(false) });
        let rivalry = self.rivalry(Mode::Each);
        let mut learner = started(self.learner(Mode::Each), decisions);
        let usual = self.get(Mode::Each);
        usual.start(decisions, &None);
        for turn in rivalry.into_iter().flat_map(Rivalry::turns).chain(insists.then_some([u64::MAX, 0])) {
            for side in 0..2 {
                let Gathered { solutions, count, .. } = &mut found[side];
                let most = if side == 0 && !insists { wanted.min(PLENTY as u64) } else { wanted };
                let mut keep = |values: &[i64], _| {
                    solutions.extend((solutions.len() < kept).then(|| values.to_vec()));
                    *count += 1;
                    *count < most
                };
                let pause = seeker.run(
                    if side == 0 { &mut *usual } else { &mut learner },
                    turn[side],
                    &mut Sink::Visit(&mut keep),
                );
                if pause != Ok(Pause::Budget) {
                    let [first, second] = found;
                    let best = if pause.is_ok() && side == 0 || pause.is_err() && first.count >= second.count {
                        first
                    } else {
                        second
                    };
                    return Gathered {
                        is_answer: pause.map(|pause| pause == Pause::Finished || best.count == wanted),
                        ..best
                    };
                }
            }
        }
        Gathered { solutions: Vec::new(), count: 0, is_answer: Ok(false) }
    }

    /// Improves `best` in turns, and says whether it is then known to be optimal.
    pub fn improve(
        &mut self,
        seeker: &mut Seeker,
        decisions: &[Decision],
        best: &mut Option<Solution>,
    ) -> Result<bool, Stop> {
        let (model, rivalry) = (self.model.clone(), self.rivalry(Mode::Improving));
        let Some(mut improver) = Improver::new(&model) else { return Ok(false) };
        let mut learner = started(self.learner(Mode::Improving), decisions);
        let usual = self.get(Mode::Improving);
        usual.start(decisions, &None);
        for turn in rivalry.into_iter().flat_map(Rivalry::turns) {
            for (engine, budget) in [&mut *usual, &mut learner].into_iter().zip(turn) {
                if improver.improve(engine, None, best, |engine, sink| seeker.run(engine, budget, sink))?
                    == Pause::Finished
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The first solution in dictionary order.
    pub fn least(&mut self, seeker: &mut Seeker, decisions: &[Decision]) -> Found {
        if self.options.strategy != Strategy::Learn {
            let budget = if self.options.strategy == Strategy::Naive { u64::MAX } else { SLICE };
            let engine = self.get(Mode::Sorted);
            engine.start(decisions, &None);
            if let Some(found) = seeker.next_within(engine, budget) {
                return found;
            }
        }
        // Searching in sorted order can be hopeless, so the usual search is asked for ever earlier solutions instead.
        let Some(mut least) = self.any(seeker, decisions)? else { return Ok(None) };
        let is_unique =
            matches!(self.gather(seeker, decisions, 2, 0, false), Gathered { count: 1, is_answer: Ok(true), .. });
        let (model, mut fixed) = (self.model.clone(), decisions.to_vec());
        let (vars, helpers): (Vec<_>, Vec<_>) = model.variables.iter().partition(|variable| !variable.is_aux);
        for variable in vars.into_iter().chain(helpers) {
            let index = variable.var.index();
            let mut earlier = |test, value| {
                fixed.push(Decision::new(index, test, value));
                let found = self.any(seeker, &fixed);
                fixed.pop();
                found
            };
            if is_unique && !variable.is_aux {
            } else if variable.order.is_some() {
                let current = least[index];
                let mut before = variable.ordered_values().into_iter().take_while(|&value| value != current);
                least = before.find_map(|value| earlier(Test::Is, value).transpose()).transpose()?.unwrap_or(least);
            } else {
                let mut floor = model.bounds[variable.var.expr().index()].0;
                while floor < least[index] {
                    let middle = floor + ((least[index].abs_diff(floor) - 1) / 2) as i64;
                    match earlier(Test::AtMost, middle)? {
                        Some(found) => least = found,
                        None => floor = middle + 1,
                    }
                }
            }
            fixed.push(Decision::new(index, Test::Is, least[index]));
        }
        Ok(Some(least))
    }
}

fn started(mut learner: Learn, decisions: &[Decision]) -> Learn {
    learner.start(decisions, &None);
    learner
}
