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
        /// Answers of a list. The gap between checked ones then grows by one for every so many, so
        /// that even the quickest list spends under 1% on checks.
        answers_checked_in_a_row: u64 = 32,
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
        /// Linear relaxations.
        relaxation: RelaxationTuning = RelaxationTuning::DEFAULT,
        /// How the searches share an optimisation.
        optimizing: OptimizingTuning = OptimizingTuning::DEFAULT,
        /// Frontier search.
        frontier: FrontierTuning = FrontierTuning::DEFAULT,
        /// The `lockstep` engine.
        lockstep: LockstepTuning = LockstepTuning::DEFAULT,
    }
}

tuning! {
    /// The numbers of the `lockstep` engine.
    LockstepTuning {
        /// Slices of its first turn at one search, before anything is encoded for learning. They
        /// are multiplied by the next where that applies.
        first_slices: u64 = 4,
        /// Units of its work for each of learning's, where it has cages or diagrams.
        share_with_rules: u64 = 4,
        /// Rounds for one puzzle of a batch. A harder one then gets all the lanes.
        most_rounds_in_one_lane: u64 = 400,
        /// Rounds of that. A still harder one is left to the other engines, since it may need
        /// learning.
        most_rounds_in_all_lanes: u64 = 5000,
        /// Values. A lane that loses no more in a round branches, since its branches go on
        /// propagating anyway. With cages or diagrams, it propagates to the end.
        stuck_gain: u16 = 2,
        /// Sweeps of the cheap rules in a round that has diagrams.
        sweeps_before_diagrams: usize = 3,
        /// Groups. More than this are not what a person wrote, but cliques of a dense graph.
        most_groups: usize = 256,
        /// Cells looked at in the search for groups among pairs that differ.
        clique_work: usize = 1 << 20,
        /// Rules of other kinds, since each takes a plan of its own to make.
        most_rules: usize = 400,
        /// The same for each variable. Rules on nearly every pair are quicker as the masks of
        /// `bits`.
        most_rules_per_variable: usize = 3,
        /// So many trials make a slice. Before a long count, it and the primary engine each get
        /// one.
        trials_per_slice: u64 = 2,
        /// Cells of one such rule.
        most_cells_of_rule: usize = 18,
        /// Arcs made for one rule's diagram before it is reduced.
        most_arcs: usize = 40_000,
        /// Arcs of all such diagrams, past which a round is too slow to beat learning.
        most_arcs_in_all: usize = 200_000,
        /// Cells. Fewer make a diagram that is as small as a cage, and sees more.
        smallest_cage: usize = 3,
        /// Unions of groups whose totals are looked at.
        most_unions: usize = 600,
        /// Cells of a sum that follows from those, unless they all differ. Longer ones prune
        /// little.
        longest_implied_sum: usize = 6,
        /// Arcs made for the diagram of one such sum. Those that prune most have the fewest.
        most_implied_arcs: usize = 1000,
        /// Arcs of all their diagrams.
        most_implied_arcs_in_all: usize = 6000,
        /// Failures that a rule is worth to each of its cells at first, times the square of their
        /// number.
        rule_weight: u32 = 5000,
        /// Failures after which weights are halved, so that they follow the search.
        failures_per_halving: u32 = 1 << 17,
        /// Failures after which the choice of a cell takes the weights in.
        failures_per_update: u32 = 32,
        /// Cells, parts and sets visited in a unit of work.
        visits_per_work: u64 = 12,
        /// Arcs visited in a unit of work.
        arcs_per_work: u64 = 4,
    }
}

