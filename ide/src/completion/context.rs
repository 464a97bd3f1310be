//! What may stand at the cursor.
//!
//! Half-typed text parses badly, so the definition is parsed once more with a made-up name at the
//! cursor. Where that name lands in the tree says what is expected.

use analysis::hir::Namespace;
use analysis::names::Scope;
use analysis::{Database, File, FileKind, Item, TextRange, TextSize};
use syntax::ast::{self, AstNode};
use syntax::{Region, SyntaxKind as K, SyntaxNode, SyntaxToken};

use super::continuations::{Filled, Gap, previous};
use super::keywords::{self, Word};
use crate::navigation::significant_tokens;

/// What is put at the cursor.
pub(super) const FILLER: &str = "zz";

pub(super) struct Context<'db> {
    pub db: &'db Database,
    pub file: File,
    pub offset: TextSize,
    pub region: Region,
    /// The definition as it really stands, unless the made-up name starts a new one.
    pub item: Option<Item>,
    /// The made-up name, in a tree whose ranges count from `start`.
    pub token: SyntaxToken,
    pub start: TextSize,
    /// What a completion replaces.
    pub range: TextRange,
    /// The part of it before the cursor.
    pub typed: &'db str,
    pub expected: Expected,
}

pub(super) enum Expected {
    Words(Vec<Word>),
    Import {
        is_quoted: bool,
    },
    Name(Namespace),
    Spec,
    /// With `is_selector`, a `(` follows.
    Skin {
        is_selector: bool,
    },
    /// A type after a skin's `|`.
    Test,
    Pads,
    Data,
    /// The name of a format's option.
    Setting,
    /// A name that stands bare for a value: an argument, or an array's length.
    Argument,
    Term,
    /// The name before a `::`.
    PathName,
    Value,
    /// After `List.`, which it holds with its dot.
    InModule(String),
    /// After `r.`; it holds the range of `r` in the file.
    RecordField(TextRange),
    Pattern,
    Annotation,
}

