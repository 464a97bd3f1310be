//! A short text that a PADS type may describe.

use rustc_hash::FxHashSet;
use syntax::with_stack;

use super::read::constant_regex;
use crate::formats::{Context, Wish};
use crate::program::pads::{Delimiter, ListEnd, Pads, PadsId};

/// How many bytes and PADS nodes one text may take.
const MAX_SIZE: usize = 16 << 20;

/// Empty if the type has no finite text.
pub fn sample(cx: Context, root: PadsId, wish: &Wish) -> Vec<u8> {
    let mut writer = Writer { cx, wish, text: Vec::new(), steps: 0, open: FxHashSet::default() };
    writer.pads(root, None).map_or_else(Vec::new, |()| writer.text)
}

struct Writer<'a> {
    cx: Context<'a>,
    wish: &'a Wish<'a>,
    text: Vec<u8>,
    steps: usize,
    /// The nodes being written. Meeting one again would never end.
    open: FxHashSet<PadsId>,
}

impl Writer<'_> {
    /// `None` if there is no finite text. `value` is what a condition wants this node to read.
    fn pads(&mut self, id: PadsId, value: Option<&[u8]>) -> Option<()> {
        self.steps += 1;
        (self.steps + self.text.len() <= MAX_SIZE && self.open.insert(id)).then_some(())?;
        let written = self.node(id, value);
        self.open.remove(&id);
        written
    }

    fn node(&mut self, id: PadsId, value: Option<&[u8]>) -> Option<()> {
        let program = self.cx.program;
        with_stack(|| match (&program.pads[id].kind, value) {
            (Pads::Unknown, _) => None,
            (Pads::Width(width), _) => {
                let end = self.text.len() + Some(*width).filter(|&it| it <= MAX_SIZE)?;
                self.string(value);
                self.text.resize(end, b' ');
                Some(())
            }
            (Pads::Until(end), _) => {
                self.string(value);
                // A regex is left for what follows to read.
                if let Delimiter::Text(end) = end { self.push(end) } else { Some(()) }
            }
            (Pads::Checked { inner, condition, .. }, _) => {
                self.pads(*inner, self.wish.choice(condition.site).or(value))
            }
            (_, Some(value)) => self.push(value),
            (Pads::Int | Pads::Float, _) => {
                self.push(if self.wish.is_filled() { b"1" } else { b"0" })
            }
            (Pads::Token(token), _) => self.delimiter(token),
            (Pads::Name(root), _) => self.pads(*root, None),
            (Pads::Sequence { parts, .. }, _) => {
                parts.iter().try_for_each(|part| self.pads(part.pads, None))
            }
            (Pads::Variants { variants, .. }, _) => {
                let start = self.text.len();
                variants.iter().find_map(|&(_, variant)| {
                    self.text.truncate(start);
                    self.pads(variant, None)
                })
            }
            (Pads::List { end: ListEnd::At(terminator), .. }, _) => self.delimiter(terminator),
            (&Pads::List { item, ref separator, end: ListEnd::Count(count) }, _) => (1..=count)
                .try_for_each(|number| {
                    self.pads(item, None)?;
                    let is_separated =
                        number < count || program.expressions.dialect.separates_last_item();
                    if is_separated { self.delimiter(separator) } else { Some(()) }
                }),
        })
    }

    fn push(&mut self, text: &[u8]) -> Option<()> {
        self.text.extend(text);
        Some(())
    }

    fn string(&mut self, value: Option<&[u8]>) {
        self.text.extend(value.map(Vec::from).or_else(|| self.wish.word()).unwrap_or_default());
    }

    fn delimiter(&mut self, delimiter: &Delimiter) -> Option<()> {
        if let Delimiter::Text(text) = delimiter {
            return self.push(text);
        }
        match constant_regex(self.cx, delimiter) {
            None => Some(()),
            Some(regex) if self.wish.uses_defaults() && !regex.default.is_empty() => {
                self.push(&regex.default)
            }
            Some(regex) => self.push(&regex.pattern.sample(self.wish.word().as_deref())?),
        }
    }
}