tuning! {
    /// The numbers of frontier search.
    FrontierTuning {
        /// It gets one part in this many of another search's work, so little is lost where it
        /// fails.
        one_part_in: u64 = 32,
        /// Its share is this many times as large where states are few by estimate, since it is then
        /// nearly sure to finish.
        narrow_discount: u64 = 512,
        /// Its share grows with this power of the assignments for each state, since a little
        /// merging in early layers compounds in later ones.
        merging_power: i32 = 8,
        /// Values that differ pair by pair. Fewer merge as well by forward checking as by
        /// `distinct`.
        smallest_distinct: usize = 5,
        /// Symmetries that a count is divided by in turn, such as of values and then of rows.
        symmetry_rounds: usize = 3,
        /// Its share is this many times as large while the other search is far from its end, so
        /// that it gets through the early layers, in which nothing merges yet.
        lead_discount: u64 = 8,
        /// The other search is taken to need this many times the work that it has done, if it seems
        /// to need less, since that estimate is often far too low.
        least_lead: u64 = 2,
        /// Slices of a search that finds few solutions, for each further such part. Hard puzzles
        /// mostly end before their first.
        slices_per_part: u64 = 128,
        /// Slices, about a second, that a plain search runs alone.
        plain_delay_slices: u64 = 128,
        /// Work to make a plan, for each operation and operand of the model.
        compiling_work_per_operand: u64 = 50,
        /// Work of a step besides that of its states, mostly to allocate.
        step_work: u64 = 150,
        /// Work for a state whose count or set has an allocation of its own.
        boxed_state_work: u64 = 20,
        /// Bytes of such a state.
        boxed_state_bytes: usize = 160,
        /// Bytes for all layers, where no memory limit is set.
        usual_bytes: usize = 1800 << 20,
        /// Percent of a memory limit for all layers. The other search needs the rest.
        memory_percent: usize = 50,
        /// States. A wider layer must merge well, or the search is given up before it takes memory.
        widest_unmerged: usize = 1 << 19,
        /// Assignments for a hundred states, which is merging well.
        least_merging_percent: u64 = 125,
        /// Bits. States this short cannot grow very many, merged or not.
        few_bits: u32 = 26,
        /// States in a layer, for a sample or an optimum. The other search is seldom slower than
        /// wider ones would be.
        widest_walked: usize = 1 << 20,
        /// Work, a few seconds, that a uniform sample may take before a quick one is taken instead.
        most_sampling_work: u64 = 1 << 28,
        /// Bits of a state, by estimate, above which a uniform sample is not even tried.
        most_sampled_bits: u32 = 64,
        /// The same for any question. The estimate can be far too high.
        most_estimated_bits: u32 = 160,
        /// Words of a state.
        longest_state: usize = 512,
        /// Values of a variable that is only added. With more, its binary digits take less work.
        most_added_values: u128 = 16,
        /// Values of any other variable, since each is tried on every state.
        most_values: u128 = 1 << 12,
        /// Entries of the tables and lists that a plan is made from, which bounds time and memory.
        most_table_entries: usize = 1 << 24,
        /// Expressions in a rule that is split by the values of one variable, since each value
        /// takes a pass over them.
        largest_split_rule: usize = 512,
        /// Variables of a rule that still says which of them belong near each other.
        largest_local_net: usize = 64,
        /// Work for ordering whole rules at a time, for each variable of each rule.
        ordering_work_per_pin: usize = 256,
        /// Steps. A shorter component is quicker to go through than to look up.
        shortest_component: usize = 8,
        /// Bits that a component may read, since it is counted anew for each value of them.
        most_context_bits: u32 = 16,
        /// Components within each other, which bounds the recursion.
        deepest_component: usize = 32,
        /// Arcs of a step where there are `aux` variables, which are made without a look for a
        /// stop.
        most_subset_arcs: usize = 1 << 23,
        /// Work of a step from which threads repay their start.
        least_shared_work: u64 = 1 << 15,
        /// Tables for each thread, so that two seldom want the same one.
        shards_per_thread: usize = 8,
        /// States that a thread gathers before it locks their table.
        outbox_states: usize = 256,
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
        small_share: Share = Share { ratio: 1, most_slices: u64::MAX },
        /// For a small model with cheap nodes, which a long search tends to suit.
        small_cheap_share: Share = Share { ratio: 1, most_slices: 256 },
        /// Slices in learning's turn, from which a second learner and further threads join a search
        /// for one solution. Shorter searches would not repay encoding twice.
        slices_before_second_learner: u64 = 32,
        /// Percent of the first learner's work that the second gets. With the primary engine it
        /// then about fills a second core.
        second_learner_percent: u64 = 75,
        /// Short, since propagation that has not finished soon seldom beats learning.
        head_start: HeadStart = HeadStart { per_slice: 16, literals_per_slice: 200_000 },
        /// Shorter still for bools alone, which are clauses already.
        boolean_head_start: HeadStart = HeadStart { per_slice: 16, literals_per_slice: 2_000_000 },
        /// Longer, since cheap nodes settle most puzzles before they could be encoded.
        cheap_head_start: HeadStart = HeadStart { per_slice: 4, literals_per_slice: 40_000 },
        /// Longer, since propagators settle most puzzles on a graph before they could be encoded.
        graph_head_start: HeadStart = HeadStart { per_slice: 3, literals_per_slice: 400_000 },
        /// Slices that the rounds double from, so that learning's first turn can get somewhere.
        shortest_round_slices: u64 = 2,
        /// So many of the longest first tries make a slice. What such a try finds may be found
        /// again, so it is short.
        openings_per_slice: u64 = 2,
        /// Solutions. Once the primary engine has found as many, it is listing faster than learning
        /// could.
        plenty_of_solutions: u64 = 24,
        /// Conflicts. After a check of uniqueness that took more, the next skips the primary
        /// engine.
        fewest_hard_conflicts: u64 = 20,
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
        /// Steps in covering pairs with cliques, after which the rest stay pairs: under a second.
        clique_cover_work: usize = 50_000_000,
        /// Bools or equations modulo 2. Elimination takes their cube.
        largest_parity_system: usize = 4000,
        /// Families that a load is tried in, the latest first, which keeps that linear.
        most_tried_families: usize = 16,
        /// Bools. A shorter equation is soon searched through.
        fewest_subset_items: usize = 8,
        /// Items times the total of a subset sum, which is the bits that each node goes through.
        most_subset_cases: usize = 1 << 21,
        /// Lines across a packing of rectangles that get a rule. Each has a term for every one.
        most_cumulative_lines: usize = 256,
        /// Edges of a model's graph. A larger one takes too long to search for symmetry.
        most_symmetry_edges: usize = 1_000_000,
        /// Edges visited in looking for each kind of symmetry: some tens of milliseconds.
        symmetry_work: usize = 8_000_000,
        /// Variables times values in the rules of value precedence, which bounds their size.
        most_precedence_cases: usize = 40_000,
        /// Values that are put in order pair by pair. The rest of a range are ordered by the
        /// greatest so far, which is smaller but slower to learn from.
        most_paired_values: usize = 16,
        /// Pairs of variables that the rule of one swap compares. Later ones seldom matter.
        longest_lex: usize = 50,
        /// Variables that must differ. Putting them in order takes their square.
        most_ordered_variables: usize = 3000,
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
        /// Items of a `min` or `max` that one propagator looks at.
        widest_extremum: usize = 128,
        /// Terms of an objective that get the colouring bound, whose bitsets take their square.
        most_coloured_terms: usize = 4096,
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
        /// Work that one of CaDiCaL's ticks counts as, which is about one miss of the cache.
        tick_work: u64 = 2,
        /// Work that each assignment that the theory is told of counts as.
        assignment_work: u64 = 6,
        /// Whether CaDiCaL is the solver, in a build that has it.
        #[cfg_attr(not(feature = "cadical"), expect(dead_code))]
        prefers_cadical: bool = true,
        /// Conflicts before batsat's first restart, in a search that should keep its course.
        conflicts_between_rare_restarts: i32 = 1000,
        /// Work that a paced propagator may do for each wake-up while it finds nothing.
        least_wage: u64 = 4,
        /// The same while it finds conflicts. It then runs nearly always.
        most_wage: u64 = 64,
        /// Moves of a bound for each integer, with no new assignment, after which they may be
        /// creeping round a cycle.
        moves_per_variable: usize = 16,
        /// Integers that are added in that count, so that a tiny model is not suspected at once.
        spare_variables: usize = 16,
        /// Times that a cycle is looked for before propagation is abandoned, which bounds the
        /// trail.
        most_cycle_looks: usize = 64,
        /// Levels of `and` and `or` that are required under guards, which bounds the recursion.
        deepest_guarded: usize = 3,
        /// Items. A shorter `distinct` has no Hall sets that clauses do not soon find.
        fewest_matched_items: usize = 10,
        /// Times as long as its equations that a system modulo 2 may grow by elimination, and still
        /// be encoded that way.
        most_parity_growth: usize = 4,
        /// Values of a variable that only has to differ from others, up to which it has no literals
        /// for their order. Each pair of them takes a clause.
        most_unordered_values: u128 = 20,
        /// Slices. If no solution has come by then, the linear relaxation is tried.
        slices_before_relaxing: u64 = 8,
        /// Further work for each expression, since a large relaxation takes long.
        work_per_node_before_relaxing: u64 = 2000,
        /// Work that each variable of the solver counts as in each call, since a call visits them
        /// all.
        variable_work: u64 = 8,
        /// Slices in one call to the solver. Each return restarts its schedules, so it is left to
        /// run for long.
        slices_per_run: u64 = 64,
        /// Slices. If no solution has come by then for a model with an area, the propagators try
        /// each value.
        slices_before_probing: u64 = 12,
        /// Slices that such probing may take: about a minute, since on a large board it does most
        /// of the solving.
        probing_slices: u64 = 6000,
        /// Values. An integer with more is never listed, since that takes a literal for each.
        most_listed_values: usize = 2048,
        /// Values. An integer with more is not listed only to be compared, which its bounds do
        /// better.
        most_compared_values: usize = 40,
        /// Pairs of values. A product or quotient with more is left to the theory, not tabulated.
        most_combinations: usize = 20_000,
        /// Values. A factor with no more makes its product linear for each of them.
        most_factor_cases: usize = 16,
        /// Pairs of values, each of which takes two clauses. A sum with more is left to the theory,
        /// and gets no totalizer.
        most_totalizer_pairs: usize = 3000,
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
        /// needs no propagator.
        most_path_steps: usize = 400_000,
    }
}

