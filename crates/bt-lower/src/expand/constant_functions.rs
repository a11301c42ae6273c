//! The built-in functions over constants: lists, texts, points and drawings.

use super::constraints::places_of_ends;
use hashbrown::HashMap;
use num_integer::gcd;
use std::sync::Arc;

use bt_syntax::ast::Span;

use super::{Evaluator, as_array, as_int, as_point, as_text, constant, mismatch};
use crate::blank::BLANKS;
use crate::builtin::Builtin;
use crate::error::{Checked, Fault};
use crate::limits::ITEMS;
use crate::pictures;
use crate::value::{Array, Sort, Value};

type Point = (i64, i64);

const ORTHOGONAL: [Point; 4] = [(-1, 0), (0, 1), (1, 0), (0, -1)];
const DIAGONAL: [Point; 4] = [(-1, -1), (-1, 1), (1, 1), (1, -1)];

fn point((row, column): Point) -> Value {
    Value::Point(row, column)
}

fn points(points: impl IntoIterator<Item = Point>) -> Value {
    Value::list(points.into_iter().map(point).collect())
}

/// `from + by`, if that is in `set`.
fn step(from: Point, by: Point, set: &Array) -> Option<Point> {
    from.0
        .checked_add(by.0)
        .zip(from.1.checked_add(by.1))
        .filter(|&to| set.contains(&point(to)))
}

