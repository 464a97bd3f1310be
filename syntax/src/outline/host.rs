//! Finds the blocks of a `.ml` file, its modules, and the OCaml items that the blocks may use.

mod block;
mod names;

use names::Word;
use smol_str::SmolStr;

use super::{Block, ItemKind, ItemSpan, Module, Outline, Place, Role, definitions};
use crate::lexer::{Token, ocaml};
use crate::{Region, SyntaxError, SyntaxKind as K, TextRange, span};

pub(super) fn outline(text: &str) -> Outline {
    let mut scan = Scan { text, ..Scan::default() };
    scan.outline.structure.modules.push(0..0);
    scan.exports.push(Vec::new());
    let mut at = 0;
    while at < text.len() {
        if let Some(end) = scan.block(at) {
            at = end;
            continue;
        }
        let (kind, end, unclosed) = match block::foreign_string_end(text, at) {
            Some(end) => (K::String, end, false),
            None => ocaml::next(text, at),
        };
        if !kind.is_trivia() {
            scan.token(Token { kind, range: span(at, end), unclosed });
        }
        at = end;
    }
    scan.end_item();
    let count = scan.outline.items.len();
    for frame in scan.outer.iter().chain([&scan.frame]) {
        scan.outline.structure.modules[frame.module].end = count;
    }
    scan.outline
}

#[derive(Default)]
struct Scan<'t> {
    text: &'t str,
    outline: Outline,
    frame: Frame,
    /// The modules around `frame`, outermost first.
    outer: Vec<Frame>,
    /// The file's own names of modules that are in scope, innermost last.
    known: Vec<(SmolStr, Module)>,
    /// For each module, the modules that it offers.
    exports: Vec<Vec<(SmolStr, Module)>>,
}

/// A module that is being read.
#[derive(Default)]
struct Frame {
    module: usize,
    /// How many names of modules were known before it.
    known: usize,
    /// The tokens of the item being read, without the inside of any `struct`.
    item: Vec<Token>,
    /// The last `struct` of that item, and the index of its `end` there. Items do not overlap, so
    /// the item's text starts at that `end`.
    inner: Option<(usize, usize)>,
    depth: usize,
}

/// How many names of modules are kept in scope, so that following one stays cheap.
const MAX_KNOWN_MODULES: usize = 1_000;

impl<'t> Scan<'t> {
    /// Reads the block that opens at `start`, if one does, and returns its end.
    fn block(&mut self, start: usize) -> Option<usize> {
        let Outline { errors, warnings, .. } = &mut self.outline;
        let block::Brackets { region, range, content, closed } =
            block::Reader { text: self.text, errors, warnings }.block(start)?;
        if self.frame.depth > 0 && self.words().iter().any(|(_, word)| *word == "sig") {
            let message = "OCaml Forest reads no block in a signature";
            self.outline
                .warnings
                .push(SyntaxError::new(span(start, content.start().into()), message));
        }
        self.end_item();
        let first = self.outline.items.len();
        let text = &self.text[..content.end().into()];
        for item in definitions::split(text, content.start().into(), region).0 {
            self.add(item, Role::Plain);
        }
        self.outline.structure.blocks.push((region, first..self.outline.items.len()));
        self.outline.blocks.push(Block { region, range, content, closed });
        Some(range.end().into())
    }

    fn add(&mut self, item: ItemSpan, role: Role) {
        self.outline.items.push(item);
        self.outline.structure.places.push(Place { module: self.frame.module, role });
    }

