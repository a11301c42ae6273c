//! The types that each built-in takes and gives.

use super::ty::Type;
use super::ty::Type::{Any, Bool, Int, Picture, Text};
use crate::builtin::Builtin;
use crate::builtin::constraints::{Argument, CONSTRAINTS};

/// What `builtin` asks of each argument, and its result, when the arguments are of the `given`
/// types.
pub(super) fn signature(builtin: Builtin, given: &[Type]) -> (Vec<Type>, Type) {
    let first = given.first().cloned().unwrap_or_default();
    let array_of = |item| Type::array(Any, item);
    let (point, points) = (Type::point(), array_of(Type::point()));
    let pair = Type::tuple(vec![Any, Any]);
    match builtin {
        Builtin::Bool => (vec![], Type::list(Bool)),
        Builtin::Blank => (vec![], Type::list(Text)),
        Builtin::Orthogonal | Builtin::Diagonal => (vec![], Type::list(point)),
        Builtin::Sum | Builtin::Product => (vec![array_of(Int)], Int),
        Builtin::Min | Builtin::Max if given.len() == 1 => (vec![array_of(Any)], first.item()),
        Builtin::Min | Builtin::Max => (
            vec![if first == Bool { Int } else { first }; given.len()],
            given.iter().cloned().reduce(Type::or).unwrap_or_default(),
        ),
        Builtin::Abs | Builtin::Isqrt => (vec![Int], Int),
        Builtin::Gcd => (vec![Int, Int], Int),
        Builtin::All | Builtin::Any => (vec![array_of(Bool)], Bool),
        Builtin::Count | Builtin::Leading => (vec![array_of(Bool)], Int),
        Builtin::Distinct | Builtin::Increasing => (vec![array_of(Any)], Bool),
        Builtin::DistinctExcept => (
            vec![
                array_of(Any),
                if first.item() == Bool {
                    Int
                } else {
                    first.item()
                },
            ],
            Bool,
        ),
        Builtin::Constraint(row) => {
            let end = first.key().as_list().item();
            let wanted = |argument: &Argument| match argument {
                Argument::Bools => array_of(Bool),
                Argument::Lengths => array_of(Int),
                Argument::Successors => array_of(first.key()),
                Argument::Nodes if given.len() == 1 => Type::array(point.clone(), Bool),
                Argument::Nodes => array_of(Bool),
                Argument::Links => array_of(Type::tuple(vec![first.key(), first.key()])),
                Argument::End => end.clone(),
                Argument::Sizes => Type::array(end.clone(), Int),
                Argument::Edges => Type::array(pair.clone(), Bool),
            };
            (CONSTRAINTS[row].takes.iter().map(wanted).collect(), Bool)
        }
        Builtin::Len => (
            vec![if matches!(first, Text | Type::Tuple(_)) {
                first
            } else {
                array_of(Any)
            }],
            Int,
        ),
        Builtin::Keys => (vec![array_of(Any)], Type::list(first.key())),
        Builtin::Reverse if matches!(first, Text | Any) => (vec![first.clone()], first),
        Builtin::Reverse | Builtin::Sorted | Builtin::Unique => {
            (vec![array_of(Any)], Type::list(first.item()))
        }
        Builtin::Merge => {
            let both = given.iter().cloned().reduce(Type::or).unwrap_or_default();
            let like_first = Type::array(first.key(), Any);
            (vec![array_of(Any), like_first], both)
        }
        Builtin::Groups => (
            vec![array_of(Any)],
            Type::array(first.item(), Type::list(first.key())),
        ),
        Builtin::Parts => (
            vec![
                array_of(Any),
                array_of(Type::tuple(vec![first.item(), first.item()])),
            ],
            Type::array(first.item(), Int),
        ),
        Builtin::Rows | Builtin::Cols => (vec![Type::array(point, Any)], Int),
        Builtin::Int => (
            vec![if matches!(first, Int | Bool) {
                Int
            } else {
                Text
            }],
            Int,
        ),
        Builtin::IsInt => (vec![Text], Bool),
        Builtin::Chars => (vec![Text], Type::list(Text)),
        Builtin::Split => (vec![Text, Text], Type::list(Text)),
        Builtin::Join => (vec![array_of(Any), Text], Text),
        Builtin::Neighbours => (vec![point.clone(), points], Type::list(point)),
        Builtin::Links => (
            vec![points],
            Type::list(Type::tuple(vec![point.clone(), point])),
        ),
        Builtin::Ray => (
            vec![point.clone(), point.clone(), points],
            Type::list(point),
        ),
        Builtin::Orientations => (vec![points], Type::list(Type::list(point))),
        Builtin::Tour => (vec![array_of(first.key())], Type::list(first.key())),
        Builtin::Boxed => (vec![Type::array(point, Any), Int, Int], Picture),
        Builtin::Drawn => (
            vec![
                Type::array(Type::tuple(vec![point.clone(), point.clone()]), Int),
                Type::array(point, Any),
            ],
            Picture,
        ),
    }
}
