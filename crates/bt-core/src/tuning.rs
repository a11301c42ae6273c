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
        /// Work. An engine pauses after this much, about ten milliseconds, so that a stop is seen
        /// soon and a long search can be shared out, while pausing costs next to nothing.
        slice: u64 = 1 << 20,
        /// How the engines share a question.
        portfolio: PortfolioTuning = PortfolioTuning::DEFAULT,
        /// How threads share a search.
        parallel: ParallelTuning = ParallelTuning::DEFAULT,
        /// What is tried before a search.
        presolve: PresolveTuning = PresolveTuning::DEFAULT,
        /// The `bits` engine.
        bits: BitsTuning = BitsTuning::DEFAULT,
        /// `explain` and `why`.
        reasoning: ReasoningTuning = ReasoningTuning::DEFAULT,
        /// Move puzzles.
        moves: MovesTuning = MovesTuning::DEFAULT,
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
        /// Expressions of a model for each one in a set. A denser set is kept as a table of the
        /// whole model, which is then quicker than hashing.
        dense_from_one_in: usize = 64,
    }
}

/// The work that clause learning gets beside the primary engine.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
    /// Units for each of the primary engine's.
    pub ratio: u64,
    /// Slices in a round, past which learning is given up and threads can be used.
    pub most_slices: u64,
}

/// The work that the primary engine gets before clause learning starts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HeadStart {
    /// So many of the shortest make a slice.
    pub per_slice: u64,
    /// It grows by a slice for so many literals, since encoding them takes time too.
    pub literals_per_slice: u64,
}

tuning! {
    /// How the engines share a question.
    PortfolioTuning {
        /// Variables. Learning seldom helps a model with fewer, unless it has a graph constraint.
        fewest_variables: usize = 24,
        /// Variables. A model with as many, or with a graph constraint, is large: there learning
        /// tends to win.
        many_variables: usize = 64,
        /// Literals. A model that needs more would take too long and too much memory to encode.
        most_literals: u64 = 2_500_000,
        /// For a large model, where learning gets most of the work and is never given up.
        large_share: Share = Share { ratio: 8, most_slices: u64::MAX },
        /// For a large model with cheap nodes, which a long search tends to suit after all.
        large_cheap_share: Share = Share { ratio: 4, most_slices: 128 },
        /// For a small model, where neither is the likelier to win.
        small_share: Share = Share { ratio: 1, most_slices: 256 },
        /// Short, since propagation that has not finished soon seldom beats learning.
        head_start: HeadStart = HeadStart { per_slice: 16, literals_per_slice: 200_000 },
        /// Longer, since cheap nodes settle most puzzles before they could be encoded.
        cheap_head_start: HeadStart = HeadStart { per_slice: 4, literals_per_slice: 40_000 },
        /// Longer, since propagators see a graph's shape at once, and cuts only after a solution.
        graph_head_start: HeadStart = HeadStart { per_slice: 2, literals_per_slice: 100_000 },
        /// Slices that the rounds double from, so that learning's first turn can get somewhere.
        shortest_round_slices: u64 = 2,
        /// So many of the longest first tries make a slice. What such a try finds may be found
        /// again, so it is short.
        openings_per_slice: u64 = 2,
        /// Solutions. Once the primary engine has found as many, it is listing faster than learning
        /// could.
        plenty_of_solutions: u64 = 64,
        /// Solutions. Learning adds a clause for each, so it is left to count only this many.
        most_counted_by_learning: u64 = 100_000,
        /// Solutions. If a first try finds as many, a list is printed as it is searched.
        enough_to_stream: usize = 8,
        /// Solutions that are found beforehand and held. Past this, the list is not a hard puzzle's
        /// few.
        most_held_solutions: usize = 2000,
        /// Values in all the solutions held, which caps their memory at 32 MB.
        most_held_values: usize = 1 << 22,
        /// So many of the first restart interval make a slice, besides one descent. Short runs cut
        /// off heavy tails.
        restarts_per_slice: u64 = 4,
        /// Slices that one descent may add to that interval, so that a huge model still restarts.
        most_descent_slices: u64 = 64,
        /// Percent by which each interval is longer, so that some run is long enough to finish.
        restart_growth_percent: u64 = 25,
        /// Percent of the variables that are pushed to random values, where shuffling gives no
        /// variety.
        pushed_percent: usize = 25,
        /// Variables. At least these are pushed, so that a small puzzle varies too.
        fewest_pushed: usize = 8,
        /// Variables. At most these are pushed, since each takes a search.
        most_pushed: usize = 64,
    }
}

tuning! {
    /// How threads share a search.
    ParallelTuning {
        /// Long results that each thread may hold ahead of the next to be written, which caps their
        /// memory.
        results_ahead: usize = 12,
        /// Pieces. Each repeats the decisions above it, so a search that would make more is left
        /// whole.
        most_first_pieces: usize = 400,
        /// Levels of the tree that are cut for shards, which bounds the work on a search that
        /// hardly branches.
        deepest_cut: usize = 64,
        /// Bytes of output that a thread makes before handing them over, to write in few calls.
        chunk_bytes: usize = 1 << 20,
        /// Bytes from which such output counts among the long results.
        large_chunk_bytes: usize = 1 << 16,
    }
}

