//! The few operations on lanes that gain from vector instructions, each with a portable twin of the
//! same results.
#![allow(
    unsafe_code,
    reason = "AVX2 instructions may only run once the processor is known to have them"
)]

use bytemuck::{Pod, Zeroable};

pub(super) const BLOCK_WORDS: usize = 4;

/// One vector register's worth of bits.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(32))]
pub(super) struct Block(pub [u64; BLOCK_WORDS]);

impl Block {
    pub const FULL: Self = Self([u64::MAX; BLOCK_WORDS]);

    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

#[inline(always)]
pub(super) fn words(blocks: &[Block]) -> &[u64] {
    bytemuck::must_cast_slice(blocks)
}

#[inline(always)]
pub(super) fn words_mut(blocks: &mut [Block]) -> &mut [u64] {
    bytemuck::must_cast_slice_mut(blocks)
}

#[inline(always)]
pub(super) fn lane<const WIDTH: usize>(blocks: &[Block], lane: usize) -> u64 {
    if WIDTH == 16 && cfg!(target_endian = "little") {
        return bytemuck::must_cast_slice::<_, u16>(blocks)[lane].into();
    }
    words(blocks)[lane * WIDTH / 64] >> (lane * WIDTH % 64) & ((1 << WIDTH) - 1)
}

/// An instruction set. `WIDTH`, the bits in a lane, is 16 or 32.
pub(super) trait Isa: Copy {
    #[inline(always)]
    fn and(self, a: Block, b: Block) -> Block {
        a.and(b)
    }

    /// Of the 32 lanes in `batch`: a bit for each that has at most one bit set, and whether any has
    /// none.
    fn scan<const WIDTH: usize>(self, batch: &[Block]) -> (u32, bool);

    /// The first lane with the fewest bits above one; one from `deciding` on only if all before it
    /// have one bit. No lane is empty, and some lane has several bits.
    fn smallest<const WIDTH: usize>(self, blocks: &[Block], deciding: usize) -> usize;
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Isa for Portable {
    #[inline(always)]
    fn scan<const WIDTH: usize>(self, batch: &[Block]) -> (u32, bool) {
        // All the lanes of a word at once: `ones` has the lowest bit of each, `tops` the highest.
        let ones = u64::MAX / ((1 << WIDTH) - 1);
        let tops = ones << (WIDTH - 1);
        let is_empty = |word: u64| !(((word & !tops) + !tops) | word) & tops;
        let mut few = 0;
        let mut empty = 0;
        for (at, &word) in words(batch).iter().enumerate() {
            let less_one = ((word | tops) - ones) ^ (!word & tops);
            let flags = is_empty(word & less_one) >> (WIDTH - 1);
            let packed = (0..64 / WIDTH).fold(0, |packed, lane| {
                packed | (flags >> (lane * WIDTH) & 1) << lane
            });
            few |= (packed as u32) << (at * (64 / WIDTH));
            empty |= is_empty(word);
        }
        (few, empty != 0)
    }

    #[inline(always)]
    fn smallest<const WIDTH: usize>(self, blocks: &[Block], deciding: usize) -> usize {
        let mut best = ((true, u32::MAX), 0);
        for at in 0..blocks.len() * 256 / WIDTH {
            let bits = lane::<WIDTH>(blocks, at);
            if !bits.is_power_of_two() {
                best = best.min(((at >= deciding, bits.count_ones()), at));
                if best.0.1 == 2 {
                    break;
                }
            }
        }
        best.1
    }
}

/// A computation that can run on any instruction set. Its `run` should be inlined, to be compiled
/// for each.
pub(super) trait Task {
    type Output;

