//! Top-level names, in this file and in others, and the paths of those files.

use std::path::Path;

use analysis::hir::{Name, Namespace};
use analysis::layout::{PRIMITIVES, Primitive};
use analysis::names::Target;
use analysis::paths::route;
use analysis::text::count;
use analysis::{File, FileKind, Item};
use syntax::SyntaxKind as K;

use super::context::Context;
use super::{About, Candidate, CompletionKind, Group};
use crate::assists::{Borrowed, import_edit};
use crate::navigation::{Symbol, SymbolKind, Workspace, closeness};

/// How many names of files that are not imported are offered.
const MAX_UNIMPORTED: usize = 50;

/// The names that can be seen, and those that an import would bring.
pub(super) fn named(context: &Context, namespace: Namespace) -> Vec<Candidate> {
    // The host's modules, constructors, fields and operators share the helpers' namespace.
    let is_name = |name: &Name| {
        name.starts_with(|c: char| c.is_ascii_lowercase() || c == '_')
            || namespace == Namespace::Layout
    };
    let visible = context.scope().visible(context.db, namespace).into_iter();
    let visible = visible.filter(|(name, _)| is_name(name));
    let mut all: Vec<Candidate> =
        visible.map(|(name, item)| candidate(context, name, item)).collect();
    all.extend(unimported(context, namespace));
    all
}

fn candidate(context: &Context, name: Name, item: Item) -> Candidate {
    let symbol = Symbol::Global(item, name.clone());
    let kind = CompletionKind::Symbol(symbol.kind(context.db));
    // Recursion is rare, so a definition's own name waits behind the rest.
    let group = if Some(item) == context.item { Group::Library } else { Group::Defined };
    Candidate::new(name, kind, group, About::Symbol(symbol))
}

/// Whether a name at the cursor may take arguments, and has none yet.
pub(super) fn lacks_arguments(context: &Context) -> bool {
    context.token.parent().and_then(|name| name.parent()).is_some_and(|holder| {
        matches!(holder.kind(), K::NameSpec | K::PadsSpec | K::NamePads | K::NameData)
            && holder.children().all(|it| it.kind() != K::Arguments)
    })
}

/// The name with a hole for each parameter, if it has any.
pub(super) fn call(context: &Context, name: &Name, item: Item) -> Option<String> {
    let body = item.body(context.db);
    let holes =
        (1..).zip(&body.parameters).map(|(n, &it)| format!("${{{n}:{}}}", body.binders[it].name));
    (!body.parameters.is_empty())
        .then(|| format!("{name}({})", holes.collect::<Vec<_>>().join(", ")))
}

fn unimported(context: &Context, namespace: Namespace) -> Vec<Candidate> {
    let db = context.db;
    // An `open` brings no skins, and the host's values are the host's business.
    let is_offered = context.file.dialect(db).skins_cross_files()
        || matches!(namespace, Namespace::Spec | Namespace::Pads);
    let files = if is_offered { importable(context) } else { Vec::new() };
    let mut found = Vec::new();
    for (order, file) in files.into_iter().enumerate() {
        let names = file.index(db).names(namespace);
        found.extend(
            names.filter_map(|name| Some((closeness(context.typed, name)?, order, name, file))),
        );
    }
    found.sort_unstable_by_key(|&(closeness, order, name, _)| (closeness, order, name));
    let is_free = |name| context.scope().lookup(db, namespace, name) == Target::Unknown;
    let borrowed = std::cell::LazyCell::new(|| Borrowed::of(db, context.file));
    let offer = |(_, _, name, file): (_, _, &Name, File)| {
        // An import that comes unasked must not change what other names mean.
        borrowed.redefined_by(db, file).is_none().then_some(())?;
        let item = *file.index(db).definitions(namespace, name).first()?;
        let own = candidate(context, name.clone(), item);
        Some(Candidate {
            group: Group::Unimported,
            import: Some((file, import_edit(db, context.file, file)?)),
            ..own
        })
    };
    found.into_iter().filter(|it| is_free(it.2)).filter_map(offer).take(MAX_UNIMPORTED).collect()
}

/// The files that this one could import and does not, by path.
fn importable(context: &Context) -> Vec<File> {
    let db = context.db;
    let own = context.file.kind(db);
    if own == FileKind::Layout {
        return Vec::new();
    }
    let others = context.file.index(db).imports.iter().filter(|it| Some(it.item) != context.item);
    let imported: rustc_hash::FxHashSet<File> = others.filter_map(|it| it.target(db)).collect();
    let mut files = Workspace::new(db).files();
    files.retain(|&file| {
        let kind = FileKind::from_path(file.path(db));
        file != context.file
            && !imported.contains(&file)
            && kind.is_some_and(|it| it.is_hosted() == own.is_hosted())
    });
    files
}

/// The nearest first.
pub(super) fn paths(context: &Context, is_quoted: bool) -> Vec<Candidate> {
    let db = context.db;
    let folder = context.file.path(db).parent().unwrap_or(Path::new(""));
    let path = |file: File| route(folder, file.path(db));
    let files = importable(context).into_iter().filter(|file| !file.kind(db).is_hosted());
    let mut paths: Vec<String> = files.filter_map(path).collect();
    paths.sort_by_key(|path| path.matches('/').count());
    let candidate = |path: String| {
        let escaped = path.replace('\\', "\\\\").replace('"', "\\\"");
        let text = Some(if is_quoted { escaped } else { format!("\"{escaped}\"") });
        let about = About::text(None, None);
        Candidate { text, ..Candidate::new(path, CompletionKind::File, Group::Fitting, about) }
    };
    paths.into_iter().map(candidate).collect()
}

/// Those with a size come first, since only they can describe a file.
pub(super) fn primitives() -> Vec<Candidate> {
    let candidate = |name: &str| {
        let primitive = Primitive::named(name);
        let size = primitive.and_then(|it| Some((it.rep(), count(it.size?, "byte", "bytes"))));
        let detail = size.map(|(rep, size)| format!("{rep}, {size}"));
        let group = if detail.is_some() { Group::Keyword } else { Group::Library };
        let kind = CompletionKind::Symbol(SymbolKind::LayoutAlias);
        Candidate::new(name, kind, group, About::text(detail.as_deref(), None))
    };
    PRIMITIVES.into_iter().chain(["Type"]).map(candidate).collect()
}
