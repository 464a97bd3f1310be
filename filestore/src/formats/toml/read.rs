//! TOML to a tree, through `toml_edit`.

use std::ops::Range;

use syntax::with_stack;
use toml_edit::{Document, Item, Table, TableLike, TomlError, Value};

use crate::decode::with_lf;
use crate::formats::data::Finding;
use crate::formats::data::tree::{Form, Kind, MAX_DEPTH, Member, Node, Number};
use crate::text::{printable, quoted};

struct Reader<'t> {
    text: &'t str,
    depth: usize,
}

type Read<T> = Result<T, Finding>;

/// A table's span is its header. Dates and times are strings, as they are spelt.
pub fn parse(text: &str) -> Read<Node<'_>> {
    // TOML has no lone CR, but a file may be saved with no other line end. No offset moves.
    let lines = (text.contains('\r') && !text.contains('\n')).then(|| text.replace('\r', "\n"));
    let document = Document::parse(lines.as_deref().unwrap_or(text));
    let document = document.map_err(|error| explain(text, &error))?;
    let members = Reader { text, depth: 0 }.members(document.as_table(), 0)?;
    Ok(Node::new(0..0, Kind::Object(members, Form::Block)))
}

impl<'t> Reader<'t> {
    fn nested<T>(&mut self, at: usize, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        if self.depth == MAX_DEPTH {
            return Err(Finding::too_deep(at));
        }
        self.depth += 1;
        let inner = with_stack(|| read(self));
        self.depth -= 1;
        inner
    }

    fn members(&mut self, table: &dyn TableLike, at: usize) -> Read<Vec<Member<'t>>> {
        self.nested(at, |this| {
            let member = |(key, item): (&str, &Item)| {
                let key_span = table.key(key).and_then(|it| it.span()).unwrap_or(at..at);
                let value = this.item(item, &key_span)?;
                Ok(Member { key: key.to_owned().into(), key_span, value })
            };
            let mut members: Vec<_> = table.iter().map(member).collect::<Read<_>>()?;
            members.sort_by_key(|it| it.key_span.start);
            Ok(members)
        })
    }

    fn item(&mut self, item: &Item, key: &Range<usize>) -> Read<Node<'t>> {
        match item {
            Item::None => Ok(Node::new(key.clone(), Kind::Null)),
            Item::Value(value) => self.value(value, key),
            Item::Table(table) => self.table(table, key),
            Item::ArrayOfTables(tables) => {
                let items: Vec<Node> = self.nested(key.start, |this| {
                    tables.iter().map(|it| this.table(it, key)).collect()
                })?;
                let span = items.first().map_or(key, |it| &it.span).clone();
                Ok(Node::new(span, Kind::Array(items, Form::Block)))
            }
        }
    }

    fn table(&mut self, table: &Table, key: &Range<usize>) -> Read<Node<'t>> {
        let (form, span) = match table.span() {
            _ if table.is_dotted() => (Form::Dotted, key.clone()),
            Some(header) if !table.is_implicit() => (Form::Block, header),
            _ => (Form::Implied, key.clone()),
        };
        Ok(Node::new(span, Kind::Object(self.members(table, key.start)?, form)))
    }

    fn value(&mut self, value: &Value, key: &Range<usize>) -> Read<Node<'t>> {
        let span = value.span().unwrap_or(key.clone());
        let spelling = self.text.get(span.clone()).unwrap_or_default();
        let kind = match value {
            Value::String(string) => Kind::String(string_of(string.value(), spelling).into()),
            Value::Datetime(_) => Kind::String(spelling.into()),
            Value::Boolean(truth) => Kind::Bool(*truth.value()),
            Value::Integer(int) => Kind::Number(Number::Int(*int.value()), spelling),
            Value::Float(float) => {
                let checked = Number::decimal(&spelling.replace('_', ""));
                Kind::Number(checked.unwrap_or(Number::Float(*float.value())), spelling)
            }
            Value::Array(items) => {
                let read = |this: &mut Self| items.iter().map(|it| this.value(it, &span)).collect();
                Kind::Array(self.nested(span.start, read)?, Form::Brackets)
            }
            Value::InlineTable(table) => {
                let form = if table.is_dotted() { Form::Dotted } else { Form::Brackets };
                Kind::Object(self.members(table, span.start)?, form)
            }
        };
        Ok(Node::new(span, kind))
    }
}

/// The file's own line ends in a string are LF, however it was saved. An escaped CR stays.
fn string_of(value: &str, spelling: &str) -> String {
    let again = spelling.contains('\r').then(|| with_lf(spelling).parse::<Value>().ok()).flatten();
    again.as_ref().and_then(Value::as_str).unwrap_or(value).to_owned()
}

fn explain(text: &str, error: &TomlError) -> Finding {
    let span = error.span().unwrap_or_default();
    let message = printable(error.message().trim().replace('\n', "; ").as_bytes());
    if message.contains("recurs") {
        return Finding::limit(span, "this nests more than 80 levels deep");
    }
    let found = text.get(span.clone()).filter(|it| !it.is_empty());
    let found = found.map(|it| format!(" (at {})", quoted(it.as_bytes()))).unwrap_or_default();
    let rest = &text[text.floor_char_boundary(span.start)..];
    let cause = match rest.lines().next().unwrap_or_default() {
        line if line.starts_with(['“', '”', '„', '‘', '’']) => "; that is a curly quote",
        line if line.contains('\u{A0}') => "; there is a no-break space on this line",
        _ => "",
    };
    Finding::syntax(span, format!("invalid TOML: {message}{found}{cause}"))
}
