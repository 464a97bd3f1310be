//! YAML to a tree, from the events of `granit-parser`.
//!
//! A node's span leaves out its anchor and its tag. A member's key span starts where its entry does,
//! and a block starts at its first entry and ends with its last.

use std::borrow::Cow;
use std::ops::Range;

use analysis::text::grouped;
use granit_parser::{Event, Parser, ScalarStyle, ScanError, StrInput, StructureStyle, Tag};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::with_stack;

use super::scalar::resolve;
use super::scan::{past_indicator, past_property, past_trivia};
use crate::formats::data::Finding;
use crate::formats::data::tree::{Form, Kind, MAX_DEPTH, Member, Node, Number};
use crate::text::{printable, quoted};

/// Aliases may stand for this many values, and one more for each byte of the file.
const ALIAS_ALLOWANCE: usize = 1_000_000;
/// A string counts as one more value for so many bytes.
const BYTES_PER_VALUE: usize = 64;

struct Reader<'t> {
    text: &'t str,
    parser: Parser<'t, StrInput<'t>>,
    /// Where what has been read ends.
    at: usize,
    depth: usize,
    /// The greatest depth in the node being read, with its aliases expanded.
    deepest: usize,
    /// How many values have been read, with aliases expanded.
    values: usize,
    /// How many of them have been copied.
    copies: usize,
    anchors: FxHashMap<usize, Anchored<'t>>,
}

struct Anchored<'t> {
    node: Node<'t>,
    values: usize,
    height: usize,
}

type Read<T> = Result<T, Finding>;
type Spanned<'t> = (Event<'t>, Range<usize>);

/// The documents of a stream. There is at least one, and only the first may be empty.
pub fn parse_all(text: &str) -> Read<Vec<Node<'_>>> {
    let options = granit_parser::options! {
        flow_nesting_limit: MAX_DEPTH,
        block_nesting_limit: MAX_DEPTH,
    };
    let parser = Parser::new_from_str_with_options(text, options);
    let anchors = FxHashMap::default();
    let mut reader =
        Reader { text, parser, at: 0, depth: 0, deepest: 0, values: 0, copies: 0, anchors };
    let (mut documents, mut empty) = (Vec::new(), None);
    loop {
        match reader.next()? {
            (Event::StreamEnd { .. }, _) => break,
            (Event::DocumentStart { explicit, .. }, span) => {
                reader.at = match explicit {
                    true => span.end,
                    false => reader.past_document_ends(),
                };
                let event = reader.next()?;
                match reader.node(event)? {
                    node if node.span.is_empty() && matches!(node.kind, Kind::Null) => {
                        _ = empty.get_or_insert(node)
                    }
                    node => documents.push(node),
                }
            }
            _ => {}
        }
    }
    if documents.is_empty() {
        documents.push(empty.unwrap_or(Node::new(0..0, Kind::Null)));
    }
    Ok(documents)
}