tuning! {
    /// What is tried before a search.
    PresolveTuning {
        /// Expressions. A larger model is not worth the two copies that the check for mirror
        /// symmetry takes.
        most_mirrored_nodes: usize = 50_000,
        /// Variables in a colouring. Putting them in order takes their square.
        most_coloured_variables: usize = 3000,
        /// Variables that a clique is grown from, the best connected first. Later ones seldom give
        /// a larger one.
        clique_starts: usize = 40,
        /// Candidates that are compared at each step of growing it, since that takes their square.
        clique_sample: usize = 200,
        /// Bytes, at which the exact knapsack method leaves the model to branch and bound.
        most_knapsack_bytes: usize = 160_000_000,
    }
}

tuning! {
    /// The `bits` engine.
    BitsTuning {
        /// Values of all variables together. The masks grow with their square.
        most_literals: u128 = 1 << 16,
        /// Bytes of masks. More would take longer to make than most searches do, and miss every
        /// cache.
        most_mask_bytes: usize = 48 << 20,
        /// Operations evaluated to turn rules over two variables into masks, which bounds start-up.
        most_pair_evaluations: usize = 1 << 24,
        /// Variables. A formula prunes only once all but one are placed, which is too late for a
        /// wider one.
        widest_formula: usize = 4,
        /// Conflicting pairs that prune about as much as one group, in judging whether masks do
        /// most of the work.
        pairs_per_group: usize = 8,
        /// Sums that cost about as much as one formula, in the same judgement.
        sums_per_formula: usize = 4,
        /// Blocks of 256 bits. A literal may be alone in several lanes, and in a state this short,
        /// placing it as often costs less than noticing.
        longest_with_repeats: usize = 32,
        /// Assignments of the last few variables. A larger suffix is too slow to list for the
        /// cache.
        most_suffix_assignments: u32 = 4096,
        /// Bits of a slot's number in the suffix cache, which keeps the slots in the processor's
        /// cache.
        suffix_slot_bits: u32 = 12,
        /// Endings, at which the suffix cache starts afresh, which caps it at about 1.5 MB.
        most_cached_endings: usize = 1 << 17,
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
        /// Open variables that a branching compares, so that a node's cost does not grow with the
        /// model.
        most_compared_variables: usize = 1024,
        /// Values. A larger domain without holes is halved, since trying each value would take too
        /// long.
        bisect_above: u64 = 64,
        /// Values of any one variable. Above this, the objective is halved first, or each solution
        /// might beat the last by just one.
        bisect_objective_above: u128 = 1 << 12,
        /// Variables. A conflict in a wider rule adds no weight, since it says little about any
        /// one.
        widest_weighted_scope: usize = 32,
        /// Rules, from the first, that are tried as limits on the objective. Each costs a pass over
        /// the variables.
        most_relaxed_rules: usize = 64,
        /// Slices of propagation before `learn` encodes a model, which bounds slow convergence.
        root_slices: u64 = 64,
        /// Values. Bounds that creep across a larger domain could take for ever, so Fourier-Motzkin
        /// elimination is tried.
        eliminate_above: u64 = 1 << 20,
        /// Propagators. Elimination can square its rows at each step, so it is only for small
        /// models.
        most_eliminated_rules: usize = 500,
        /// Variables in one propagator of such a model, for the same reason.
        widest_eliminated_rule: usize = 100,
        /// Inequalities, at which elimination gives up.
        most_eliminated_rows: usize = 2000,
        /// Values. A trace does not list what a larger domain loses, which nobody would read.
        most_traced_values: u64 = 256,
    }
}

tuning! {
    /// Clauses, and the `learn` engine.
    LearningTuning {
        /// Work that one conflict counts as, so that the solver's turns compare with other
        /// engines'.
        conflict_work: u64 = 4000,
        /// Work that each variable of the solver counts as in each call, since a call visits them
        /// all.
        variable_work: u64 = 8,
        /// Slices in one call to the solver. Each return restarts its schedules, so it is left to
        /// run for long.
        slices_per_run: u64 = 64,
        /// Slices. Cuts show an area's shape only once there is a whole solution. If none has come
        /// by then, the propagators, which see the shape at once, try each value.
        slices_before_probing: u64 = 12,
        /// Slices that such probing may take: about a minute, since on a large board it does most
        /// of the solving.
        probing_slices: u64 = 6000,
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
        /// Edges at a node of a loop. With more, a counter is smaller than a clause for each
        /// triple.
        most_direct_degree: usize = 8,
        /// Nodes times steps. Up to this, a small connected area is encoded by its paths, which
        /// leaves nothing for cuts to do.
        most_path_steps: usize = 400_000,
        /// Nodes. A stray area this small gets a cut for each node, and a larger one only one.
        largest_area_cut_in_full: usize = 12,
    }
}

