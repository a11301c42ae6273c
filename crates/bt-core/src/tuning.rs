//! Every number that trades one cost against another, with its unit and its reason.
//!
//! None of them can change an answer. They change how soon it comes, the order of unsorted
//! solutions and the node counts. Searches read them from their [`Control`](crate::Control).
//!
//! *Work* is counted by the engines themselves, so that no choice depends on the clock. One unit
//! is very roughly ten nanoseconds. A *slice* is [`Tuning::slice`] units.

/// Declares a struct and its `DEFAULT`, so that each number stands beside its reason.
macro_rules! tuning {
    ($(#[$about:meta])* $name:ident { $($(#[$reason:meta])+ $field:ident: $type:ty = $value:expr,)+ }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug)]
        pub(crate) struct $name {
            $($(#[$reason])+ pub $field: $type,)+
        }

        impl $name {
            pub const DEFAULT: Self = Self { $($field: $value,)+ };
        }
    };
}

tuning! {
    /// The numbers of every kind of search.
    Tuning {
        /// Propagators, and the `propagate` engine.
        propagation: PropagationTuning = PropagationTuning::DEFAULT,
        /// Clauses, and the `learn` engine.
        learning: LearningTuning = LearningTuning::DEFAULT,
    }
}

tuning! {
    /// The numbers for building a model, which is done before any search and its `Control`.
    ModelTuning {
        /// Operands. A nested `and` or `or` with more stays nested, so that sharing it many
        /// times costs little.
        longest_flattened: usize = 64,
    }
}

tuning! {
    /// Propagators, and the `propagate` engine.
    PropagationTuning {
        /// Values between a declared variable's bounds. A wider one keeps only its bounds, since
        /// a bitset would be slow to scan.
        widest_declared: u64 = 1 << 16,
        /// The same for a variable that stands for an expression, whose holes matter less.
        widest_derived: u64 = 1 << 10,
        /// 64-bit words. Past this, new variables keep only their bounds, which caps the memory.
        most_bitset_words: usize = 1 << 23,
        /// Values. Forward checking evaluates a rule once for each, so larger domains wait.
        most_checked_values: u64 = 1024,
        /// Values. `element` compares larger domains by their bounds alone, to stay cheap.
        most_element_values: u64 = 128,
        /// Items. A longer `element` waits until the cheap propagators are done.
        longest_cheap_element: usize = 8,
        /// Values. An equation with two open terms matches their values one by one if both have
        /// fewer, which carries holes across.
        most_matched_values: u64 = 128,
        /// Terms. An equation this short is woken by holes too, since it soon has two open terms.
        longest_matched_sum: usize = 3,
        /// Terms. A longer sum waits until the cheap propagators are done.
        longest_cheap_sum: usize = 64,
        /// Values for each 100 items. With more to go round, counting them in `distinct` seldom
        /// finds anything.
        scarce_values_percent: u64 = 150,
        /// Values. Differences that span more would need too large a bitset.
        widest_differences: u64 = 4096,
    }
}

tuning! {
    /// Clauses, and the `learn` engine.
    LearningTuning {
        /// Work that one conflict counts as, so that the solver's turns compare with other engines'.
        conflict_work: u64 = 4000,
        /// Work that each variable of the solver counts as in each call, since a call visits them all.
        variable_work: u64 = 8,
        /// Values. A variable with more is encoded in binary, since the order encoding takes a
        /// literal for each.
        most_listed_values: usize = 1024,
        /// Values. The same for the result of an operation. It is higher, since turning listed
        /// operands into bits loses most of their propagation.
        most_listed_results: usize = 8192,
        /// Pairs of values. A product or quotient with more becomes a binary circuit, not a table.
        most_combinations: usize = 20_000,
        /// Pairs of values, each of which takes two clauses. A sum with more is encoded by adders,
        /// not by a totalizer.
        most_totalizer_pairs: usize = 300_000,
        /// Further pairs for each term, so that a long count with a small bound stays a totalizer.
        totalizer_pairs_per_term: usize = 40,
        /// Literals. Up to this many, "at most one" takes a clause for each pair, which needs no
        /// new variable.
        most_pairwise: usize = 9,
        /// Literals in each group of a longer "at most one", which keeps its clauses linear.
        at_most_one_group: usize = 4,
        /// Edges at a node of a loop. With more, a counter is smaller than a clause for each triple.
        most_direct_degree: usize = 8,
        /// Nodes times steps. Up to this, a small connected area is encoded by its paths, which
        /// leaves nothing for cuts to do.
        most_path_steps: usize = 400_000,
        /// Nodes. A stray area this small gets a cut for each node, and a larger one only one.
        largest_area_cut_in_full: usize = 12,
    }
}
