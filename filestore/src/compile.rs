//! Delay trees to nodes.

use analysis::hir::{self, BinderId, BinderKind, Expr, ExprId, Part, Site, Source, Spec};
use analysis::tree::{self, Shape, Tree};
use analysis::{Db, Item, generated, skinned, types};
use syntax::with_stack;

use crate::eval::{Arguments, Code};
use crate::formats;
use crate::program::{
    Clause, Compiler, Field, Kind, Let, Node, NodeId, Parameter, PathCode, Pattern, Program,
};

/// The program for a spec, and the sites in it. `None` if `item` is no spec.
pub fn compile(db: &Db, item: Item) -> Option<(Program, Vec<Site>)> {
    let tree = &skinned::definition(db, item)?.tree;
    let mut compiler = Compiler::new(db, item);
    compiler.program.root = compiler.node(tree);
    compiler.parameters(item);
    compiler.resolve_units();
    Some((compiler.program, compiler.sites))
}

impl Compiler<'_> {
    fn parameters(&mut self, item: Item) {
        let binders = &item.body(self.db).parameters;
        if let Kind::Named { arguments, .. } = &mut self.program.nodes[self.program.root].kind
            && !binders.is_empty()
        {
            *arguments = None;
            let typed = binders.iter().zip(types::parameters(self.db, item));
            let parameter = |(&binder, (name, ty))| Parameter { name, binder, ty };
            self.program.parameters = typed.map(parameter).collect();
        }
    }

    fn node(&mut self, tree: &Tree) -> NodeId {
        if let Some(&known) = self.nodes.get(&tree.identity) {
            return known;
        }
        let kind = with_stack(|| self.kind(tree)).unwrap_or(Kind::Unknown);
        let mut has_cursor = tree.is_delayed() || matches!(kind, Kind::Rec(..));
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
        let inputs = if let Kind::Contents(_) = kind { self.inputs(tree) } else { Vec::new() };
        let (origin, is_delayed) = (tree.origin, tree.is_delayed());
        self.program.nodes.push(Node {
            kind,
            origin,
            is_delayed,
            has_cursor,
            weight: [lazy, full],
            inputs,
        });
        self.nodes.insert(tree.identity, self.program.nodes.len() - 1);
        self.program.nodes.len() - 1
    }

    fn kind(&mut self, tree: &Tree) -> Option<Kind> {
        let item = tree.origin.item;
        Some(match (&tree.shape, tree.origin.get(self.db)) {
            (Shape::File, _) => Kind::File,
            (Shape::Link, _) => Kind::Link,
            (Shape::Any, _) => Kind::Any,
            (Shape::Absent, _) => Kind::Absent,
            (Shape::Wrapped(wrapper, inner), _) => Kind::Wrapped(*wrapper, self.node(inner)),
            (Shape::Option(inner), _) => Kind::Option(self.node(inner)),
            (Shape::Url(inner), _) => Kind::Url(self.node(inner)),
            (Shape::Rec { def, .. }, _) => Kind::Rec(*def, self.arguments_of(tree)),
            (Shape::Named { def, body, .. }, _) => Kind::Named {
                def: *def,
                is_recursive: body.free.contains(def),
                body: self.node(body),
                arguments: Some(self.arguments_of(tree)),
            },
            (Shape::Path(inner), Spec::Path { path, nocase, .. }) => {
                let path = PathCode { code: self.code(item, *path), is_nocase: *nocase };
                Kind::Path(path, self.node(inner))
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
                    clauses: self.clauses(item, clauses),
                }
            }
            (Shape::Dir(fields), Spec::Dir(directory)) => self.directory(tree, fields, directory),
            _ => Kind::Contents(formats::compile(self, tree)?),
        })
    }

    fn directory(&mut self, tree: &Tree, fields: &[tree::Field], source: &hir::Directory) -> Kind {
        let (item, needs) = (tree.origin.item, self.forcing.needs(tree, false));
        let last = fields.last().map(|field| field.binder);
        let field = |(field, forced): (&tree::Field, &Option<ExprId>)| Field {
            lets: Vec::new(),
            variable: self.variable(item, field.binder),
            node: self.node(&field.tree),
            is_forced: forced.is_some(),
            hides_path: self.hiding_path(item, field.binder).filter(|_| Some(field.binder) != last),
        };
        let names = fields.iter().map(|field| field.name.clone()).collect();
        let mut fields: Vec<Field> = fields.iter().zip(&needs.forced).map(field).collect();
        for &hir::Let { binder, value, position } in &source.lets {
            let (variable, code) = (self.variable(item, binder), self.code(item, value));
            if let Some(field) = fields.get_mut(position).filter(|_| variable.is_needed()) {
                let needs = self.program.expressions.units[code.unit].needs(value);
                field.lets.push(Let { variable, code, needs });
            }
        }
        Kind::Dir { names, fields, is_closed: source.is_closed }
    }

    fn arguments_of(&mut self, tree: &Tree) -> Arguments {
        let (item, arguments) = (tree.origin.item, tree.arguments(self.db).into_iter());
        Arguments(arguments.map(|(binder, expr)| (binder, self.code(item, expr))).collect())
    }

    fn inputs(&mut self, tree: &Tree) -> Vec<Code> {
        let (item, body) = (tree.origin.item, tree.origin.item.body(self.db));
        let is_input = |expr: ExprId| match body.exprs[expr] {
            Expr::Local(binder, _) => !matches!(
                body.binders[binder].kind,
                BinderKind::Variable | BinderKind::DataField(_) | BinderKind::DataValue(_)
            ),
            _ => false,
        };
        let exprs = body.spec_exprs(tree.origin.spec).into_iter();
        let inputs = exprs.filter(|&expr| body.descendants(expr).any(is_input));
        inputs.map(|expr| self.code(item, expr)).collect()
    }

    fn hiding_path(&mut self, item: Item, binder: BinderId) -> Option<Site> {
        let is_hiding = item.dialect(self.db).generates_host_names()
            && item.body(self.db).binders[binder].name == generated::PATH_VARIABLES[0];
        is_hiding.then(|| self.site(item, Part::Binder(binder)))
    }

    fn clauses(&mut self, item: Item, clauses: &[hir::Clause]) -> Vec<Clause> {
        let (body, mut all) = (item.body(self.db), Vec::new());
        for (index, clause) in clauses.iter().enumerate() {
            if clause.variable().is_none() && item.dialect(self.db).guards_see_loaded_items() {
                let earlier = clauses[..index].iter().filter_map(hir::Clause::variable);
                let named =
                    earlier.filter(|&it| body.asks_for(clause.expr(), &body.binders[it].name));
                all.extend(named.map(|it| Clause::Reload(self.variable(item, it))));
            }
            all.push(self.clause(item, clause, &clauses[index..]));
            all.extend(
                clause.variable().and_then(|it| self.hiding_path(item, it)).map(Clause::HiddenPath),
            );
        }
        all
    }

    fn clause(&mut self, item: Item, clause: &hir::Clause, later: &[hir::Clause]) -> Clause {
        let code = self.code(item, clause.expr());
        let hir::Clause::Generator { variable, source, .. } = clause else {
            return Clause::Guard(code);
        };
        let variable = self.variable(item, *variable);
        let is_glob = match source {
            Source::List(_) => {
                let is_reversed = item.dialect(self.db).guards_reverse_lists()
                    && item.body(self.db).reversing_guard(variable.binder, later).is_some();
                return Clause::Generator { variable, code, is_reversed };
            }
            Source::Glob(_) => true,
            Source::Regex(_) => false,
        };
        let pattern = match item.body(self.db).string(clause.expr()) {
            Some(source) => Pattern::Known(self.program.path_pattern(source, is_glob)),
            None => Pattern::Computed { code, is_glob },
        };
        Clause::Matches { variable, pattern, site: code.site }
    }
}