impl<'db> Context<'db> {
    pub fn at(db: &'db Database, file: File, offset: TextSize) -> Option<Context<'db>> {
        let text = file.text(db);
        let (before, after) = text.split_at_checked(offset.into())?;
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let word_start = TextSize::of(before.trim_end_matches(is_word));
        let (region, around) = surroundings(db, file, offset)?;
        let word_start = word_start.max(around.start());
        let typed = &text[TextRange::new(word_start, offset)];

        let word_end = TextSize::of(&**text) - TextSize::of(after.trim_start_matches(is_word));
        let gap = Gap {
            before: &text[TextRange::new(around.start(), word_start)],
            after: &text[TextRange::new(word_end.min(around.end()), around.end())],
            region,
        };
        let filler = "z".repeat(TextRange::new(word_start, word_end).len().into()) + FILLER;
        let Filled { token, kind, start } = gap.filled(&filler)?;
        let start = around.start() + start;
        // What has just been closed wants no word glued to it.
        let is_closer = |it: SyntaxToken| matches!(it.kind(), K::String | K::QuoteClose);
        if typed.is_empty() && token.prev_token().is_some_and(is_closer) {
            return None;
        }

        let is_started = !typed.is_empty() || gap.before.ends_with([' ', '\t']);
        let expected = expected(&token, start, &gap, is_started)?;
        let range = match expected {
            Expected::Import { is_quoted: true } => {
                path_range(text, token.text_range().start() + start, offset)?
            }
            _ if typed.starts_with(|c: char| c.is_ascii_digit()) => return None,
            _ if typed.is_empty() => TextRange::empty(offset),
            _ => TextRange::new(word_start, word_end),
        };
        let typed = &text[TextRange::new(range.start(), offset)];
        let mut real = file.items_in(db, TextRange::empty(start)).iter().copied();
        let item = real.find(|item| item.start(db) == start && item.kind(db) == kind);
        Some(Context { db, file, offset, region, item, token, start, range, typed, expected })
    }

    pub fn scope(&self) -> Scope {
        self.item.map_or(Scope::of_file(self.file), |item| Scope::of(self.db, item))
    }

    /// Each node around the cursor, innermost first, with its child that holds the cursor.
    pub fn ancestors(&self) -> impl Iterator<Item = (SyntaxNode, SyntaxNode)> + use<> {
        self.token.parent_ancestors().filter_map(|child| Some((child.parent()?, child)))
    }

    /// Where a place in the made-up tree stands in the real item's text.
    pub fn in_item(&self, at: TextSize) -> TextSize {
        if at + self.start > self.offset { at - TextSize::of(FILLER).min(at) } else { at }
    }
}

/// The cursor's region, and the text from the item before the cursor's to the end of its own:
/// white space after a definition belongs to the next. `None` in host OCaml.
fn surroundings(db: &Database, file: File, offset: TextSize) -> Option<(Region, TextRange)> {
    let placement = file.placement(db);
    let whole = TextRange::up_to(TextSize::of(&**file.text(db)));
    let (region, bounds) = match file.kind(db) {
        FileKind::Forest => (Region::ForestFile, whole),
        FileKind::Skin => (Region::SkinFile, whole),
        FileKind::Layout => (Region::LayoutFile, whole),
        FileKind::Ocaml => {
            let block = placement.blocks.iter().find(|it| it.content.contains_inclusive(offset))?;
            (block.region, block.content)
        }
    };
    let first = placement.ranges.partition_point(|item| item.end() < offset);
    let end = placement.ranges.partition_point(|item| item.start() <= offset);
    let near = placement.ranges[first.saturating_sub(1)..end].iter();
    let inside = near.filter(|item| bounds.contains_range(**item));
    Some((region, inside.fold(TextRange::empty(offset), |all, item| all.cover(*item))))
}

/// The inside of the string that opens at `quote`, if it starts on the cursor's line.
fn path_range(text: &str, quote: TextSize, offset: TextSize) -> Option<TextRange> {
    let typed = text.get(quote.into()..offset.into())?.strip_prefix('"')?;
    let line = text[offset.into()..].split(['\n', '\r']).next()?;
    let rest = line.split_once('"').map_or("", |(inside, _)| inside);
    let range = TextRange::new(offset - TextSize::of(typed), offset + TextSize::of(rest));
    (!typed.contains(['\n', '\r'])).then_some(range)
}

/// With `is_started`, the cursor's line is indented or has a letter.
fn expected(token: &SyntaxToken, start: TextSize, gap: &Gap, is_started: bool) -> Option<Expected> {
    let parent = token.parent()?;
    let holder = parent.parent();
    match (token.kind(), parent.kind()) {
        (K::String, K::Import) => Some(Expected::Import { is_quoted: true }),
        (K::Ident, _) if let Some(words) = after_member_name(token) => {
            Some(Expected::Words(words.to_vec()))
        }
        (K::Ident, K::Setting) => Some(Expected::Setting),
        (K::Ident, K::NameRef) => at_use(&holder?, start),
        (K::Ident, K::Name) => {
            let holder = holder?;
            let is_alone = ast::Definition::cast(holder.clone()).is_some()
                && ast::tokens(&holder).next().is_none();
            let in_arm = holder.kind() == K::NamePat
                && holder.ancestors().find(|it| ast::Pat::cast(it.clone()).is_none())?.kind()
                    == K::Arm;
            if in_arm {
                return Some(Expected::Pattern);
            }
            let is_new_entry = holder.kind() == K::Field && ast::tokens(&holder).next().is_none();
            let starts = match is_alone {
                true => keywords::at_item(gap.region),
                false if is_new_entry => keywords::ENTRY,
                false => &[],
            };
            let continuations = if is_started { gap.continuations() } else { Vec::new() };
            Some(Expected::Words([starts, &continuations].concat()))
        }
        (K::Ident, _) => out_of_place(token, gap),
        _ => None,
    }
}

/// The parser reads on without an `is` or `of`, so it takes the made-up name for what follows that.
fn after_member_name(token: &SyntaxToken) -> Option<&'static [Word]> {
    let name = previous(token)?.parent().filter(|it| it.kind() == K::Name)?;
    match name.parent()?.kind() {
        K::Field => Some(keywords::IS),
        K::Variant => Some(keywords::OF),
        K::DataField => Some(&[]),
        _ => None,
    }
}

