//! Conditions on one variable, which clues and branching decisions are made of.

use crate::domain::Domain;

/// How a variable is compared with a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `=`
    Is,
    /// `!=`
    IsNot,
    /// `<=`
    AtMost,
    /// `>`
    Above,
}

impl Relation {
    /// Every relation.
    pub const ALL: [Self; 4] = [Self::Is, Self::IsNot, Self::AtMost, Self::Above];

    /// Its sign.
    pub fn symbol(self) -> &'static str {
        ["=", "!=", "<=", ">"][self as usize]
    }
}

/// A condition on one variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Decision {
    pub var: u32,
    pub relation: Relation,
    pub value: i64,
}

impl Decision {
    pub fn new(var: usize, relation: Relation, value: i64) -> Self {
        Self {
            var: var as u32,
            relation,
            value,
        }
    }

    pub fn opposite(self) -> Self {
        let relation = match self.relation {
            Relation::Is => Relation::IsNot,
            Relation::IsNot => Relation::Is,
            Relation::AtMost => Relation::Above,
            Relation::Above => Relation::AtMost,
        };
        Self { relation, ..self }
    }

    pub fn allows(self, value: i64) -> bool {
        match self.relation {
            Relation::Is => value == self.value,
            Relation::IsNot => value != self.value,
            Relation::AtMost => value <= self.value,
            Relation::Above => value > self.value,
        }
    }

    /// Takes from its variable's domain, among `domains`, what it does not allow.
    pub fn restrict(self, domains: &mut [Domain]) {
        let domain = &mut domains[self.var as usize];
        *domain = domain.intersection(&self.allowed());
    }

    fn allowed(self) -> Domain {
        match self.relation {
            Relation::Is => Domain::from(self.value..=self.value),
            Relation::AtMost => Domain::from(i64::MIN..=self.value),
            Relation::IsNot | Relation::Above => self.opposite().allowed().complement(),
        }
    }
}
