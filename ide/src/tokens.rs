//! Semantic tokens.

mod delayed;
#[cfg(test)]
mod tests;

use analysis::hir::{BinderKind, Body, Def, Expr, Namespace, Part, Pat, RefId};
use analysis::layout::Layout;
use analysis::{Db, File, Item, TextRange, TextSize, prelude};
use rustc_hash::FxHashMap;
use syntax::{Region, SyntaxKind as K, SyntaxToken};

use crate::navigation::{Mention, Role, Symbol, SymbolKind, mentions};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    /// Never empty, and within one line.
    pub range: TextRange,
    pub kind: TokenKind,
    pub modifiers: Modifiers,
}

/// `kind as u32` is its index in [`TokenKind::ALL`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Keyword,
    Comment,
    String,
    Regexp,
    Number,
    Operator,
    /// An OCaml module.
    Namespace,
    Spec,
    Skin,
    /// A PADS type, a built-in node such as `file`, or a type in an annotation.
    Type,
    Layout,
    TypeParameter,
    Function,
    Variable,
    Field,
    Constructor,
}

impl TokenKind {
    pub const ALL: [TokenKind; 16] = {
        use TokenKind::*;
        [
            Keyword,
            Comment,
            String,
            Regexp,
            Number,
            Operator,
            Namespace,
            Spec,
            Skin,
            Type,
            Layout,
            TypeParameter,
            Function,
            Variable,
            Field,
            Constructor,
        ]
    };

    /// One of the protocol's standard token types, and another for each kind.
    pub fn lsp_name(self) -> &'static str {
        match self {
            TokenKind::Keyword => "keyword",
            TokenKind::Comment => "comment",
            TokenKind::String => "string",
            TokenKind::Regexp => "regexp",
            TokenKind::Number => "number",
            TokenKind::Operator => "operator",
            TokenKind::Namespace => "namespace",
            TokenKind::Spec => "class",
            TokenKind::Skin => "macro",
            TokenKind::Type => "type",
            TokenKind::Layout => "struct",
            TokenKind::TypeParameter => "typeParameter",
            TokenKind::Function => "function",
            TokenKind::Variable => "variable",
            TokenKind::Field => "property",
            TokenKind::Constructor => "enumMember",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modifier {
    Declaration,
    DefaultLibrary,
    /// It stands for a node that loads as a cursor.
    Delayed,
}

impl Modifier {
    pub const ALL: [Modifier; 3] =
        [Modifier::Declaration, Modifier::DefaultLibrary, Modifier::Delayed];

    pub fn lsp_name(self) -> &'static str {
        match self {
            Modifier::Declaration => "declaration",
            Modifier::DefaultLibrary => "defaultLibrary",
            Modifier::Delayed => "delayed",
        }
    }
}

/// A bit for each of [`Modifier::ALL`], as the protocol wants them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Modifiers(pub u32);

impl Modifiers {
    pub fn contains(self, modifier: Modifier) -> bool {
        self.0 & (1 << modifier as u32) != 0
    }

