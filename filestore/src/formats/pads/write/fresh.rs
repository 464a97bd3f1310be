//! Text for a value that has none yet.

use syntax::with_stack;

use super::{Writer, Written, is_bare, kept, list};
use crate::Value;
use crate::formats::number;
use crate::program::pads::{Delimiter, ListEnd, Pads, PadsId};
use crate::value::{Misfit, Step};

/// A type with no value to follow may name itself without end, or double at each level.
const MAX_DEFAULT_DEPTH: usize = 200;
const MAX_ADDED_BYTES: usize = 1 << 28;

impl Writer<'_> {
    /// With no value, as for an entry with no name, the plainest text of the type is written.
    pub(super) fn fresh(&mut self, id: PadsId, value: Option<&Value>) -> Written {
        self.make_room(0)?;
        self.depth += usize::from(value.is_none());
        let written = with_stack(|| self.fresh_node(id, value));
        self.depth -= usize::from(value.is_none());
        written
    }

    pub(super) fn make_room(&self, bytes: usize) -> Written {
        let is_endless = self.depth > MAX_DEFAULT_DEPTH
            || self.out.len().saturating_add(bytes) > self.source.len() + MAX_ADDED_BYTES;
        if is_endless {
            Err(Misfit::new("the text for this value would have no end"))
        } else {
            Ok(())
        }
    }

    fn fresh_node(&mut self, id: PadsId, value: Option<&Value>) -> Written {
        let (text, is_omitted) =
            (value.and_then(Value::as_bytes), self.omits_values && value.is_some());
        match self.kind(id) {
            Pads::Unknown => {}
            Pads::Int | Pads::Float | Pads::Column { .. } if is_omitted => {}
            Pads::Int | Pads::Float => {
                self.out.extend(number::spell(value.unwrap_or(&Value::Int(0)), "")?.bytes());
            }
            Pads::Column { width, .. } => {
                self.column(self.columns(width)?, value.unwrap_or(&Value::Int(0)), "")?;
            }
            Pads::Token(token) if text.is_none() => self.out.extend(self.text_of(token)),
            kind @ (Pads::Token(_) | Pads::Width(_) | Pads::Until(_)) => {
                let width = self.width_of(id)?.unwrap_or(0);
                self.make_room(width)?;
                match text {
                    Some(_) if is_omitted => {}
                    Some(text) => self.string(id, text)?,
                    None => self.out.resize(self.out.len() + width, b' '),
                }
                if let Pads::Until(end @ Delimiter::Text(_)) = kind {
                    self.out.extend(self.text_of(end));
                }
            }
            Pads::Name(inner) | Pads::Checked { inner, .. } => self.fresh(*inner, value)?,
            Pads::Call { target, arguments } => {
                self.called(arguments, |writer| writer.fresh(*target, value))?;
            }
            Pads::Sequence { names, parts } => {
                let is_bare = is_bare(names.is_some(), parts);
                let mut values = value.into_iter().flat_map(|it| kept(is_bare, it));
                let outer = self.scope.clone();
                for part in parts {
                    let (step, value) = part.is_kept.then(|| values.next()).flatten().unzip();
                    self.under(step.flatten(), |writer| writer.fresh(part.pads, value))?;
                    if let Some((variable, value)) = part.variable.zip(value) {
                        self.scope.bind(variable, value, true);
                    }
                }
                self.scope = outer;
            }
            Pads::Variants { variants, .. } => match value {
                Some(Value::Variant(name, argument)) => {
                    for (_, id) in variants.iter().filter(|it| it.0 == name.as_str()).take(1) {
                        self.under(Some(Step::Field(name)), |it| it.fresh(*id, Some(argument)))?;
                    }
                }
                _ => variants.iter().take(1).try_for_each(|it| self.fresh(it.1, None))?,
            },
            Pads::List { item, separator, end } => {
                self.fresh_list(*item, separator, end, value.and_then(Value::as_list))?;
            }
        }
        Ok(())
    }

    fn fresh_list(
        &mut self,
        item: PadsId,
        separator: &Delimiter,
        end: &ListEnd,
        items: Option<&[Value]>,
    ) -> Written {
        let wanted = self.count_of(end)?;
        let length = items.map(<[_]>::len).or(wanted).unwrap_or(0);
        list::check_length(wanted, length)?;
        self.make_room(length)?;
        let separator = self.text_of(separator);
        for index in 0..length {
            self.out.extend(separator.iter().filter(|_| index > 0));
            let value = items.map(|items| &items[index]);
            self.under(Some(Step::Index(index)), |writer| writer.fresh(item, value))?;
        }
        if length > 0 && self.ends_with_separator(&separator, end) {
            self.out.extend(separator);
        }
        if let ListEnd::At(terminator) = end {
            self.out.extend(self.text_of(terminator));
        }
        Ok(())
    }

    /// OCaml PADS reads a separator after the last item, and the last line of a file has an end.
    pub(super) fn ends_with_separator(&self, separator: &[u8], end: &ListEnd) -> bool {
        self.cx.program.expressions.dialect.separates_last_item()
            || separator.ends_with(b"\n") && matches!(end, ListEnd::At(Delimiter::Eof))
    }
}
