//! Speaking of a model's variables and rules in the words of its spec.

use bt_core::Var;
use bt_render::picture::Highlight;

use crate::lowered::Lowered;
use crate::value::Value;

impl Lowered {
    /// The name of a variable's declaration, and its key there.
    pub fn name_and_key(&self, var: Var) -> (&str, Option<Value>) {
        let families = &self.parts.families;
        let family = families
            .iter()
            .rfind(|family| family.vars.first().is_some_and(|&first| first <= var))
            .expect("every variable is declared");
        (
            &family.name.text,
            family
                .array
                .as_ref()
                .map(|array| array.key(var.index() - family.vars[0].index())),
        )
    }

    /// A variable as a spec writes it, such as `cell[4, 7]`.
    pub fn var_name(&self, var: Var) -> String {
        match self.name_and_key(var) {
            (name, None) => name.into(),
            (name, Some(key)) if key.is_tuple() => {
                format!(
                    "{name}[{}]",
                    key.parts()
                        .map(|part| part.to_string())
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            }
            (name, Some(key)) => format!("{name}[{key}]"),
        }
    }

    /// A variable with a value, such as `cell[4, 7] = 2`.
    pub fn placed(&self, var: Var, code: i64) -> String {
        format!("{} = {}", self.var_name(var), self.value_of(var, code))
    }

    /// A rule's label, or else its source text.
    pub fn rule_label(&self, rule: usize) -> String {
        let rule = &self.parts.rules[rule];
        rule.label.as_deref().map_or_else(
            || {
                self.sources
                    .text(rule.span)
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" ")
            },
            String::from,
        )
    }

    /// The labels of some rules, each once.
    pub fn rule_labels(&self, rules: &[usize]) -> Vec<String> {
        let mut seen = hashbrown::HashSet::new();
        rules
            .iter()
            .map(|&rule| self.rule_label(rule))
            .filter(|label| seen.insert(label.clone()))
            .collect()
    }

    /// The key of a variable, if that is a point.
    pub fn point_of(&self, var: Var) -> Option<(i64, i64)> {
        if let Value::Point(row, column) = self.name_and_key(var).1? {
            Some((row, column))
        } else {
            None
        }
    }

    /// The cells or edges that `vars` stand for.
    pub fn highlight(&self, vars: impl Iterator<Item = Var>) -> Highlight {
        let mut own = Highlight::default();
        for key in vars.filter_map(|var| self.name_and_key(var).1) {
            match (&key, &key.parts().collect::<Vec<_>>()[..]) {
                (&Value::Point(row, column), _) => {
                    own.cells.insert((row, column));
                }
                (_, &[Value::Point(a, b), Value::Point(c, d)]) => own.edges.push([(a, b), (c, d)]),
                _ => {}
            }
        }
        own
    }

    /// The name of the spec's own file, without its folder.
    pub fn file_name(&self) -> &str {
        self.sources.0[0]
            .name()
            .rsplit(['/', '\\'])
            .next()
            .unwrap_or("")
    }
}
