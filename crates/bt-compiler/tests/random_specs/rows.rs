//! Lists that a variable chooses: from rows that may differ in length, by an index that may lie
//! outside.

use std::rc::Rc;

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use crate::globals;
use crate::term::Term;

/// The items under an assignment; `None` where the index is outside.
type Items = Rc<dyn Fn(&[i64]) -> Option<Vec<i64>>>;

#[derive(Clone)]
pub struct Row {
    text: String,
    items: Items,
    is_bool: bool,
}

fn written(item: i64, is_bool: bool) -> String {
    if is_bool {
        (item == 1).to_string()
    } else {
        item.to_string()
    }
}

fn list(items: &[i64], is_bool: bool) -> String {
    format!(
        "[{}]",
        items
            .iter()
            .map(|&item| written(item, is_bool))
            .collect::<Vec<_>>()
            .join(", ")
    )
}

fn random_items(random: &mut ChaCha8Rng, length: usize, is_bool: bool) -> Vec<i64> {
    (0..length)
        .map(|_| random.random_range(0..=if is_bool { 1 } else { 2 }))
        .collect()
}

impl Row {
    /// One of three rows, from a list of lists, a slice of a grid, or an `if`.
    pub fn chosen_by(index: Term, random: &mut ChaCha8Rng) -> Self {
        let is_bool = random.random_bool(0.4);
        let is_ragged = random.random();
        let lengths = if is_ragged {
            *[[1, 2, 3], [2, 1, 2], [3, 0, 2]].choose(random).unwrap()
        } else {
            [2; 3]
        };
        let mut rows = lengths.map(|length| random_items(random, length, is_bool));
        let lists = rows.each_ref().map(|row| list(row, is_bool));
        let at = index.text.clone();
        let (text, outside) = match random.random_range(0..5) {
            0 | 1 => (format!("[{}][{at}]", lists.join(", ")), None),
            2 => (
                format!(
                    "(if {at} == 1 then {} else [{}][{at}])",
                    lists[0],
                    lists.join(", ")
                ),
                None,
            ),
            _ => {
                let mut keys: Vec<_> = (0..3)
                    .flat_map(|r| (0..lengths[r]).map(move |c| (r, c)))
                    .collect();
                keys.shuffle(random);
                let entry = |&(r, c): &(usize, usize)| {
                    format!("({}, {}): {}", r + 1, c + 1, written(rows[r][c], is_bool))
                };
                let text = format!(
                    "[{}][{at}, _]",
                    keys.iter().map(entry).collect::<Vec<_>>().join(", ")
                );
                // A slice has its items in the order of their keys, and only a full rectangle has
                // an outside.
                rows = [0, 1, 2].map(|r| {
                    keys.iter()
                        .filter(|key| key.0 == r)
                        .map(|key| rows[r][key.1])
                        .collect()
                });
                (text, is_ragged.then(Vec::new))
            }
        };
        let items = move |values: &[i64]| match index.value(values)? {
            at @ 1..=3 => Some(rows[at as usize - 1].clone()),
            _ => outside.clone(),
        };
        let row = Self {
            text,
            items: Rc::new(items),
            is_bool,
        };
        match random.random_range(0..8) {
            0 => row.changed("reverse(@)", |items| items.reverse()),
            1 => row.changed("[item for item in @]", |_| {}),
            2 => row.changed("(@ ++ @)", |items| items.extend_from_within(..)),
            _ => row,
        }
    }

    /// `@` in `form` stands for the row.
    fn changed(self, form: &str, change: fn(&mut Vec<i64>)) -> Self {
        let text = form.replace('@', &self.text);
        let items = move |values: &[i64]| {
            let mut items = (self.items)(values)?;
            change(&mut items);
            Some(items)
        };
        Self {
            text,
            items: Rc::new(items),
            is_bool: self.is_bool,
        }
    }

    fn number(&self, form: &str, apply: impl Fn(&[i64], &[i64]) -> Option<i64> + 'static) -> Term {
        let items = self.items.clone();
        Term::new(
            format!("({})", form.replace('@', &self.text)),
            move |values| apply(&items(values)?, values),
        )
    }

    fn condition(
        &self,
        form: &str,
        holds: impl Fn(&[i64], &[i64]) -> Option<bool> + 'static,
    ) -> Term {
        let inner = self.number(form, move |items, values| {
            holds(items, values).map(i64::from)
        });
        Term::new(inner.text.clone(), move |values| {
            inner.value(values).or(Some(0))
        })
    }

    /// A number made of this row, and perhaps of `other`.
    pub fn some_number(&self, other: Term, random: &mut ChaCha8Rng) -> Term {
        let at = other.text.clone();
        match random.random_range(0..8) {
            0 => self.number("len(@)", |items, _| Some(items.len() as i64)),
            1 => self.number("sum(keys(@))", |items, _| {
                Some((1..=items.len() as i64).sum())
            }),
            2 => self.number("sum(@)", |items, _| Some(items.iter().sum())),
            3 if self.is_bool => self.condition("max(@)", |items, _| Some(items.contains(&1))),
            3 => self.number("max(@)", |items, _| items.iter().copied().max()),
            4 => self.number("count(item == 1 for item in @)", |items, _| {
                Some(items.iter().filter(|&&item| item == 1).count() as i64)
            }),
            5 => self.number("sum(a * b for a in @, b in @)", |items, _| {
                Some(items.iter().sum::<i64>().pow(2))
            }),
            _ if self.is_bool => self.number("count(@)", |items, _| Some(items.iter().sum())),
            _ => self.number(&format!("@[{at}]"), move |items, values| {
                item(items, other.value(values)?)
            }),
        }
    }

    /// A bool made of this row, and perhaps of `other`.
    pub fn some_condition(&self, other: Term, random: &mut ChaCha8Rng) -> Term {
        let wanted = random_items(random, 2, self.is_bool);
        let listed = list(&wanted, self.is_bool);
        let at = other.text.clone();
        match (random.random_range(0..9), self.is_bool) {
            (0, _) => self.condition(&format!("@ == {listed}"), move |items, _| {
                Some(items == wanted)
            }),
            (1, _) => self.condition(&format!("[@] != [{listed}]"), move |items, _| {
                Some(items != wanted)
            }),
            (2, _) => self.condition(&format!("(@, 1) < ({listed}, 2)"), move |items, _| {
                Some(items <= &wanted[..])
            }),
            (3, _) => self.condition(&format!("@ not in [{listed}]"), move |items, _| {
                Some(items != wanted)
            }),
            (4, _) => self.condition(&format!("{at} not in @"), move |items, v| {
                Some(!items.contains(&other.value(v)?))
            }),
            (5, _) => self.condition("distinct(@)", |items, _| {
                Some(globals::all_differ(items, None))
            }),
            (6, _) => self.condition("all(item != 1 for item in @)", |items, _| {
                Some(!items.contains(&1))
            }),
            (7, true) => self.condition("@[2]", |items, _| Some(item(items, 2)? == 1)),
            (_, true) => self.condition(&format!("@[{at}]"), move |items, v| {
                Some(item(items, other.value(v)?)? == 1)
            }),
            (_, false) => self.condition("increasing(@)", |items, _| Some(items.is_sorted())),
        }
    }
}

fn item(items: &[i64], key: i64) -> Option<i64> {
    items.get(usize::try_from(key - 1).ok()?).copied()
}