    fn words(&self) -> Vec<Word<'t>> {
        self.frame.item.iter().map(|token| (token.kind, &self.text[token.range])).collect()
    }

    fn enter_module(&mut self, keyword: Token) {
        let since = self.frame.inner.map_or(0, |(_, end)| end);
        let words: Vec<Word> =
            self.frame.item[since..].iter().map(|it| (it.kind, &self.text[it.range])).collect();
        let first = self.frame.item.first().map_or("", |token| &self.text[token.range]);
        // Inside an expression, any word before it may be a variable that it sees.
        let is_local = !matches!(first, "module" | "include" | "open");
        let mut names = names::parameters(&words);
        names.extend(names::modules(&words).into_iter().filter(|_| is_local));
        let known = self.known.len();
        names.iter().for_each(|name| self.know(name.clone(), Module::Opaque));
        let is_variable = |(kind, _): &&Word| is_local && *kind == K::Ident;
        names.extend(words.iter().filter(is_variable).map(|(_, word)| SmolStr::from(*word)));

        let (module, start) = (self.exports.len(), self.outline.items.len());
        self.outline.structure.modules.push(start..start);
        self.exports.push(Vec::new());
        let range = keyword.range;
        self.frame.item.push(keyword);
        let frame = Frame { module, known, ..Frame::default() };
        self.outer.push(std::mem::replace(&mut self.frame, frame));
        if !names.is_empty() {
            let item = ItemSpan { range, kind: ItemKind::Foreign, region: Region::Host, names };
            self.add(item, Role::Plain);
        }
    }

    fn leave_module(&mut self, end: Token) {
        self.end_item();
        let Some(outer) = self.outer.pop() else { return };
        let Frame { module, known, .. } = std::mem::replace(&mut self.frame, outer);
        self.outline.structure.modules[module].end = self.outline.items.len();
        self.known.truncate(known);
        self.frame.inner = Some((module, self.frame.item.len()));
        self.frame.item.push(end);
    }

    fn token(&mut self, token: Token) {
        let word = &self.text[token.range];
        let nesting = match word {
            "struct" => return self.enter_module(token),
            "end" if self.frame.depth == 0 => return self.leave_module(token),
            "begin" | "sig" | "object" => 1,
            "end" => -1,
            _ => isize::from(token.kind.is_opener()) - isize::from(token.kind.is_closer()),
        };
        if self.frame.depth == 0 && self.starts_item(&token) {
            self.end_item();
        }
        let frame = &mut self.frame;
        frame.depth = frame.depth.saturating_add_signed(nesting);
        let ends_item = frame.depth == 0 && self.text[..token.range.end().into()].ends_with(";;");
        frame.item.push(token);
        if ends_item {
            frame.item.truncate(frame.item.len().saturating_sub(2));
            self.end_item();
        }
    }

    fn starts_item(&self, token: &Token) -> bool {
        let Some(last) = self.frame.item.last() else { return true };
        let before = &self.text[last.range];
        let has_no_expressions =
            matches!(&self.text[self.frame.item[0].range], "type" | "exception" | "external");
        match &self.text[token.range] {
            "[" => self.text[token.range.end().into()..].starts_with("%%"),
            "let" if has_no_expressions => true,
            // A `let` cannot be an argument, so one after a finished expression is top-level.
            "let" => match last.kind {
                K::Ident => !BEFORE_EXPRESSION.contains(&before),
                K::UpperIdent | K::Int | K::Float | K::String | K::Char | K::TypeVariable => true,
                kind => kind.is_closer(),
            },
            "open" | "include" | "module" | "type" | "exception" | "external" | "class" => {
                !matches!(before, "let" | "module" | "with" | "and" | "|" | ":" | "class")
            }
            _ => false,
        }
    }

    fn end_item(&mut self) {
        let words = self.words();
        let (tokens, inner) = (std::mem::take(&mut self.frame.item), self.frame.inner.take());
        self.frame.depth = 0;
        let first = tokens.get(inner.map_or(0, |(_, end)| end));
        let (Some(first), Some(last)) = (first, tokens.last()) else { return };
        let (inner, binds_more) = (inner.map(|it| it.0), names::is_preprocessed(&words));
        let (kind, names, role) = match &words[..] {
            [(_, "let"), ..] => (ItemKind::Helper, names::values(&words), Role::Plain),
            [(_, word @ ("open" | "include")), rest @ ..] => {
                let rest = rest.strip_prefix(&[(K::Operator, "!")]).unwrap_or(rest);
                let (name, role) = self.open(rest, inner, *word == "include");
                (ItemKind::Open, vec![name], role)
            }
            [(_, "module"), (_, "type"), ..] => return,
            [(_, "module"), rest @ ..] => {
                let module = match rest {
                    [_, (K::Equals, _), value @ ..] => self.module(value, inner),
                    _ => Module::Opaque,
                };
                let names = names::modules(&words);
                names.iter().for_each(|name| self.export(name.clone(), module.clone()));
                (ItemKind::Foreign, names, Role::Module(module))
            }
            [(_, "external"), rest @ ..] => (ItemKind::Foreign, names::bound(rest), Role::Plain),
            [(_, "type"), ..] => {
                let role = Role::Types(names::types(&words));
                (ItemKind::Foreign, names::constructors_and_fields(&words), role)
            }
            [(_, "exception"), ..] => {
                (ItemKind::Foreign, names::constructors_and_fields(&words), Role::Plain)
            }
            _ if binds_more => (ItemKind::Foreign, Vec::new(), Role::Plain),
            _ => return,
        };
        let range = TextRange::new(first.range.start(), last.range.end());
        self.outline.structure.preprocessed.extend(binds_more.then_some(self.outline.items.len()));
        self.add(ItemSpan { range, kind, region: Region::Host, names }, role);
    }

    /// The item's name is the path of the module, unless that is in this file.
    fn open(&mut self, words: &[Word], inner: Option<usize>, is_included: bool) -> (SmolStr, Role) {
        let module = self.module(words, inner);
        let mut name = SmolStr::default();
        match &module {
            Module::Own(own) => {
                for (name, module) in self.exports[*own].clone() {
                    if is_included { self.export(name, module) } else { self.know(name, module) }
                }
            }
            Module::Outside(path) => name = path.clone(),
            Module::Opaque => {}
        }
        (name, if is_included { Role::Include(module) } else { Role::Open(module) })
    }

    fn know(&mut self, name: SmolStr, module: Module) {
        self.known.extend((self.known.len() < MAX_KNOWN_MODULES).then_some((name, module)));
    }

    fn export(&mut self, name: SmolStr, module: Module) {
        let exports = &mut self.exports[self.frame.module];
        exports.extend((exports.len() < MAX_KNOWN_MODULES).then(|| (name.clone(), module.clone())));
        self.know(name, module);
    }

    /// What a module expression stands for. `inner` is the last `struct` in it.
    fn module(&self, words: &[Word], inner: Option<usize>) -> Module {
        let attribute =
            words.windows(2).position(|two| two[0].1 == "[" && two[1].1.starts_with('@'));
        let words = &words[..attribute.unwrap_or(words.len())];
        if let ([(_, "struct"), (_, "end")], Some(inner)) = (words, inner) {
            return Module::Own(inner);
        }
        if !words.iter().all(|(kind, _)| matches!(kind, K::UpperIdent | K::Dot)) {
            return Module::Opaque;
        }
        let find = |all: &[(SmolStr, Module)], name: &str| {
            all.iter().rfind(|(own, _)| own == name).map(|(_, module)| module.clone())
        };
        let mut path = words.iter().filter(|(kind, _)| *kind != K::Dot).map(|(_, name)| *name);
        let Some(root) = path.next() else { return Module::Opaque };
        let root = find(&self.known, root).unwrap_or_else(|| Module::Outside(root.into()));
        path.fold(root, |module, name| match module {
            Module::Own(own) => find(&self.exports[own], name).unwrap_or(Module::Opaque),
            Module::Outside(path) => Module::Outside(format!("{path}.{name}").into()),
            Module::Opaque => Module::Opaque,
        })
    }
}

const BEFORE_EXPRESSION: &[&str] = &[
    "in", "then", "else", "do", "if", "match", "try", "when", "while", "to", "downto", "lazy",
    "assert", "mod", "land", "lor", "lxor", "lsl", "lsr", "asr", "or",
];
