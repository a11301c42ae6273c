//! The cost of reaching each position.

/// By position: 1 more than its cost, in 16 bits for as long as those will do.
pub(super) enum Costs {
    Narrow(Vec<u16>),
    Wide(Vec<u64>),
}

impl Costs {
    /// The cost of a position that has not been reached.
    pub const NONE: u64 = u64::MAX;

    pub fn get(&self, id: u32) -> u64 {
        match self {
            Self::Narrow(costs) => costs.get(id as usize).map_or(0, |&own| own.into()),
            Self::Wide(costs) => costs.get(id as usize).copied().unwrap_or(0),
        }
        .wrapping_sub(1)
    }

    pub fn set(&mut self, id: u32, cost: u64) {
        fn put<T: Copy + Default>(costs: &mut Vec<T>, id: u32, stored: T) {
            costs.resize(costs.len().max(id as usize + 1), T::default());
            costs[id as usize] = stored;
        }
        let stored = cost.wrapping_add(1);
        match (&mut *self, u16::try_from(stored)) {
            (Self::Wide(costs), _) => put(costs, id, stored),
            (Self::Narrow(costs), Ok(stored)) => put(costs, id, stored),
            (Self::Narrow(costs), Err(_)) => {
                *self = Self::Wide(costs.iter().map(|&own| own.into()).collect());
                self.set(id, cost);
            }
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Narrow(costs) => size_of_val(&costs[..]),
            Self::Wide(costs) => size_of_val(&costs[..]),
        }
    }
}
