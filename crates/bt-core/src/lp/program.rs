//! A linear relaxation of a model: rows of integers that every solution keeps.

use crate::expr::Expr;

/// Weights and bounds stay below this in size, so that sums of multiples of rows fit in 128 bits.
pub(crate) const LARGEST: i128 = 1 << 31;

/// What a column stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Column {
    Value(Expr),
    /// Whether the expression has this value.
    Is(Expr, i64),
    /// Whether one of two earlier columns is 1, which exclude each other. It is there to branch on.
    Either(usize, usize),
}

/// A weighted sum of columns and a constant.
#[derive(Clone, Default)]
pub(crate) struct Form {
    pub terms: Vec<(i128, usize)>,
    pub constant: i128,
}

impl Form {
    pub fn constant(constant: impl Into<i128>) -> Self {
        Self {
            terms: Vec::new(),
            constant: constant.into(),
        }
    }

    pub fn sum(columns: impl IntoIterator<Item = usize>) -> Self {
        Self {
            terms: columns.into_iter().map(|column| (1, column)).collect(),
            constant: 0,
        }
    }

    /// This plus `weight` times `other`. What overflows ends up too large for a row.
    pub fn plus(mut self, weight: impl Into<i128>, other: &Self) -> Self {
        let weight = weight.into();
        let times = |own: i128| {
            own.checked_mul(weight)
                .filter(|product| product.abs() < 1 << 80)
        };
        match (
            other
                .terms
                .iter()
                .map(|&(own, column)| Some((times(own)?, column)))
                .collect::<Option<Vec<_>>>(),
            times(other.constant),
        ) {
            (Some(terms), Some(constant)) => {
                self.terms.extend(terms);
                self.constant += constant;
            }
            _ => self.terms.push((1 << 80, OVERFLOWED)),
        }
        self
    }

    pub fn shifted(self, constant: impl Into<i128>) -> Self {
        Self {
            constant: self.constant + constant.into(),
            ..self
        }
    }
}

/// Stands for a column in a form that has overflowed.
const OVERFLOWED: usize = usize::MAX;

/// The terms add up to at most `most` or, in an equation, to just that.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Row {
    pub terms: Vec<(i64, u32)>,
    pub most: i64,
    pub is_equation: bool,
}

/// The columns of a circuit.
#[derive(Clone)]
pub(crate) struct Tour {
    /// For each place: the places that may follow, with their columns.
    pub arcs: Vec<Vec<(usize, usize)>>,
    pub capacities: Vec<Capacity>,
}

/// A limit on each unbroken stretch of a tour through places that have a need.
#[derive(Clone)]
pub(crate) struct Capacity {
    /// By place.
    pub needs: Vec<Option<i128>>,
    /// The most that the needs of a stretch add up to. It is positive.
    pub most: i128,
}

#[derive(Clone, Default)]
pub(crate) struct Program {
    pub columns: Vec<Column>,
    /// By column.
    pub bounds: Vec<(i64, i64)>,
    pub rows: Vec<Row>,
    /// The cost, which is to be made least, is its terms less its `most`.
    pub cost: Option<Row>,
    pub tours: Vec<Tour>,
    pub nonzeros: usize,
}

impl Program {
    pub fn add_column(&mut self, column: Column, bounds: (i64, i64)) -> usize {
        self.columns.push(column);
        self.bounds.push(bounds);
        self.columns.len() - 1
    }

    /// The row that says `form <= 0`, unless its numbers are too large.
    pub fn row(&self, mut form: Form) -> Option<Row> {
        let small = |number: i128| (number.abs() < LARGEST).then_some(number as i64);
        form.terms.sort_by_key(|&(_, column)| column);
        let mut terms = Vec::new();
        for like in form.terms.chunk_by(|a, b| a.1 == b.1) {
            let column = like[0].1;
            let &(low, high) = self.bounds.get(column)?;
            small(low.into()).and(small(high.into()))?;
            let weight = small(like.iter().map(|&(weight, _)| weight).sum())?;
            if weight != 0 {
                terms.push((weight, column as u32));
            }
        }
        let most = i64::try_from(-form.constant).ok()?;
        Some(Row {
            terms,
            most,
            is_equation: false,
        })
    }

    pub fn require_at_most_zero(&mut self, form: Form) {
        self.add_row(form, false);
    }

    pub fn require_zero(&mut self, form: Form) {
        self.add_row(form, true);
    }

    /// A relaxation may leave out any row, and so leaves out those that do not fit.
    fn add_row(&mut self, form: Form, is_equation: bool) {
        if let Some(row) = self.row(form).filter(|row| !row.terms.is_empty()) {
            self.nonzeros += row.terms.len();
            self.rows.push(Row { is_equation, ..row });
        }
    }
}
