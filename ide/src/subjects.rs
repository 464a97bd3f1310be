//! What the cursor asks of a filestore. Whoever can read the disk answers.

use analysis::graph::reachable;
use analysis::hir::{
    BinderId, BinderKind, Body, Clause, Data, Def, Expr, ExprId, Name, Pads, Part, Source, Spec,
    SpecId,
};
use analysis::skinned::subtrees;
use analysis::tree::Origin;
use analysis::{Db, File, Item, TextRange, TextSize};
use rustc_hash::FxHashSet;
use syntax::literal::{quote, unquote};

use crate::sites::{item_at, sites_at};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    /// The value of a spec.
    Node(Origin),
    /// The names that a comprehension's pattern finds.
    Pattern { origin: Origin, expr: ExprId },
    /// `expr` is all or part of `whole`, which is a `$…$` of the spec at `origin`.
    Expr { origin: Origin, whole: ExprId, expr: ExprId, text: String },
    /// A generator's variable or a parameter.
    Variable { origin: Origin, binder: BinderId, name: Name },
    /// A field of a record type that has these `names`.
    Member { names: Vec<Name>, name: Name },
}

pub struct Subjects {
    pub item: Item,
    pub range: TextRange,
    /// The most particular first. Never empty.
    pub all: Vec<Subject>,
}

/// A path or a glob that is being typed.
#[derive(Debug, PartialEq, Eq)]
pub struct PathSlot {
    /// The path spec or the comprehension.
    pub origin: Origin,
    pub is_glob: bool,
    /// Up to and with the last `/` before the cursor, and from there to the cursor.
    pub folder: Vec<u8>,
    pub typed: Vec<u8>,
    /// The name that a completion replaces.
    pub range: TextRange,
}

/// `item`, and every definition that it uses.
pub fn used_by(db: &Db, item: Item) -> FxHashSet<Item> {
    reachable([item], |it| {
        it.body(db).refs.iter().filter_map(|(id, _)| it.target(db, id)).collect()
    })
}

/// The file specs under `root` whose descriptions may use the type `owner`, or hold it.
pub fn files_described_by(db: &Db, root: Item, owner: Item) -> Vec<Origin> {
    let of_item = |item: Item| {
        let (body, map) = (item.body(db), item.source_map(db));
        let leads_there = move |spec: SpecId| {
            let range = map.range(Part::Spec(spec)).unwrap_or_default();
            let is_inside =
                |id| map.range(Part::Ref(id)).is_some_and(|it| range.contains_range(it));
            let mut targets = body
                .refs
                .iter()
                .filter(|it| is_inside(it.0))
                .filter_map(|it| item.target(db, it.0));
            item == owner || targets.any(|it| used_by(db, it).contains(&owner))
        };
        let is_file =
            |spec: &Spec| matches!(spec, Spec::Formatted(_) | Spec::Pads(_) | Spec::Binary(_));
        let files = body.specs.iter().filter(move |(id, spec)| is_file(spec) && leads_there(*id));
        files.map(move |(spec, _)| Origin { item, spec })
    };
    used_by(db, root).into_iter().flat_map(of_item).collect()
}

pub fn subjects_at(db: &Db, file: File, offset: TextSize) -> Option<Subjects> {
    let sites = sites_at(db, file, into_quote(db, file, offset));
    let &(first, range) = sites.first()?;
    let (item, body) = (first.item, first.item.body(db));
    let node = |spec| Some(vec![Subject::Node(subtrees(db, item).get(&spec)?.origin)]);
    let all = sites.iter().find_map(|(site, _)| match site.part {
        Part::Name if let Def::Spec(root) = body.def => Some(node(root)),
        Part::Spec(id) if let Some(expr) = pattern_after(db, item, id, offset) => {
            Some(of_expr(db, item, expr))
        }
        Part::Spec(id) | Part::At(id) => Some(node(id)),
        Part::Binder(id) | Part::Key(id) => match body.binders[id].kind {
            BinderKind::Field(spec) => Some(node(spec)),
            BinderKind::Let(value) => Some(of_expr(db, item, value)),
            BinderKind::Variable => None,
            _ => Some(of_binder(db, item, id).map(|it| vec![it])),
        },
        Part::Expr(id) => Some(match owner(body, id) {
            Some((spec, whole)) if is_path(body, spec, whole) && body.string(whole).is_some() => {
                node(spec)
            }
            _ => of_expr(db, item, id),
        }),
        Part::Skin(_) | Part::Test(_) => Some(None),
        _ => None,
    })??;
    (!all.is_empty()).then_some(Subjects { item, range, all })
}

