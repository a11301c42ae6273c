//! Making a global constraint fail, by checking it once all its operands are fixed.

use std::sync::Arc;

use crate::model::global::{Constraint, Global};
use crate::sat::encoder::Encoder;
use crate::sat::theory::{ExplainingPropagator, Inference, Pace, Shifted, Trail, Watched};

pub(super) struct FinalCheck {
    constraint: Arc<dyn Constraint>,
    operands: Vec<Shifted>,
}

impl FinalCheck {
    pub fn new(global: &Global, encoder: &mut Encoder) -> Self {
        Self {
            constraint: global.constraint.clone(),
            operands: global
                .operands
                .iter()
                .map(|&operand| encoder.bounded(operand))
                .collect(),
        }
    }
}

impl ExplainingPropagator for FinalCheck {
    fn watched(&self) -> Vec<Watched> {
        self.operands
            .iter()
            .map(|operand| Watched::Bounds(operand.var))
            .collect()
    }

    fn pace(&self) -> Pace {
        Pace::Paced
    }

    fn propagate(&mut self, trail: &mut Trail) -> Inference {
        trail.work += self.operands.len() as u64;
        if self
            .operands
            .iter()
            .any(|&operand| trail.lower(operand) < trail.upper(operand))
        {
            return Ok(());
        }
        let values: Vec<_> = self
            .operands
            .iter()
            .map(|&operand| trail.lower(operand) as i64)
            .collect();
        if !self.constraint.holds(&values) {
            return Ok(());
        }
        let pairs = self.operands.iter().zip(values);
        let reason = trail.because(pairs.flat_map(|(operand, value)| {
            [
                operand.at_least(value.into()),
                operand.at_most(value.into()),
            ]
        }));
        trail.fail(reason)
    }
}
