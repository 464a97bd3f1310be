//! Tables. Unless one is `strict`, its reader finds the header and the separator by the columns that
//! it seeks, so other columns can make it read the same file in another way.

use analysis::hir::{Name, Site};

use super::Prover;
use super::data::{Alternative, Type, nouns, within};
use crate::compare::doubt::{Doubt, Key, gather};
use crate::compare::side::{Side, Typed};
use crate::program::data::{Data, DataField, RecordType};
use crate::text::printable;

struct Table<'t> {
    side: &'t Side<'t>,
    typed: &'t Typed,
    row: Alternative<'t>,
    record: &'t RecordType,
}

impl Table<'_> {
    fn is_optional(&self, field: &DataField) -> bool {
        self.side.program.admits_absence(field.data)
    }

    fn core(&self, field: &DataField) -> &Data {
        self.side.core(field.data)
    }
}

fn is_number(data: &Data) -> bool {
    matches!(data, Data::Int | Data::Float)
}

fn folded(key: &Name) -> String {
    key.trim_matches(|it: char| it.is_whitespace() || it == '\u{FEFF}').to_lowercase()
}

impl<'p> Prover<'p> {
    pub(super) fn table(
        &mut self,
        [was, now]: [&Typed; 2],
        types: [Type; 2],
        site: Site,
    ) -> Vec<Doubt> {
        let [old, mut new] = types;
        let (a, b) = (&was.options, &now.options);
        if a.header != b.header {
            let change =
                if b.header { " must now have a header" } else { " may no longer have a header" };
            return vec![Doubt::new(site, change)];
        }
        // Any difference in how the rows are found is a doubt of its own.
        new.at = if b.strict && !a.strict { old.at } else { new.at.at(old.at.place) };
        let table = |side: &'p Side<'p>, typed, ty: &Type| {
            let row = self.alternatives(side, ty).pop()?;
            let Data::Record(record) = row.data else { return None };
            Some(Table { side, typed, row, record })
        };
        let (Some(old), Some(new)) = (table(self.old, was, &old), table(self.new, now, &new))
        else {
            return vec![Doubt::new(site, " has a changed type of row")];
        };
        let mut doubts = self.conditions(&old.row, &new.row, None);
        let olds = old.row.ty.fields(self.old, old.record);
        for (index, (field, ty)) in new.row.ty.fields(self.new, new.record).into_iter().enumerate()
        {
            let same = if b.header {
                olds.iter().find(|it| it.0.key == field.key)
            } else {
                olds.get(index)
            };
            let found = match same {
                Some((was, was_ty)) => {
                    let mut found = self.subtype(now.format, was_ty, &ty, true);
                    let change = found
                        .is_empty()
                        .then(|| self.cell((&old, was, was_ty), (&new, field, &ty)));
                    found
                        .extend(change.flatten().map(|it| Doubt::new(field.site, it).at(was.site)));
                    found
                }
                None => self.new_column(&old, &new, field, &ty),
            };
            let key = same.map_or(&field.key, |it| &it.0.key);
            gather(&mut doubts, within(found, &Key::Field(key.clone()), &old.row.ty));
        }
        let (old_row, new_row) = ((&old.row.ty, old.record), (&new.row.ty, new.record));
        let is_narrower =
            !old.record.is_closed || old.record.fields.len() > new.record.fields.len();
        match b.header {
            true => doubts.extend(self.lost_keys(now.format, old_row, new_row)),
            false => doubts.extend(
                (new.record.is_closed && is_narrower).then(|| self.fence(now.format, new_row.0)),
            ),
        }
        let ((own, is_free), (new_own, is_new_free)) = (was.separator(), now.separator());
        if is_free && !is_new_free && !b.strict
            || own != new_own && !(is_new_free && b",;\t".contains(&own))
        {
            let shown = printable(&[new_own]);
            doubts.push(Doubt::new(site, format!(" must now have `{shown}` between its cells")));
        } else if doubts.is_empty() && !self.trusts_headers && !finds_same_rows(&old, &new) {
            let change = match b.header {
                true => {
                    " is now searched for its header in another way, so another line may be taken for it"
                }
                false => {
                    " has no header and other columns, so its cells may be split in another way"
                }
            };
            doubts.push(Doubt { is_about_header: true, ..Doubt::new(site, change) });
        }
        doubts
    }

