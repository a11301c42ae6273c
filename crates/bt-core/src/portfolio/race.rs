//! Letting clause learning take turns with the usual engine, where a search proves hard.
//!
//! Neither is better on every model, so both run for doubling amounts of counted work, and the first to finish answers.

use super::Portfolio;
use super::driver::{Found, SequentialDriver};
use crate::control::Stop;
use crate::decision::{Decision, Relation};
use crate::engines::learn::Learn;
use crate::engines::{Engine, Mode, Pause, SLICE, Sink};
use crate::model::{Model, Node};
use crate::options::Strategy;
use crate::parallel::optimize::BranchAndBound;
use crate::solution::Solution;

/// A model with fewer variables is one that learning seldom helps.
const FEWEST_VARIABLES: usize = if cfg!(test) { 3 } else { 24 };
/// From this many, or with a graph rule, learning gets most of the work and is never given up.
const MANY_VARIABLES: usize = if cfg!(test) { 6 } else { 64 };
/// The most literals that a model's operands may come to.
const MOST_LITERALS: u64 = 2_500_000;
/// The usual engine is left to itself once it has found this many solutions.
const PLENTY: u64 = 64;

#[derive(Clone, Copy)]
pub(crate) struct PortfolioSchedule {
    /// The usual engine's head start, which grows with what encoding costs.
    lead: u64,
    /// Learning's work for each unit of the usual engine's.
    share: u64,
    /// Learning is given up once its turns are longer than this.
    longest_turn: u64,
}

