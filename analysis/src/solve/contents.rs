//! Default contents for files: a short text that a PADS type describes, or a layout's zeros.
//!
//! Only the reader knows whether a text fits, so these are proposals. A caller that learns of an
//! error asks for the next [`Style`], or for the next of a condition's [`candidates`].

mod regex;

use rustc_hash::FxHashMap;
use syntax::with_stack;

use super::constraints::constant;
use crate::hir::{Def, Expr, ExprId, Fixed, Literal, Pads, PadsId, Part, Site, Spec};
use crate::tree::{Described, Origin};
use crate::{Db, Item, layout};

/// How many bytes and PADS nodes one text may take.
const MAX_SIZE: usize = 16 << 20;

pub enum Contents {
    Bytes(Vec<u8>),
    Zeros(u64),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Style {
    /// Strings hold a word, numbers are 1, and what a regex may repeat stands once.
    pub is_filled: bool,
    /// An `REd`'s default stands for it. Nothing makes a default match its regex.
    uses_defaults: bool,
}

impl Style {
    pub const EMPTY: Style = Style { is_filled: false, uses_defaults: true };
    pub const FILLED: Style = Style { is_filled: true, uses_defaults: true };

    /// How many there are.
    pub const COUNT: usize = 4;

    /// Goes round them all.
    pub fn next(self) -> Style {
        Style { is_filled: !self.is_filled, uses_defaults: self.uses_defaults != self.is_filled }
    }
}

/// The text to try for each condition's value.
pub type Choices = FxHashMap<Site, Vec<u8>>;

/// What the `file`, `pads` or `binary` at `origin` holds. `seed` keeps the words of one file apart
/// from another's, since they may be used as paths.
pub fn default_contents(
    db: &Db,
    origin: Origin,
    style: Style,
    seed: usize,
    choices: &Choices,
) -> Contents {
    let Origin { item, .. } = origin;
    let mut writer =
        Writer { db, style, seed, choices, text: Vec::new(), words: 0, steps: 0, open: Vec::new() };
    match *origin.get(db) {
        Spec::Binary(id) => {
            let described =
                Described { name: item.body(db).refs[id].name.clone(), item: item.target(db, id) };
            let size = layout::resolve(db, &described).and_then(|it| it.size(db).ok());
            return Contents::Zeros(size.unwrap_or(0));
        }
        Spec::Pads(id) => {
            if item.target(db, id).and_then(|target| writer.named(target)).is_none() {
                writer.text.clear();
            }
        }
        _ => writer.text = writer.word().unwrap_or_default(),
    }
    Contents::Bytes(writer.text)
}

/// Texts that may satisfy a condition: the literals in it, and the numbers beside them.
pub fn candidates(db: &Db, condition: Site) -> Vec<Vec<u8>> {
    const MAX_CANDIDATES: usize = 12;
    let Part::Expr(root) = condition.part else { return Vec::new() };
    let body = condition.item.body(db);
    let of_literal = |expr: ExprId| match &body.exprs[expr] {
        Expr::Literal(Literal::String(text)) => vec![text.to_vec()],
        Expr::Literal(Literal::Char(byte)) => vec![vec![*byte]],
        Expr::Literal(Literal::Int(n)) => {
            [0, 1, -1].map(|by| n.saturating_add(by).to_string().into()).into()
        }
        Expr::Literal(Literal::Float(bits)) => {
            [0.0, 1.0, -1.0, 0.5].map(|by| (f64::from_bits(*bits) + by).to_string().into()).into()
        }
        _ => Vec::new(),
    };
    let literals = body.descendants(root).flat_map(of_literal).take(MAX_CANDIDATES);
    literals.chain([b"1".to_vec(), b"a".to_vec()]).collect()
}

struct Writer<'a> {
    db: &'a Db,
    style: Style,
    seed: usize,
    choices: &'a Choices,
    text: Vec<u8>,
    words: usize,
    steps: usize,
    /// The types being written. Meeting one again would never end.
    open: Vec<Item>,
}

