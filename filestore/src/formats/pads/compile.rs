//! Compiles PADS types.

use std::sync::OnceLock;

use analysis::hir::{self, BinderId, BinderKind, Def, Expr, ExprId, Fixed, Site};
use analysis::tree::Origin;
use analysis::{Item, recursion};
use syntax::with_stack;

use crate::eval::Arguments;
use crate::program::Compiler;
use crate::program::pads::{Computed, Width};
use crate::program::pads::{Delimiter, ListEnd, Pads, PadsId, PadsNode, PadsType, Part};

impl Compiler<'_> {
    /// For the `pads` node at `origin`, which names the type `item`.
    pub fn pads_file(&mut self, origin: Origin, item: Item) -> PadsType {
        let arguments = match origin.get(self.db) {
            hir::Spec::Pads(name) => self.arguments(origin.item, *name),
            _ => Arguments::default(),
        };
        let (root, fingerprint) = (self.pads_type(item), self.fingerprint(item));
        let plain =
            PadsType { root, arguments, fingerprint, is_forgiving: false, unforgiving: None };
        match self.program.expressions.dialect.has_extensions() {
            true => {
                PadsType { is_forgiving: true, unforgiving: Some(plain.clone().into()), ..plain }
            }
            false => plain,
        }
    }

    fn pads_type(&mut self, item: Item) -> PadsId {
        if let Some(&known) = self.pads.get(&item) {
            return known;
        }
        // Its place is taken first, since the type may name itself.
        let id = self.add_pads(Pads::Unknown, item.site(hir::Part::Name));
        self.pads.insert(item, id);
        let body = item.body(self.db);
        if let Def::Pads(root) = body.def
            && !body.broken
            && recursion::is_sound(self.db, item)
        {
            let (kind, site) = (self.pads_kind(item, root), self.site(item, hir::Part::Pads(root)));
            self.program.pads[id] = PadsNode { kind, site };
        }
        id
    }

    fn add_pads(&mut self, kind: Pads, site: Site) -> PadsId {
        self.program.pads.push(PadsNode { kind, site });
        self.program.pads.len() - 1
    }

    fn pads_node(&mut self, item: Item, id: hir::PadsId) -> PadsId {
        match self.pads_kind(item, id) {
            Pads::Name(target) => target,
            kind => {
                let site = self.site(item, hir::Part::Pads(id));
                self.add_pads(kind, site)
            }
        }
    }

    fn pads_kind(&mut self, item: Item, id: hir::PadsId) -> Pads {
        with_stack(|| self.known_pads(item, id)).unwrap_or(Pads::Unknown)
    }

    fn known_pads(&mut self, item: Item, id: hir::PadsId) -> Option<Pads> {
        let body = item.body(self.db);
        let count = |id: &hir::PadsId| match body.pads[*id] {
            hir::Pads::Fixed(Fixed::Int(count)) => Some(count.try_into().unwrap_or(0)),
            _ => None,
        };
        Some(match &body.pads[id] {
            hir::Pads::Missing => return None,
            kind @ (hir::Pads::PaddedInt(width) | hir::Pads::PaddedFloat(width)) => Pads::Column {
                is_float: matches!(kind, hir::Pads::PaddedFloat(_)),
                width: match body.pads[*width] {
                    hir::Pads::Fixed(Fixed::Computed(it)) => {
                        Width::Computed(self.computed(item, it))
                    }
                    _ => Width::Fixed(count(width)?),
                },
            },
            hir::Pads::Int => Pads::Int,
            hir::Pads::Float => Pads::Float,
            hir::Pads::Fixed(_) => Pads::Token(self.delimiter(item, id)?),
            hir::Pads::String(end) => match count(end) {
                Some(width) => Pads::Width(width),
                None => Pads::Until(self.delimiter(item, *end)?),
            },
            hir::Pads::Name(name) => {
                let target = self.pads_type(item.target(self.db, *name)?);
                match self.arguments(item, *name) {
                    arguments if arguments.0.is_empty() => Pads::Name(target),
                    arguments => Pads::Call { target, arguments },
                }
            }
            hir::Pads::Tuple(parts) => self.tuple(item, parts),
            hir::Pads::Record(entries) => self.record(item, entries),
            hir::Pads::Variants(variants) => {
                let variant = |&(binder, pads): &(BinderId, _)| {
                    (body.binders[binder].name.clone(), self.pads_node(item, pads))
                };
                Pads::Variants {
                    variants: variants.iter().map(variant).collect(),
                    name: item.name(self.db),
                }
            }
            hir::Pads::List { item: inner, separator, terminator } => Pads::List {
                item: self.pads_node(item, *inner),
                separator: self.delimiter(item, *separator)?,
                end: match count(terminator) {
                    Some(count) => ListEnd::Count(count),
                    None => ListEnd::At(self.delimiter(item, *terminator)?),
                },
            },
            hir::Pads::Checked { value, pads, check } => Pads::Checked {
                variable: self.variable(item, *value),
                inner: self.pads_node(item, *pads),
                check: self.check(item, *check),
            },
        })
    }

    fn tuple(&mut self, item: Item, parts: &[hir::PadsId]) -> Pads {
        let part = |&part| {
            let pads = self.pads_node(item, part);
            Part { pads, is_kept: !is_literal(&self.program.pads, pads), variable: None }
        };
        Pads::Sequence { names: None, parts: parts.iter().map(part).collect() }
    }

    fn record(&mut self, item: Item, entries: &[(Option<BinderId>, hir::PadsId)]) -> Pads {
        let binders = &item.body(self.db).binders;
        let names =
            entries.iter().filter_map(|entry| Some(binders[entry.0?].name.clone())).collect();
        let part = |&(binder, pads): &(Option<BinderId>, _)| Part {
            pads: self.pads_node(item, pads),
            is_kept: binder.is_some(),
            variable: binder.map(|binder| self.variable(item, binder)).filter(|it| it.is_needed()),
        };
        Pads::Sequence { names: Some(names), parts: entries.iter().map(part).collect() }
    }

    fn delimiter(&mut self, item: Item, id: hir::PadsId) -> Option<Delimiter> {
        let body = item.body(self.db);
        let hir::Pads::Fixed(fixed) = &body.pads[id] else { return None };
        Some(match fixed {
            Fixed::Int(number) => Delimiter::Text(number.to_string().into()),
            Fixed::Text(text) => Delimiter::Text(text.to_vec().into()),
            Fixed::Eof => Delimiter::Eof,
            Fixed::Computed(expr) => Delimiter::Computed(self.computed(item, *expr)),
        })
    }

    fn computed(&mut self, item: Item, expr: ExprId) -> Computed {
        let body = item.body(self.db);
        let uses_data = body.descendants(expr).any(|it| match body.exprs[it] {
            Expr::Local(binder, _) => body.binders[binder].kind != BinderKind::Variable,
            _ => false,
        });
        Computed { code: self.code(item, expr), known: (!uses_data).then(OnceLock::new) }
    }
}

/// Whether a description is only literals, under whatever names, and so vanishes from a tuple.
fn is_literal(nodes: &[PadsNode], mut id: PadsId) -> bool {
    while let Pads::Name(target) | Pads::Call { target, .. } = nodes[id].kind {
        id = target;
    }
    match &nodes[id].kind {
        Pads::Token(token) => !matches!(token, Delimiter::Computed(_)),
        Pads::Sequence { names: None, parts } => parts.iter().all(|part| !part.is_kept),
        _ => false,
    }
}