impl<'t> Reader<'t> {
    fn next(&mut self) -> Read<Spanned<'t>> {
        match self.parser.next() {
            Some(Ok((event, span))) => Ok((event, span.byte_range().unwrap_or(self.at..self.at))),
            Some(Err(error)) => Err(explain(self.text, &error)),
            None => Err(Finding::syntax(self.at..self.at, "the YAML ends too soon")),
        }
    }

    fn past_document_ends(&self) -> usize {
        let mut at = self.at;
        loop {
            let next = past_trivia(self.text, at);
            match self.text.as_bytes()[next..].strip_prefix(b"...") {
                Some([] | [b' ' | b'\t' | b'\n' | b'\r', ..]) => at = next + 3,
                _ => return at,
            }
        }
    }

    fn skip(&mut self, indicator: u8) {
        self.at = past_indicator(self.text, self.at, indicator).unwrap_or(self.at);
    }

    fn node(&mut self, (event, span): Spanned<'t>) -> Read<Node<'t>> {
        let (anchor, has_tag) = match &event {
            Event::Alias { anchor_id, .. } => return self.alias(*anchor_id, span),
            Event::Scalar { anchor_id, tag, .. }
            | Event::SequenceStart { anchor_id, tag, .. }
            | Event::MappingStart { anchor_id, tag, .. } => (*anchor_id, tag.is_some()),
            _ => return Err(Finding::syntax(span, "expected a value")),
        };
        for _ in 0..usize::from(anchor != 0) + usize::from(has_tag) {
            self.at = past_property(self.text, self.at).unwrap_or(self.at);
        }
        let (values, deepest) = (self.values, std::mem::replace(&mut self.deepest, self.depth));
        self.values += 1;
        let node = match event {
            Event::Scalar { value, style, tag, .. } => {
                self.scalar(value, style, tag.as_deref(), span)?
            }
            _ if self.depth == MAX_DEPTH => return Err(Finding::too_deep(span.start)),
            event => {
                self.depth += 1;
                self.deepest = self.depth;
                let node = with_stack(|| match event {
                    Event::SequenceStart { style, .. } => self.sequence(style, span),
                    Event::MappingStart { style: StructureStyle::Block, .. } => {
                        self.mapping(Form::Block, span)
                    }
                    _ if self.text.get(span.clone()) == Some("{") => {
                        self.mapping(Form::Brackets, span)
                    }
                    _ => self.mapping(Form::Implied, span),
                });
                self.depth -= 1;
                node?
            }
        };
        if anchor != 0 {
            let (values, height) = (self.values - values, self.deepest - self.depth);
            self.copy(values, &node.span)?;
            self.anchors.insert(anchor, Anchored { node: node.clone(), values, height });
        }
        self.deepest = self.deepest.max(deepest);
        Ok(node)
    }

    fn copy(&mut self, values: usize, span: &Range<usize>) -> Read<()> {
        self.copies += values;
        let limit = ALIAS_ALLOWANCE + self.text.len();
        if self.copies <= limit {
            return Ok(());
        }
        let message = format!(
            "the file's anchors and aliases stand for more than {} values",
            grouped(limit as u64)
        );
        Err(Finding::limit(span.clone(), message))
    }

    fn alias(&mut self, anchor: usize, span: Range<usize>) -> Read<Node<'t>> {
        let Some(&Anchored { values, height, .. }) = self.anchors.get(&anchor) else {
            return Err(Finding::syntax(span, "this alias lies inside what it stands for"));
        };
        if self.depth + height > MAX_DEPTH {
            return Err(Finding::too_deep(span.start));
        }
        self.copy(values, &span)?;
        (self.at, self.values) = (span.end, self.values + values);
        self.deepest = self.deepest.max(self.depth + height);
        Ok(Node::new(span, Kind::Alias(Box::new(self.anchors[&anchor].node.clone()))))
    }

    fn scalar(
        &mut self,
        value: Cow<'t, str>,
        style: ScalarStyle,
        tag: Option<&Tag>,
        span: Range<usize>,
    ) -> Read<Node<'t>> {
        self.values += value.len() / BYTES_PER_VALUE;
        let is_plain = matches!(style, ScalarStyle::Plain { .. });
        let is_omitted = matches!(style, ScalarStyle::Plain { implicit: true, .. });
        let span = match style {
            _ if is_omitted => self.at..self.at,
            ScalarStyle::Literal { .. } | ScalarStyle::Folded { .. } => {
                self.block_scalar(&value, span)
            }
            _ => span,
        };
        self.at = span.end;
        let (value, spelling) =
            (if is_omitted { "".into() } else { value }, &self.text[span.clone()]);
        let kind = match (tag.and_then(core_type), resolve(&value, spelling)) {
            (None, Some(kind)) if is_plain => kind,
            (None | Some("str"), _) => Kind::String(value),
            (Some("null"), Some(kind @ Kind::Null))
            | (Some("bool"), Some(kind @ Kind::Bool(_))) => kind,
            (Some("int"), Some(kind @ Kind::Number(Number::Int(_) | Number::Long(_), _))) => kind,
            (Some("float"), Some(Kind::Number(number, _))) => {
                Kind::Number(number.as_float().map_or(number, Number::Float), spelling)
            }
            (Some(name), _) => {
                let message = format!("{} is no `!!{name}`", quoted(value.as_bytes()));
                return Err(Finding::syntax(span, message));
            }
        };
        Ok(Node::new(span, kind))
    }

    /// From its header to the end of its last line that adds more than a line end to its `value`.
    fn block_scalar(&self, value: &str, lines: Range<usize>) -> Range<usize> {
        let start = past_trivia(self.text, self.at);
        let last_line = value.trim_end_matches('\n').rsplit('\n').next().unwrap_or_default();
        let ends_in_spaces =
            !last_line.is_empty() && last_line.trim_matches([' ', '\t']).is_empty();
        let blank: &[char] = if ends_in_spaces { &['\n', '\r'] } else { &[' ', '\t', '\n', '\r'] };
        let last = self.text[..lines.end.max(start)].trim_end_matches(blank).len().max(start);
        start..last + self.text[last..].find(['\n', '\r']).unwrap_or(self.text.len() - last)
    }

    fn sequence(&mut self, style: StructureStyle, open: Range<usize>) -> Read<Node<'t>> {
        let is_flow = style == StructureStyle::Flow;
        let start = if is_flow { open.start } else { past_trivia(self.text, self.at) };
        self.at = start + usize::from(is_flow);
        let mut items = Vec::new();
        loop {
            let event = self.next()?;
            if matches!(event.0, Event::SequenceEnd { .. }) {
                break;
            }
            self.skip(if is_flow { b',' } else { b'-' });
            items.push(self.node(event)?);
        }
        if is_flow {
            self.skip(b',');
            self.skip(b']');
        }
        items.shrink_to_fit();
        Ok(Node::new(
            start..self.at,
            Kind::Array(items, if is_flow { Form::Brackets } else { Form::Block }),
        ))
    }

    /// It is `Implied` if it is a lone pair in a flow sequence.
    fn mapping(&mut self, form: Form, open: Range<usize>) -> Read<Node<'t>> {
        let has_braces = form == Form::Brackets;
        let start = if has_braces { open.start } else { past_trivia(self.text, self.at) };
        self.at = start + usize::from(has_braces);
        let (mut members, mut merged) = (Vec::new(), Vec::new());
        let mut keys = FxHashSet::default();
        loop {
            let event = self.next()?;
            if matches!(event.0, Event::MappingEnd { .. }) {
                break;
            }
            if has_braces {
                self.skip(b',');
            }
            self.at = past_trivia(self.text, self.at);
            let entry = self.at;
            if matches!(
                self.text.as_bytes()[entry..],
                [b'?'] | [b'?', b' ' | b'\t' | b'\n' | b'\r', ..]
            ) {
                self.at += 1;
            }
            let key = self.node(event)?;
            let (key_span, is_merge) =
                (entry..self.at, self.text.get(key.span.clone()) == Some("<<"));
            let (key, is_string) = match &key.resolved().kind {
                Kind::String(text) => (text.clone(), true),
                _ => (self.text[key.resolved().span.clone()].into(), false),
            };
            if !is_merge && !key_span.is_empty() && !keys.insert((key.clone(), is_string)) {
                let message =
                    format!("duplicate key {}: YAML allows each once", quoted(key.as_bytes()));
                return Err(Finding::syntax(key_span, message));
            }
            self.skip(b':');
            let event = self.next()?;
            let mut value = self.node(event)?;
            if is_merge {
                merged.push(value.clone());
                value.kind = Kind::Merge;
            }
            members.push(Member { key, key_span, value });
        }
        if has_braces {
            self.skip(b',');
            self.skip(b'}');
        }
        inherit(&mut members, &merged)?;
        members.shrink_to_fit();
        Ok(Node::new(start..self.at, Kind::Object(members, form)))
    }
}

