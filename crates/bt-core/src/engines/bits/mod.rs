//! The `bits` engine: forward checking on bitsets, with the state copied at each node.
//!
//! A *literal* says that one variable has one value. A *lane* is a row of bits for literals of
//! which exactly one holds, such as the digits of a sudoku cell or the places of the 5 in a row.
//! Placing a literal ANDs the whole state with a mask made beforehand, and a lane with one bit left
//! is placed in turn. The search branches on the lane with the fewest bits, as Knuth's Algorithm X
//! does.

mod layout;
mod masks;
mod search;
mod settle;
mod side;
mod simd;
mod structure;
mod suffixes;

use std::sync::Arc;

use self::layout::{Layout, WIDE};
use self::masks::MaskCache;
use self::search::Stack;
use self::settle::{Kernel, Workspace};
use self::side::SideConstraints;
use self::simd::{Isa, Task};
use self::structure::Structure;
use super::sink::Sink;
use super::{Branch, Engine, EngineInfo, FailureWeights, Mode, Pause};
use crate::decision::Decision;
use crate::model::Model;
use crate::options::Options;

#[derive(Clone)]
pub(crate) struct Bits {
    layout: Arc<Layout>,
    masks: MaskCache,
    stack: Stack,
    mode: Mode,
    portable: bool,
}

impl Bits {
    /// An engine for any model that is small enough, or the reason why it is not.
    pub fn new(model: Arc<Model>, mode: Mode, options: &Options) -> Result<Self, &'static str> {
        Self::build(
            Structure::of(&model, usize::MAX, &options.control)?,
            model,
            mode,
            options,
        )
    }

    /// An engine for a model that is mostly conflicts and groups.
    pub fn if_suited(model: Arc<Model>, mode: Mode, options: &Options) -> Option<Self> {
        let tuning = &options.control.tuning.bits;
        let structure = Structure::of(&model, tuning.widest_formula, &options.control).ok()?;
        let masked = structure.groups.len()
            + structure.cliques.len()
            + structure.pairs.len() / tuning.pairs_per_group;
        let unmasked = structure.sums.len() + tuning.sums_per_formula * structure.formulas.len();
        if unmasked > masked {
            return None;
        }
        Self::build(structure, model, mode, options).ok()
    }

    fn build(
        mut structure: Structure,
        model: Arc<Model>,
        mode: Mode,
        options: &Options,
    ) -> Result<Self, &'static str> {
        let layout = Layout::new(&model, &mut structure, mode, options.control.tuning.bits)?;
        let values = vec![0; model.variables.len()];
        let side = SideConstraints::new(model, &layout, structure.sums, structure.formulas)
            .ok_or("a rule over three or more variables reads one that has more than 64 values")?;
        let due = vec![0; layout.lanes.len()];
        let lone = vec![0; layout.lanes.len().div_ceil(64)];
        let workspace = Workspace {
            due,
            lone,
            is_due: vec![false; layout.literals.meaning.len()],
            values,
            changed: 0,
            side,
            running_counts: vec![0; layout.literal_at.len() / 64 + 1],
        };
        Ok(Self {
            stack: Stack::new(&layout, workspace),
            layout: Arc::new(layout),
            masks: MaskCache::default(),
            mode,
            portable: options.portable,
        })
    }
}

struct Run<'a, 'b, const WIDTH: usize, const BLOCKS: usize> {
    engine: &'a mut Bits,
    budget: u64,
    sink: &'a mut Sink<'b>,
}

impl<const WIDTH: usize, const BLOCKS: usize> Task for Run<'_, '_, WIDTH, BLOCKS> {
    type Output = Pause;

    #[inline(always)]
    fn run(self, isa: impl Isa) -> Pause {
        let Bits {
            layout,
            masks,
            stack,
            mode,
            ..
        } = self.engine;
        let masks = masks.get(layout);
        let records_values =
            matches!(self.sink, Sink::Visit(_)) || !stack.workspace.side.is_empty();
        let kernel = Kernel::<_, WIDTH, BLOCKS> {
            isa,
            layout,
            masks,
            is_sorted: *mode == Mode::Sorted,
            records_values,
        };
        stack.run(kernel, self.budget, self.sink)
    }
}

impl Bits {
    fn run_shaped<const WIDTH: usize, const BLOCKS: usize>(
        &mut self,
        budget: u64,
        sink: &mut Sink<'_>,
    ) -> Pause {
        let portable = self.portable;
        simd::dispatch(
            Run::<WIDTH, BLOCKS> {
                engine: self,
                budget,
                sink,
            },
            portable,
        )
    }
}

impl Engine for Bits {
    fn info(&self) -> EngineInfo {
        EngineInfo {
            name: "bits",
            slices_per_run: 1,
            has_cheap_nodes: true,
            can_shuffle: true,
            can_cut_any_order: true,
        }
    }

    fn start(&mut self, decisions: &[Decision], _: &FailureWeights) {
        self.masks.start(&self.layout, decisions);
        self.stack.start(decisions);
    }

    fn run(&mut self, budget: u64, sink: &mut Sink<'_>) -> Pause {
        match (self.layout.width, self.layout.initial.len()) {
            (16, 3) => self.run_shaped::<16, 3>(budget, sink),
            (16, _) => self.run_shaped::<16, 0>(budget, sink),
            (32, 5) => self.run_shaped::<32, 5>(budget, sink),
            (32, _) => self.run_shaped::<32, 0>(budget, sink),
            _ => self.run_shaped::<WIDE, 0>(budget, sink),
        }
    }

    fn take_nodes(&mut self) -> u64 {
        std::mem::take(&mut self.stack.nodes)
    }

    fn fork(&self) -> Box<dyn Engine> {
        Box::new(self.clone())
    }

    fn shuffle(&mut self, seed: u64) -> bool {
        self.stack.random = Some(Box::new(rand::SeedableRng::seed_from_u64(seed)));
        true
    }

    fn branches(&self, most: usize) -> Option<Vec<Branch>> {
        self.stack.branches(&self.layout, most)
    }
}
