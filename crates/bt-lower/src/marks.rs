//! The marks of the `draw` statement: their names, and what each makes of its arguments.

use bt_render::figure::{Between, Mark, Ruling, Shape};
use bt_render::picture::Point;
use bt_syntax::ast::{Expr, ExprKind, Span};
use compact_str::CompactString;
use hashbrown::HashMap;

use crate::error::{Checked, Fault, did_you_mean};
use crate::limits::ITEMS;
use crate::pictures::cell_text;
use crate::value::{Array, Value};

/// No row or column is further from 0, so that a picture's numbers stay exact.
const FURTHEST: i64 = 10_000;

const RULINGS: [(&str, Ruling); 3] = [
    ("solid", Ruling::Solid),
    ("dashed", Ruling::Dashed),
    ("dots", Ruling::Dots),
];

/// The arguments of one `draw`.
pub(crate) struct Drawn<'a> {
    pub array: &'a Array,
    pub style: Option<&'a Value>,
    pub span: Span,
}

pub(crate) struct Kind {
    pub usage: &'static str,
    /// What it draws, for an editor to show.
    pub about: &'static str,
    arguments: std::ops::RangeInclusive<usize>,
    pub marks: fn(&Drawn) -> Checked<Vec<Mark>>,
}

const fn kind(
    usage: &'static str,
    about: &'static str,
    marks: fn(&Drawn) -> Checked<Vec<Mark>>,
) -> Kind {
    Kind {
        usage,
        about,
        arguments: 1..=1,
        marks,
    }
}

pub(crate) static KINDS: [Kind; 13] = [
    Kind {
        arguments: 1..=2,
        ..kind(
            "grid(cells, ruling)",
            "The cells. The ruling is `solid`, `dashed` or `dots`, and may be left out.",
            grid,
        )
    },
    kind("shade(cells)", "Filled cells.", |drawn| {
        drawn.each(|at| Ok(Mark::Shade(drawn.cell(at)?)))
    }),
    kind(
        "borders(regions)",
        "A thick line between cells whose items differ.",
        borders,
    ),
    kind(
        "cages(regions)",
        "A dashed line inside each set of cells whose items are equal.",
        cages,
    ),
    kind(
        "text(texts)",
        "A text at each place, made small enough to fit.",
        |drawn| drawn.each_text(|at, text| Ok(Mark::Text(drawn.place(at)?, text))),
    ),
    kind(
        "corner(texts)",
        "A small text at the top left of each cell.",
        |drawn| drawn.each_text(|at, text| Ok(Mark::Corner(drawn.cell(at)?, text))),
    ),
    kind(
        "caption(texts)",
        "A line of text that starts in each cell.",
        |drawn| drawn.each_text(|at, text| Ok(Mark::Caption(drawn.cell(at)?, text))),
    ),
    kind(
        "split(pairs_of_texts)",
        "A cell cut along its diagonal, with a text in each half.",
        split,
    ),
    Kind {
        arguments: 2..=2,
        ..kind(
            "shape(places, name)",
            "A shape at each place, such as a `circle`, a `disc` or a `star`.",
            shapes,
        )
    },
    kind(
        "lines(edges)",
        "A line between the middles of each pair of cells.",
        lines,
    ),
    kind(
        "fences(edges)",
        "A line between the top left corners of each pair of cells.",
        |drawn| drawn.each(|ends| Ok(Mark::Fence(drawn.pair(ends)?))),
    ),
    kind(
        "bands(paths)",
        "A wide grey line through each list of cells.",
        |drawn| drawn.each(|path| Ok(Mark::Band(drawn.path(path)?))),
    ),
    kind(
        "arrows(paths)",
        "An arrow through each list of cells.",
        |drawn| drawn.each(|path| Ok(Mark::Arrow(drawn.path(path)?))),
    ),
];

impl Kind {
    pub fn name(&self) -> &'static str {
        self.usage.split('(').next().unwrap_or_default()
    }

    /// The mark that follows `draw`, with its arguments.
    pub fn of(expr: &Expr) -> Checked<(&'static Self, &[Expr])> {
        let names = || KINDS.iter().map(Self::name);
        let all = || format!("the marks are {}", names().collect::<Vec<_>>().join(", "));
        let ExprKind::Call(name, arguments) = &expr.kind else {
            let message = "`draw` takes a mark, as in `draw text(cell);`";
            return Err(Fault::new(expr.span, message).help(all()));
        };
        let Some(kind) = KINDS.iter().find(|kind| kind.name() == &*name.text) else {
            let fault = Fault::new(name.span, format!("there is no mark `{}`", name.text));
            return Err(fault.help(did_you_mean(&name.text, names()).unwrap_or_else(all)));
        };
        if !kind.arguments.contains(&arguments.len()) {
            let message = format!("this mark is written `{}`", kind.usage);
            return Err(Fault::new(expr.span, message));
        }
        Ok((kind, arguments))
    }
}

fn is_known(value: &Value) -> bool {
    match value {
        Value::Missing(_) => false,
        Value::Tuple(_) | Value::Array(_) => value.parts().all(|part| is_known(&part)),
        _ => true,
    }
}

/// The text of a value, unless that stands for an empty cell.
fn written(value: &Value) -> Option<CompactString> {
    Some(cell_text(value)).filter(|text| !["", " ", "-", ".", "_", "·"].contains(&text.as_str()))
}