impl PortfolioSchedule {
    pub fn of(model: &Model, is_bits: bool) -> Option<Self> {
        let (mut literals, mut has_graph) = (0, false);
        for node in &model.nodes {
            has_graph |= node.profile().is_graph;
            node.for_each_operand(|operand| {
                let (low, high) = model.bounds[operand.index()];
                let size =
                    model.as_var(operand).map_or(u128::from(high.abs_diff(low)) + 1, |var| model.domain(var).size());
                literals += if matches!(node, Node::Member(..)) { 1 } else { size.min(1024) as u64 };
            });
            literals += node.profile().literals as u64;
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
            (true, false) => SLICE / 4 + SLICE * literals / 40_000,
            (false, false) => SLICE / 16 + SLICE * literals / 200_000,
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
pub(crate) struct Gathered {
    /// The first few, as far as they were to be kept.
    pub solutions: Vec<Vec<i64>>,
    pub count: u64,
    /// Whether these are all, or as many as were wanted; or why it stopped.
    pub is_answer: Result<bool, Stop>,
}

impl Gathered {
    const UNDECIDED: Self = Self { solutions: Vec::new(), count: 0, is_answer: Ok(false) };
}

/// How many solutions are looked for.
#[derive(Clone, Copy)]
pub(crate) struct Quota {
    pub wanted: u64,
    /// How many of them to keep.
    pub kept: usize,
    /// Whether to go on even if they prove to be plentiful or learning does not help.
    pub insists: bool,
}

/// What the usual engine has done in a search that it can go on with. One that only counted has lost track of its
/// values, so none are kept after it.
#[derive(Default)]
pub(crate) struct Opening {
    pub work: u64,
    pub solutions: Vec<Vec<i64>>,
    pub count: u64,
}

impl Portfolio {
    /// The work of a first try by the usual engine, in which most questions are answered.
    pub fn opening_work(&mut self, mode: Mode) -> u64 {
        self.schedule(mode).map_or(u64::MAX, |schedule| schedule.lead).min(SLICE / 2)
    }

    pub fn any(&mut self, driver: &mut SequentialDriver, decisions: &[Decision]) -> Found {
        self.shuffled(driver, decisions, None)
    }

    /// Any solution. An unlucky early choice can cost a search for ever, so it starts afresh at ever longer intervals.
    pub fn shuffled(&mut self, driver: &mut SequentialDriver, decisions: &[Decision], seed: Option<u64>) -> Found {
        let mut interval = SLICE / 4 + (self.model.variables.len() as u64).pow(2).min(64 * SLICE);
        let mut until_restart = interval;
        let mut turns = self.schedule(Mode::Each).into_iter().flat_map(PortfolioSchedule::turns);
        let (mut turn, mut learner) = (turns.next(), None);
        self.get(Mode::Each).start(decisions, &None);
        seed.into_iter().for_each(|seed| _ = self.get(Mode::Each).shuffle(seed));
        loop {
            let engine = self.get(Mode::Each);
            let budget = until_restart.min(turn.map_or(u64::MAX, |turn| turn[0]));
            let allowed = if engine.stride() > 1 { u64::MAX } else { budget };
            if let Some(found) = driver.next_within(engine, allowed) {
                return found;
            }
            until_restart -= budget;
            if until_restart == 0 {
                interval += interval / 4;
                until_restart = interval;
                // An engine that learns nothing from its failures would only lose its work.
                let (weights, seed) = (engine.weights(), seed.map(|seed| seed ^ interval));
                if (weights.is_some() || seed.is_some()) && engine.shuffle(0) {
                    engine.start(decisions, &weights);
                    engine.shuffle(seed.unwrap_or(interval));
                }
            }
            turn.iter_mut().for_each(|turn| turn[0] -= budget);
            if let Some([0, rival]) = turn {
                let learner = learner.get_or_insert_with(|| started(self.learner(Mode::Each), decisions));
                if let Some(found) = driver.next_within(learner, rival) {
                    return found;
                }
                turn = turns.next();
            }
        }
    }

    /// Tries to find all solutions or the quota of them, going on from an `opening` if there was one.
    pub fn gather(
        &mut self,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        quota: Quota,
        opening: Option<Opening>,
    ) -> Gathered {
        let Quota { wanted, kept, insists } = quota;
        let schedule = self.schedule(Mode::Each);
        let mut learner = started(self.learner(Mode::Each), decisions);
        let usual = self.get(Mode::Each);
        let Opening { mut work, solutions, count } = opening.unwrap_or_else(|| {
            usual.start(decisions, &None);
            Opening::default()
        });
        let mut found = [Gathered { solutions, count, ..Gathered::UNDECIDED }, Gathered::UNDECIDED];
        let turns = schedule.filter(|_| insists || count < PLENTY).into_iter().flat_map(PortfolioSchedule::turns);
        for mut turn in turns.chain(insists.then_some([u64::MAX, 0])) {
            turn[0] -= std::mem::take(&mut work);
            let before = found[0].count;
            for side in 0..2 {
                // Learning sits out a round in which the usual engine has found plenty.
                let is_flowing = found[0].count - before >= PLENTY;
                if turn[side] == 0 || is_flowing {
                    continue;
                }
                let Gathered { solutions, count, .. } = &mut found[side];
                let most = if side == 0 && !insists { wanted.min(PLENTY) } else { wanted };
                let mut keep = |values: &[i64], _| {
                    solutions.extend((solutions.len() < kept).then(|| values.to_vec()));
                    *count += 1;
                    *count < most
                };
                let pause = driver.run(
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
        Gathered::UNDECIDED
    }

    /// Improves `best` in turns, and says whether it is then known to be optimal.
    pub fn improve(
        &mut self,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        best: &mut Option<Solution>,
    ) -> Result<bool, Stop> {
        let (model, schedule) = (self.model.clone(), self.schedule(Mode::Improving));
        let Some(mut bounder) = BranchAndBound::new(&model) else { return Ok(false) };
        let mut learner = started(self.learner(Mode::Improving), decisions);
        let usual = self.get(Mode::Improving);
        usual.start(decisions, &None);
        for turn in schedule.into_iter().flat_map(PortfolioSchedule::turns) {
            for (engine, budget) in [&mut *usual, &mut learner].into_iter().zip(turn) {
                let before = best.as_ref().and_then(Solution::objective);
                let pause = bounder.improve(engine, None, best, |engine, sink| driver.run(engine, budget, sink));
                driver.control.report(0, u64::from(best.as_ref().and_then(Solution::objective) != before));
                if pause? == Pause::Finished {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The first solution in dictionary order.
    pub fn least(&mut self, driver: &mut SequentialDriver, decisions: &[Decision]) -> Found {
        if self.options.strategy != Strategy::Learn {
            let budget = if self.options.strategy == Strategy::Naive { u64::MAX } else { SLICE };
            let engine = self.get(Mode::Sorted);
            engine.start(decisions, &None);
            if let Some(found) = driver.next_within(engine, budget) {
                return found;
            }
        }
        // Searching in sorted order can be hopeless, so the usual search is asked for ever earlier solutions instead.
        let Some(mut least) = self.any(driver, decisions)? else { return Ok(None) };
        let two = self.gather(driver, decisions, Quota { wanted: 2, kept: 0, insists: false }, None);
        let is_unique = matches!(two, Gathered { count: 1, is_answer: Ok(true), .. });
        let (model, mut fixed) = (self.model.clone(), decisions.to_vec());
        let (vars, helpers): (Vec<_>, Vec<_>) = model.variables.iter().partition(|variable| !variable.is_aux);
        for variable in vars.into_iter().chain(helpers) {
            let index = variable.var.index();
            let mut earlier = |relation, value| {
                fixed.push(Decision::new(index, relation, value));
                let found = self.any(driver, &fixed);
                fixed.pop();
                found
            };
            if is_unique && !variable.is_aux {
            } else if variable.order.is_some() {
                let current = least[index];
                let mut before = variable.ordered_values().into_iter().take_while(|&value| value != current);
                least = before.find_map(|value| earlier(Relation::Is, value).transpose()).transpose()?.unwrap_or(least);
            } else {
                let mut floor = model.bounds[variable.var.expr().index()].0;
                while floor < least[index] {
                    let middle = floor + ((least[index].abs_diff(floor) - 1) / 2) as i64;
                    match earlier(Relation::AtMost, middle)? {
                        Some(found) => least = found,
                        None => floor = middle + 1,
                    }
                }
            }
            fixed.push(Decision::new(index, Relation::Is, least[index]));
        }
        Ok(Some(least))
    }
}

fn started(mut learner: Learn, decisions: &[Decision]) -> Learn {
    learner.start(decisions, &None);
    learner
}