    fn run(self, isa: impl Isa) -> Self::Output;
}

/// Runs `task` on the best instruction set of this processor, or on the portable one.
pub(super) fn dispatch<T: Task>(task: T, portable: bool) -> T::Output {
    #[cfg(target_arch = "x86_64")]
    if !portable && avx2::is_available() {
        // SAFETY: the processor has the features that `run` is compiled for.
        return unsafe { avx2::run(task) };
    }
    let _ = portable;
    task.run(Portable)
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::must_cast;

    use super::{Block, Isa, Task};

    /// Made only by [`run`], so holding one proves that the processor has AVX2.
    #[derive(Clone, Copy)]
    struct Avx2;

    pub fn is_available() -> bool {
        is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt")
    }

    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
    pub fn run<T: Task>(task: T) -> T::Output {
        task.run(Avx2)
    }

    impl Isa for Avx2 {
        #[inline(always)]
        fn and(self, a: Block, b: Block) -> Block {
            // SAFETY: as for `scan`.
            must_cast(unsafe { _mm256_and_si256(must_cast(a), must_cast(b)) })
        }

        #[inline(always)]
        fn scan<const WIDTH: usize>(self, batch: &[Block]) -> (u32, bool) {
            // SAFETY: `self` proves that the instructions exist, and none of them touches memory.
            unsafe {
                let zero = _mm256_setzero_si256();
                let minus_one = _mm256_set1_epi8(-1);
                if WIDTH == 16 {
                    let (a, b): (__m256i, __m256i) = (must_cast(batch[0]), must_cast(batch[1]));
                    let few_a = _mm256_cmpeq_epi16(
                        _mm256_and_si256(a, _mm256_add_epi16(a, minus_one)),
                        zero,
                    );
                    let few_b = _mm256_cmpeq_epi16(
                        _mm256_and_si256(b, _mm256_add_epi16(b, minus_one)),
                        zero,
                    );
                    let few =
                        _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(few_a, few_b));
                    let empty = _mm256_cmpeq_epi16(_mm256_min_epu16(a, b), zero);
                    (
                        _mm256_movemask_epi8(few) as u32,
                        _mm256_movemask_epi8(empty) != 0,
                    )
                } else {
                    let mut few = 0;
                    let mut least = minus_one;
                    for (at, &block) in batch[..4].iter().enumerate() {
                        let lanes: __m256i = must_cast(block);
                        let flags = _mm256_cmpeq_epi32(
                            _mm256_and_si256(lanes, _mm256_add_epi32(lanes, minus_one)),
                            zero,
                        );
                        few |= (_mm256_movemask_ps(_mm256_castsi256_ps(flags)) as u32) << (8 * at);
                        least = _mm256_min_epu32(least, lanes);
                    }
                    (
                        few,
                        _mm256_movemask_epi8(_mm256_cmpeq_epi32(least, zero)) != 0,
                    )
                }
            }
        }

        /// Each lane gets a key of a bit for "not deciding", its count less 2, and its number; the
        /// least key wins. The count of a settled lane wraps round to the greatest key.
        #[inline(always)]
        fn smallest<const WIDTH: usize>(self, blocks: &[Block], deciding: usize) -> usize {
            // SAFETY: as for `scan`.
            unsafe {
                let nibble_counts = _mm256_broadcastsi128_si256(_mm_setr_epi8(
                    0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4,
                ));
                let nibble = _mm256_set1_epi8(15);
                let mut best = _mm256_set1_epi8(-1);
                let mut numbers = match WIDTH {
                    16 => _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15),
                    _ => _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7),
                };
                for &block in blocks {
                    let lanes: __m256i = must_cast(block);
                    let low = _mm256_shuffle_epi8(nibble_counts, _mm256_and_si256(lanes, nibble));
                    let high = _mm256_shuffle_epi8(
                        nibble_counts,
                        _mm256_and_si256(_mm256_srli_epi16::<4>(lanes), nibble),
                    );
                    let counts =
                        _mm256_maddubs_epi16(_mm256_add_epi8(low, high), _mm256_set1_epi8(1));
                    if WIDTH == 16 {
                        let is_late =
                            _mm256_cmpgt_epi16(numbers, _mm256_set1_epi16(deciding as i16 - 1));
                        let ranks =
                            _mm256_slli_epi16::<11>(_mm256_sub_epi16(counts, _mm256_set1_epi16(2)));
                        let keys = _mm256_or_si256(
                            ranks,
                            _mm256_or_si256(numbers, _mm256_slli_epi16::<15>(is_late)),
                        );
                        best = _mm256_min_epu16(best, keys);
                        numbers = _mm256_add_epi16(numbers, _mm256_set1_epi16(16));
                    } else {
                        let counts = _mm256_madd_epi16(counts, _mm256_set1_epi16(1));
                        let is_late =
                            _mm256_cmpgt_epi32(numbers, _mm256_set1_epi32(deciding as i32 - 1));
                        let ranks =
                            _mm256_slli_epi32::<11>(_mm256_sub_epi32(counts, _mm256_set1_epi32(2)));
                        let keys = _mm256_or_si256(
                            ranks,
                            _mm256_or_si256(numbers, _mm256_slli_epi32::<31>(is_late)),
                        );
                        best = _mm256_min_epu32(best, keys);
                        numbers = _mm256_add_epi32(numbers, _mm256_set1_epi32(8));
                    }
                }
                let low = _mm256_castsi256_si128(best);
                let high = _mm256_extracti128_si256::<1>(best);
                let key = if WIDTH == 16 {
                    _mm_minpos_epu16(_mm_min_epu16(low, high))
                } else {
                    let four = _mm_min_epu32(low, high);
                    let two = _mm_min_epu32(four, _mm_shuffle_epi32::<0b01_00_11_10>(four));
                    _mm_min_epu32(two, _mm_shuffle_epi32::<0b10_11_00_01>(two))
                };
                _mm_cvtsi128_si32(key) as usize & 2047
            }
        }
    }
}
