//! The `bits` strategy: all domains in a few vectors, and each assignment an AND with a mask made beforehand.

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
use super::{Branch, Engine, FailureWeights, Mode, Pause};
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
        Self::build(Structure::of(&model, usize::MAX, &options.control)?, model, mode, options.portable)
    }

    /// An engine for a model that is mostly conflicts and groups.
    pub fn if_suited(model: Arc<Model>, mode: Mode, options: &Options) -> Option<Self> {
        // A formula prunes only once all but one of its variables are placed, which is too late for a wide one.
        let structure = Structure::of(&model, 4, &options.control).ok()?;
        let masked = structure.groups.len() + structure.cliques.len() + structure.pairs.len() / 8;
        let is_suited = structure.sums.len() + 4 * structure.formulas.len() <= masked;
        is_suited.then(|| Self::build(structure, model, mode, options.portable).ok())?
    }

    fn build(mut structure: Structure, model: Arc<Model>, mode: Mode, portable: bool) -> Result<Self, &'static str> {
        let layout = Layout::new(&model, &mut structure, mode)?;
        let values = vec![0; model.variables.len()];
        let side = SideConstraints::new(model, &layout, structure.sums, structure.formulas)
            .ok_or("a rule over three or more variables reads one that has more than 64 values")?;
        let (due, lone) = (vec![0; layout.lanes.len()], vec![0; layout.lanes.len().div_ceil(64)]);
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
            portable,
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
        let Bits { layout, masks, stack, mode, .. } = self.engine;
        let masks = masks.get(layout);
        let records_values = matches!(self.sink, Sink::Visit(_)) || !stack.workspace.side.is_empty();
        let kernel =
            Kernel::<_, WIDTH, BLOCKS> { isa, layout, masks, is_sorted: *mode == Mode::Sorted, records_values };
        stack.run(kernel, self.budget, self.sink)
    }
}

impl Bits {
    fn run_shaped<const WIDTH: usize, const BLOCKS: usize>(&mut self, budget: u64, sink: &mut Sink<'_>) -> Pause {
        let portable = self.portable;
        simd::dispatch(Run::<WIDTH, BLOCKS> { engine: self, budget, sink }, portable)
    }
}

impl Engine for Bits {
    fn name(&self) -> &'static str {
        "bits"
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