impl Drawn<'_> {
    fn unfit(&self, wanted: &str, found: &Value) -> Fault {
        Fault::new(
            self.span,
            format!("this mark needs {wanted}, but has {}", found.quoted()),
        )
    }

    fn cell(&self, value: &Value) -> Checked<Point> {
        let is_near = |number: i64| (-FURTHEST..=FURTHEST).contains(&number);
        match *value {
            Value::Point(row, column) if is_near(row) && is_near(column) => Ok((row, column)),
            Value::Point(..) => {
                Err(self.unfit(&format!("a cell within {FURTHEST} of (0, 0)"), value))
            }
            _ => Err(self.unfit("a cell", value)),
        }
    }

    fn path(&self, value: &Value) -> Checked<Vec<Point>> {
        if !matches!(value, Value::Tuple(_) | Value::Array(_)) {
            return Err(self.unfit("a list of cells", value));
        }
        value.parts().map(|part| self.cell(&part)).collect()
    }

    fn pair(&self, value: &Value) -> Checked<[Point; 2]> {
        match self.path(value).as_deref() {
            Ok(&[first, second]) if first != second => Ok([first, second]),
            _ => Err(self.unfit("a pair of different cells", value)),
        }
    }

    /// A cell, or a pair of cells.
    fn place(&self, value: &Value) -> Checked<Between> {
        match value {
            Value::Tuple(_) | Value::Array(_) if value.width() == 2 => {
                let cells = self.path(value)?;
                cells
                    .try_into()
                    .map_err(|_| self.unfit("a pair of cells", value))
            }
            _ => Ok([self.cell(value)?; 2]),
        }
    }

    /// The items of a list, or else the keys whose items are true or above 0; each with that
    /// number.
    fn chosen(&self) -> Checked<Vec<(Value, i64)>> {
        let mut chosen = Vec::new();
        for (key, item) in self.known()? {
            match item.as_int() {
                _ if self.array.is_list() => chosen.push((item, 1)),
                Some(number @ 1..) => chosen.push((key, number)),
                Some(_) => {}
                None => return Err(self.unfit("a bool for each place", &item)),
            }
        }
        Ok(chosen)
    }

    fn each(&self, mark: impl Fn(&Value) -> Checked<Mark>) -> Checked<Vec<Mark>> {
        self.chosen()?
            .iter()
            .map(|(place, _)| mark(place))
            .collect()
    }

    fn each_text(
        &self,
        mark: impl Fn(&Value, CompactString) -> Checked<Mark>,
    ) -> Checked<Vec<Mark>> {
        let mut marks = Vec::new();
        for (key, item) in self.known()? {
            if let Some(text) = written(&item) {
                marks.push(mark(&key, text)?);
            }
        }
        Ok(marks)
    }

    /// The keys and items, but for those that are not yet known.
    fn known(&self) -> Checked<impl Iterator<Item = (Value, Value)>> {
        ITEMS.check(self.array.len(), self.span)?;
        Ok(self.array.entries().filter(|entry| is_known(&entry.1)))
    }

    fn style<T: Copy>(&self, what: &str, choices: &[(&str, T)]) -> Checked<T> {
        let Some(style) = self.style else {
            return Ok(choices[0].1);
        };
        let name = style.to_string();
        let found = choices.iter().find(|choice| choice.0 == name);
        found.map(|choice| choice.1).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
            Fault::new(self.span, format!("there is no {what} {}", style.quoted()))
                .help(format!("the {what}s are {}", names.join(", ")))
        })
    }
}

fn grid(drawn: &Drawn) -> Checked<Vec<Mark>> {
    let ruling = drawn.style("ruling", &RULINGS)?;
    drawn.each(|at| Ok(Mark::Cell(drawn.cell(at)?, ruling)))
}

fn borders(drawn: &Drawn) -> Checked<Vec<Mark>> {
    let mut marks = Vec::new();
    for (key, region) in drawn.known()? {
        let (row, column) = drawn.cell(&key)?;
        for beside in [(row, column + 1), (row + 1, column)] {
            let other = drawn.array.get(&Value::Point(beside.0, beside.1));
            if other.is_some_and(|other| other != region && is_known(&other)) {
                marks.push(Mark::Border([(row, column), beside]));
            }
        }
    }
    Ok(marks)
}

fn cages(drawn: &Drawn) -> Checked<Vec<Mark>> {
    let mut places = HashMap::new();
    let mut cages = Vec::<Vec<Point>>::new();
    for (key, name) in drawn.known()? {
        let place = *places.entry(name).or_insert_with(|| {
            cages.push(Vec::new());
            cages.len() - 1
        });
        cages[place].push(drawn.cell(&key)?);
    }
    Ok(cages.into_iter().map(Mark::Cage).collect())
}

fn split(drawn: &Drawn) -> Checked<Vec<Mark>> {
    let mut marks = Vec::new();
    for (key, pair) in drawn.known()? {
        let texts: Vec<_> = pair
            .parts()
            .map(|part| written(&part).unwrap_or_default())
            .collect();
        let texts = texts
            .try_into()
            .map_err(|_| drawn.unfit("two texts for each cell", &pair))?;
        marks.push(Mark::Split(drawn.cell(&key)?, texts));
    }
    Ok(marks)
}

fn shapes(drawn: &Drawn) -> Checked<Vec<Mark>> {
    let shape = drawn.style("shape", &Shape::ALL)?;
    let place = if shape.has_direction() {
        Drawn::pair
    } else {
        Drawn::place
    };
    drawn.each(|at| Ok(Mark::Shape(place(drawn, at)?, shape)))
}

fn lines(drawn: &Drawn) -> Checked<Vec<Mark>> {
    let mut marks = Vec::new();
    for (ends, count) in drawn.chosen()? {
        if count > 4 {
            return Err(drawn.unfit("at most 4 lines for an edge", &Value::Int(count)));
        }
        marks.push(Mark::Lines(drawn.pair(&ends)?, count as u8));
    }
    Ok(marks)
}
