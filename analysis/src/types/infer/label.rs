//! Fields and constructors. Each goes by the type of its record or variant, so one whose type is
//! not known yet waits, and is looked up by its name only when nothing more can be learnt.

mod errors;

use super::{Inference, Role, Want};
use crate::Item;
use crate::hir::{Name, Part, Pat};
use crate::problem::{Code, Problem};
use crate::types::described::Member;
use crate::types::host;
use crate::types::labels::{LabelKind, Labels};
use crate::types::print::SHORT;
use crate::types::table::{Con, Node, Ty, UNKNOWN};

/// A use of a field or constructor.
#[derive(Clone)]
pub struct Use {
    item: Item,
    pub label: Part,
    /// What has the type `inner`, or holds the argument that does.
    whole: Part,
    kind: LabelKind,
    pub name: Name,
    pub owner: Ty,
    /// The field's type, or that of the constructor's argument if it was given one.
    inner: Option<Ty>,
}

#[derive(Clone)]
pub struct Resolved {
    pub kind: LabelKind,
    pub owner: Ty,
    pub member: Member,
    pub position: usize,
}

impl Inference<'_> {
    pub(super) fn field(&mut self, (label, whole): (Part, Part), name: &Name, owner: Ty) -> Ty {
        let unfinished = self.record.as_ref().and_then(|record| record.unfinished);
        if name.is_empty() || unfinished == Some(label) && self.item == self.table.home {
            return UNKNOWN;
        }
        let (item, name, inner) = (self.item, name.clone(), self.table.fresh());
        let it =
            Use { item, label, whole, kind: LabelKind::Field, name, owner, inner: Some(inner) };
        if !self.by_type(&it) {
            // After one field, OCaml has made up its mind about the record.
            if self.is_in_block() {
                let owner = self.table.find(owner);
                let is_first = !self.pending.iter().any(|it| self.table.find(it.owner) == owner);
                self.hosted.early_fields.extend(is_first.then_some(label));
            }
            self.pending.push(it);
        }
        inner
    }

    /// Returns the constructor's type and its argument's. `hint` is the type that is wanted of it.
    pub(super) fn constructor(
        &mut self,
        (label, whole): (Part, Part),
        name: &Name,
        has_argument: bool,
        hint: Ty,
    ) -> (Ty, Ty) {
        let (item, kind) = (self.item, LabelKind::Constructor);
        let modules = ["Forest.", "Pads.", "Option."];
        let name = modules.iter().find_map(|it| name.strip_prefix(it)).unwrap_or(name).into();
        let fits = self.table.con(hint).and_then(LabelKind::of) == Some(kind)
            && self.table.members(hint).iter().any(|member| member.name == name);
        let owner = if fits { hint } else { self.table.fresh() };
        let inner = has_argument.then(|| self.table.fresh());
        let it = Use { item, label, whole, kind, name, owner, inner };
        if !(self.by_type(&it) || self.by_only_owner(&it)) {
            self.pending.push(it);
        }
        (owner, inner.unwrap_or(UNKNOWN))
    }

    /// Ends the level of a `let`. What still waits keeps one type, for its uses to settle.
    pub(super) fn settle_let(&mut self, first: usize) {
        let is_local = |this: &mut Self, it: &Use| matches!(this.table.node(it.owner), Node::Variable { level } if level >= this.table.level);
        while self.pass(first, Self::by_type)
            || self.pass(first, |this, it| is_local(this, it) && this.by_only_owner(it))
        {}
        self.table.level -= 1;
        for index in first..self.pending.len() {
            let Use { owner, inner, .. } = self.pending[index];
            inner.into_iter().chain([owner]).for_each(|ty| self.table.keep_monomorphic(ty));
        }
    }

    pub(super) fn settle_all(&mut self) {
        while !self.pending.is_empty() {
            if !(self.pass(0, Self::by_type) || self.pass(0, Self::by_only_owner)) {
                let first = self.pending.remove(0);
                self.enter(first.item);
                self.by_best_owner(&first);
            }
        }
    }

    /// Tries `settle` on each use that waits, from `first` on. Returns whether any was settled.
    fn pass(&mut self, first: usize, settle: impl Fn(&mut Self, &Use) -> bool) -> bool {
        let (item, before) = (self.item, self.pending.len());
        for it in self.pending.split_off(first) {
            self.enter(it.item);
            if self.table.spend() && !settle(self, &it) {
                self.pending.push(it);
            }
        }
        self.enter(item);
        self.pending.len() < before
    }

    fn by_type(&mut self, it: &Use) -> bool {
        let con = match self.table.head(it.owner) {
            Node::Variable { .. } => return false,
            Node::Apply(con, _) => con,
            _ => {
                self.check_early_field(it, None);
                return self.abandon(it);
            }
        };
        let has_labels = LabelKind::of(con) == Some(it.kind);
        let members = if has_labels { self.table.members(it.owner) } else { Default::default() };
        let Some(position) = members.iter().position(|member| member.name == it.name) else {
            self.missing_label(it, &members);
            return self.abandon(it);
        };
        let member = members[position].clone();
        self.check_early_field(it, Some(con));
        let own = (con == Con::Md).then(|| self.compiled_metadata(&it.name)).flatten();
        self.use_member(it, own.or(member.ty));
        if let Some(record) = self.record.as_mut().filter(|_| it.item == self.table.home) {
            let resolved = Resolved { kind: it.kind, owner: it.owner, member, position };
            record.labels.push((it.label, resolved));
        }
        true
    }

    fn use_member(&mut self, it: &Use, declared: Option<Ty>) {
        let is_pattern = matches!(it.whole, Part::Pat(_));
        let message = match (declared, it.inner) {
            (None, None) => return,
            (Some(declared), Some(used)) => {
                let (found, want) = match it.kind {
                    _ if is_pattern => (used, Want { ty: declared, role: Role::Pattern }),
                    LabelKind::Field => (declared, Want::plain(used)),
                    LabelKind::Constructor => (used, Want::plain(declared)),
                };
                return self.expect(it.whole, found, want);
            }
            (None, Some(_)) if self.ignores_argument(it.whole) => return,
            (None, Some(_)) => format!("`{}` takes no argument", it.name),
            (Some(declared), None) => {
                let ty = self.table.printer(SHORT).quoted(declared);
                format!("`{}` needs one argument, of type {ty}", it.name)
            }
        };
        self.report(Problem::new(Code::TypeMismatch, self.site(it.label), message));
        self.abandon(it);
    }

    /// As in OCaml, `None _` is allowed.
    fn ignores_argument(&self, part: Part) -> bool {
        let pats = &self.body.pats;
        matches!(part, Part::Pat(id)
            if matches!(pats[id], Pat::Constructor(_, Some(it)) if pats[it] == Pat::Wildcard))
    }

    fn abandon(&mut self, it: &Use) -> bool {
        it.inner.into_iter().for_each(|ty| self.table.forget(ty));
        // In a `.ml` file, other uses may still say what a record is.
        if !self.dialect.has_host() || it.kind == LabelKind::Constructor {
            self.table.forget(it.owner);
        }
        true
    }

    /// The declared types that have the label, and the built-in one that does.
    fn owners(&mut self, it: &Use) -> (Vec<Con>, Option<Con>) {
        let dot = if it.kind == LabelKind::Field { "." } else { "" };
        if self.dialect.has_host() && host::defines(self.db, it.item, &format!("{dot}{}", it.name))
        {
            return (Vec::new(), None);
        }
        let labels = Labels::of(self.db, it.item, it.kind);
        let declared = labels.declared(&it.name);
        self.table.steps = self.table.steps.saturating_sub(declared.len() / 16);
        (declared, labels.builtin(&it.name))
    }

    fn by_only_owner(&mut self, it: &Use) -> bool {
        if self.by_type(it) {
            return true;
        }
        match self.owners(it) {
            (declared, None) if let [only] = declared[..] => self.choose(it, only),
            (declared, Some(only)) if declared.is_empty() => self.choose(it, only),
            (declared, None) if declared.is_empty() && it.kind == LabelKind::Constructor => {
                self.unknown_label(it)
            }
            _ => false,
        }
    }

    /// Goes by the other labels used on the same value; then a declared type hides a built-in one.
    fn by_best_owner(&mut self, it: &Use) {
        let (mut owners, builtin) = self.owners(it);
        let owner = self.table.find(it.owner);
        let others = self.pending.iter().filter(|other| self.table.find(other.owner) == owner);
        for other in others.cloned().collect::<Vec<_>>() {
            let theirs: rustc_hash::FxHashSet<Con> = self.owners(&other).0.into_iter().collect();
            if owners.iter().any(|con| theirs.contains(con)) {
                owners.retain(|con| theirs.contains(con));
            }
        }
        let is_own =
            |con: &Con| declaration(*con).map(|it| it.file(self.db)) == Some(it.item.file(self.db));
        if it.kind == LabelKind::Constructor && owners.iter().any(is_own) {
            owners.retain(is_own);
        }
        self.is_doubtful |=
            self.dialect.has_host() && owners.len() + usize::from(builtin.is_some()) > 0;
        match owners[..] {
            [] => self.unknown_label(it),
            [only] => self.choose(it, only),
            [.., last] if self.dialect.names_follow_order() => self.choose(it, last),
            _ => self.ambiguous_label(it, &owners),
        };
    }

    fn choose(&mut self, it: &Use, con: Con) -> bool {
        let (db, item) = (self.db, it.item);
        self.is_doubtful |= self.dialect.has_host()
            && match declaration(con) {
                Some(declaration) => host::may_hide(db, item, declaration),
                None => con != Con::Option && host::may_shadow_prelude(db, item, &it.name),
            };
        if declaration(con).is_some_and(|it| it.body(db).broken && it != self.table.home) {
            return self.abandon(it);
        }
        let ty = self.table.any(con);
        self.expect(it.whole, ty, Want::plain(it.owner));
        self.by_type(it)
    }
}

fn declaration(con: Con) -> Option<Item> {
    match con {
        Con::Record(source) | Con::Variant(source) => Some(source.site.item),
        _ => None,
    }
}