tuning! {
    /// Linear relaxations.
    RelaxationTuning {
        /// Values. A variable with more gets no column for each.
        most_cases: u128 = 256,
        /// Weights in all rows. A larger relaxation is too slow to solve at every node.
        most_nonzeros: usize = 500_000,
        /// Rows in the simplex method at once. Its inverse takes their square.
        most_rows: usize = 1200,
        /// Broken rows that join at once, besides a share of those there are. Most of the others
        /// are then no longer broken.
        rows_per_round: usize = 50,
        /// Solutions in a row in which a row is loose, after which it may leave.
        most_idle_solutions: u32 = 20,
        /// Arithmetic operations that count as one unit of work.
        operations_per_work: u64 = 8,
        /// Work for a solution before any decision, whose bound serves the whole search.
        root_work: u64 = 20_000_000,
        /// Further work for cuts there: a few tens of milliseconds.
        cutting_work: u64 = 4_000_000,
        /// Loads along one circuit that get capacity cuts, such as weight and time.
        most_capacities: usize = 3,
        /// Cuts that join at once. More would mostly say the same.
        cuts_per_round: usize = 30,
        /// Terms. A longer cut slows every node by more than it saves.
        longest_cut: usize = 200,
        /// A round of cuts has stalled if it adds no more than this part of what those before did.
        stalled_gain: f64 = 0.03,
        /// Stalled rounds, after which no more cuts are sought.
        most_stalled_rounds: usize = 3,
        /// Work for a solution after a decision. An unfinished one still gives a bound.
        node_work: u64 = 1_000_000,
        /// Work for one side of a column in strong branching: a few pivots of a large program.
        trial_work: u64 = 20_000,
        /// Columns that strong branching compares, the most promising first.
        most_trials: usize = 8,
        /// Measurements of a column, from which its pseudocosts are trusted.
        reliable_count: u32 = 1,
        /// The fraction above which a column is tried upwards first. Making a bool true settles
        /// more.
        rounds_up_from: f64 = 0.3,
    }
}