/// A `$` counts as a part of what it encloses.
fn into_quote(db: &Db, file: File, offset: TextSize) -> TextSize {
    let Some(rest) = file.text(db)[offset.into()..].strip_prefix('$') else { return offset };
    let after = offset + TextSize::new((1 + rest.len() - rest.trim_start().len()) as u32);
    let mut inside = sites_at(db, file, after).into_iter();
    let opens =
        inside.any(|(site, range)| matches!(site.part, Part::Expr(_)) && range.start() == after);
    if opens { after } else { offset }
}

fn is_path(body: &Body, spec: SpecId, expr: ExprId) -> bool {
    matches!(body.specs[spec], Spec::Path { path, .. } if path == expr)
}

/// Whether `expr` is a pattern of this spec, and if so whether it is a glob.
fn pattern_kind(body: &Body, spec: SpecId, expr: ExprId) -> Option<bool> {
    let Spec::Comprehension { clauses, .. } = &body.specs[spec] else { return None };
    clauses.iter().find_map(|clause| match *clause {
        Clause::Generator { source: Source::Glob(it), .. } if it == expr => Some(true),
        Clause::Generator { source: Source::Regex(it), .. } if it == expr => Some(false),
        _ => None,
    })
}

/// The pattern of this spec on whose `<- matches GL` the cursor is.
fn pattern_after(db: &Db, item: Item, spec: SpecId, offset: TextSize) -> Option<ExprId> {
    let Spec::Comprehension { clauses, .. } = &item.body(db).specs[spec] else { return None };
    let (map, offset) = (item.source_map(db), offset.checked_sub(item.start(db))?);
    clauses.iter().find_map(|clause| match *clause {
        Clause::Generator { variable, source: Source::Glob(it) | Source::Regex(it), .. } => {
            let words =
                map.range(Part::Binder(variable))?.end()..map.range(Part::Expr(it))?.start();
            words.contains(&offset).then_some(it)
        }
        _ => None,
    })
}

/// The spec that holds an expression, and the outermost expression around it.
fn owner(body: &Body, expr: ExprId) -> Option<(SpecId, ExprId)> {
    body.specs.iter().find_map(|(spec, _)| {
        let holds = |whole: &ExprId| body.descendants(*whole).any(|it| it == expr);
        Some((spec, body.spec_exprs(spec).into_iter().find(holds)?))
    })
}

/// The part at the cursor, if it has a value of its own; then the whole.
fn of_expr(db: &Db, item: Item, expr: ExprId) -> Option<Vec<Subject>> {
    let (body, map) = (item.body(db), item.source_map(db));
    let (spec, whole) = owner(body, expr)?;
    let origin = Origin { item, spec };
    let of = |expr: ExprId| {
        let range = map.range(Part::Expr(expr))?;
        let is_bound = |binder: BinderId| match body.binders[binder].kind {
            BinderKind::Variable => {
                map.range(Part::Binder(binder)).is_some_and(|it| range.contains_range(it))
            }
            BinderKind::DataField(_) | BinderKind::DataValue(_) => false,
            _ => true,
        };
        let is_open = |it| matches!(body.exprs[it], Expr::Local(binder, _) if !is_bound(binder));
        let is_telling =
            !matches!(body.exprs[expr], Expr::Literal(_)) && !body.descendants(expr).any(is_open);
        let text = Vec::from_iter(item.text(db)[range].split_whitespace()).join(" ");
        is_telling.then_some(Subject::Expr { origin, whole, expr, text })
    };
    let part = (expr != whole).then(|| of(expr)).flatten();
    let pattern = pattern_kind(body, spec, whole).map(|_| Subject::Pattern { origin, expr: whole });
    Some([part, of(whole), pattern].into_iter().flatten().collect())
}

