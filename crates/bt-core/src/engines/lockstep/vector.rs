//! Sixteen 16-bit lanes, in one AVX2 register or in plain arrays that give the same results.
#![allow(
    unsafe_code,
    reason = "AVX2 instructions may only run once the processor is known to have them"
)]

use std::array::from_fn;

use bytemuck::{Pod, Zeroable};

pub(super) const LANES: usize = 16;

/// How a vector is stored, and the portable one. Its loops are short enough to be vectorised.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(32))]
pub(super) struct Lanes(pub [u16; LANES]);

/// Arithmetic wraps. A comparison gives all ones where it holds.
pub(super) trait Vector: Copy {
    fn load(lanes: Lanes) -> Self;
    fn stored(self) -> Lanes;
    fn all(value: u16) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    /// The bits that `other` has not.
    fn without(self, other: Self) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn least(self, other: Self) -> Self;
    fn equals(self, other: Self) -> Self;
    fn count_ones(self) -> Self;
    /// A bit for each lane that is not 0.
    fn lanes(self) -> u16;
    /// Whether every lane is 0.
    fn is_blank(self) -> bool;

    #[inline(always)]
    fn is_zero(self) -> Self {
        self.equals(Self::all(0))
    }

    /// Itself where it has one bit, and otherwise 0.
    #[inline(always)]
    fn if_single(self) -> Self {
        self.and(self.and(self.minus(Self::all(1))).is_zero())
    }
}

macro_rules! lane_by_lane {
    ($($name:ident: $operation:expr;)+) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            Self(from_fn(|lane| $operation(self.0[lane], other.0[lane])))
        }
    )+};
}

impl Vector for Lanes {
    lane_by_lane! {
        and: |a: u16, b: u16| a & b;
        or: |a: u16, b: u16| a | b;
        without: |a: u16, b: u16| a & !b;
        plus: u16::wrapping_add;
        minus: u16::wrapping_sub;
        times: u16::wrapping_mul;
        least: u16::min;
        equals: |a: u16, b: u16| u16::from(a == b).wrapping_neg();
    }

    #[inline(always)]
    fn load(lanes: Lanes) -> Self {
        lanes
    }

    #[inline(always)]
    fn stored(self) -> Lanes {
        self
    }

    #[inline(always)]
    fn all(value: u16) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    fn count_ones(self) -> Self {
        Self(from_fn(|lane| self.0[lane].count_ones() as u16))
    }

    #[inline(always)]
    fn lanes(self) -> u16 {
        (0..LANES).fold(0, |bits, lane| bits | u16::from(self.0[lane] != 0) << lane)
    }

    #[inline(always)]
    fn is_blank(self) -> bool {
        bytemuck::must_cast::<_, [u128; 2]>(self) == [0, 0]
    }
}

/// A computation on either kind of vector. Its `run` should be inlined, to be compiled for each.
pub(super) trait Task {
    type Output;

    fn run<V: Vector>(self) -> Self::Output;
}

/// Runs `task` on AVX2 if the processor has it, unless it is to be `portable`.
pub(super) fn dispatch<T: Task>(task: T, portable: bool) -> T::Output {
    #[cfg(target_arch = "x86_64")]
    if !portable && is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has the feature that `run` is compiled for.
        return unsafe { avx2::run(task) };
    }
    let _ = portable;
    task.run::<Lanes>()
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::must_cast;

    use super::{Lanes, Task, Vector};

    /// Only [`run`] can name it, so its methods run only where the processor has AVX2.
    #[derive(Clone, Copy)]
    struct Avx2(__m256i);

    #[target_feature(enable = "avx2")]
    pub fn run<T: Task>(task: T) -> T::Output {
        task.run::<Avx2>()
    }

    macro_rules! instructions {
        ($($name:ident: $instruction:ident;)+) => {$(
            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                // SAFETY: the instruction exists, and touches no memory.
                Self(unsafe { $instruction(self.0, other.0) })
            }
        )+};
    }

    impl Vector for Avx2 {
        instructions! {
            and: _mm256_and_si256;
            or: _mm256_or_si256;
            plus: _mm256_add_epi16;
            minus: _mm256_sub_epi16;
            times: _mm256_mullo_epi16;
            least: _mm256_min_epu16;
            equals: _mm256_cmpeq_epi16;
        }

        #[inline(always)]
        fn load(lanes: Lanes) -> Self {
            Self(must_cast(lanes))
        }

        #[inline(always)]
        fn stored(self) -> Lanes {
            must_cast(self.0)
        }

        #[inline(always)]
        fn all(value: u16) -> Self {
            // SAFETY: as above.
            Self(unsafe { _mm256_set1_epi16(value as i16) })
        }

        #[inline(always)]
        fn without(self, other: Self) -> Self {
            // SAFETY: as above.
            Self(unsafe { _mm256_andnot_si256(other.0, self.0) })
        }

        /// By a table for each half of a byte (Mula).
        #[inline(always)]
        fn count_ones(self) -> Self {
            let table: __m256i = must_cast([[0u8, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4]; 2]);
            let halves = Self::all(0x0f0f);
            // SAFETY: as above.
            unsafe {
                let low = _mm256_shuffle_epi8(table, self.and(halves).0);
                let high =
                    _mm256_shuffle_epi8(table, Self(_mm256_srli_epi16(self.0, 4)).and(halves).0);
                Self(_mm256_maddubs_epi16(
                    _mm256_add_epi8(low, high),
                    _mm256_set1_epi8(1),
                ))
            }
        }

        #[inline(always)]
        fn lanes(self) -> u16 {
            let zeros = self.is_zero().0;
            // SAFETY: as above.
            unsafe {
                let bytes = _mm_packs_epi16(
                    _mm256_castsi256_si128(zeros),
                    _mm256_extracti128_si256(zeros, 1),
                );
                !_mm_movemask_epi8(bytes) as u16
            }
        }

        #[inline(always)]
        fn is_blank(self) -> bool {
            // SAFETY: as above.
            unsafe { _mm256_testz_si256(self.0, self.0) == 1 }
        }
    }
}
