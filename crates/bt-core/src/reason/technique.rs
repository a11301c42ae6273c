//! The kinds of deduction, and how hard each is.

macro_rules! techniques {
    ($($(#[$doc:meta])* $variant:ident $name:literal $rating:literal,)*) => {
        /// A kind of deduction. They are ordered from the easiest to the hardest.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Technique {
            $($(#[$doc])* $variant,)*
        }

        impl Technique {
            /// Every technique, the easiest first.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in lower case.
            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            /// The least rating of a step that uses it, in tenths.
            pub(super) fn rating(self) -> u32 {
                [$($rating),*][self as usize]
            }
        }
    };
}

techniques! {
    /// A placed value leaves its peers.
    Elimination "elimination" 10,
    /// A value has one place left.
    HiddenSingle "hidden single" 12,
    /// A variable has one value left.
    NakedSingle "naked single" 17,
    /// A count is reached, or needs all that is left.
    Count "count" 18,
    /// One rule of any other kind.
    Rule "rule" 19,
    /// The ways to make a sum or a product.
    Sum "sum" 20,
    /// The ways to lay the runs of a line.
    Runs "runs" 21,
    /// A loop must go on, and must not close early.
    Loop "loop" 22,
    /// Something must stay in one piece, or have its size.
    Connectivity "connectivity" 23,
    /// Wherever a value goes in one group, it rules out the same candidate.
    LockedCandidates "locked candidates" 26,
    /// Two variables of a group have two values between them.
    NakedPair "naked pair" 30,
    /// Two values of a group have two places between them.
    HiddenPair "hidden pair" 32,
    /// The sum of what sticks in or out of whole groups.
    Total "total" 33,
    /// Some counts use up all that as many others allow.
    Overlap "overlap" 34,
    /// A supposition that breaks a rule at once.
    ShortChain "short chain" 35,
    /// As a naked pair, with three.
    NakedTriple "naked triple" 40,
    /// As a hidden pair, with three.
    HiddenTriple "hidden triple" 42,
    /// In two lines, a value lies only on two crossing lines.
    XWing "x-wing" 44,
    /// As an X-wing, with three.
    Swordfish "swordfish" 46,
    /// Either value of one variable forces the same value in one of two others.
    XyWing "xy-wing" 48,
    /// As an XY-wing, where the first variable may have that value too.
    XyzWing "xyz-wing" 49,
    /// As a naked pair, with four.
    NakedQuad "naked quad" 50,
    /// As a hidden pair, with four.
    HiddenQuad "hidden quad" 52,
    /// As an X-wing, with four.
    Jellyfish "jellyfish" 54,
    /// A supposition that breaks a rule after some simple steps.
    Chain "chain" 56,
    /// A supposition that fails only after trying several cases.
    Trial "trial" 90,
}