fn of_binder(db: &Db, item: Item, binder: BinderId) -> Option<Subject> {
    let (body, name) = (item.body(db), item.body(db).binders[binder].name.clone());
    let variable =
        |spec| Subject::Variable { origin: Origin { item, spec }, binder, name: name.clone() };
    let generates = |spec: &Spec| matches!(spec, Spec::Comprehension { clauses, .. } if clauses.iter().any(|it| it.variable() == Some(binder)));
    match (body.binders[binder].kind, &body.def) {
        (BinderKind::Generator, _) => {
            Some(variable(body.specs.iter().find(|it| generates(it.1))?.0))
        }
        (BinderKind::Parameter, Def::Spec(root)) => {
            Some(variable(subtrees(db, item).get(root)?.origin.spec))
        }
        _ => {
            let siblings = records(body).find(|fields| fields.contains(&binder))?;
            let names = siblings.iter().map(|&it| body.binders[it].name.clone()).collect();
            Some(Subject::Member { names, name })
        }
    }
}

/// The fields of each record type in a definition.
fn records(body: &Body) -> impl Iterator<Item = Vec<BinderId>> {
    let of_data = body.data.values().filter_map(|data| match data {
        Data::Record { fields, .. } => Some(fields.iter().map(|it| it.binder).collect()),
        _ => None,
    });
    let of_pads = body.pads.values().filter_map(|pads| match pads {
        Pads::Record(entries) => Some(entries.iter().filter_map(|it| it.0).collect()),
        _ => None,
    });
    let of_struct = match &body.def {
        Def::Struct { fields, .. } => Some(fields.iter().map(|it| it.0).collect()),
        _ => None,
    };
    of_data.chain(of_pads).chain(of_struct)
}

/// The path or the pattern at the cursor, written out or computed: its spec, its expression, and
/// whether it is a pattern.
pub fn path_at(db: &Db, file: File, offset: TextSize) -> Option<(Origin, ExprId, TextRange, bool)> {
    let item = item_at(db, file, offset)?;
    let (body, map) = (item.body(db), item.source_map(db));
    let here = map.iter().filter(|it| (it.1 + item.start(db)).contains_inclusive(offset));
    here.into_iter().find_map(|(part, range)| {
        let Part::Expr(expr) = part else { return None };
        let has_it =
            |&spec: &SpecId| is_path(body, spec, expr) || pattern_kind(body, spec, expr).is_some();
        let spec = body.specs.iter().map(|it| it.0).find(has_it)?;
        Some((Origin { item, spec }, expr, range + item.start(db), !is_path(body, spec, expr)))
    })
}

/// Inside the quotes of a path or a glob, of which the second may not be typed yet.
pub fn path_slot(db: &Db, file: File, offset: TextSize) -> Option<PathSlot> {
    let (origin, expr, range, is_glob) = path_at(db, file, offset)?;
    let body = origin.item.body(db);
    body.string(expr).filter(|_| pattern_kind(body, origin.spec, expr) != Some(false))?;
    let text = file.text(db);
    let before = text[TextRange::new(range.start(), offset)].strip_prefix('"')?;
    let after = &text[TextRange::new(offset, range.end())];
    if after.is_empty() && before.ends_with('"') && !before.ends_with("\\\"") {
        return None;
    }
    let (folder, typed) = before.split_at(before.rfind('/').map_or(0, |at| at + 1));
    let rest = after.strip_suffix('"').and_then(|it| it.split('/').next()).unwrap_or_default();
    let [folder_bytes, typed_bytes] = [folder, typed].map(|it| unquote(&format!("\"{it}\"")));
    let range = TextRange::new(offset - TextSize::of(typed), offset + TextSize::of(rest));
    Some(PathSlot { origin, is_glob, folder: folder_bytes, typed: typed_bytes, range })
}

impl PathSlot {
    /// `name` as it must be written here to stand for itself.
    pub fn spelling(&self, name: &[u8]) -> String {
        let escaped = name.iter().flat_map(|&byte| match byte {
            b'*' | b'?' | b'[' | b'{' if self.is_glob => vec![b'[', byte, b']'],
            b'\\' if self.is_glob => vec![byte; 2],
            _ => vec![byte],
        });
        let token = quote(&Vec::from_iter(escaped));
        token[1..token.len() - 1].into()
    }
}
