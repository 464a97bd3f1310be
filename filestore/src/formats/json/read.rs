//! JSON to a tree. `jiter` reads the tokens, and holds the grammar.

use std::borrow::Cow;

use jiter::{Jiter, JiterError, JiterErrorType, JsonErrorType, Peek};
use syntax::with_stack;

use crate::formats::data::Finding;
use crate::formats::data::tree::{Form, Kind, MAX_DEPTH, Member, Node, Number};
use crate::text::quoted;

const SPACE: [char; 4] = [' ', '\t', '\n', '\r'];

struct Reader<'t> {
    text: &'t str,
    jiter: Jiter<'t>,
    depth: usize,
}

enum Stop {
    Syntax(JiterError),
    TooDeep(usize),
}

impl From<JiterError> for Stop {
    fn from(error: JiterError) -> Stop {
        Stop::Syntax(error)
    }
}

pub fn parse(text: &str) -> Result<Node<'_>, Finding> {
    let mut reader = Reader { text, jiter: Jiter::new(text.as_bytes()), depth: 0 };
    reader.document().map_err(|stop| match stop {
        Stop::Syntax(error) => explain(text, &error),
        Stop::TooDeep(offset) => Finding::too_deep(offset),
    })
}

impl<'t> Reader<'t> {
    fn document(&mut self) -> Result<Node<'t>, Stop> {
        let peek = self.jiter.peek()?;
        let node = self.value(peek)?;
        self.jiter.finish()?;
        Ok(node)
    }

    fn value(&mut self, peek: Peek) -> Result<Node<'t>, Stop> {
        let (text, start) = (self.text, self.jiter.current_index());
        let kind = match peek {
            Peek::Null => self.jiter.known_null().map(|()| Kind::Null)?,
            Peek::True | Peek::False => Kind::Bool(self.jiter.known_bool(peek)?),
            Peek::String => Kind::String(borrowed(text, start, self.jiter.known_str()?)),
            Peek::Array | Peek::Object if self.depth == MAX_DEPTH => {
                return Err(Stop::TooDeep(start));
            }
            Peek::Array | Peek::Object => {
                self.depth += 1;
                let kind =
                    with_stack(|| if peek == Peek::Array { self.array() } else { self.object() })?;
                self.depth -= 1;
                kind
            }
            _ => {
                let length = self.jiter.known_number_bytes(peek)?.len();
                let spelling = &text[start..start + length];
                Kind::Number(Number::decimal(spelling).unwrap_or(Number::OutOfRange), spelling)
            }
        };
        Ok(Node::new(start..self.jiter.current_index(), kind))
    }

    fn array(&mut self) -> Result<Kind<'t>, Stop> {
        let (mut items, mut next) = (Vec::new(), self.jiter.known_array()?);
        while let Some(peek) = next {
            items.push(self.value(peek)?);
            next = self.jiter.array_step()?;
        }
        items.shrink_to_fit();
        Ok(Kind::Array(items, Form::Brackets))
    }

    fn object(&mut self) -> Result<Kind<'t>, Stop> {
        let (text, mut members) = (self.text, Vec::new());
        loop {
            let from = self.jiter.current_index();
            let key = if members.is_empty() {
                self.jiter.known_object()?
            } else {
                self.jiter.next_key()?
            };
            let Some(key) = key else { break };
            let start = from + text[from..].bytes().take_while(|it| *it != b'"').count();
            let key = borrowed(text, start, key);
            // A key is read together with its colon.
            let end = text[..self.jiter.current_index() - 1].trim_end_matches(SPACE).len();
            let peek = self.jiter.peek()?;
            members.push(Member { key, key_span: start..end, value: self.value(peek)? });
        }
        members.shrink_to_fit();
        Ok(Kind::Object(members, Form::Brackets))
    }
}

/// `string` as a part of `text`, if the literal at `quote` has no escapes.
fn borrowed<'t>(text: &'t str, quote: usize, string: &str) -> Cow<'t, str> {
    match text.get(quote + 1..quote + 1 + string.len()) {
        Some(same) if std::ptr::eq(same, string) => same.into(),
        _ => string.to_owned().into(),
    }
}

