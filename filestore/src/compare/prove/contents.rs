//! What a file holds.

use analysis::hir::Format;

use super::Prover;
use super::data::Type;
use crate::compare::doubt::{Doubt, Key};
use crate::compare::facts::Facts;
use crate::compare::side::{Detail, Side, Typed};
use crate::compare::symbol::{Place, Scope};
use crate::program::data::Data;
use crate::program::{Description, Kind, NodeId};
use crate::text::printable;

type Reader = (NodeId, Scope);

fn description<'s>(side: &Side<'s>, reader: &Reader) -> Option<&'s Description> {
    if let Kind::Contents(description) = side.kind(reader.0) { Some(description) } else { None }
}

fn noun(description: Option<&Description>) -> String {
    match description {
        None => "any file".into(),
        Some(Description::Pads(_)) => "text of a PADS type".into(),
        Some(Description::Binary(_)) => "a binary file with a layout".into(),
        Some(other) => match Typed::of(other) {
            Some(typed) => typed.format.word().to_uppercase(),
            None => "text".into(),
        },
    }
}

impl Prover<'_> {
    /// Each new description must follow from one of the old ones.
    pub(super) fn contents(&mut self, old: &Facts, new: &Facts, place: Place) -> Vec<Doubt> {
        let mut all = Vec::new();
        for reader in &new.contents {
            let mut olds: Vec<Option<&Reader>> = old.contents.iter().map(Some).collect();
            olds.extend(olds.is_empty().then_some(None));
            // Of several, the one that was most like it gives the reasons.
            let rank =
                |doubts: &Vec<Doubt>| (doubts.iter().any(|it| it.old.is_none()), doubts.len());
            let each = olds.iter().map(|old| self.reader(*old, reader, place));
            for mut doubt in each.min_by_key(rank).unwrap_or_default() {
                doubt.old = doubt.old.or(old.contents.first().map(|it| self.old.site(it.0)));
                doubt.contents().for_each(|it| it.reader = Some(reader.clone()));
                all.push(doubt);
            }
        }
        all
    }

    fn reader(&mut self, old: Option<&Reader>, new: &Reader, place: Place) -> Vec<Doubt> {
        let (was, site) = (old.and_then(|it| description(self.old, it)), self.new.site(new.0));
        let Some(now) = description(self.new, new) else {
            // A damaged archive or stream shows only to what reads the file to its end.
            let is_read = old.is_some()
                && !matches!(was, Some(Description::Binary(it)) if self.old.program.layouts[it.root].has_rest);
            let doubt = || Doubt::new(site, " is now read to its end, so it must be undamaged");
            return Vec::from_iter((place.is_wrapped && !is_read).then(doubt));
        };
        let changed =
            || Doubt::new(site, format!(" was {} and is now {}", noun(was), noun(Some(now))));
        let (Some(old), Some(was)) = (old, was) else {
            let takes_all = matches!(now, Description::Binary(it) if self.takes_any_bytes(it.root));
            return Vec::from_iter((place.is_wrapped || !takes_all).then(changed));
        };
        let likeness =
            |side: &Side, it, scope| side.description(it, scope, place, Detail::Acceptance);
        if likeness(self.old, was, &old.1) == likeness(self.new, now, &new.1) {
            return Vec::new();
        }
        let doubts = match (was, now, Typed::of(was), Typed::of(now)) {
            // XML may declare an encoding that `text` would not guess.
            (_, Description::Text(_), Some(typed), _) if typed.format != Format::Xml => Vec::new(),
            (Description::Binary(was), Description::Binary(now), ..) => {
                self.layouts(was.root, now.root, site, place)
            }
            (Description::Pads(_), Description::Pads(_), ..) => {
                vec![Doubt::new(
                    site,
                    " has a changed PADS type, or one that reads a changed value",
                )]
            }
            (_, _, Some(was), Some(now)) if was.format == now.format => {
                let of = |side: &Side, typed: &Typed, scope: &Scope| Type {
                    id: typed.data,
                    scope: scope.clone(),
                    at: side.source_of(typed, place),
                };
                let types = [of(self.old, &was, &old.1), of(self.new, &now, &new.1)];
                let mut doubts = self.typed([&was, &now], types, site);
                doubts.iter_mut().for_each(name_the_value);
                doubts
            }
            _ => return vec![changed()],
        };
        doubts.into_iter().map(|it| it.at(self.old.site(old.0))).collect()
    }

    fn typed(
        &mut self,
        [was, now]: [&Typed; 2],
        types: [Type; 2],
        site: analysis::hir::Site,
    ) -> Vec<Doubt> {
        let mut doubts = Vec::new();
        if now.options.strict && !was.options.strict {
            doubts.push(Doubt::new(site, " must now be saved as `strict` asks"));
        }
        if now.format.is_table() {
            doubts.extend(self.table([was, now], types, site));
            return doubts;
        }
        let [old, new] = types;
        let is_any = |side: &Side, id| matches!(side.program.bare_data(id), Data::Any);
        if now.format == Format::Yaml && is_any(self.old, old.id) && !is_any(self.new, new.id) {
            doubts.push(Doubt::new(site, " could hold several documents, and must now hold one"));
        }
        doubts.extend(self.subtype(now.format, &old, &new, false));
        doubts
    }
}

/// Starts a doubt with the way to its value, such as `tasks[].name`.
fn name_the_value(doubt: &mut Doubt) {
    let contents = doubt.leads.first().and_then(|it| it.contents.as_ref());
    let steps = contents.iter().flat_map(|it| it.way.iter().rev()).map(|step| match &step.0 {
        Key::Field(key) => format!(".{}", printable(key.as_bytes())),
        Key::Item => "[]".into(),
        Key::Entry => ".*".into(),
    });
    let way: String = steps.collect();
    if !way.is_empty() {
        doubt.words.0 += &format!("`{}` in ", way.strip_prefix('.').unwrap_or(&way));
    }
}
