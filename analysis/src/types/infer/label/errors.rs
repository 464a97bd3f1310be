//! A field or constructor that its type lacks, that no type has, or that several have.

use super::{Inference, Use};
use crate::problem::{Code, Problem};
use crate::text::{closest, list};
use crate::types::described::Member;
use crate::types::infer::hosted::as_warning;
use crate::types::labels::{LabelKind, Labels};
use crate::types::print::SHORT;
use crate::types::table::{Con, Ty};

/// How many labels a suggestion is chosen from.
const MAX_CANDIDATES: usize = 2_000;

impl Inference<'_> {
    fn report_label(&mut self, problem: Problem) {
        self.report(if self.dialect.has_host() { as_warning(problem) } else { problem });
    }

    pub(super) fn missing_label(&mut self, it: &Use, members: &[Member]) {
        if self.dialect.has_host() && (!self.is_in_block() || it.name == "pads_extra") {
            return;
        }
        let (name, noun, site) = (&it.name, it.kind.noun(), self.site(it.label));
        let ty = self.table.printer(SHORT).quoted(it.owner);
        let message = format!("{ty} has no {noun} `{name}`");
        if members.is_empty() {
            let help = match (it.kind, self.table.con(it.owner)) {
                (LabelKind::Constructor, _) => "it is not a variant",
                (_, Some(Con::Option)) => "it may be `None`: take it apart with `match` first",
                (_, Some(Con::List)) => "it is a list: reach its elements with `List.map`",
                _ => "it is not a record",
            };
            return self.report_label(Problem::new(Code::TypeMismatch, site, message).help(help));
        }
        let candidates = if self.explains() { MAX_CANDIDATES } else { 0 };
        let names = || members.iter().map(|member| &member.name);
        let with_suffix = names().find(|other| other.strip_suffix("_md") == Some(name));
        let near = with_suffix.or_else(|| closest(name, names().take(candidates)));
        let problem = Problem::new(Code::UnknownName, site, message);
        self.report_label(match near {
            Some(_) => problem.suggest(noun, near),
            None => problem.help(format!("it has {}", list(names(), "and"))),
        });
    }

    pub(super) fn unknown_label(&mut self, it: &Use) -> bool {
        if !self.excuses_unknown_names() || self.is_unbound_label(it) {
            let message = match it.kind {
                LabelKind::Field => format!("no record has a field `{}`", it.name),
                LabelKind::Constructor => format!("there is no constructor named `{}`", it.name),
            };
            let labels = Labels::of(self.db, it.item, it.kind);
            let names = labels.names().take(if self.explains() { MAX_CANDIDATES } else { 0 });
            let problem = Problem::new(Code::UnknownName, self.site(it.label), message);
            self.report_label(problem.suggest(it.kind.noun(), closest(&it.name, names)));
        }
        self.abandon(it)
    }

    pub(super) fn ambiguous_label(&mut self, it: &Use, owners: &[Con]) -> bool {
        let types: Vec<Ty> = owners.iter().map(|&con| self.table.simple(con)).collect();
        let names: Vec<_> = types.iter().map(|&ty| self.table.printer(4).line(ty)).collect();
        let (name, noun) = (&it.name, it.kind.noun());
        let message =
            format!("the {noun} `{name}` is ambiguous: {} each have it", list(&names, "and"));
        let mut problem = Problem::new(Code::AmbiguousName, self.site(it.label), message);
        for &ty in types.iter().take(8) {
            let members = self.table.members(ty);
            let sources = members.iter().filter(|it| it.name == *name).filter_map(|it| it.source);
            problem.related.extend(sources.map(|source| (source.site, "defined here".into())));
        }
        let named = names.iter().find(|name| !name.contains(' '));
        problem.help = named.map(|ty| match it.kind {
            LabelKind::Field => format!("say which with an annotation: `(r : {ty}).{name}`"),
            LabelKind::Constructor => format!("say which with an annotation: `(v : {ty})`"),
        });
        self.report(problem);
        self.abandon(it)
    }
}
