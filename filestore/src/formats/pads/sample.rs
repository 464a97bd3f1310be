//! A short text that a PADS type may describe.

use analysis::hir::Facet;
use rustc_hash::FxHashSet;
use syntax::with_stack;

use super::computed::extent;
use super::read;
use crate::eval::{Arguments, Env};
use crate::formats::{Context, Wish};
use crate::program::pads::{
    Computed, Delimiter, Extent, ListEnd, Pads, PadsId, PadsType, Part, Width,
};

/// How many bytes and PADS nodes one text may take.
const MAX_SIZE: usize = 16 << 20;

/// Empty if the type has no finite text.
pub fn sample(cx: Context, root: &PadsType, wish: &Wish) -> Vec<u8> {
    let mut writer = Writer {
        cx,
        env: cx.env.clone(),
        wish,
        text: Vec::new(),
        steps: 0,
        open: FxHashSet::default(),
    };
    writer.call(root.root, &root.arguments, None).map_or_else(Vec::new, |()| writer.text)
}

struct Writer<'a> {
    cx: Context<'a>,
    env: Env,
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
            (Pads::Width(width), _) => self.padded_string(*width, value),
            (Pads::Until(Delimiter::Computed(it)), _) if self.size(it).is_some() => {
                self.padded_string(self.size(it)?, value)
            }
            (Pads::Column { width, .. }, _) => {
                let width = match width {
                    Width::Fixed(width) => *width,
                    Width::Computed(it) => self.size(it)?,
                };
                let number = value.unwrap_or(self.number());
                self.text.resize(
                    self.text.len() + width.min(MAX_SIZE).saturating_sub(number.len()),
                    b' ',
                );
                self.push(number)
            }
            (Pads::Name(root), _) => self.pads(*root, value),
            (Pads::Call { target, arguments }, _) => self.call(*target, arguments, value),
            (Pads::Until(end), _) => {
                self.string(value);
                // A regex is left for what follows to read.
                if let Delimiter::Text(end) = end { self.push(end) } else { Some(()) }
            }
            (Pads::Checked { inner, check, .. }, _) => {
                self.pads(*inner, self.wish.choice(check.condition.site).or(value))
            }
            (_, Some(value)) => self.push(value),
            (Pads::Int | Pads::Float, _) => self.push(self.number()),
            (Pads::Token(token), _) => self.delimiter(token),
            (Pads::Sequence { parts, .. }, _) => {
                let outer = self.env.clone();
                let written = parts.iter().try_for_each(|part| self.part(part));
                self.env = outer;
                written
            }
            (Pads::Variants { variants, .. }, _) => {
                let start = self.text.len();
                variants.iter().find_map(|&(_, variant)| {
                    self.text.truncate(start);
                    self.pads(variant, None)
                })
            }
            (Pads::List { item, separator, end }, _) => {
                let count = match end {
                    ListEnd::Count(count) => *count,
                    ListEnd::At(Delimiter::Computed(it)) if self.size(it).is_some() => {
                        self.size(it)?
                    }
                    ListEnd::At(terminator) => return self.delimiter(terminator),
                };
                (1..=count).try_for_each(|number| {
                    self.pads(*item, None)?;
                    let is_separated =
                        number < count || program.expressions.dialect.separates_last_item();
                    if is_separated { self.delimiter(separator) } else { Some(()) }
                })
            }
        })
    }

    fn call(&mut self, target: PadsId, arguments: &Arguments, value: Option<&[u8]>) -> Option<()> {
        let inner = self.cx.evaluator.enter(arguments, &self.env).ok()?;
        let outer = std::mem::replace(&mut self.env, inner);
        let written = self.pads(target, value);
        self.env = outer;
        written
    }

    /// What a later expression uses is read back from its text.
    fn part(&mut self, part: &Part) -> Option<()> {
        let start = self.text.len();
        self.pads(part.pads, None)?;
        if let Some(variable) = part.variable {
            let (cx, text) = (Context { env: &self.env, ..self.cx }, self.text[start..].to_vec());
            self.steps += text.len();
            let value = read::value(cx, part.pads, &text.into());
            self.env = self.env.with(variable.binder, Facet::Value, value);
        }
        Some(())
    }

    fn size(&self, computed: &Computed) -> Option<usize> {
        extent(self.cx, computed, &self.env).ok()?.size()
    }

    fn number(&self) -> &'static [u8] {
        if self.wish.is_filled() { b"1" } else { b"0" }
    }

    fn padded_string(&mut self, width: usize, value: Option<&[u8]>) -> Option<()> {
        let end = self.text.len() + Some(width).filter(|&it| it <= MAX_SIZE)?;
        self.string(value);
        self.text.resize(end, b' ');
        Some(())
    }

    fn push(&mut self, text: &[u8]) -> Option<()> {
        self.text.extend(text);
        Some(())
    }

    fn string(&mut self, value: Option<&[u8]>) {
        self.text.extend(value.map(Vec::from).or_else(|| self.wish.word()).unwrap_or_default());
    }

    fn delimiter(&mut self, delimiter: &Delimiter) -> Option<()> {
        let extent = match delimiter {
            Delimiter::Eof => None,
            Delimiter::Text(text) => return self.push(text),
            Delimiter::Computed(it) => extent(self.cx, it, &self.env).ok(),
        };
        let Some(Extent::Match(regex)) = extent.as_deref() else { return Some(()) };
        match self.wish.uses_defaults() && !regex.default.is_empty() {
            true => self.push(&regex.default),
            false => self.push(&regex.pattern.sample(self.wish.word().as_deref())?),
        }
    }
}
