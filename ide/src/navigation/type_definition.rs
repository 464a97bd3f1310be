//! From a value to what declares its type.

use analysis::hir::{BinderKind, Def, Expr, Facet, Part, Pat, Site, Term};
use analysis::types::{Type, Types};
use analysis::{Database, Db, File, FileRange, TextSize};
use syntax::outline::ItemKind;

use super::mentions::{Role, mention_at};
use super::symbol::Symbol;
use super::workspace::Workspace;
use super::{Definitions, Destination, destination};
use crate::sites::{Parses, sites_at};

/// The specs, types and layouts in the type of what is at the cursor, seen through lists,
/// options, tuples and functions. A record without a name leads to its own `{ … }`.
pub fn type_definition(db: &Database, file: File, offset: TextSize) -> Option<Definitions> {
    let (origin, mut sites) = match mention_at(db, file, offset) {
        Some(mention) => {
            let sites = match mention.role {
                Role::Use(part) if let Some(sites) = of_use(db, mention.item.site(part)) => sites,
                _ => {
                    of_symbols(db, &Workspace::new(db).meanings(&mention), mention.is_declaration())
                }
            };
            (mention.range, sites)
        }
        None => match Workspace::new(db).entry_at(file, offset) {
            Some((range, fields)) => (range, of_symbols(db, &fields, false)),
            None => {
                let (site, range) = sites_at(db, file, offset).into_iter().next()?;
                (range, of_use(db, site)?)
            }
        },
    };
    let mut seen = rustc_hash::FxHashSet::default();
    sites.retain(|site| seen.insert(*site));
    let parses = Parses::new(db);
    let targets: Vec<Destination> = sites.into_iter().map(|site| target(&parses, site)).collect();
    (!targets.is_empty()).then_some(Definitions { origin, targets })
}

/// A part of an expression or a pattern has a type of its own, which may say more than that of the
/// name's declaration.
fn of_use(db: &Db, Site { item, part }: Site) -> Option<Vec<Site>> {
    let body = item.body(db);
    let part = match part {
        Part::Expr(_) | Part::Pat(_) => part,
        Part::Label(id) => Part::Expr(id),
        Part::PatLabel(id, _) if !matches!(body.pats[id], Pat::Record(_)) => Part::Pat(id),
        Part::Ref(id) => Part::Expr(body.exprs.iter().find(|(_, it)| **it == Expr::Global(id))?.0),
        _ => return None,
    };
    Some(Types::of(db, item).part(part).map(Type::declarations).unwrap_or_default())
}

fn of_symbols(db: &Db, symbols: &[Symbol], is_declaration: bool) -> Vec<Site> {
    let of_symbol = |symbol: &Symbol| {
        let (item, body) = (symbol.item(), symbol.item().body(db));
        let types = Types::of(db, item);
        let ty = match (symbol, &body.def) {
            (Symbol::Local(_, binder), Def::Struct { fields, .. }) => {
                let &(_, mut term) = fields.iter().find(|(it, _)| it == binder)?;
                while let Term::Array { item: inner, .. } | Term::Annotated { term: inner, .. } =
                    body.terms[term]
                {
                    term = inner;
                }
                let Term::Name(name) = body.terms[term] else { return None };
                return Some(vec![item.target(db, name)?.site(Part::Name)]);
            }
            (Symbol::Local(_, binder), _) => match body.binders[*binder].kind {
                BinderKind::Variant(_) | BinderKind::DataVariant(_) => {
                    return Some(vec![item.site(Part::Name)]);
                }
                _ => types.binder(*binder, Facet::Value),
            },
            (Symbol::Global(_, name), Def::Helpers { .. }) => types.helper(item, name),
            _ if item.kind(db) == ItemKind::Skin => None,
            // A name is its own type; where it is defined, what it is made of says more.
            _ => types.definition().filter(|_| is_declaration),
        };
        let found = ty.map(Type::declarations).unwrap_or_default();
        let is_type = matches!(symbol, Symbol::Global(..))
            && !matches!(item.kind(db), ItemKind::Skin | ItemKind::Helper | ItemKind::Foreign);
        Some(if found.is_empty() && is_type { vec![item.site(Part::Name)] } else { found })
    };
    symbols.iter().filter_map(of_symbol).flatten().collect()
}