fn explain(text: &str, error: &JiterError) -> Finding {
    use JsonErrorType as E;
    let mut at = text.floor_char_boundary(error.index);
    let kind = match &error.error_type {
        JiterErrorType::JsonError(kind) => kind,
        JiterErrorType::WrongType { .. } => &E::ExpectedSomeValue,
    };
    let is_in_word = |it: char| it.is_alphanumeric() || "+-._".contains(it);
    if matches!(kind, E::ExpectedSomeIdent | E::InvalidNumber | E::NumberOutOfRange) {
        at = text[..at].trim_end_matches(is_in_word).len();
    }
    let rest = &text[at..];
    let length = rest.len() - rest.trim_start_matches(is_in_word).len();
    let word = &rest[..length.max(rest.ceil_char_boundary(1))];
    let expected = |what: &str| {
        format!("expected {what}, found {}{}", quoted(word.as_bytes()), cause(rest, word))
    };
    let message = match kind {
        E::EofWhileParsingValue if text.trim_matches(SPACE).is_empty() => {
            "expected JSON, but the file is empty".into()
        }
        E::EofWhileParsingList
        | E::EofWhileParsingObject
        | E::EofWhileParsingString
        | E::EofWhileParsingValue => {
            let end = text.trim_end_matches(SPACE).len();
            let what = match kind {
                E::EofWhileParsingList => "inside an array",
                E::EofWhileParsingObject => "inside an object",
                E::EofWhileParsingString => "inside a string",
                _ => "where a value belongs",
            };
            return Finding::syntax(end..end, format!("the JSON ends {what}: was it cut short?"));
        }
        E::TrailingComma => {
            let comma = text[..at].rfind(',').unwrap_or(at);
            let message = "JSON allows no `,` after the last item";
            return Finding::syntax(comma..comma + 1, message);
        }
        E::TrailingCharacters if rest.starts_with(['{', '[']) => {
            "expected the end of the JSON, found a second value; `jsonl` reads one on each line"
                .into()
        }
        E::TrailingCharacters => expected("the end of the JSON"),
        E::ExpectedColon => expected("`:`"),
        E::ExpectedListCommaOrEnd => expected("`,` or `]`"),
        E::ExpectedObjectCommaOrEnd => expected("`,` or `}`"),
        E::KeyMustBeAString => expected("a key in double quotes"),
        E::InvalidNumber => expected("a number as JSON writes them"),
        E::NumberOutOfRange => "this number has too many digits".into(),
        E::InvalidEscape => r"JSON has no such escape; a backslash is written `\\`".into(),
        E::ControlCharacterWhileParsingString if rest.starts_with(['\n', '\r']) => {
            r#"the string has no closing `"` on its line; a line end is written `\n`"#.into()
        }
        E::ControlCharacterWhileParsingString => {
            format!("{} must be written as an escape in a string", quoted(word.as_bytes()))
        }
        E::InvalidUnicodeCodePoint
        | E::LoneLeadingSurrogateInHexEscape
        | E::UnexpectedEndOfHexEscape => r"this `\u` escape is only half a character".into(),
        _ => expected("a JSON value"),
    };
    Finding::syntax(at..at + word.len(), message)
}

/// What people and programs put into JSON that does not belong there, as a clause.
fn cause(rest: &str, word: &str) -> &'static str {
    match word {
        _ if rest.starts_with("//") || rest.starts_with("/*") => "; JSON has no comments",
        "#" => "; JSON has no comments",
        "'" => "; JSON's strings have double quotes",
        "“" | "”" | "„" | "‘" | "’" => "; that is a curly quote, and JSON needs `\"`",
        "\u{A0}" => "; that is a no-break space",
        "\u{FEFF}" => "; that is a byte-order mark, as when files are joined",
        "NaN" | "Infinity" | "-Infinity" => "; JSON has no such number, and `null` is usual for it",
        "True" | "False" | "None" => "; JSON has `true`, `false` and `null`",
        "<" => "; is this HTML or XML?",
        _ => "",
    }
}