impl Writer<'_> {
    fn named(&mut self, item: Item) -> Option<()> {
        let Def::Pads(root) = item.body(self.db).def else { return None };
        (!self.open.contains(&item)).then_some(())?;
        self.open.push(item);
        let written = self.pads(item, root, None);
        self.open.pop();
        written
    }

    /// `None` if there is no finite text. `value` is what a condition wants this node to read.
    fn pads(&mut self, item: Item, id: PadsId, value: Option<&[u8]>) -> Option<()> {
        self.steps += 1;
        (self.steps + self.text.len() <= MAX_SIZE).then_some(())?;
        let body = item.body(self.db);
        with_stack(|| match (&body.pads[id], value) {
            (Pads::Missing, _) => None,
            (Pads::String(end), _) => self.string(item, *end, value),
            (Pads::Checked { pads, check, .. }, _) => {
                let chosen = self.choices.get(&item.site(Part::Expr(check.condition)));
                self.pads(item, *pads, chosen.map(Vec::as_slice).or(value))
            }
            (Pads::PaddedInt(width) | Pads::PaddedFloat(width), _) => {
                self.padded(item, *width, value)
            }
            (_, Some(value)) => self.push(value),
            (Pads::Int | Pads::Float, _) => {
                self.push(if self.style.is_filled { b"1" } else { b"0" })
            }
            (Pads::Fixed(Fixed::Int(number)), _) => self.push(number.to_string().as_bytes()),
            (Pads::Fixed(Fixed::Text(text)), _) => self.push(text),
            (Pads::Fixed(Fixed::Computed(expr)), _) => self.regex(item, *expr),
            (Pads::Fixed(Fixed::Eof), _) => Some(()),
            (Pads::Name(name), _) => self.named(item.target(self.db, *name)?),
            (Pads::Tuple(parts), _) => {
                parts.iter().try_for_each(|&part| self.pads(item, part, None))
            }
            (Pads::Record(parts), _) => {
                parts.iter().try_for_each(|&(_, part)| self.pads(item, part, None))
            }
            (Pads::Variants(variants), _) => {
                let start = self.text.len();
                variants.iter().find_map(|&(_, variant)| {
                    self.text.truncate(start);
                    self.pads(item, variant, None)
                })
            }
            (&Pads::List { item: element, separator, terminator }, _) => {
                match body.pads[terminator] {
                    Pads::Fixed(Fixed::Int(count)) => (1..=count).try_for_each(|number| {
                        self.pads(item, element, None)?;
                        // OCaml PADS reads a separator after the last item too.
                        let is_separated =
                            number < count || item.dialect(self.db).separates_last_item();
                        if is_separated { self.pads(item, separator, None) } else { Some(()) }
                    }),
                    _ => self.pads(item, terminator, None),
                }
            }
        })
    }

    fn push(&mut self, text: &[u8]) -> Option<()> {
        self.text.extend(text);
        Some(())
    }

    /// A new word of small letters, if the style has words.
    fn word(&mut self) -> Option<Vec<u8>> {
        self.words += 1;
        let letter = |byte: u8| if byte == b'x' { byte } else { byte - b'0' + b'a' };
        self.style
            .is_filled
            .then(|| format!("x{}x{}", self.seed, self.words).bytes().map(letter).collect())
    }

    fn string(&mut self, item: Item, end: PadsId, value: Option<&[u8]>) -> Option<()> {
        let start = self.text.len();
        let value = value.map(Vec::from).or_else(|| self.word());
        self.text.extend(value.unwrap_or_default());
        match &item.body(self.db).pads[end] {
            Pads::Fixed(Fixed::Int(width)) => {
                let width = usize::try_from(*width).ok().filter(|&width| width <= MAX_SIZE)?;
                self.text.resize(start + width, b' ');
                Some(())
            }
            Pads::Fixed(Fixed::Text(terminator)) => self.push(terminator),
            // A regex is left for what follows to read.
            _ => Some(()),
        }
    }

    /// A number at the right of its columns.
    fn padded(&mut self, item: Item, width: PadsId, value: Option<&[u8]>) -> Option<()> {
        let number = value.unwrap_or(if self.style.is_filled { b"1" } else { b"0" });
        if let Pads::Fixed(Fixed::Int(width)) = item.body(self.db).pads[width] {
            let width = usize::try_from(width).ok().filter(|&width| width <= MAX_SIZE)?;
            self.text.resize(self.text.len() + width.saturating_sub(number.len()), b' ');
        }
        self.push(number)
    }

    fn regex(&mut self, item: Item, expr: ExprId) -> Option<()> {
        let Some((pattern, default)) = constant::regex(self.db, item, expr) else {
            return Some(());
        };
        if let Some(default) = default.filter(|_| self.style.uses_defaults) {
            return self.push(&default);
        }
        let word = self.word();
        self.push(&regex::example(&pattern, item.dialect(self.db), word.as_deref())?)
    }
}