fn is_int(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

fn orientations(shape: &[Point]) -> Option<Vec<Vec<Point>>> {
    let mut found = Vec::new();
    for (down, right, is_flipped) in [1, -1]
        .into_iter()
        .flat_map(|a| [(a, 1, false), (a, 1, true), (a, -1, false), (a, -1, true)])
    {
        let turn = |&(r, c): &Point| {
            if is_flipped {
                c.checked_mul(down).zip(r.checked_mul(right))
            } else {
                r.checked_mul(down).zip(c.checked_mul(right))
            }
        };
        let mut turned: Vec<_> = shape.iter().map(turn).collect::<Option<_>>()?;
        turned.sort_unstable();
        let moved: Vec<_> = turned
            .iter()
            .map(|(r, c)| r.checked_sub(turned[0].0).zip(c.checked_sub(turned[0].1)))
            .collect::<Option<_>>()?;
        if !found.contains(&moved) {
            found.push(moved);
        }
    }
    Some(found)
}

/// For each of the `items` of `array`, the keys that have it.
fn groups(array: &Array, items: Vec<Value>) -> Value {
    let mut places = HashMap::new();
    let (mut names, mut groups) = (Vec::new(), Vec::new());
    for (at, item) in items.into_iter().enumerate() {
        let place = *places.entry(item.clone()).or_insert_with(|| {
            names.push(item);
            groups.push(Vec::new());
            groups.len() - 1
        });
        groups[place].push(array.key(at));
    }
    let groups = groups.into_iter().map(Value::list).collect();
    Array::keyed(Arc::new(Array::list(names)), groups).into()
}

/// For each of `nodes`, the number of its connected component, in the order that those begin.
fn parts(nodes: &Arc<Array>, edges: &[(usize, usize)]) -> Value {
    let mut neighbours = vec![Vec::new(); nodes.len()];
    for &(a, b) in edges {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let mut numbers = vec![0; nodes.len()];
    let mut count = 0;
    for start in 0..nodes.len() {
        count += i64::from(numbers[start] == 0);
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            if numbers[node] == 0 {
                numbers[node] = count;
                pending.extend(&neighbours[node]);
            }
        }
    }
    Array::keyed(nodes.clone(), numbers.into_iter().map(Value::Int).collect()).into()
}

impl Evaluator<'_> {
    /// The keys of `first`, and then those that only `second` has.
    fn merged(&mut self, first: &Array, second: &Array, span: Span) -> Checked<Value> {
        ITEMS.check(first.len().max(second.len()), span)?;
        let (mut keys, mut items): (Vec<_>, Vec<_>) = first.entries().unzip();
        for (key, item) in second.entries() {
            match first.place_of(&key) {
                Some(place) => items[place] = item,
                None => {
                    keys.push(key);
                    items.push(item);
                }
            }
        }
        Ok(Array::keyed(Arc::new(Array::list(keys)), items).into())
    }

    pub(super) fn over_constants(
        &mut self,
        builtin: Builtin,
        arguments: &[Value],
        span: Span,
    ) -> Checked<Value> {
        let what = || format!("an argument of `{}`", builtin.name());
        let fixed = |at: usize| {
            if arguments[at].is_constant() {
                Ok(arguments[at].clone())
            } else {
                constant(arguments[at].clone(), &what(), span)
            }
        };
        let text = |at| as_text(&fixed(at)?, "", span);
        let list = |at| as_array(&fixed(at)?, span).cloned();
        let array = || as_array(&arguments[0], span);
        let result = match builtin {
            Builtin::Bool => Value::list(vec![Value::Bool(false), Value::Bool(true)]),
            Builtin::Blank => Value::list(BLANKS.map(Value::from).into()),
            Builtin::Orthogonal => points(ORTHOGONAL),
            Builtin::Diagonal => points(DIAGONAL),
            Builtin::Len if arguments[0].sort().is_some() => {
                Value::Int(text(0)?.chars().count() as i64)
            }
            Builtin::Len if let Value::Array(own) = &arguments[0] => Value::Int(own.size() as i64),
            Builtin::Len => Value::Int(arguments[0].width() as i64),
            Builtin::Keys => return Ok(Value::Array(array()?.keys())),
            Builtin::Reverse if arguments[0].sort().is_some() => {
                text(0)?.chars().rev().collect::<String>().as_str().into()
            }
            Builtin::Reverse => {
                Value::list(self.items(array()?, span)?.into_iter().rev().collect())
            }
            Builtin::Sorted => {
                let mut items = self.items(&*list(0)?, span)?;
                items.sort();
                Value::list(items)
            }
            Builtin::Unique => Value::Array(self.unique(list(0)?, span)?),
            Builtin::Merge => self.merged(array()?, as_array(&arguments[1], span)?, span)?,
            Builtin::Groups => groups(&*list(0)?, self.items(&*list(0)?, span)?),
            Builtin::Parts => {
                let nodes = self.unique(list(0)?, span)?;
                let pairs = self.items(&*list(1)?, span)?;
                ITEMS.check(nodes.len(), span)?;
                parts(&nodes, &places_of_ends(&pairs, &nodes, "the points", span)?)
            }
            Builtin::Isqrt => match as_int(&arguments[0], &what(), span)? {
                number @ 0.. => Value::Int(number.isqrt()),
                number => return Err(Fault::new(span, format!("{number} has no square root"))),
            },
            Builtin::Gcd => {
                let number =
                    |at: usize| as_int(&arguments[at], &what(), span).map(i64::unsigned_abs);
                let divisor = i64::try_from(gcd(number(0)?, number(1)?));
                Value::Int(
                    divisor.map_err(|_| Fault::new(span, "the result is too large for 64 bits"))?,
                )
            }
            Builtin::Rows | Builtin::Cols => match (array()?.keys().extent(), array()?.len()) {
                (_, 0) => Value::Int(0),
                (Some(extent @ [_, _]), _) => {
                    Value::Int(extent[usize::from(builtin == Builtin::Cols)].1)
                }
                _ => return Err(mismatch("keys that are points", &array()?.key(0), span)),
            },
            Builtin::Int if matches!(arguments[0].sort(), Some(Sort::Int | Sort::Bool)) => {
                self.weighted_sum(&[(1, arguments[0].clone())], span)?
            }
            Builtin::Int => {
                let text = text(0)?;
                let quoted = || arguments[0].quoted();
                let refusal = |reason| {
                    self.origins.locate(
                        &arguments[0],
                        Fault::new(span, format!("{} is {reason}", quoted())),
                    )
                };
                if !is_int(&text) {
                    return Err(
                        refusal("not a whole number").help("`is_int(t)` tells which texts are")
                    );
                }
                Value::Int(text.parse().map_err(|_| refusal("too large for 64 bits"))?)
            }
            Builtin::IsInt => Value::Bool(is_int(&text(0)?)),
            Builtin::Chars | Builtin::Split => {
                let whole = text(0)?;
                let separator = if builtin == Builtin::Split {
                    text(1)?
                } else {
                    "".into()
                };
                ITEMS.check(whole.len(), span)?;
                Value::list(match &*separator {
                    "" => whole.split_inclusive(|_| true).map(Value::from).collect(),
                    separator => whole.split(separator).map(Value::from).collect(),
                })
            }
            Builtin::Join => {
                let mut joined = String::new();
                let separator = text(1)?;
                for (at, item) in self.items(&*list(0)?, span)?.into_iter().enumerate() {
                    joined.push_str(if at > 0 { &separator } else { "" });
                    self.write(&mut joined, item, span)?;
                }
                joined.as_str().into()
            }
            Builtin::Neighbours => {
                let from = as_point(&arguments[0], span)?;
                let set = list(1)?;
                points(ORTHOGONAL.into_iter().filter_map(|by| step(from, by, &set)))
            }
            Builtin::Links => {
                let set = self.unique(list(0)?, span)?;
                let mut links = Vec::new();
                for from in self.items(&set, span)? {
                    let from = as_point(&from, span)?;
                    links.extend([(0, 1), (1, 0)].into_iter().filter_map(|by| {
                        Some(Value::tuple(vec![
                            point(from),
                            point(step(from, by, &set)?),
                        ]))
                    }));
                }
                Value::list(links)
            }
            Builtin::Ray => {
                let from = as_point(&arguments[0], span)?;
                let by = as_point(&arguments[1], span)?;
                let set = list(2)?;
                if by == (0, 0) {
                    return Err(Fault::new(
                        span,
                        "a ray in the direction (0, 0) goes nowhere",
                    ));
                }
                points(std::iter::successors(step(from, by, &set), |&at| {
                    step(at, by, &set)
                }))
            }
            Builtin::Orientations => {
                let shape: Vec<_> = self
                    .items(&*list(0)?, span)?
                    .iter()
                    .map(|item| as_point(item, span))
                    .collect::<Checked<_>>()?;
                let turned = orientations(&shape)
                    .ok_or_else(|| Fault::new(span, "the shape is too large for 64 bits"))?;
                Value::list(turned.into_iter().map(points).collect())
            }
            Builtin::Tour => {
                let next = list(0)?;
                ITEMS.check(next.len(), span)?;
                let mut is_visited = vec![false; next.len()];
                let places = std::iter::successors((!next.is_empty()).then_some(0), |&place| {
                    next.place_of(&next.item(place))
                });
                Value::list(
                    places
                        .take_while(|&place| !std::mem::replace(&mut is_visited[place], true))
                        .map(|place| next.key(place))
                        .collect(),
                )
            }
            Builtin::Boxed | Builtin::Drawn
                if self.context != super::Context::Show
                    && !arguments.iter().all(Value::is_constant) =>
            {
                return Err(Fault::new(
                    span,
                    format!(
                        "`{}` draws a solution, so it belongs in `show`",
                        builtin.name()
                    ),
                ));
            }
            Builtin::Boxed => {
                let sizes = (
                    as_int(&arguments[1], "a box's size", span)?,
                    as_int(&arguments[2], "a box's size", span)?,
                );
                if sizes.0 < 1 || sizes.1 < 1 {
                    return Err(Fault::new(span, "a box is at least 1 tall and 1 wide"));
                }
                let side = |size: i64| size.try_into().unwrap_or(usize::MAX);
                Value::Picture(Arc::new(pictures::grid(
                    array()?,
                    Some((side(sizes.0), side(sizes.1))),
                    span,
                )?))
            }
            Builtin::Drawn => {
                let labels = arguments
                    .get(1)
                    .map(|labels| as_array(labels, span))
                    .transpose()?;
                Value::Picture(Arc::new(pictures::drawing(
                    array()?,
                    labels.map(|labels| &**labels),
                    span,
                )?))
            }
            _ => unreachable!("the other functions take variables too"),
        };
        self.spend(result.width(), span)?;
        self.made(result, span)
    }

    /// A list of constants without its repeats.
    pub(super) fn unique(&mut self, list: Arc<Array>, span: Span) -> Checked<Arc<Array>> {
        self.spend(
            if list.as_range().is_some() {
                0
            } else {
                list.len()
            },
            span,
        )?;
        if list.is_list() && list.first_repeat().is_none() {
            return Ok(list);
        }
        let firsts = list
            .items()
            .enumerate()
            .filter(|(place, item)| list.find(item) == Some(*place));
        Ok(Arc::new(Array::list(firsts.map(|first| first.1).collect())))
    }
}
