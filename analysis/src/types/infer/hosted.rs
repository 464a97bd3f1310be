//! Names and labels in a block, as OCaml will find them in the generated code. What it cannot find
//! is only a warning: the expression may still be run here.

use rustc_hash::FxHashSet;
use syntax::Region;
use syntax::outline::ItemKind;

use super::label::Use;
use super::{Inference, Role};
use crate::hir::{
    BinderId, BinderKind, Expr, ExprId, Facet, Name, Namespace, Pads, Part, RefId, Spec,
};
use crate::names::{Provider, Spot};
use crate::problem::{Code, Problem, Severity};
use crate::skinned::definition;
use crate::text::closest;
use crate::types::described::Side;
use crate::types::labels::nearest_label;
use crate::types::print::SHORT;
use crate::types::table::{Con, Ty, UNKNOWN};
use crate::{Item, generated, library, prelude};

#[derive(Default)]
pub struct Hosted {
    /// The fields that OCaml meets before it knows their record.
    pub early_fields: FxHashSet<Part>,
    /// Set in code that is not understood, where a word need not be a variable.
    pub is_opaque: bool,
    /// Why the expression being read has the types that it has, if the compiler decides them.
    pub cause: Option<String>,
    /// Warnings that hold whatever is in doubt about the expression's types.
    pub unbound: Vec<Problem>,
}