/// Adds the members of the `merged` mappings that are not there yet.
fn inherit<'t>(members: &mut Vec<Member<'t>>, merged: &[Node<'t>]) -> Read<()> {
    if merged.is_empty() {
        return Ok(());
    }
    let mut keys: FxHashSet<Cow<str>> = members.iter().map(|it| it.key.clone()).collect();
    let sources = merged.iter().flat_map(|it| match &it.resolved().kind {
        Kind::Array(items, _) => items,
        _ => std::slice::from_ref(it),
    });
    for source in sources {
        let Kind::Object(inherited, _) = &source.resolved().kind else {
            return Err(Finding::syntax(
                source.span.clone(),
                "`<<` takes a mapping, or a list of them",
            ));
        };
        for Member { key, key_span, value } in
            inherited.iter().filter(|it| keys.insert(it.key.clone()))
        {
            let value =
                Node::new(value.span.clone(), Kind::Inherited(Box::new(value.resolved().clone())));
            members.push(Member { key: key.clone(), key_span: key_span.clone(), value });
        }
    }
    Ok(())
}

/// The scalar type that a tag names. Any other tag is passed over, and nothing is run for it.
fn core_type(tag: &Tag) -> Option<&'static str> {
    let whole = format!("{}{}", tag.handle(), tag.suffix());
    match whole.strip_prefix("tag:yaml.org,2002:") {
        Some("binary" | "timestamp") => Some("str"),
        Some(name) => ["str", "null", "bool", "int", "float"].into_iter().find(|it| *it == name),
        None => (whole == "!").then_some("str"),
    }
}

fn explain(text: &str, error: &ScanError) -> Finding {
    let at = text.floor_char_boundary(error.marker().byte_offset().unwrap_or_default());
    let said = printable(error.info().as_bytes());
    if matches!(error.kind(), granit_parser::ErrorKind::RecursionLimitExceeded) {
        return Finding::too_deep(at);
    }
    let start = text[..at].rfind(['\n', '\r']).map_or(0, |it| it + 1);
    let line = text[start..].split(['\n', '\r']).next().unwrap_or_default();
    let indent = &line[..line.len() - line.trim_start().len()];
    let cause = if indent.contains('\t') && !said.contains("tab") {
        "; YAML is indented with spaces, not tabs"
    } else if line.contains('\u{A0}') {
        "; there is a no-break space on this line"
    } else if text[..start].contains(":\u{A0}") {
        "; an earlier key has a no-break space after its `:`"
    } else {
        ""
    };
    Finding::syntax(at..at, format!("invalid YAML: {said}{cause}"))
}
