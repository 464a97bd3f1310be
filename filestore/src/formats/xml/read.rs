//! XML to a tree, through `roxmltree`. Nothing is fetched, and no external entity is read.

use std::borrow::Cow;

use roxmltree::{Document, Error, ParsingOptions, StringStorage};
use syntax::with_stack;

use super::entities;
use super::markup::{Tags, name_at};
use crate::formats::data::Finding;
use crate::formats::data::tree::{Form, Kind, MAX_DEPTH, Member, Node, TEXT_KEY};
use crate::text::{printable, quoted};

/// Gives the root element. Keys are spelt as in the text, with their prefixes.
pub fn parse(text: &str) -> Result<Node<'_>, Finding> {
    entities::check_size(text)?;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text, options);
    element(text, document.map_err(|error| explain(text, &error))?.root_element(), 0)
}

fn element<'t>(
    text: &'t str,
    source: roxmltree::Node<'_, 't>,
    depth: usize,
) -> Result<Node<'t>, Finding> {
    let span = source.range();
    if depth == MAX_DEPTH {
        return Err(Finding::too_deep(span.start));
    }
    let as_text = |text| Kind::Text { text, is_missing: false };
    let mut members = Vec::new();
    for attribute in source.attributes() {
        let key = name_at(text, attribute.range().start);
        let key_span = attribute.range().start..attribute.range().start + key.len();
        let value =
            Node::new(attribute.range_value(), as_text(borrowed(attribute.value_storage())));
        members.push(Member { key: key.into(), key_span, value });
    }
    let (mut own, mut has_children) = (Cow::Borrowed(""), false);
    for child in source.children() {
        if child.is_element() {
            let (start, key) = (child.range().start + 1, name_at(text, child.range().start + 1));
            let value = with_stack(|| element(text, child, depth + 1))?;
            members.push(Member { key: key.into(), key_span: start..start + key.len(), value });
            has_children = true;
        } else if let Some(more) = child.text_storage().filter(|_| child.is_text()) {
            own += borrowed(more);
        }
    }
    // Between children, mere spaces are layout. No text at all makes an optional `#text` absent.
    if has_children && own.trim().is_empty() {
        own = Cow::Borrowed("");
    }
    let content = Tags::of(text, span.clone()).content;
    let written = &text[content.clone()];
    let start = content.end - written.trim_start().len();
    let trimmed = start..start + written.trim().len();
    let is_missing = own.is_empty();
    let value = Node::new(trimmed.clone(), Kind::Text { text: own, is_missing });
    members.push(Member { key: TEXT_KEY.into(), key_span: trimmed, value });
    members.shrink_to_fit();
    Ok(Node::new(span, Kind::Object(members, Form::Element)))
}

fn borrowed<'t>(storage: &StringStorage<'t>) -> Cow<'t, str> {
    match storage {
        StringStorage::Borrowed(text) => Cow::Borrowed(text),
        owned => Cow::Owned(owned.as_str().into()),
    }
}

fn explain(text: &str, error: &Error) -> Finding {
    let position = error.pos();
    let line: usize =
        text.split_inclusive('\n').take(position.row as usize - 1).map(str::len).sum();
    let column: usize =
        text[line..].chars().take(position.col as usize - 1).map(char::len_utf8).sum();
    let (at, end) = (line + column, text.trim_end().len());
    let name = |name: &str| quoted(name.as_bytes());
    let message = match error {
        Error::NoRootNode if end == 0 => "expected XML, but the file is empty".into(),
        Error::NoRootNode => "the XML has no root element".into(),
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            return Finding::syntax(
                end..end,
                "the XML ends before all is closed: was it cut short?",
            );
        }
        Error::EntityReferenceLoop(_) => return entities::too_deep(at),
        Error::UnexpectedCloseTag(open, close, _) => {
            format!(
                "expected {}, found {}",
                name(&format!("</{open}>")),
                name(&format!("</{close}>"))
            )
        }
        Error::UnknownEntityReference(entity, _) => format!(
            "the entity {} is not defined in this file, and no other is read",
            name(&format!("&{entity};"))
        ),
        Error::MalformedEntityReference(_) => {
            "this `&` starts no entity; on its own it is written `&amp;`".into()
        }
        Error::UnexpectedDeclaration(_) => {
            "nothing may stand before `<?xml`, not even a blank line".into()
        }
        Error::DuplicatedAttribute(attribute, _) => {
            format!("duplicate attribute {}", name(attribute))
        }
        Error::UnknownNamespace(prefix, _) => {
            format!("no `xmlns` declares the prefix {}", name(prefix))
        }
        _ => {
            let found = name(&text[at..text.ceil_char_boundary(at + 1)]);
            let said = match error {
                Error::InvalidChar(byte, ..) => {
                    format!("expected `{}`, found {found}", char::from(*byte))
                }
                Error::InvalidChar2(expected, ..) => format!("expected {expected}, found {found}"),
                Error::UnknownToken(_) if text[at..].starts_with("<!") => {
                    "no such markup belongs here".into()
                }
                Error::UnknownToken(_) => {
                    "there is one root element, and only comments stand outside it".into()
                }
                _ => {
                    printable(error.to_string().replace(&format!(" at {position}"), "").as_bytes())
                }
            };
            let cause = match text[at..].chars().next() {
                Some('“' | '”' | '„' | '‘' | '’') => "; that is a curly quote",
                Some('\u{A0}') => "; that is a no-break space",
                _ => "",
            };
            format!("invalid XML: {said}{cause}")
        }
    };
    Finding::syntax(at..at, message)
}