/// What iforest's prelude has and OCaml does not, each with a definition for the host.
const OWN_PRELUDE: [(&str, &str); 2] = [
    ("lines", r#"let lines = Str.split (Str.regexp "[\r\n]+")"#),
    ("words", r#"let words = Str.split (Str.regexp "[ \t\r\n]+")"#),
];

/// Besides those that iforest knows, and those with a digit, as the compilers' own records have.
const PREDEFINED_TYPES: &str = "array bytes exn extension_constructor floatarray lazy_t nativeint";

pub(super) fn as_warning(problem: Problem) -> Problem {
    Problem { code: Code::OcamlCompat, severity: Severity::Warning, ..problem }
}

impl Inference<'_> {
    pub(super) fn is_in_block(&self) -> bool {
        self.dialect.has_host() && self.item.header(self.db).region != Region::Host
    }

    /// The type of a name that no `let` of the host gives. `None` leaves it to the prelude.
    pub(super) fn generated_value(&mut self, id: RefId) -> Option<Ty> {
        let name = &self.body.refs[id].name;
        let (is_variable, any_function) =
            (generated::variables(self.item.kind(self.db)).contains(&&**name), [UNKNOWN; 2]);
        let found = Spot::of(self.db, self.item).value(self.db, name);
        let ty = match &found.provider {
            _ if is_variable && name == "path" => self.table.simple(Con::String),
            _ if is_variable => return Some(UNKNOWN),
            None if found.is_certain && !self.hosted.is_opaque => {
                self.unbound_value(id);
                return None;
            }
            None => return None,
            Some(Provider::Library(module)) if module == "Stdlib" || name == "get_kind" => {
                return None;
            }
            Some(_) if !found.is_certain => return Some(UNKNOWN),
            Some(Provider::Item(def)) => self.generated_function(*def, name),
            Some(Provider::Preamble) if name == "load" && !self.table.cursors.is_empty() => {
                let parts = [self.table.fresh(), self.table.fresh()];
                let (cursor, pair) =
                    (self.table.apply(Con::Cursor, parts), self.table.apply(Con::Tuple, parts));
                let result = self.with_cost(pair).1;
                self.table.apply(Con::Arrow, [cursor, result])
            }
            Some(Provider::Library(module)) if module == "CursorMonad" && name == "run" => {
                let value = self.table.fresh();
                let (pair, action) = self.with_cost(value);
                self.table.apply(Con::Arrow, [action, pair])
            }
            Some(Provider::Library(module))
                if !generated::OPENED.contains(&&**module)
                    || matches!(&**name, "no_time" | "cost_id") =>
            {
                return Some(UNKNOWN);
            }
            Some(_) => self.table.apply(Con::Arrow, any_function),
        };
        self.hosted
            .cause
            .get_or_insert(format!("in the generated code, `{name}` is OCaml Forest's own"));
        Some(ty)
    }

    /// `value * cost`, and the action of the cursors' monad that gives it.
    fn with_cost(&mut self, value: Ty) -> (Ty, Ty) {
        let pair = self.table.apply(Con::Tuple, [value, UNKNOWN]);
        (pair, self.table.apply(Con::Arrow, [UNKNOWN, pair]))
    }

    fn generated_function(&mut self, def: Item, name: &str) -> Ty {
        let [rep, md] = [Side::Rep, Side::Md].map(|side| self.table.simple(Con::Alias(def, side)));
        let (pair, string) =
            (self.table.apply(Con::Tuple, [rep, md]), self.table.simple(Con::String));
        match name.strip_prefix(&*def.name(self.db)) {
            Some("_load" | "_parse") => self.table.apply(Con::Arrow, [string, pair]),
            Some("_to_string") => self.table.apply(Con::Arrow, [pair, string]),
            Some("_default_rep") => rep,
            _ => UNKNOWN,
        }
    }

    fn unbound_value(&mut self, id: RefId) {
        let name = &self.body.refs[id].name;
        if name == "::" || self.is_generated_variable(name) {
            return;
        }
        let site = self.site(Part::Ref(id));
        let plain = Problem::new(
            Code::OcamlCompat,
            site,
            format!("OCaml has no value named `{name}` here"),
        );
        let own = self.item.file(self.db).index(self.db).definitions(Namespace::Helper, name);
        let problem = if let Some(helper) = own.last() {
            let problem = plain.related(helper.site(Part::Name), "defined here");
            problem.help("a block sees only what is above it, in its own module or an open one")
        } else if let Some((_, line)) = OWN_PRELUDE.iter().find(|it| it.0 == name) {
            plain
                .help(format!("only `.forest` files have it built in; define it: `{line}`"))
                .line_above(*line)
        } else if self.explains() {
            let around = self.binders_around();
            self.misplaced(name, &around, plain.clone())
                .unwrap_or_else(|| self.misspelt(name, &around, plain))
        } else {
            plain
        };
        self.hosted.unbound.push(problem);
    }

    /// The generated code has these in scope in some places.
    fn is_generated_variable(&self, name: &str) -> bool {
        let is_binder = |stem: &str| self.body.binders.values().any(|it| it.name == stem);
        if self.item.kind(self.db) == ItemKind::Pads {
            let has_unnamed =
                |it: &Pads| matches!(it, Pads::Record(all) if all.iter().any(|it| it.0.is_none()));
            return matches!(name, "rest_md" | "rep1" | "md1" | "rep2" | "md2")
                || matches!(name, "this" | "this_md") && self.body.pads.values().any(has_unnamed);
        }
        let has_list = self.body.specs.values().any(|it| matches!(it, Spec::Comprehension { .. }));
        matches!(name, "rep" | "md" | "fileList" | "regMatch") && has_list
            || ["_list", "_acc", "_ucur"]
                .iter()
                .any(|it| name.strip_suffix(it).is_some_and(is_binder))
    }

    /// Warns of `M.x` where `M` is certainly a listed library that has no `x`.
    pub(super) fn check_member(&mut self, id: ExprId, name: &Name) {
        let Some((module, member)) = name.rsplit_once('.') else { return };
        let Some(members) = library::names(module).filter(|all| !all.contains(&member)) else {
            return;
        };
        let found =
            Spot::of(self.db, self.item).value(self.db, module.split('.').next().unwrap_or(module));
        if !found.is_certain || found.item().is_some() || module == "CursorMonad" {
            return;
        }
        let message = format!("OCaml 4's `{module}` has no `{member}`");
        let problem = Problem::new(Code::OcamlCompat, self.site(Part::Expr(id)), message);
        let near = closest(member, members.iter().copied()).map(|near| format!("{module}.{near}"));
        self.hosted.unbound.push(match prelude::lookup(name) {
            Some(_) => problem.help("it came with OCaml 5, which does not build OCaml Forest"),
            None => problem.suggest("function", near),
        });
    }

    /// Warns of `M.x` where `M` is a `struct` of this file that certainly has no `x`.
    pub(super) fn check_own_member(&mut self, id: ExprId, name: &Name) {
        let Some((module, member)) = name.rsplit_once('.') else { return };
        let (db, path) = (self.db, Vec::from_iter(module.split('.')));
        let spot = Spot::of(db, self.item);
        let inside =
            spot.in_module(db, &path, |_| None).filter(|_| spot.value(db, path[0]).is_certain);
        if self.is_in_block() && inside.is_some_and(|it| it.value(db, member).is_unbound()) {
            let message = format!("the module `{module}` has no `{member}`");
            self.hosted.unbound.push(Problem::new(
                Code::OcamlCompat,
                self.site(Part::Expr(id)),
                message,
            ));
        }
    }

    /// Warns of a type in an annotation that nothing defines.
    pub(super) fn check_type_name(&mut self, part: Part, name: &Name) {
        let is_predefined = PREDEFINED_TYPES.split(' ').any(|it| it == name);
        if self.is_in_block()
            && !is_predefined
            && !name.contains(|c: char| c == '.' || c.is_ascii_digit())
            && Spot::of_block(self.db, self.item).type_name(self.db, name).is_unbound()
        {
            let message = format!("OCaml has no type named `{name}` here");
            self.hosted.unbound.push(Problem::new(Code::OcamlCompat, self.site(part), message));
        }
    }

    /// The type of a generator's variable in a guard of its own comprehension.
    pub(super) fn loaded_item(&mut self, binder: BinderId, facet: Facet) -> Option<Ty> {
        let root =
            self.root.filter(|root| root.role == Role::Guard && facet != Facet::Attributes)?;
        let Part::Spec(holder) = root.holder else { return None };
        let Spec::Comprehension { spec, clauses, .. } = &self.body.specs[holder] else {
            return None;
        };
        clauses.iter().find(|it| it.variable() == Some(binder))?;
        let name = &self.body.binders[binder].name;
        self.hosted.cause =
            Some(format!("in a guard, OCaml Forest makes `{name}` the loaded item, not its name"));
        let side = if facet == Facet::Value { Side::Rep } else { Side::Md };
        Some(self.table.described(self.item, Part::Spec(*spec), side))
    }

    /// The generated code types an item, innermost part first, before the list that its variable
    /// comes from.
    pub(super) fn find_early_fields(&mut self) {
        let (body, mut met) = (self.body, FxHashSet::default());
        let roots = body.specs.iter().flat_map(|(id, spec)| match spec {
            Spec::Comprehension { .. } => Vec::new(),
            _ => body.spec_exprs(id),
        });
        for expr in roots.flat_map(|root| body.descendants(root)) {
            let (variable, is_field) = match body.exprs[expr] {
                Expr::Field(record, _) => (record, true),
                _ => (expr, false),
            };
            if let Expr::Local(binder, Facet::Value) = body.exprs[variable]
                && body.binders[binder].kind == BinderKind::Generator
                && met.insert(binder)
                && is_field
            {
                self.hosted.early_fields.insert(Part::Label(expr));
            }
        }
    }

    /// Warns if OCaml, going by the label alone, picks another record than the value's. `con` is
    /// `None` for a value that is not understood.
    pub(super) fn check_early_field(&mut self, it: &Use, con: Option<Con>) {
        let db = self.db;
        if !self.is_in_block() || !self.hosted.early_fields.remove(&it.label) {
            return;
        }
        let found = nearest_label(db, Spot::of_block(db, self.item), &it.name);
        let meant = match (&found.provider, con) {
            _ if !found.is_certain => return,
            (Some(Provider::Item(owner)), Some(Con::Record(source)))
                if source.site.item == *owner =>
            {
                return;
            }
            (Some(Provider::Item(_)), None) | (None, None) => return,
            (Some(Provider::Item(owner)), _) if owner.kind(db) == ItemKind::Foreign => {
                "takes it for a field of the host's type".into()
            }
            (Some(Provider::Item(owner)), _) => {
                format!("takes it for the field of `{}`", owner.name(db))
            }
            (Some(_), Some(Con::Md | Con::FileInfo | Con::PadsMd)) => return,
            (Some(_), None) if !self.uses_host_record(&it.name) => return,
            (Some(Provider::Library(module)), _) => format!("takes it for the field in `{module}`"),
            _ => "has no such field in scope".into(),
        };
        let Part::Label(access) = it.label else { return };
        let Expr::Field(record, _) = self.body.exprs[access] else { return };
        let message = format!(
            "OCaml meets `.{}` before it knows the type of this value, and {meant}",
            it.name
        );
        let mut problem = Problem::new(Code::OcamlCompat, self.site(Part::Expr(record)), message);
        let ty = self.table.printer(SHORT).line(it.owner);
        problem = problem.help("say which record it is with an annotation");
        if let Expr::Local(binder, Facet::Value) = self.body.exprs[record]
            && ty.ends_with("_rep")
            && !ty.contains(' ')
        {
            problem = problem.replace(format!("({} : {ty})", self.body.binders[binder].name));
        }
        self.problems.push(problem);
    }

    /// The type of a field of a node's metadata, where OCaml Forest has another.
    pub(super) fn compiled_metadata(&mut self, field: &str) -> Option<Ty> {
        self.dialect.has_own_metadata().then_some(())?;
        // It has no metadata below a delay.
        let has_delay = || definition(self.db, self.item).is_none_or(|it| it.tree.has_delay);
        self.is_doubtful |= field == "data" && self.table.cursors.is_empty() && has_delay();
        (field == "load_time").then(|| {
            self.hosted.cause =
                Some("for seconds, apply `Core.Time.Span.to_sec` to `load_time`".into());
            self.table.simple(Con::Span)
        })
    }

    /// Whether the expression uses a `let` of the host that builds a record with this field.
    fn uses_host_record(&self, label: &str) -> bool {
        let builds = |helper: Item| {
            let text: String = helper.text(self.db).split_whitespace().collect();
            text.contains(&format!("{{{label}="))
                || text.contains('{') && text.contains(&format!(";{label}="))
        };
        let mut exprs = self.root.into_iter().flat_map(|root| self.body.descendants(root.expr));
        exprs.any(|expr| match self.body.exprs[expr] {
            Expr::Global(id) => self.item.target(self.db, id).is_some_and(builds),
            _ => false,
        })
    }

    /// Whether nothing in scope has the label, nor a library whose name was written before it.
    pub(super) fn is_unbound_label(&self, it: &Use) -> bool {
        let in_library = |module: &&str| library::has(module, &it.name) == Some(true);
        self.is_in_block()
            && !it.name.contains('.')
            && !["Forest", "Pads"].iter().any(in_library)
            && nearest_label(self.db, Spot::of_block(self.db, self.item), &it.name).is_unbound()
    }

    /// Ends an expression whose problems start at `first`. A mismatch with a type that only the
    /// generated code has is the compiler's doing.
    pub(super) fn finish_hosted(&mut self, first: usize) {
        if let Some(cause) = self.hosted.cause.take() {
            for problem in
                self.problems[first..].iter_mut().filter(|it| it.code == Code::TypeMismatch)
            {
                *problem = as_warning(problem.clone()).help(&cause);
            }
        }
        self.problems.append(&mut self.hosted.unbound);
    }
}