tuning! {
    /// How the searches share an optimisation. A *share* is in percent of a round, and the two
    /// optimizers that can prove a bound have 100 between them.
    OptimizingTuning {
        /// So many head starts of branch and bound make a slice, besides one descent.
        head_starts_per_slice: u64 = 4,
        /// Expressions for each unit of work that one variable's turn in a descent takes.
        nodes_per_descent_work: u64 = 4,
        /// So many of the first round make a slice. Short rounds pass on the first solutions soon.
        first_rounds_per_slice: u64 = 2,
        /// Percent by which each round is longer. It bounds the work done in vain in the last.
        round_growth_percent: u64 = 20,
        /// Slices in a round, so that news is still passed on in a long search.
        longest_round_slices: u64 = 64,
        /// The share of a search that is unlikely to win, in case it does.
        least_share: u64 = 10,
        /// Percent of the gap that the relaxation must close for its search to get nearly all the
        /// work.
        convincing_closed_percent: u64 = 60,
        /// The share of branch and bound where it has the strongest bound.
        suited_primary_share: u64 = 400,
        /// The share of neighbourhood search while it finds better solutions.
        nearby_share: u64 = 60,
        /// Its share otherwise.
        idle_nearby_share: u64 = 20,
        /// Slices without a better solution, after which it counts as idle.
        patient_slices: u64 = 30,
        /// Work that encoding a literal counts as. A further optimizer must save up for that.
        work_per_literal: u64 = 20,
        /// So many of what it must save besides make a slice, so that an easy model needs only one.
        rivals_per_slice: u64 = 2,
        /// Work for which the relaxation makes all the decisions, before the solver gets a try.
        first_advised_work: u64 = 20_000_000,
        /// Work for one limit of a bisection, at least: about a hundred conflicts.
        least_probe_work: u64 = 500_000,
        /// Work of the usual search for each further unit, so that bisection stays a small part.
        work_per_probe_work: u64 = 64,
        /// Limits' worth of usual search before the second pass of bisection.
        probes_between_passes: u64 = 16,
        /// After a limit that gives no answer, one in so many of those left are skipped too.
        skipped_share: i128 = 8,
        /// Further work for each variable of the solver, since even an easy search assigns them
        /// all.
        descent_work_per_variable: u64 = 40,
        /// A solution is a small step if it closes less than one in so many of the gap.
        small_step_share: i128 = 16,
        /// Small steps in a row, after which the cost is bisected.
        most_small_steps: u32 = 3,
        /// Work for one neighbourhood: about fifty conflicts, since many small searches beat few.
        neighbourhood_work: u64 = 300_000,
        /// The part of the variables that each kind of neighbourhood frees at first.
        first_freed_share: f64 = 0.2,
        /// How much that changes after a search, as a part of its distance from none or all.
        freed_share_step: f64 = 0.15,
        /// Rules that neighbourhoods are grown along, which bounds the time to list their
        /// variables.
        most_followed_rules: usize = 20_000,
        /// Times that the held values that refute a neighbourhood are let go, and it is tried
        /// again.
        most_released_cores: usize = 3,
        /// Held values. If more refute it, the neighbourhood simply has nothing better.
        largest_released_core: usize = 3,
    }
}

