//! The words that may follow a finished spec, skin, type or description. Each is tried in the
//! cursor's place, so the grammar alone says where it fits.

use analysis::TextSize;
use syntax::outline::outline;
use syntax::{FileKind, Region, SyntaxKind as K, SyntaxToken, parse_item};

use super::keywords::{CONTINUATIONS, Word};

/// The definitions around the cursor, without the word that is being typed.
pub(super) struct Gap<'t> {
    pub before: &'t str,
    pub after: &'t str,
    pub region: Region,
}

/// A word in the tree of its definition.
pub(super) struct Filled {
    pub token: SyntaxToken,
    pub kind: syntax::outline::ItemKind,
    /// Where the definition starts, from the start of [`Gap::before`].
    pub start: TextSize,
}

impl Gap<'_> {
    pub fn filled(&self, word: &str) -> Option<Filled> {
        let (text, at) = ([self.before, word, self.after].concat(), TextSize::of(self.before));
        let spans = outline(&text, self.file_kind()).items;
        let span = spans.iter().find(|span| span.range.contains(at))?;
        let root = parse_item(&text[span.range], span.kind, self.region).root();
        let token = root.token_at_offset(at - span.range.start()).right_biased()?;
        Some(Filled { token, kind: span.kind, start: span.range.start() })
    }

    pub fn continuations(&self) -> Vec<Word> {
        let fitting = |same: &[(Word, K)]| {
            let token = self.filled(same[0].0.label)?.token;
            let holder = token.parent().filter(|_| token.kind() == K::Keyword)?;
            previous(&token).filter(ends_an_operand)?;
            // After a format, `t list` is read only to say that it lacks its parentheses.
            let is_operand = holder.parent().is_some_and(|it| it.kind() == K::FormatSpec);
            (!is_operand || matches!(holder.kind(), K::RecordData | K::Settings)).then_some(())?;
            Some(same.iter().find(|(_, kind)| *kind == holder.kind())?.0)
        };
        CONTINUATIONS.chunk_by(|a, b| a.0.label == b.0.label).filter_map(fitting).collect()
    }

    /// The kind of file that is cut into items as this region is.
    fn file_kind(&self) -> FileKind {
        match self.region {
            Region::SkinFile | Region::SkinBlock => FileKind::Skin,
            Region::LayoutFile => FileKind::Layout,
            _ => FileKind::Forest,
        }
    }
}

/// The last token before this one that is no space or comment.
pub(super) fn previous(token: &SyntaxToken) -> Option<SyntaxToken> {
    let mut before = std::iter::successors(token.prev_token(), SyntaxToken::prev_token);
    before.find(|it| !it.kind().is_trivia())
}

/// The parser reads on after a part that is missing, so a keyword's place alone does not say this.
fn ends_an_operand(last: &SyntaxToken) -> bool {
    let holders = || last.parent_ancestors().map(|it| it.kind());
    match last.kind() {
        K::Keyword
            if matches!(holders().next(), Some(K::FormatSpec | K::WrapperSpec | K::Else)) =>
        {
            false
        }
        K::Keyword => !matches!(
            last.text(),
            "is" | "of" | "directory" | "pads" | "URL" | "where" | "typeof" | "Pstring" | "Plist"
        ),
        K::Less => holders().next() == Some(K::UndelaySkin),
        K::String | K::QuoteClose => holders().nth(1) != Some(K::PathSpec),
        K::Ident | K::UpperIdent | K::Greater | K::Tilde | K::Underscore | K::Char | K::Int => true,
        kind => kind.is_closer(),
    }
}
