//! The built-in functions and values, by name.

use self::constraints::CONSTRAINTS;
pub(crate) mod constraints;

macro_rules! builtins {
    ($($variant:ident $usage:literal $arity:expr;)*) => {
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
    Bool "bool" 0..=0;
    Blank "blank" 0..=0;
    Orthogonal "orthogonal" 0..=0;
    Diagonal "diagonal" 0..=0;
    Sum "sum(numbers)" 1..=1;
    Product "product(numbers)" 1..=1;
    Min "min(values)" 1..=usize::MAX;
    Max "max(values)" 1..=usize::MAX;
    Abs "abs(number)" 1..=1;
    All "all(bools)" 1..=1;
    Any "any(bools)" 1..=1;
    Count "count(bools)" 1..=1;
    Leading "leading(bools)" 1..=1;
    Distinct "distinct(values)" 1..=1;
    DistinctExcept "distinct_except(values, value)" 2..=2;
    Increasing "increasing(values)" 1..=1;
    Len "len(array)" 1..=1;
    Keys "keys(array)" 1..=1;
    Reverse "reverse(array)" 1..=1;
    Sorted "sorted(values)" 1..=1;
    Unique "unique(values)" 1..=1;
    Merge "merge(array, array)" 2..=2;
    Groups "groups(array)" 1..=1;
    Isqrt "isqrt(number)" 1..=1;
    Gcd "gcd(number, number)" 2..=2;
    Rows "rows(grid)" 1..=1;
    Cols "cols(grid)" 1..=1;
    Int "int(text)" 1..=1;
    IsInt "is_int(text)" 1..=1;
    Chars "chars(text)" 1..=1;
    Split "split(text, separator)" 2..=2;
    Join "join(values, separator)" 2..=2;
    Neighbours "neighbours(point, points)" 2..=2;
    Links "links(points)" 1..=1;
    Parts "parts(points, edges)" 2..=2;
    Ray "ray(point, direction, points)" 3..=3;
    Orientations "orientations(points)" 1..=1;
    Tour "tour(next)" 1..=1;
    Boxed "boxed(grid, tall, wide)" 3..=3;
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