tuning! {
    /// `explain` and `why`. These can change which reasons are given, never whether they hold.
    ReasoningTuning {
        /// Rules that are first tried alone, since one that the clues break by itself is the
        /// plainest reason.
        most_tried_alone: usize = 2000,
        /// Variables. A rule that reads more is hard to follow, so it is looked at last and never
        /// in a pair.
        widest_local_rule: usize = 40,
        /// Rules that read one variable. More are not paired through it, since pairs take their
        /// square.
        most_paired_readers: usize = 64,
        /// Values whose reasons are worked out afresh for a hard step: the best known, and as many
        /// others. Each takes many calls to the solver.
        reconsidered_candidates: usize = 6,
        /// Values with no reason yet that a hard step also tries, so that an easy one is seldom
        /// missed.
        most_new_candidates: usize = 48,
    }
}

tuning! {
    /// Move puzzles. A *step* is one operation of an expression.
    MovesTuning {
        /// Positions that a quick attempt may meet before another way is tried: a few milliseconds.
        quick_positions: usize = 1 << 15,
        /// Times as many that a thorough attempt may meet, which still fit in a modest memory.
        thorough_factor: usize = 64,
        /// The beams' widths, as divisors of `quick_positions`. Narrow ones come first, since they
        /// are cheap and often enough.
        beam_shares: [usize; 7] = [usize::MAX, 1024, 256, 64, 16, 4, 1],
        /// Times a thorough attempt's positions for each beam, since the widest needs them for a
        /// long plan.
        beam_factor: usize = 4,
        /// Times a thorough attempt's positions in one layer, since only two layers are held at
        /// once.
        layer_factor: usize = 16,
        /// Times that the estimate counts when any plan will do. More finds one sooner, and a
        /// longer one.
        estimate_weight: u64 = 4,
        /// Nodes that IDA* may make for each position of A* to come as far. If it needs more,
        /// positions recur, and it is dropped.
        ida_trial_share: u64 = 16,
        /// Nodes for each position of A* that it gets while it keeps up, since a node costs far
        /// less.
        ida_first_share: u64 = 64,
        /// That share doubles each round up to this, so that A* stops taking memory.
        ida_largest_share: u64 = 1024,
        /// Nodes that IDA* with a cache may make for each position that fitted in memory, before
        /// the search is called hopeless.
        ida_last_share: u64 = 256,
        /// Percent of the memory for that cache. The rest is for the path.
        ida_cache_percent: usize = 66,
        /// Nodes of IDA* between looks for a stop: about a millisecond.
        most_unchecked_nodes: u64 = 1 << 14,
        /// Steps that those nodes may come to, so that a large puzzle is looked at sooner.
        most_unchecked_steps: u64 = 1 << 24,
        /// Positions expanded between looks at the memory, which costs more than one expansion.
        expansions_per_check: u64 = 256,
        /// Bytes of a memory limit that are left for the program and the compiled puzzle.
        reserved_bytes: usize = 8 << 20,
        /// Bits that pick a large layer's table. Many tables grow one at a time, and threads need
        /// no locks.
        layer_shard_bits: u32 = 7,
        /// Rounds in which a large layer is expanded. Fewer take more memory, but keep each table
        /// longer in the cache.
        layer_rounds: usize = 12,
        /// Positions in one round, which bounds the time between reports of progress.
        largest_round: usize = 1 << 19,
        /// Entries' worth of a memory limit for each position of a round. With 64 moves each, their
        /// results take a quarter of it.
        room_per_expanded: usize = 256,
        /// Threads on a layer. Each has an outbox for every table, so more would cost memory and
        /// gain little.
        most_layer_threads: usize = 32,
        /// Cases that one move is split into, which bounds the tables for a move with many indexes.
        most_cases: u128 = 4096,
        /// Steps rebuilt in splitting all the moves, which bounds start-up.
        most_split_steps: u128 = 20_000_000,
        /// Variables. Conditions that read more are cheaper to compute than to split.
        most_deciding_variables: usize = 3,
        /// Steps run to tabulate the effects of all moves, which bounds start-up.
        most_effect_table_steps: usize = 1 << 22,
        /// Steps run to tabulate the goal, the rules or the estimate, for the same reason.
        most_look_up_steps: usize = 1 << 20,
        /// Operations on words that the parity argument may take, since most puzzles gain nothing
        /// from it.
        most_parity_operations: usize = 1 << 28,
        /// Actions listed over all values of the guard index, which bounds its memory.
        largest_guard_index: u64 = 1 << 20,
        /// Actions listed. Past this, each variable has a table of its own, which is slower but
        /// smaller.
        most_for_wide_tables: usize = 1 << 13,
    }
}

impl MovesTuning {
    pub fn thorough_positions(&self) -> usize {
        self.thorough_factor * self.quick_positions
    }
}
