//! Delay trees to nodes.

use analysis::hir::{self, ExprId, Part, Site, Source, Spec};
use analysis::tree::{self, Shape, Tree};
use analysis::{Db, Item, pattern, skinned};
use syntax::with_stack;

use crate::fault::Fault;
use crate::formats;
use crate::program::{Clause, Compiler, Field, Kind, Node, NodeId, Program};

/// The program for a spec, and the sites in it. `None` if `item` is no spec.
pub fn compile(db: &Db, item: Item) -> Option<(Program, Vec<Site>)> {
    let tree = &skinned::definition(db, item)?.tree;
    let mut compiler = Compiler::new(db, item);
    compiler.program.root = compiler.node(tree);
    compiler.resolve_units();
    Some((compiler.program, compiler.sites))
}

impl Compiler<'_> {
    fn node(&mut self, tree: &Tree) -> NodeId {
        if let Some(&known) = self.nodes.get(&tree.identity) {
            return known;
        }
        let kind = with_stack(|| self.kind(tree)).unwrap_or(Kind::Unknown);
        let mut has_cursor = tree.is_delayed() || matches!(kind, Kind::Rec(_));
        let [mut lazy, mut full] = [1_u64; 2];
        for (child, is_forced) in kind.children() {
            let child = &self.program.nodes[child];
            has_cursor |= child.has_cursor;
            let is_loaded = is_forced || !child.is_delayed;
            lazy = lazy.saturating_add(if is_loaded {
                child.weight[usize::from(is_forced)]
            } else {
                1
            });
            full = full.saturating_add(child.weight[1]);
        }
        self.sites.push(tree.origin.site());
        let (origin, is_delayed) = (tree.origin, tree.is_delayed());
        self.program.nodes.push(Node {
            kind,
            origin,
            is_delayed,
            has_cursor,
            weight: [lazy, full],
        });
        self.nodes.insert(tree.identity, self.program.nodes.len() - 1);
        self.program.nodes.len() - 1
    }

    fn kind(&mut self, tree: &Tree) -> Option<Kind> {
        let item = tree.origin.item;
        Some(match (&tree.shape, tree.origin.get(self.db)) {
            // These are checked, but cannot be loaded yet.
            (Shape::Path(_), Spec::Path { nocase: true, .. }) => return None,
            (Shape::Dir(_), Spec::Dir(it)) if it.is_closed || !it.lets.is_empty() => return None,
            (Shape::File, _) => Kind::File,
            (Shape::Link, _) => Kind::Link,
            (Shape::Option(inner), _) => Kind::Option(self.node(inner)),
            (Shape::Url(inner), _) => Kind::Url(self.node(inner)),
            (Shape::Rec { def, .. }, _) => Kind::Rec(*def),
            (Shape::Named { def, body, .. }, spec) => Kind::Named {
                def: *def,
                is_recursive: body.free.contains(def),
                body: self.node(body),
                arguments: match spec {
                    Spec::Name(name) if !tree.arguments(self.db).is_empty() => {
                        self.arguments(item, *name)
                    }
                    _ => Default::default(),
                },
            },
            (Shape::Path(inner), Spec::Path { path, .. }) => {
                Kind::Path(self.code(item, *path), self.node(inner))
            }
            (Shape::Where(inner), Spec::Where { this, check, .. }) => Kind::Where {
                this: self.variable(item, *this),
                check: self.check(item, *check),
                inner: self.node(inner),
            },
            (Shape::List { keyed, item: inner }, Spec::Comprehension { clauses, .. }) => {
                Kind::List {
                    is_keyed: *keyed,
                    item: self.node(inner),
                    clauses: clauses.iter().map(|clause| self.clause(item, clause)).collect(),
                }
            }
            (Shape::Dir(fields), _) => {
                let needs = self.forcing.needs(tree, false);
                let field = |(field, forced): (&tree::Field, &Option<ExprId>)| Field {
                    variable: self.variable(item, field.binder),
                    node: self.node(&field.tree),
                    is_forced: forced.is_some(),
                };
                let names = fields.iter().map(|field| field.name.clone()).collect();
                Kind::Dir { names, fields: fields.iter().zip(&needs.forced).map(field).collect() }
            }
            _ => Kind::Contents(formats::compile(self, tree)?),
        })
    }

    fn clause(&mut self, item: Item, clause: &hir::Clause) -> Clause {
        let hir::Clause::Generator { variable, source, .. } = clause else {
            return Clause::Guard(self.code(item, clause.expr()));
        };
        let variable = self.variable(item, *variable);
        let translate = match source {
            Source::List(list) => return Clause::Generator(variable, self.code(item, *list)),
            Source::Glob(_) => pattern::name_glob,
            Source::Regex(_) => pattern::name_regex,
        };
        let pattern = item.body(self.db).string(clause.expr());
        let pattern = pattern.map(|pattern| translate(pattern, item.dialect(self.db)));
        let skips_hidden = matches!(&pattern, Some(Ok(pattern)) if pattern.skips_hidden);
        let regex = pattern
            .ok_or(Fault::Unknown)
            .and_then(|it| crate::pattern::compile(it.map(|it| it.regex)));
        let site = self.site(item, Part::Expr(clause.expr()));
        Clause::Matches { variable, regex, skips_hidden, site }
    }
}
