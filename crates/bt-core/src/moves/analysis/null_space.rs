//! The solutions of sparse homogeneous equations modulo a small prime, by Gaussian elimination.

/// A sum of unknowns, each by its place and with its factor.
pub(super) type Row = Vec<(usize, i64)>;

/// A basis of the vectors that make every row added so far 0.
#[derive(Clone)]
pub(super) struct NullSpace {
    pub modulus: u8,
    pub basis: Vec<Vec<u8>>,
    /// Operations on numbers, or on 32 side by side.
    pub work: usize,
}

impl NullSpace {
    /// `modulus` is a prime below 128.
    pub fn new(modulus: u8, unknowns: usize) -> Self {
        let unit = |place: usize| {
            let mut vector = vec![0; unknowns];
            vector[place] = 1;
            vector
        };
        Self {
            modulus,
            basis: (0..unknowns).map(unit).collect(),
            work: 0,
        }
    }

    pub fn value(&self, vector: &[u8], row: &[(usize, i64)]) -> u8 {
        let terms = row
            .iter()
            .map(|&(place, factor)| factor * i64::from(vector[place]));
        match terms.sum::<i64>() {
            0 => 0,
            total => total.rem_euclid(self.modulus.into()) as u8,
        }
    }

    /// Keeps the vectors that make `row` 0. If some did not, it gives one that makes it 1.
    pub fn add(&mut self, row: &[(usize, i64)]) -> Option<Vec<u8>> {
        let modulus = self.modulus;
        self.work += self.basis.len() * row.len();
        let mut values: Vec<_> = self.basis.iter().map(|own| self.value(own, row)).collect();
        let place = values.iter().rposition(|&value| value != 0)?;
        let (value, vector) = (values.swap_remove(place), self.basis.swap_remove(place));
        let mut pivot = vector.clone();
        let mut total = value;
        while total != 1 {
            add_to(&mut pivot, &vector, modulus);
            total = (total + value) % modulus;
        }
        for (other, value) in self.basis.iter_mut().zip(values) {
            for _ in 0..(modulus - value) % modulus {
                add_to(other, &pivot, modulus);
                self.work += 1 + pivot.len() / 32;
            }
        }
        Some(pivot)
    }
}

pub(super) fn add_to(sum: &mut [u8], vector: &[u8], modulus: u8) {
    for (sum, &more) in sum.iter_mut().zip(vector) {
        let total = *sum + more;
        *sum = total.min(total.wrapping_sub(modulus));
    }
}
