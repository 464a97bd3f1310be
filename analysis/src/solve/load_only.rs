//! Writes the cheapest skin that loads some fields and what they depend on.

mod plan;
#[cfg(test)]
mod tests;
mod write;

use syntax::format::format;

use crate::hir::{Def, Name, Namespace};
use crate::names::{Scope, Target};
use crate::skinned::{definition, subtrees};
use crate::tree::Tree;
use crate::{Db, File, FileKind, Item};

pub struct LoadOnly {
    pub name: String,
    /// The skin, then any skin that it uses: each a name and a body.
    definitions: Vec<(String, String)>,
    /// Whether the skin changes anything.
    pub has_effect: bool,
    /// The spec with the skin applied.
    pub tree: Tree,
    /// Where the dialect keeps a skin from doing all that was asked.
    pub notes: Vec<String>,
}

/// A skin for use in `file`. Each of `needs` is a path of field names, such as `subs.name`.
pub fn load_only(
    db: &Db,
    file: File,
    spec: Item,
    needs: &[&str],
    name: Option<&str>,
) -> Result<LoadOnly, String> {
    let before = operand(db, file, spec)?;
    let plan = plan::plan(db, spec, &before, needs)?;
    let name = name.map_or_else(
        || fresh_name(db, file, Namespace::Skin, &format!("only{}", suffix(needs))),
        String::from,
    );
    let helper = fresh_name(
        db,
        file,
        Namespace::Skin,
        if name == "loadAll" { "loadEverything" } else { "loadAll" },
    );
    let (body, uses_helper) = write::skin(&before, &plan.tree, &helper);
    let mut definitions = vec![(name.clone(), body)];
    definitions.extend(uses_helper.then(|| (helper.clone(), format!("><; map({helper})"))));
    let has_effect = before.pattern != plan.tree.pattern;
    Ok(LoadOnly { name, definitions, has_effect, tree: plan.tree, notes: plan.notes })
}

impl LoadOnly {
    /// Formatted, as it is written in a file of this kind.
    pub fn source(&self, kind: FileKind) -> String {
        let keyword = if kind == FileKind::Forest { "skin " } else { "" };
        let lines =
            self.definitions.iter().map(|(name, body)| format!("{keyword}{name} = {body}\n"));
        let text: String = lines.collect();
        match kind {
            FileKind::Ocaml => format(&format!("[%%skin {{|\n  {text}|}}]\n"), kind),
            _ => format(&text, kind),
        }
    }
}

/// What `spec @ h` starts from.
fn operand(db: &Db, file: File, spec: Item) -> Result<Tree, String> {
    let name = spec.name(db);
    if !spec.dialect(db).skins_cross_files() && spec.file(db) != file {
        let home = spec.file(db).name(db);
        return Err(format!(
            "OCaml Forest's skins cannot look into another module's `{name}`; write the skin in {home}"
        ));
    }
    let body = spec.body(db);
    let is_fine =
        definition(db, spec).is_some_and(|it| !it.tree.has_error && it.mismatches.is_empty());
    match body.def {
        Def::Spec(root) if is_fine && !body.broken => subtrees(db, spec).remove(&root),
        _ => None,
    }
    .ok_or_else(|| format!("`{name}` has errors; mend them first"))
}

/// `BsnGws` for `bsn` and `gws`.
pub fn suffix(needs: &[&str]) -> String {
    const NAMED: usize = 3;
    let words =
        needs.iter().take(NAMED).flat_map(|need| need.split(|c: char| !c.is_ascii_alphanumeric()));
    let words =
        words.chain((needs.len() > NAMED).then_some("andOthers")).filter(|word| !word.is_empty());
    words.map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect()
}

/// `wanted`, with a number after it if that is taken.
pub fn fresh_name(db: &Db, file: File, namespace: Namespace, wanted: &str) -> String {
    let is_free = |name: &String| {
        Scope::of_file(file).lookup(db, namespace, &Name::new(name)) == Target::Unknown
    };
    let mut names = std::iter::once(wanted.to_owned()).chain((2..).map(|n| format!("{wanted}{n}")));
    names.find(is_free).unwrap_or_default()
}