fn target(parses: &Parses, site: Site) -> Destination {
    if site.part == Part::Name {
        return destination(parses, &Symbol::Global(site.item, site.item.name(parses.db)));
    }
    let whole = site.locate(parses.db);
    let opening = parses.node(site).and_then(|node| node.first_token());
    let range = opening.map_or(whole.range, |it| it.text_range() + site.item.start(parses.db));
    Destination { name: FileRange { range, ..whole }, whole: whole.range.cover(range) }
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use super::*;
    use crate::tests::at_each_cursor;

    fn check(text: &str, expect: Expect) {
        expect.assert_eq(&at_each_cursor(text, |fixture, file, offset| {
            let db = &fixture.db;
            let Some(found) = type_definition(db, file, offset) else { return "nothing\n".into() };
            let target = |it: &Destination| {
                let text = it.name.file.text(db);
                let line = text[..it.name.range.start().into()].matches('\n').count() + 1;
                format!("{} ({}:{line})", &text[it.name.range], it.name.file.name(db))
            };
            let targets = Vec::from_iter(found.targets.iter().map(target));
            format!("{} → {}\n", &file.text(db)[found.origin], targets.join(", "))
        }));
    }

    #[test]
    fn values_lead_to_what_describes_them() {
        check(
            r#"
//- main.forest
import "rows.forest"
d = dir {
  ‸index is "i" :: pads rows option;
  ‸inner is "n" :: dir { ‸plain is "p" :: file };
  one is "o" :: pads row where $‸this.‸state <> ‸Off 0 && ‸this_md.num_errors = 0$;
  all is [$‸r.‸name ^ ‸inner.plain$ :: file | ‸r <- $‸keep [one]$]
}
let ‸keep all = $List.filter (fun { ‸state; _ } -> match state with ‸On _ -> true | _ -> false) all$
//- rows.forest
ptype row = { name : Pstring(","); state : state }
ptype ‸rows = ‸row Plist("\n", EOF)
pdatatype state = ‸On of Pint | Off of Pint
"#,
            expect![[r#"
                index → rows (rows.forest:2)
                inner → dir (main.forest:4)
                nothing
                this → row (rows.forest:1)
                state → state (rows.forest:3)
                Off → state (rows.forest:3)
                this_md → row (rows.forest:1)
                r → row (rows.forest:1)
                nothing
                inner → dir (main.forest:4)
                r → row (rows.forest:1)
                keep → row (rows.forest:1)
                keep → row (rows.forest:1)
                state → state (rows.forest:3)
                On → state (rows.forest:3)
                rows → row (rows.forest:1)
                row → row (rows.forest:1)
                On → state (rows.forest:3)
            "#]],
        );
    }

    #[test]
    fn data_types_parameters_and_lets() {
        check(
            r#"
type stop = { id : string; ‸kind : kind option; ‸at : { x : int } }
type kind = ‸Bus of int | Tram of int
type ‸stops = stop list
part(‸first) = $first.id$ :: file
feed = zip (dir {
  ‸stops is "stops.txt" :: csv stop;
  let ‸one = $List.hd stops$;
  own is part(‸one)
})
"#,
            expect![[r#"
                kind → kind (main.forest:2)
                at → { (main.forest:1)
                Bus → kind (main.forest:2)
                stops → stop (main.forest:1)
                first → stop (main.forest:1)
                stops → stop (main.forest:1)
                one → stop (main.forest:1)
                one → stop (main.forest:1)
            "#]],
        );
    }

    #[test]
    fn skins_and_layouts() {
        check(
            r#"
//- main.forest
import "h.layout"
part = dir { ‸head is "h" :: binary Head }
d = dir { parts is [f :: part | f <- matches GL "*"] }
‸lazy = d @ (‸parts(<>); {‸_}; ‸h)
skin h = _
//- h.layout
Word = U16Le;
struct Head { ‸size : Word[2], ‸flags : U8 }
"#,
            expect![[r#"
                head → Head (h.layout:2)
                lazy → d (main.forest:3)
                parts → part (main.forest:2)
                _ → part (main.forest:2)
                nothing
                size → Word (h.layout:1)
                nothing
            "#]],
        );
    }
}
