//! A place in a definition that has no syntax error, and how to rewrite that definition.

use analysis::hir::{Name, Namespace, Part, Site, SpecId};
use analysis::names::resolve;
use analysis::{Database, Dialect, File, Item, TextRange, TextSize};
use syntax::ast::{self, AstNode, Spec};
use syntax::outline::ItemKind;
use syntax::{Edit, Region, SyntaxElement, SyntaxKind as K, SyntaxNode, format};

use super::lines::margin;
use super::{in_order, insert, replace, shifted};
use crate::rename::SPEC_SUFFIXES;
use crate::sites::item_at;

/// Its ranges, and the edits that it takes, count from the start of the item's text.
pub(super) struct Cursor<'db> {
    pub db: &'db Database,
    pub item: Item,
    pub definition: SyntaxNode,
    /// The token under the cursor, or the smallest part that covers the selection.
    pub element: SyntaxElement,
    pub is_selection: bool,
}

/// Whether a rewritten definition is formatted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    IfFormatted,
    Always,
}

impl<'db> Cursor<'db> {
    pub fn new(db: &'db Database, file: File, range: TextRange) -> Option<Cursor<'db>> {
        let selected = &file.text(db)[range];
        let start = range.end() - TextSize::of(selected.trim_start());
        let range = TextRange::at(start, TextSize::of(selected.trim()));
        let item = item_at(db, file, range.start())?;
        let mut blocks = file.placement(db).blocks.iter();
        if blocks.any(|block| !block.closed && block.content.contains_inclusive(start)) {
            return None;
        }
        Cursor::in_item(db, item, range.checked_sub(item.start(db))?)
    }

    pub fn at_site(db: &'db Database, site: Site) -> Option<Cursor<'db>> {
        Cursor::in_item(db, site.item, site.item.source_map(db).range(site.part)?)
    }

    fn in_item(db: &'db Database, item: Item, range: TextRange) -> Option<Cursor<'db>> {
        let is_sound = !item.body(db).broken && resolve(db, item).duplicate_of.is_none();
        let definition = item.parse(db).definition().filter(|_| is_sound)?.syntax().clone();
        definition.text_range().contains_range(range).then_some(())?;
        let element = match range.is_empty() {
            true => {
                let touching = definition.token_at_offset(range.start());
                touching.max_by_key(|token| interest(token.kind()))?.into()
            }
            false => definition.covering_element(range),
        };
        Some(Cursor { db, item, definition, element, is_selection: !range.is_empty() })
    }

    pub fn file(&self) -> File {
        self.item.file(self.db)
    }

    /// Whether the OCaml around the blocks holds `word`.
    fn host_has(&self, word: &str) -> bool {
        let blocks = &self.file().placement(self.db).blocks;
        let mut places = self.file().text(self.db).match_indices(word).map(|it| it.0 as u32);
        places.any(|at| blocks.iter().all(|block| !block.range.contains(at.into())))
    }

    pub fn dialect(&self) -> Dialect {
        self.item.dialect(self.db)
    }

    pub fn line_end(&self) -> &'static str {
        format::line_end(self.file().text(self.db))
    }

    /// The indentation of the line where the definition starts.
    pub fn margin(&self) -> &'db str {
        let start = self.item.start(self.db) + self.definition.text_range().start();
        margin(self.file().text(self.db), start)
    }

    /// The innermost spec here; on the head of a field, that field's. Skins are not part of it.
    pub fn spec(&self) -> Option<Spec> {
        let is_limit = |node: &SyntaxNode| {
            node.kind() == K::Field || Spec::cast(node.clone()).is_some() || is_skin(node)
        };
        let node = self.element.ancestors().find(is_limit)?;
        ast::Field::cast(node.clone()).map_or(Spec::cast(node), |field| field.spec())
    }

    /// The id of a spec that is not in parentheses.
    pub fn spec_id(&self, spec: &Spec) -> Option<SpecId> {
        self.item.source_map(self.db).iter().find_map(|(part, range)| match part {
            Part::Spec(id) if range == spec.range() => Some(id),
            _ => None,
        })
    }

    /// The file's edits for these edits of the definition. `None` if they break it.
    pub fn rewrite(&self, edits: Vec<Edit>, layout: Layout) -> Option<Vec<Edit>> {
        let (range, kind) = (self.definition.text_range(), self.item.kind(self.db));
        let old = &self.item.text(self.db)[range];
        let local = edits.into_iter().map(|it| Edit { range: it.range - range.start(), ..it });
        let edits = in_order(local.collect());
        let edited = format::apply(old, &edits);
        let formatted = self.formatted(edited.trim_end(), kind)?;
        let is_wanted = layout == Layout::Always || self.formatted(old, kind)? == old;
        let edits = match is_wanted && formatted != edited {
            true => vec![difference(old, &formatted)],
            false => edits,
        };
        Some(shifted(edits, self.item.start(self.db) + range.start()))
    }

    fn formatted(&self, text: &str, kind: ItemKind) -> Option<String> {
        let region = self.item.header(self.db).region;
        format::definition(text, kind, region, self.margin(), self.line_end())
    }

    /// The file's edit that puts a new definition above this one and its documentation.
    pub fn add_definition(&self, text: &str, kind: ItemKind) -> Option<Edit> {
        let comments = ast::leading_comments(&self.definition);
        let top = comments.first().map_or(self.definition.text_range(), |it| it.range).start();
        let (text, end) = (self.formatted(text, kind)?, self.line_end());
        Some(insert(self.item.start(self.db) + top, format!("{text}{end}{end}{}", self.margin())))
    }

    /// The file's edit that puts a new skin above this definition, or above its block.
    pub fn add_skin(&self, name: &str, skin: &str) -> Option<Edit> {
        let start = self.item.start(self.db);
        let mut blocks = self.file().placement(self.db).blocks.iter();
        let Some(block) = blocks.find(|block| block.content.contains(start)) else {
            return self.add_definition(&format!("skin {name} = {skin}"), ItemKind::Skin);
        };
        let (at, end) = (block.range.start(), self.line_end());
        let outer = margin(self.file().text(self.db), at);
        let (text, inner) = (format!("{name} = {skin}"), format!("{outer}  "));
        let text = format::definition(&text, ItemKind::Skin, Region::SkinBlock, &inner, end)?;
        Some(insert(at, format!("[%%skin {{|{end}{inner}{text}{end}{outer}|}}]{end}{outer}")))
    }

    /// `wanted`, with a number after it if it is a keyword or is defined in any file.
    pub fn fresh_name(&self, wanted: &str) -> Name {
        const SOFT_KEYWORDS: &[&str] = &[
            "binary",
            "dir",
            "import",
            "let",
            "map",
            "of",
            "p",
            "pdatatype",
            "ptype",
            "rec",
            "skin",
            "type",
        ];
        let is_defined = |name: &Name, namespace| {
            self.db.files().any(|file| !file.index(self.db).definitions(namespace, name).is_empty())
        };
        let is_free = |name: &Name| {
            let namespaces = [Namespace::Spec, Namespace::Skin, Namespace::Pads];
            // OCaml Forest generates `name_load` and the like, which would hide the host's.
            let may_capture = self.dialect().generates_host_names()
                && SPEC_SUFFIXES.iter().any(|it| self.host_has(&format!("{name}{it}")));
            !(may_capture
                || syntax::is_reserved(name)
                || analysis::names::BUILTIN_SPECS.contains(&name.as_str())
                || syntax::Format::named(name).is_some()
                || syntax::Wrapper::named(name).is_some()
                || SOFT_KEYWORDS.contains(&name.as_str())
                || namespaces.into_iter().any(|namespace| is_defined(name, namespace)))
        };
        let numbered = (2_usize..).map(|number| Name::from(format!("{wanted}{number}")));
        std::iter::once(wanted.into()).chain(numbered).find(is_free).unwrap_or_default()
    }
}

fn is_skin(node: &SyntaxNode) -> bool {
    ast::Skin::cast(node.clone()).is_some()
}

/// Of two tokens that touch the cursor, the more interesting is meant.
fn interest(kind: K) -> u8 {
    match kind {
        K::Whitespace | K::Comment => 0,
        K::Semicolon | K::Comma => 1,
        K::Ident | K::UpperIdent | K::Keyword => 3,
        _ => 2,
    }
}

/// One edit that spans all that differs. It never ends inside a `\r\n`.
fn difference(old: &str, new: &str) -> Edit {
    fn shared(pairs: impl Iterator<Item = (char, char)>) -> usize {
        pairs.take_while(|(a, b)| a == b).map(|(same, _)| same.len_utf8()).sum()
    }
    let front = old[..shared(old.chars().zip(new.chars()))].trim_end_matches('\r').len();
    let (old, new) = (&old[front..], &new[front..]);
    let back = shared(old.chars().rev().zip(new.chars().rev()));
    let back = old[old.len() - back..].trim_start_matches('\n').len();
    let range = TextRange::at(TextSize::new(front as u32), TextSize::of(&old[..old.len() - back]));
    replace(range, &new[..new.len() - back])
}