    fn with(self, modifier: Modifier, is_set: bool) -> Modifiers {
        Modifiers(self.0 | (u32::from(is_set) << modifier as u32))
    }
}

/// A token's kind, and whether it is built in.
type Class = (TokenKind, bool);

/// The tokens that overlap `range`, sorted. No two overlap each other.
pub fn semantic_tokens(db: &Db, file: File, range: TextRange) -> Vec<Token> {
    let mut tokens = Vec::new();
    for &item in file.items_in(db, range) {
        if item.header(db).region != Region::Host {
            item_tokens(db, item, &mut tokens);
        }
    }
    tokens.retain(|token| token.range.start() < range.end() && range.start() < token.range.end());
    tokens
}

fn item_tokens(db: &Db, item: Item, out: &mut Vec<Token>) {
    let start = item.start(db);
    let names: FxHashMap<TextRange, Mention> =
        mentions(db, item).into_iter().map(|mention| (mention.range, mention)).collect();
    let delayed = delayed::starts(db, item);
    let all = item.parse(db).root().descendants_with_tokens();
    for token in all.filter_map(|element| element.into_token()) {
        let is_word = matches!(token.kind(), K::Ident | K::UpperIdent);
        let mention = names.get(&(token.text_range() + start)).filter(|_| is_word);
        let class = mention.map_or_else(|| plain_class(&token), |it| name_class(db, it));
        let Some((kind, is_built_in)) = class else { continue };
        let modifiers = Modifiers::default()
            .with(Modifier::Declaration, mention.is_some_and(Mention::is_declaration))
            .with(Modifier::DefaultLibrary, is_built_in)
            .with(Modifier::Delayed, delayed.contains(&token.text_range().start()));
        let mut at = token.text_range().start() + start;
        for line in token.text().split(['\n', '\r']) {
            let range = TextRange::at(at, TextSize::of(line));
            out.extend((!line.is_empty()).then_some(Token { range, kind, modifiers }));
            at = range.end() + TextSize::new(1);
        }
    }
}

fn plain_class(token: &SyntaxToken) -> Option<Class> {
    let parent = token.parent()?;
    let kind = match (token.kind(), parent.kind()) {
        (K::Keyword, K::FileSpec | K::LinkSpec | K::IntPads | K::FloatPads | K::StringPads)
        | (K::Keyword, K::FileType | K::LinkType | K::PredicateType | K::RecType)
        | (K::Keyword, K::StringData | K::IntData | K::FloatData | K::BoolData)
        | (K::Underscore, K::AnyData) => {
            return Some((TokenKind::Type, true));
        }
        (K::Keyword, _) => TokenKind::Keyword,
        (K::Ident, K::Setting) => return Some((TokenKind::Field, true)),
        (K::Comment, _) => TokenKind::Comment,
        (K::String, K::Matches) => TokenKind::Regexp,
        (K::String | K::Char, _) => TokenKind::String,
        (K::Int | K::Float, _) => TokenKind::Number,
        (K::TypeVariable, _) => TokenKind::TypeParameter,
        (K::UpperIdent, K::Qualifier) => TokenKind::Namespace,
        (K::Ident, K::NameRef) => return qualified_class(&parent.parent()?),
        (K::Operator, _) if token.text().starts_with(char::is_alphabetic) => TokenKind::Keyword,
        (K::Operator | K::At | K::Plus | K::Star | K::Tilde | K::Less | K::Greater, _)
        | (K::ColonColon | K::LeftArrow | K::RightArrow | K::BarBar | K::AndAnd, _)
        | (K::DotDot, K::Rest | K::ArrayTerm)
        | (K::Underscore, K::KeepSkin) => TokenKind::Operator,
        _ => return None,
    };
    Some((kind, false))
}

/// The last word of `List.map` or `PathMap.t`.
fn qualified_class(node: &syntax::SyntaxNode) -> Option<Class> {
    match node.kind() {
        K::NameExpr => Some(value_class(&node.to_string())),
        K::NameAnnotation => Some((TokenKind::Type, false)),
        K::FieldExpr => Some((TokenKind::Field, false)),
        _ => None,
    }
}

/// A value that the sources do not define.
fn value_class(name: &str) -> Class {
    let entry = prelude::lookup(name);
    let is_function = entry.is_some_and(|entry| entry.signature.contains("->"));
    (if is_function { TokenKind::Function } else { TokenKind::Variable }, entry.is_some())
}

fn name_class(db: &Db, mention: &Mention) -> Option<Class> {
    let (item, body) = (mention.item, mention.item.body(db));
    let (Role::Declaration(part) | Role::Use(part)) = mention.role else {
        return Some((TokenKind::Type, false));
    };
    let kind = match part {
        Part::Name => kind_of(SymbolKind::of_item(db, item)?),
        Part::Binder(binder) => match Symbol::of_binder(db, item, binder) {
            Symbol::Global(_, name) => helper_kind(body, &name),
            local => kind_of(local.kind(db)),
        },
        Part::Ref(id) => return reference_class(db, item, id),
        Part::Expr(id) => {
            let Expr::Local(binder, _) = body.exprs[id] else { return None };
            let kind = body.binders[binder].kind;
            return Some((
                kind_of(SymbolKind::of_binder(kind)),
                matches!(kind, BinderKind::This(_)),
            ));
        }
        Part::Label(id) if matches!(body.exprs[id], Expr::Constructor(..)) => {
            TokenKind::Constructor
        }
        Part::PatLabel(id, _) if matches!(body.pats[id], Pat::Constructor(..)) => {
            TokenKind::Constructor
        }
        _ => TokenKind::Field,
    };
    Some((kind, false))
}

fn kind_of(kind: SymbolKind) -> TokenKind {
    match kind {
        SymbolKind::Spec => TokenKind::Spec,
        SymbolKind::Skin => TokenKind::Skin,
        SymbolKind::PadsType
        | SymbolKind::PadsDatatype
        | SymbolKind::DataType
        | SymbolKind::DataVariants => TokenKind::Type,
        SymbolKind::LayoutAlias | SymbolKind::LayoutStruct => TokenKind::Layout,
        SymbolKind::Helper => TokenKind::Function,
        SymbolKind::Field => TokenKind::Field,
        SymbolKind::Constructor => TokenKind::Constructor,
        SymbolKind::Variable => TokenKind::Variable,
    }
}

fn helper_kind(body: &Body, name: &str) -> TokenKind {
    let Def::Helpers { bindings, .. } = &body.def else { return TokenKind::Function };
    let is_function = bindings.iter().any(|binding| {
        matches!(body.pats[binding.pattern], Pat::Bind(it) if body.binders[it].name == name)
            && matches!(body.exprs[binding.value], Expr::Fun(..) | Expr::Function(_))
    });
    if is_function { TokenKind::Function } else { TokenKind::Variable }
}

fn reference_class(db: &Db, item: Item, id: RefId) -> Option<Class> {
    let (reference, target) = (&item.body(db).refs[id], item.target(db, id));
    Some(match (reference.namespace, target) {
        _ if item.builtin(db, id).is_some() => (TokenKind::Type, true),
        (Namespace::Spec, _) => (TokenKind::Spec, false),
        (Namespace::Skin, _) => (TokenKind::Skin, false),
        (Namespace::Pads | Namespace::Data, _) => (TokenKind::Type, false),
        (Namespace::Layout, _) => {
            (TokenKind::Layout, target.is_none() && Layout::builtin(&reference.name).is_some())
        }
        (Namespace::Helper, Some(helper)) => (helper_kind(helper.body(db), &reference.name), false),
        // In host code that is not understood, an unknown word may be anything, even a keyword.
        (Namespace::Helper, None) => Some(value_class(&reference.name)).filter(|class| class.1)?,
    })
}