tuning! {
    /// `explain` and `why`. These can change which reasons are given, never whether they hold.
    ReasoningTuning {
        /// Rules that are first tried alone, since one that the clues break by itself is the
        /// plainest reason.
        most_tried_alone: usize = 2000,
        /// Variables. The ways to keep a rule that reads more are not listed.
        widest_listed_rule: usize = 10,
        /// Ways to keep one rule. With more, its propagators are used, which may see less.
        most_listed_ways: usize = 3000,
        /// Nodes of the search for those ways.
        most_listing_nodes: usize = 20_000,
        /// Work of one propagation of one rule, so that slow bounds cannot hold up a step.
        propagation_work: u64 = 1 << 22,
        /// Variables. A rule that narrows more, and places none, does so in one step that rests on
        /// all that is known of its variables. A step for each would be far slower, and say little.
        most_narrowed_singly: usize = 4,
        /// Values left to a variable. With more, a person would not list them: a wide rule's
        /// narrowing is not told, and a chain supposes that it lacks its true value, not that it
        /// has each other.
        most_pencil_marks: usize = 16,
        /// Variables in the sum of what sticks in or out of groups. More would rule out little.
        widest_total: usize = 4,
        /// Unions of groups whose sums are worked out.
        most_unions: usize = 2000,
        /// Nodes of the search for one kind of pattern.
        pattern_work: u64 = 100_000,
        /// Links of a short chain, with its supposition.
        short_chain_links: usize = 4,
        /// Work, in candidates decided, after which the search for a chain gives way to a trial.
        chain_work: u64 = 400_000,
        /// The same once it has found one, and looks for a shorter.
        shorter_chain_work: u64 = 20_000,
        /// Chains that are traced back to see which is shortest. Each takes many propagations.
        compared_chains: usize = 3,
        /// Trials that are made to see which needs the fewest rules. Each takes a search.
        compared_trials: usize = 2,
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
        /// Nodes that IDA* gets for each position of a breadth-first search, until it leads.
        ida_least_share: u64 = 1,
        /// Moves by which its bound must be ahead for that.
        least_lead: u64 = 4,
        /// New positions for each hundred expanded. With fewer, a breadth-first search is left
        /// alone, since its layers grow slowly.
        least_growth_percent: u64 = 150,
        /// Percent of the successors, apart from the way back, that must be new too. With fewer,
        /// IDA* would make each position many times.
        least_fresh_percent: u64 = 70,
        /// Times that a pass of IDA* may enter a position on average. A node costs far less than a
        /// position that is kept, but not that much less.
        most_repeats: usize = 24,
        /// Positions by which that is judged.
        largest_sample: usize = 1 << 15,
        /// Walks in a round of IDA*. More keep more threads busy, and run further past a plan.
        walks_per_round: usize = 24,
        /// Walks that an unfinished one is cut into.
        walks_per_split: usize = 8,
        /// Moves. A deeper walk stays whole, since each part would copy its path.
        deepest_split: usize = 1024,
        /// Steps that one stretch of a walk may come to, so that a large puzzle looks for a stop
        /// sooner.
        most_unchecked_steps: u64 = 1 << 24,
        /// Positions met for each that one breadth-first round may make, so that a round adds
        /// little to the memory and does not run far past a plan.
        positions_per_round: usize = 8,
        /// Successors in one such round: a few milliseconds.
        largest_breadth_round: usize = 1 << 17,
        /// Times as many positions for each turn of the searches for any plan. The best-first one
        /// starts afresh each time.
        first_growth: usize = 4,
        /// Times that pattern databases count when any plan will do. They leave out many moves.
        pattern_weight: u64 = 64,
        /// Placings of pattern databases that each position kept earns. They take about as long.
        placings_per_position: u64 = 6,
        /// The same for each node of IDA*.
        placings_per_node: u64 = 4,
        /// Times as long that a placing takes where any item may move, and not just one beside a
        /// pivot.
        effort_without_pivot: u128 = 4,
        /// The same where a move carries many items. Such databases also tend to say less.
        effort_of_shuffles: u128 = 24,
        /// Pattern databases get one part in so many of a memory limit. Making them takes a few
        /// times as much for a moment.
        pattern_share: usize = 8,
        /// Bytes of pattern databases, past which every look-up would wait for memory.
        most_pattern_bytes: usize = 1 << 28,
        /// Bytes of them that are kept for the next puzzle.
        most_shared_bytes: usize = 1 << 24,
        /// Operators times values, for which it is tabulated what becomes of each item.
        most_item_entries: usize = 1 << 23,
        /// Edges of the graph in which interchangeable pieces are looked for.
        most_piece_edges: usize = 1 << 20,
        /// Edges visited in that: at most some tenths of a second.
        piece_work: usize = 1 << 26,
        /// Variables that each of just two pieces has or is named in. Sorting more costs more than
        /// halving the positions saves.
        largest_twin: usize = 8,
        /// Operators for which each pair is checked for being needless.
        most_paired_operators: usize = 2048,
        /// Operators for which each pair is also composed.
        most_composed_operators: usize = 64,
        /// Operators times variables, for which the reachable positions are analysed.
        largest_analysis: usize = 1 << 23,
        /// Variables visited in finding the values that each may take.
        most_reach_steps: usize = 1 << 23,
        /// Values that a copied variable may have for each to be analysed as a case of its own.
        most_copied_values: u128 = 8,
        /// Variables that may share a domain with a family and be no part of it.
        most_misfits: usize = 4,
        /// Goal positions that are listed, to search from or to rule out one by one.
        most_goals: usize = 1 << 13,
        /// Work for listing them.
        most_goal_work: u64 = 1 << 19,
        /// Operators run backwards for each one forwards. With more, that side would be slow.
        most_reversals: usize = 32,
        /// Values of a variable that has a weight for each in an invariant.
        most_weighed_values: u128 = 256,
        /// Unknowns in a system of linear equations, whose table has the square of that.
        most_weights: usize = 2048,
        /// Operations that finding the invariants for one modulus may take, since most puzzles gain
        /// nothing from them.
        most_invariant_work: usize = 1 << 25,
        /// Operations for comparing all solutions of a puzzle that is linear: about a second.
        most_translation_work: usize = 1 << 30,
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
        /// Threads on one search. Each has buffers of its own, so more would cost memory and gain
        /// little.
        most_threads: usize = 32,
        /// Cases that one move is split into, which bounds the tables for a move with many indexes.
        most_cases: usize = 4096,
        /// Cases that are made on trial, in the hope that none is left to be computed.
        most_trial_cases: usize = 32,
        /// Moves for which that may fail. The others are then likely to be of the same kind.
        most_failed_splits: usize = 8,
        /// Cases of all moves together, past which no more are split.
        most_operators: usize = 1 << 16,
        /// Steps and operands rebuilt in splitting all the moves, which bounds start-up.
        most_split_steps: usize = 1 << 24,
        /// Operators times the steps of the rules, for those to become part of the guards.
        most_rule_steps: usize = 1 << 20,
        /// Words in the tables of effects, which bounds start-up and memory.
        most_effect_entries: usize = 1 << 22,
        /// Steps run to tabulate expressions of one variable, for the same reason.
        most_look_up_steps: usize = 1 << 22,
        /// Bits that an expression may read for its values to be remembered.
        widest_memo: u32 = 16,
        /// Operations that it must have for that to pay.
        smallest_memo: u32 = 4,
        /// Entries of all those tables together, at two bytes each.
        most_memo_entries: usize = 1 << 21,
        /// The chance that a condition of a guard is taken to have of holding.
        chance_of_condition: f64 = 0.6,
        /// Uses that are expected of an expression in one position, for it to be computed once for
        /// all moves.
        least_shared_uses: f64 = 1.5,
        /// Lists of actions in the guard index, which bounds its memory.
        largest_guard_index: usize = 1 << 20,
        /// Actions in a row that must fix one variable for each of its values to get a list. Two
        /// blocks of them are as quick without, and take less of the cache.
        shortest_keyed_run: usize = 129,
        /// Actions listed. Past this, each variable has a table of its own, which is slower but
        /// smaller.
        most_for_wide_tables: usize = 1 << 13,
    }
}

impl MovesTuning {
    pub fn thorough_positions(&self) -> usize {
        self.thorough_factor * self.quick_positions
    }

    /// Nodes that a walk of IDA* makes in one round: about a millisecond.
    pub fn longest_stretch(&self) -> u64 {
        2 * self.quick_positions as u64
    }

    /// Positions to expand that are worth starting a thread for.
    pub fn least_share(&self) -> usize {
        self.quick_positions.div_ceil(64)
    }
}
