//! Renaming a name in every spec that shares it.
//!
//! The edits are tried first. They are refused unless each name still stands for what it did.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use bt_lower::analysis::{Analysis, Declaration, Target};
use bt_lower::load::Included;
use bt_syntax::ast::Span;
use ls_types::{TextEdit, WorkspaceEdit};
use walkdir::WalkDir;

use crate::files::{Files, name_of_path};
use crate::positions::Lines;
use crate::tuning::TUNING;
use crate::view::View;

/// The name of a file, and an offset in it.
type Place = (String, u32);

fn place(analysis: &Analysis, span: Span) -> Place {
    (
        analysis.sources.0[span.file as usize].name().into(),
        span.start,
    )
}

/// The declaration of the name at `offset`, or why it cannot be renamed.
pub fn renamable<'a>(view: &View<'a>, offset: u32) -> Result<&'a Declaration, String> {
    let analysis = view.analysis;
    let target = analysis.mention_at(offset).map(|own| own.target);
    let declaration = match target {
        Some(Target::Declared(id)) => analysis.declaration(id),
        Some(Target::BuiltIn(term)) => return Err(format!("`{}` is built in", term.name)),
        None => None,
    };
    declaration.ok_or("there is no declared name here".into())
}

/// The specs that may share a top-level name with this one: those in the editor, in its folders,
/// and beside the files that this one is made of.
fn neighbours(view: &View) -> Result<BTreeSet<String>, String> {
    let mut names: BTreeSet<_> = view.files.open.keys().cloned().collect();
    let mut walks: Vec<_> = view.files.roots.iter().map(WalkDir::new).collect();
    for source in &view.analysis.sources.0 {
        let folder = Path::new(source.name()).parent();
        if let Some(folder) = folder.filter(|own| own.is_absolute()) {
            names.insert(source.name().into());
            walks.push(WalkDir::new(folder).max_depth(1));
        }
    }
    let is_shown = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !name.starts_with('.') && name != "node_modules" && name != "target"
    };
    let entries = walks
        .into_iter()
        .flat_map(|walk| walk.into_iter().filter_entry(is_shown));
    for (count, entry) in entries.flatten().enumerate() {
        if count == TUNING.most_files_walked {
            return Err(
                "the open folder has too many files to look through; open a smaller one".into(),
            );
        }
        if entry.path().extension().is_some_and(|own| own == "bt") && entry.path().is_file() {
            names.insert(name_of_path(entry.path()));
        }
    }
    Ok(names)
}

/// The places in one spec that go with those that are `known`.
fn linked(spec: &Analysis, old: &str, known: &BTreeSet<Place>) -> Vec<Place> {
    let mut groups: Vec<Vec<Span>> = spec
        .replaced_params()
        .iter()
        .map(|pair| pair.to_vec())
        .collect();
    let mut by_declaration: HashMap<_, Vec<_>> = HashMap::new();
    for mention in &spec.mentions {
        if let Target::Declared(id) = mention.target
            && spec.sources.text(mention.span) == old
        {
            by_declaration.entry(id).or_default().push(mention.span);
        }
    }
    groups.extend(by_declaration.into_values());
    groups.retain(|group| group.iter().any(|&span| known.contains(&place(spec, span))));
    groups
        .concat()
        .into_iter()
        .map(|span| place(spec, span))
        .collect()
}

/// Whether a spec means the same with the files that are `edited`.
fn keeps_meaning(spec: &Analysis, edited: &HashMap<&str, String>, files: &Files) -> bool {
    let root = &spec.sources.0[0];
    let text = edited.get(root.name()).unwrap_or(root.inner());
    let after = Analysis::of(root.name(), text, |from, wanted| {
        let Included { name, text } = files.find(from, wanted)?;
        let text = edited.get(name.as_str()).cloned().unwrap_or(text);
        Ok(Included { name, text })
    });
    let errors = |own: &Analysis| own.problems.iter().filter(|own| own.is_error).count();
    let targets = |own: &Analysis| {
        own.mentions
            .iter()
            .map(|own| own.target)
            .collect::<Vec<_>>()
    };
    errors(&after) <= errors(spec) && targets(&after) == targets(spec)
}

pub fn rename(view: &View, offset: u32, new: &str) -> Result<WorkspaceEdit, String> {
    let declaration = renamable(view, offset)?;
    let old = &*declaration.name.text;
    if !bt_syntax::is_name(new) {
        return Err(format!("`{new}` cannot be a name"));
    }
    let files = view.files;
    let mut others = Vec::new();
    if declaration.scope.is_none() {
        for name in neighbours(view)? {
            if let Ok(text) = files.text(&name)
                && (text.contains(old) || text.contains("include"))
            {
                others.push(files.analyse(&name, &text));
            }
        }
    }
    let specs: Vec<_> = others.iter().chain([view.analysis]).collect();

    let mut places = BTreeSet::from([place(view.analysis, declaration.name.span)]);
    let mut count = 0;
    while count < places.len() {
        count = places.len();
        for spec in &specs {
            places.extend(linked(spec, old, &places));
        }
    }
    let mut by_file: BTreeMap<&str, Vec<u32>> = BTreeMap::new();
    for (name, start) in &places {
        by_file.entry(name).or_default().push(*start);
    }

    let mut edited = HashMap::new();
    let mut changes = HashMap::new();
    for (name, starts) in by_file {
        if files.is_built_in(name) {
            return Err(format!(
                "`{old}` is shared with {name}, which cannot be changed"
            ));
        }
        let text = files.text(name)?;
        let lines = Lines::of(&text);
        let (mut after, mut edits, mut done) = (String::new(), Vec::new(), 0);
        for start in starts {
            let end = start + old.len() as u32;
            after += &text[done..start as usize];
            after += new;
            done = end as usize;
            edits.push(TextEdit::new(
                lines.range(Span {
                    file: 0,
                    start,
                    end,
                }),
                new.into(),
            ));
        }
        edited.insert(name, after + &text[done..]);
        let uri = files.uri(name, &text).ok_or(format!("{name} has no URI"))?;
        changes.insert(uri, edits);
    }

    for spec in specs {
        let name = spec.sources.0[0].name();
        if !spec
            .sources
            .0
            .iter()
            .any(|own| edited.contains_key(own.name()))
        {
            continue;
        }
        if spec.may_hide(old) {
            return Err(format!(
                "{name} has a syntax error where `{old}` may be used; mend that first"
            ));
        }
        if !keeps_meaning(spec, &edited, files) {
            return Err(format!("`{new}` would clash with another name in {name}"));
        }
    }
    Ok(WorkspaceEdit::new(changes))
}