    fn new_column(&self, old: &Table, new: &Table, field: &DataField, ty: &Type) -> Vec<Doubt> {
        let format = new.typed.format;
        let mut found = self.if_lacking(format, field.site, ty);
        let has_header = old.typed.options.header;
        let is_near = |it: &DataField| has_header && folded(&it.key) == folded(&field.key);
        let all = self.alternatives(self.new, ty);
        let change = match all.iter().any(|it| takes_all(self, it)) && !is_number(new.core(field)) {
            _ if old.record.is_closed && !old.record.fields.iter().any(is_near) => return found,
            true if !has_header => return found,
            true => " was ignored, and may now stand only once".into(),
            false => format!(" could be anything, and must now be {}", nouns(&all, format)),
        };
        found.extend(found.is_empty().then(|| Doubt::new(field.site, change)));
        found
    }

    /// What the reader itself holds against a cell that fits the new type.
    fn cell(
        &self,
        old: (&Table, &DataField, &Type),
        new: (&Table, &DataField, &Type),
    ) -> Option<String> {
        let (was, now) = (old.0.core(old.1), new.0.core(new.1));
        let (old_options, new_options) = (&old.0.typed.options, &new.0.typed.options);
        let shown = |marker: &Name| printable(marker.as_bytes());
        let news = self.alternatives(self.new, new.2);
        let takes_text = news.iter().any(|it| takes_all(self, it));
        let lost = old_options.missing.iter().find(|it| !new_options.missing.contains(it));
        if let Some(marker) = lost.filter(|_| old.0.is_optional(old.1) && !takes_text) {
            return Some(format!(" may no longer be `{}` for no value", shown(marker)));
        }
        let is_numeral = |it: &&Name| it.trim().replace(',', ".").parse::<f64>().is_ok();
        let mut added = new_options.missing.iter().filter(|it| !old_options.missing.contains(it));
        let is_read = !new.0.is_optional(new.1) && news.iter().any(|it| is_number(it.data));
        if let Some(marker) = added.find(is_numeral).filter(|_| is_read) {
            return Some(format!(
                " may no longer be `{}`, which now stands for no value",
                shown(marker)
            ));
        }
        // Only in a column of text are spaces a value. Elsewhere they are an empty cell.
        let is_text = |it: &Data| matches!(it, Data::String | Data::Any);
        if old.0.is_optional(old.1) && !is_text(was) && is_text(now) && !takes_text {
            return Some(" may no longer be blank".into());
        }
        let is_scrutinised = is_number(now) && !is_number(was);
        is_scrutinised.then(|| " is now a column of numbers, which must be written alike".into())
    }
}

fn takes_all(prover: &Prover, it: &Alternative) -> bool {
    matches!(it.data, Data::String | Data::Any) && prover.unmet(&[], it).is_empty()
}

/// Whether the new spec finds the header and the cells where the old one does, if that accepts them.
fn finds_same_rows(old: &Table, new: &Table) -> bool {
    let (was, now) = (&old.record.fields, &new.record.fields);
    let is_same_reader = old.typed.separator() == new.typed.separator()
        && old.typed.options.strict == new.typed.options.strict;
    if !new.typed.options.header {
        // The separator is the one under which the fewest cells look wrong.
        let is_fixed = !new.typed.separator().1;
        let looks_right = |(a, b): (&DataField, &DataField)| {
            let is_same = old.side.sort(a.data) == new.side.sort(b.data);
            let has_named_floats = |it: &DataField| matches!(old.core(it), Data::Float);
            old.is_optional(a) == new.is_optional(b)
                && (is_same || is_fixed && !was.iter().any(has_named_floats))
        };
        let has_same_markers = old.typed.options.missing == new.typed.options.missing;
        return is_same_reader
            && has_same_markers
            && was.len() == now.len()
            && was.iter().zip(now).all(looks_right);
    }
    let same = |field: &DataField| was.iter().find(|it| it.key == field.key);
    let has_clash = |fields: &[DataField]| {
        fields
            .iter()
            .enumerate()
            .any(|(at, a)| fields[..at].iter().any(|b| folded(&a.key) == folded(&b.key)))
    };
    let has_same_keys = was.len() == now.len() && now.iter().all(|it| same(it).is_some());
    match (old.typed.options.strict, new.typed.options.strict) {
        (true, true) => has_same_keys || !has_clash(was) && !has_clash(now),
        // The search ends at once on a line that has every column, and more than one. Nor can a row
        // of one cell outdo the header.
        (true, false) => {
            let is_sure =
                |it| same(it).is_some_and(|was| !old.is_optional(was) && was.key.trim() == was.key);
            let is_sole = was.len() == 1 && old.record.is_closed;
            old.typed.separator().0 == new.typed.separator().0
                && (now.len() > 1 || is_sole)
                && now.iter().all(is_sure)
                && !has_clash(was)
        }
        _ => {
            let is_alike = |it| {
                same(it).is_some_and(|was| {
                    old.is_optional(was) == new.is_optional(it) || now.len() == 1
                })
            };
            is_same_reader && has_same_keys && now.iter().all(is_alike)
        }
    }
}