fn at_use(holder: &SyntaxNode, start: TextSize) -> Option<Expected> {
    Some(match holder.kind() {
        // The parser reads on without a `::`, but no spec can stand there.
        K::NameSpec if lacks_colons(&holder.parent()?) => return None,
        K::NameSpec => Expected::Spec,
        K::PadsSpec => Expected::Name(Namespace::Pads),
        K::BinarySpec => Expected::Name(Namespace::Layout),
        K::TypeofType => Expected::Name(Namespace::Spec),
        K::NameSkin => Expected::Skin { is_selector: false },
        K::FieldSkin => Expected::Skin { is_selector: true },
        K::PadsType => Expected::Test,
        K::NamePads => Expected::Pads,
        K::NameData => Expected::Data,
        K::NameExpr if matches!(holder.parent()?.kind(), K::Arguments | K::ArrayTerm) => {
            Expected::Argument
        }
        K::NameTerm => Expected::Term,
        K::NameAnnotation => Expected::Annotation,
        K::NameExpr if holder.parent()?.kind() == K::PathSpec => Expected::PathName,
        K::NameExpr => match ast::child::<ast::Qualifier>(holder) {
            Some(module) => {
                Expected::InModule(ast::tokens(module.syntax()).map(|it| it.to_string()).collect())
            }
            None => Expected::Value,
        },
        K::FieldExpr => {
            let mut record = ast::child::<ast::Expr>(holder)?;
            while let ast::Expr::Paren(paren) = &record {
                record = paren.expr()?;
            }
            Expected::RecordField(record.range() + start)
        }
        _ => return None,
    })
}

/// No name can stand here, so the tokens before the cursor decide.
fn out_of_place(token: &SyntaxToken, gap: &Gap) -> Option<Expected> {
    let mut before = significant_tokens(&token.parent_ancestors().last()?);
    before.retain(|it| it.text_range().end() <= token.text_range().start());
    let last = before.pop()?;
    if token.parent_ancestors().any(|it| matches!(it.kind(), K::QuoteExpr | K::OpaqueExpr)) {
        return match (before.pop(), last.kind()) {
            (Some(module), K::Dot) => {
                (module.kind() == K::UpperIdent).then(|| Expected::InModule(format!("{module}.")))
            }
            _ => Some(Expected::Value),
        };
    }
    let parent = last.parent()?;
    let words = match (last.text(), parent.kind()) {
        ("import", K::Import) => return Some(Expected::Import { is_quoted: false }),
        ("matches", K::Matches) => keywords::PATTERN_KIND,
        ("<-", K::Generator) => keywords::SOURCE,
        ("where", K::WhereSpec)
        | ("|", K::CheckedPads | K::CheckedData)
        | ("=", K::Binding | K::LetEntry)
        | ("warn", K::Else) => keywords::QUOTE,
        ("else", K::Else) => keywords::MESSAGE,
        ("=", K::Setting) if matches!(before.last()?.text(), "header" | "strict") => {
            keywords::BOOLEAN
        }
        ("(" | ",", K::StringPads | K::ListPads) => keywords::FIXED,
        _ => &gap.continuations(),
    };
    Some(Expected::Words(words.to_vec()))
}

fn lacks_colons(node: &SyntaxNode) -> bool {
    node.kind() == K::PathSpec && ast::token(node, K::ColonColon).is_none()
}
