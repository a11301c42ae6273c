//! Writing random specs.

use std::cmp::Ordering;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::globals::{self, Point, chosen};
use crate::rows::Row;
use crate::term::{Term, texts};

const POINTS: [Point; 6] = [(1, 1), (1, 2), (1, 3), (2, 1), (2, 2), (2, 3)];
const COLOURS: [&str; 3] = ["Red", "Green", "Blue"];
const WORDS: [&str; 3] = ["\"a\"", "\"b\"", "\"c\""];
type Comparison = (&'static str, fn(Ordering) -> bool);
const COMPARISONS: [Comparison; 6] = [
    ("==", Ordering::is_eq),
    ("!=", Ordering::is_ne),
    ("<", Ordering::is_lt),
    ("<=", Ordering::is_le),
    (">", Ordering::is_gt),
    (">=", Ordering::is_ge),
];

pub struct Variable {
    pub name: String,
    /// Each value and its spelling, in the order written.
    pub domain: Vec<(i64, String)>,
    pub is_aux: bool,
}

pub struct Spec {
    pub text: String,
    /// The length of the text's declarations, which come before its rules.
    pub declared: usize,
    pub variables: Vec<Variable>,
    pub rules: Vec<Term>,
    /// The objective, and whether it is maximised.
    pub objective: Option<(Term, bool)>,
    /// Numbers to count its solutions by, as a tuple. They are not in the text.
    pub groups: Vec<Term>,
}

struct Generator {
    random: ChaCha8Rng,
    text: String,
    variables: Vec<Variable>,
    numbers: Vec<Term>,
    bools: Vec<Term>,
}

fn floor_div(a: i64, b: i64) -> Option<i64> {
    (b != 0).then(|| (a * b.signum()).div_euclid(b.abs()))
}

impl Generator {
    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items.choose(&mut self.random).unwrap().clone()
    }

    fn small(&mut self) -> i64 {
        self.random.random_range(-3..=4)
    }

    fn declare(
        &mut self,
        name: &str,
        domain: Vec<(i64, String)>,
        written: Option<&str>,
        is_aux: bool,
    ) -> Term {
        let listed = format!(
            "[{}]",
            domain
                .iter()
                .map(|value| &value.1[..])
                .collect::<Vec<_>>()
                .join(", ")
        );
        self.text += &format!(
            "{} {name} in {};\n",
            if is_aux { "aux" } else { "var" },
            written.unwrap_or(&listed)
        );
        let place = self.variables.len();
        self.variables.push(Variable {
            name: name.into(),
            domain,
            is_aux,
        });
        Term::new(name.into(), move |values| Some(values[place]))
    }

    fn declare_all(&mut self) {
        for index in 0..self.random.random_range(2..=3) {
            let low = self.small().min(1);
            let mut values = Vec::from_iter(low..=low + 3);
            let mut written = Some(format!("{low}..{}", low + 3));
            if self.random.random() {
                values = Vec::from_iter(-3..=5);
                written = None;
                values.shuffle(&mut self.random);
                values.truncate(self.random.random_range(1..=4));
            }
            let domain = values
                .into_iter()
                .map(|value| (value, value.to_string()))
                .collect();
            let is_aux = index > 0 && self.random.random_bool(0.25);
            let term = self.declare(&format!("x{index}"), domain, written.as_deref(), is_aux);
            self.numbers.push(term);
        }
        for index in 0..self.random.random_range(1..=2) {
            let is_aux = self.random.random_bool(0.25);
            let term = self.declare(
                &format!("b{index}"),
                vec![(0, "false".into()), (1, "true".into())],
                Some("bool"),
                is_aux,
            );
            self.bools.push(term);
        }
        if self.random.random_bool(0.3) {
            let names = self.pick(&[COLOURS, WORDS]);
            let mut domain: Vec<_> = (0..).zip(names.map(String::from)).collect();
            domain.shuffle(&mut self.random);
            let term = self.declare("named", domain, None, false);
            for (value, name) in (0..).zip(names) {
                let (sign, holds) = self.pick(&COMPARISONS[..if names == COLOURS { 6 } else { 2 }]);
                let operands = std::slice::from_ref(&term);
                self.bools.push(Term::condition(
                    format!("named {sign} {name}"),
                    operands,
                    move |v| holds(v[0].cmp(&value)),
                ));
            }
        }
    }

    fn constant(&mut self) -> Term {
        let value = self.small();
        Term::number(value.to_string(), &[], move |_| Some(value))
    }

    /// Numbers of which the first reads a variable.
    fn numbers(&mut self, count: usize, depth: u32) -> Vec<Term> {
        let next = |at| {
            if at > 0 && self.random.random_bool(0.3) {
                self.constant()
            } else {
                self.number(depth)
            }
        };
        (0..count).map(next).collect()
    }

    fn row(&mut self) -> Row {
        let variable = self.number(0);
        let shift = self.random.random_range(0..=2);
        let index = Term::number(
            format!("{} + {shift}", variable.text),
            &[variable],
            move |v| Some(v[0] + shift),
        );
        Row::chosen_by(index, &mut self.random)
    }

    fn conditions(&mut self, count: usize, depth: u32) -> Vec<Term> {
        (0..count).map(|_| self.condition(depth)).collect()
    }

    fn number(&mut self, depth: u32) -> Term {
        let variable = self.pick(&self.numbers.clone());
        if depth == 0 || self.random.random_bool(0.3) {
            return variable;
        }
        let three = self.numbers(3, depth - 1);
        let bools = self.conditions(3, depth - 1);
        let one = &three[..1];
        let two = &three[..2];
        let list = texts(&three);
        let a = &three[0].text;
        let b = &three[1].text;
        let shift = self.small();
        let shifted = Term::number(
            format!("{} + {shift}", variable.text),
            &[variable],
            move |v| Some(v[0] + shift),
        );
        let by = shifted.text.clone();
        let with_shifted = [three[1].clone(), shifted.clone()];
        match self.random.random_range(0..21) {
            17..20 => self.row().some_number(self.number(0), &mut self.random),
            20 => Term::number(format!("[{list}][2] + len([{list}])"), &three, |v| {
                Some(v[1] + 3)
            }),
            0 => Term::number(format!("{a} + {b}"), two, |v| Some(v[0] + v[1])),
            1 => Term::number(format!("{b} - {a}"), two, |v| Some(v[1] - v[0])),
            2 => Term::number(format!("{a} * {b}"), two, |v| Some(v[0] * v[1])),
            3 => Term::number(format!("{b} / {by}"), &with_shifted, |v| {
                floor_div(v[0], v[1])
            }),
            4 => Term::number(format!("{b} % {by}"), &with_shifted, |v| {
                Some(v[0] - v[1] * floor_div(v[0], v[1])?)
            }),
            5 => Term::number(format!("{a} / -2"), one, |v| floor_div(v[0], -2)),
            6 => Term::number(format!("{a} % 3"), one, |v| Some(v[0].rem_euclid(3))),
            7 => Term::number(format!("-{a} ** 2"), one, |v| Some(-v[0].pow(2))),
            8 => Term::number(format!("abs({a})"), one, |v| Some(v[0].abs())),
            9 => Term::number(format!("min({list})"), &three, |v| v.iter().copied().min()),
            10 => Term::number(format!("max([{list}])"), &three, |v| {
                v.iter().copied().max()
            }),
            11 => Term::number(format!("sum([{list}])"), &three, |v| Some(v.iter().sum())),
            12 => Term::number(format!("product([{a}, {b}])"), two, |v| {
                Some(v.iter().product())
            }),
            13 => Term::number(format!("count([{}])", texts(&bools)), &bools, |v| {
                Some(v.iter().sum())
            }),
            14 => Term::number(format!("2 * {}", bools[0].text), &bools[..1], |v| {
                Some(2 * v[0])
            }),
            15 => Term::choice(bools[0].clone(), three[0].clone(), three[1].clone()),
            _ => {
                let items = self.numbers(3, 0);
                Term::number(
                    format!("[{}][{by}]", texts(&items)),
                    &[vec![shifted], items].concat(),
                    |v| (1..=3).contains(&v[0]).then(|| v[v[0] as usize]),
                )
            }
        }
    }

    fn condition(&mut self, depth: u32) -> Term {
        match self.random.random_range(0..if depth == 0 { 2 } else { 10 }) {
            8 | 9 => self.row().some_condition(self.number(0), &mut self.random),
            0 => self.pick(&self.bools.clone()),
            1..=4 => self.relation(depth.saturating_sub(1), depth == 0),
            5 | 6 => self.connective(depth - 1),
            _ => self.graph_rule(),
        }
    }

    fn relation(&mut self, depth: u32, is_plain: bool) -> Term {
        let four = self.numbers(4, depth);
        let three = &four[..3];
        let list = texts(&four[..3]);
        let [a, b, c, d] = [0, 1, 2, 3].map(|at| &four[at].text);
        let [(sign, holds), (next_sign, next_holds)] = [(); 2].map(|()| self.pick(&COMPARISONS));
        let rows: Vec<_> = (0..12).map(|_| (self.small(), self.small())).collect();
        let k = self.small();
        match self.random.random_range(0..if is_plain { 1 } else { 13 }) {
            0..=2 => Term::condition(format!("{a} {sign} {b}"), &four[..2], move |v| {
                holds(v[0].cmp(&v[1]))
            }),
            3 => Term::condition(format!("{a} {sign} {b} {next_sign} {c}"), three, move |v| {
                holds(v[0].cmp(&v[1])) && next_holds(v[1].cmp(&v[2]))
            }),
            4 => Term::condition(format!("({a}, {b}) {sign} ({c}, {d})"), &four, move |v| {
                holds(v[..2].cmp(&v[2..]))
            }),
            5 => Term::condition(format!("[{a}, {b}] {sign} [{c}, {d}]"), &four, move |v| {
                holds(v[..2].cmp(&v[2..]))
            }),
            6 => Term::condition(format!("{a} in [{b}, {c}]"), three, |v| {
                v[1..].contains(&v[0])
            }),
            7 => Term::condition(format!("{a} not in {k}..2"), &four[..1], move |v| {
                !(k..=2).contains(&v[0])
            }),
            8 => Term::condition(format!("({a}, {b}) in {rows:?}"), &four[..2], move |v| {
                rows.contains(&(v[0], v[1]))
            }),
            9 => Term::condition(format!("distinct([{list}])"), three, |v| {
                globals::all_differ(v, None)
            }),
            10 => Term::condition(format!("distinct_except([{list}], {k})"), three, move |v| {
                globals::all_differ(v, Some(k))
            }),
            11 => Term::condition(format!("increasing([{list}])"), three, |v| v.is_sorted()),
            _ => Term::condition(format!("circuit([{list}])"), three, globals::is_circuit),
        }
    }

    fn connective(&mut self, depth: u32) -> Term {
        let four = self.conditions(4, depth);
        let two = &four[..2];
        let list = texts(&four);
        let a = &four[0].text;
        let b = &four[1].text;
        let lengths = self.pick::<&[usize]>(&[&[1], &[2], &[1, 1], &[2, 1], &[3]]);
        match self.random.random_range(0..10) {
            0 | 1 => Term::condition(format!("not {a}"), &four[..1], |v| v[0] == 0),
            2 => Term::condition(format!("{a} and {b}"), two, |v| v == [1, 1]),
            3 => Term::condition(format!("{a} or {b}"), two, |v| v != [0, 0]),
            4 => Term::condition(format!("{a} implies {b}"), two, |v| v != [1, 0]),
            5 => Term::condition(format!("{a} == {b}"), two, |v| v[0] == v[1]),
            6 => Term::condition(format!("all([{a}, {b}])"), two, |v| !v.contains(&0)),
            7 => Term::condition(format!("any([{list}])"), &four, |v| v.contains(&1)),
            8 => Term::condition(format!("runs([{list}], {lengths:?})"), &four, move |v| {
                globals::runs(v) == lengths
            }),
            _ => Term::choice(four[0].clone(), four[1].clone(), four[2].clone()),
        }
    }

    fn graph_rule(&mut self) -> Term {
        let links = [(0, 1), (1, 2), (0, 3), (1, 4), (2, 5), (3, 4), (4, 5)]
            .map(|(p, q)| (POINTS[p], POINTS[q]));
        let on = self.conditions(links.len(), 0);
        let keyed = |keys: Vec<String>| {
            keys.iter()
                .zip(&on)
                .map(|(key, on)| format!("{key}: {}", on.text))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let cells = keyed(POINTS.map(|point| format!("{point:?}")).into());
        let edges = keyed(links.map(|link| format!("{link:?}")).into());
        match self.random.random_range(0..3) {
            0 => Term::condition(format!("connected([{cells}])"), &on, |v| {
                globals::is_one_area(&chosen(&POINTS, v))
            }),
            1 => Term::condition(format!("loop([{edges}])"), &on, move |v| {
                globals::is_loop(&chosen(&links, v))
            }),
            _ => Term::condition(format!("spanning([{edges}])"), &on, move |v| {
                globals::is_one_piece(&POINTS, &chosen(&links, v))
            }),
        }
    }
}

pub fn spec(seed: u64) -> Spec {
    let mut this = Generator {
        random: ChaCha8Rng::seed_from_u64(seed),
        text: format!("enum Colour {{ {} }}\n", COLOURS.join(", ")),
        variables: Vec::new(),
        numbers: Vec::new(),
        bools: Vec::new(),
    };
    this.declare_all();
    let declared = this.text.len();
    let rules = this.conditions(1 + seed as usize % 2, 1 + seed as u32 % 3);
    for rule in &rules {
        this.text += &format!("require {};\n", rule.text);
    }
    let objective = this.random.random_bool(0.3).then(|| {
        let a = this.number(0);
        let b = this.number(1);
        let maximize = this.random.random();
        let value = Term::number(
            format!("{0} * {1} - 2 * {0}", a.text, b.text),
            &[a, b],
            |v| Some(v[0] * v[1] - 2 * v[0]),
        );
        this.text += &format!(
            "solve {} {};\n",
            if maximize { "maximize" } else { "minimize" },
            value.text
        );
        (value, maximize)
    });
    let groups = (0..2 + seed % 2).map(|_| this.number(1)).collect();
    Spec {
        groups,
        text: this.text,
        declared,
        variables: this.variables,
        rules,
        objective,
    }
}
