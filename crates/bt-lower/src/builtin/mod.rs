//! The built-in functions and values, by name.

use self::constraints::CONSTRAINTS;
pub(crate) mod constraints;

macro_rules! builtins {
    ($(#[doc = $about:literal] $variant:ident $usage:literal $arity:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Builtin {
            $($variant,)*
            /// A row of [`CONSTRAINTS`].
            Constraint(usize),
        }

        impl Builtin {
            pub fn all() -> impl Iterator<Item = Self> {
                [$(Self::$variant),*].into_iter().chain((0..CONSTRAINTS.len()).map(Self::Constraint))
            }

            /// How it is called, starting with its name.
            pub fn usage(self) -> &'static str {
                match self {
                    $(Self::$variant => $usage,)*
                    Self::Constraint(row) => CONSTRAINTS[row].usage,
                }
            }

            /// What it gives, for an editor to show.
            pub fn about(self) -> &'static str {
                match self {
                    $(Self::$variant => $about.trim_start(),)*
                    Self::Constraint(row) => CONSTRAINTS[row].about,
                }
            }

            /// How many arguments it takes: none for a value.
            pub fn arity(self) -> std::ops::RangeInclusive<usize> {
                match self {
                    $(Self::$variant => $arity,)*
                    Self::Constraint(row) => CONSTRAINTS[row].arity(),
                }
            }
        }
    };
}

builtins! {
    /// The domain of a variable that is true or false.
    Bool "bool" 0..=0;
    /// The usual marks for a cell without a clue, as a list of texts.
    Blank "blank" 0..=0;
    /// The four steps to a cell that shares a side, clockwise from up.
    Orthogonal "orthogonal" 0..=0;
    /// The four diagonal steps, clockwise from up-left.
    Diagonal "diagonal" 0..=0;
    /// The total; 0 for an empty list.
    Sum "sum(numbers)" 1..=1;
    /// The product; 1 for an empty list.
    Product "product(numbers)" 1..=1;
    /// The least of a list, or of several arguments.
    Min "min(values)" 1..=usize::MAX;
    /// The greatest of a list, or of several arguments.
    Max "max(values)" 1..=usize::MAX;
    /// The number without its sign.
    Abs "abs(number)" 1..=1;
    /// Whether every one is true; true for an empty list.
    All "all(bools)" 1..=1;
    /// Whether at least one is true.
    Any "any(bools)" 1..=1;
    /// How many are true.
    Count "count(bools)" 1..=1;
    /// How many are true before the first false, as in a line of sight.
    Leading "leading(bools)" 1..=1;
    /// Whether all differ.
    Distinct "distinct(values)" 1..=1;
    /// Whether all differ, except that `value` may repeat.
    DistinctExcept "distinct_except(values, value)" 2..=2;
    /// Whether none is less than the one before.
    Increasing "increasing(values)" 1..=1;
    /// The number of items, or of the characters of a text.
    Len "len(array)" 1..=1;
    /// The list of its keys, in order.
    Keys "keys(array)" 1..=1;
    /// The items, or the characters of a text, from last to first.
    Reverse "reverse(array)" 1..=1;
    /// The constants in ascending order.
    Sorted "sorted(values)" 1..=1;
    /// The first of each different constant.
    Unique "unique(values)" 1..=1;
    /// The keys of both. A key that they share has its value from the second.
    Merge "merge(array, array)" 2..=2;
    /// For each different value, the list of the keys that have it.
    Groups "groups(array)" 1..=1;
    /// The square root of a constant, rounded down.
    Isqrt "isqrt(number)" 1..=1;
    /// The greatest common divisor of two constants.
    Gcd "gcd(number, number)" 2..=2;
    /// The greatest row among the keys.
    Rows "rows(grid)" 1..=1;
    /// The greatest column among the keys.
    Cols "cols(grid)" 1..=1;
    /// The number that a text spells.
    Int "int(text)" 1..=1;
    /// Whether a text spells a number.
    IsInt "is_int(text)" 1..=1;
    /// The list of a text's characters.
    Chars "chars(text)" 1..=1;
    /// The parts of a text between its separators.
    Split "split(text, separator)" 2..=2;
    /// A list as one text, with the separator between its items.
    Join "join(values, separator)" 2..=2;
    /// Those of `points` that share a side with `point`.
    Neighbours "neighbours(point, points)" 2..=2;
    /// Each pair of points `(p, q)` that share a side, with `p < q`.
    Links "links(points)" 1..=1;
    /// For each point, the number of the part that `edges` join it into.
    Parts "parts(points, edges)" 2..=2;
    /// Each step on from `point`, for as long as it is among `points`.
    Ray "ray(point, direction, points)" 3..=3;
    /// Each different turn or flip of a shape, with its first point at `(0, 0)`.
    Orientations "orientations(points)" 1..=1;
    /// The keys in the order that following `next` from the first visits them.
    Tour "tour(next)" 1..=1;
    /// For `show`: a grid with lines round boxes of this size.
    Boxed "boxed(grid, tall, wide)" 3..=3;
    /// For `show`: a line for each true edge, with labels if there are any.
    Drawn "drawn(edges, labels)" 1..=2;
}

impl Builtin {
    pub fn name(self) -> &'static str {
        let usage = self.usage();
        usage.split_once('(').map_or(usage, |(name, _)| name)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|builtin| builtin.name() == name)
    }

    pub fn is_value(self) -> bool {
        *self.arity().end() == 0
    }

    /// Whether its result depends only on the keys of its argument.
    pub fn reads_only_keys(self) -> bool {
        matches!(self, Self::Len | Self::Keys | Self::Rows | Self::Cols)
    }
}

/// Help for a name that another language has.
pub(crate) fn foreign_name(name: &str) -> Option<&'static str> {
    Some(match name.to_lowercase().replace('_', "").as_str() {
        "alldifferent" | "alldiff" | "alldistinct" => "write `distinct(...)`",
        "forall" => "write `all(... for x in xs)`",
        "exists" => "write `any(... for x in xs)`",
        "range" => "write `a..b`, which includes `b`",
        "length" | "size" => "write `len(...)`",
        "true" | "false" => "`true` and `false` are in lower case",
        "bool2int" => "a bool already counts as 1 or 0",
        "str" | "tostring" => "write `\"{value}\"`",
        "sqrt" => "write `isqrt(n)`, which rounds down",
        "pow" => "write `a ** b`",
        "neighbors" => "did you mean `neighbours`?",
        "int" | "integer" => "a domain is a list, such as `0..100`",
        "enumerate" | "zip" => "loop over `keys(xs)`, and index with the key",
        _ => return None,
    })
}
