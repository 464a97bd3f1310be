//! Takes from `md` what storing needs, without building it.

use std::fmt::Write;
use std::path::{PathBuf, is_separator};

use super::path;
use crate::store::baseline::Baseline;
use crate::store::json::{Parsed, Parser, path_key};
use crate::value::Step;
use crate::{ContentHash, FileKind};

struct Reader<'r> {
    baseline: &'r mut Baseline,
    /// The path in the value of the current node.
    trail: String,
}

pub fn read(parser: &mut Parser, baseline: &mut Baseline) -> Parsed {
    Reader { baseline, trail: String::new() }.node(parser)
}

fn damaged(what: &str) -> String {
    format!("`.md`: {what}: leave it as `iforest load` printed it")
}

/// For what stands where a node should.
fn no_node(parser: &mut Parser) -> String {
    match parser.string() {
        Ok(text) if text.starts_with("@{") => {
            "`.md`: PowerShell has cut it short: use `ConvertTo-Json -Depth 100`".into()
        }
        _ => damaged("a node lacks `info` or `data`"),
    }
}

/// The entry's path, and whether it is a link.
fn info(parser: &mut Parser) -> Parsed<(Option<PathBuf>, bool)> {
    let (mut full_path, mut is_link) = (None, false);
    match parser.peek() {
        Some(b'{') => parser.members(|parser, key| match (&*key, parser.peek()) {
            ("full_path", _) => parser.value().map(|it| full_path = path(Some(&it))),
            ("kind", Some(b'"')) => {
                parser.string().map(|it| is_link = it == FileKind::Link.constructor())
            }
            _ => parser.check(),
        })?,
        Some(b'"') => return Err(no_node(parser)),
        _ => parser.check()?,
    }
    Ok((full_path, is_link))
}

impl Reader<'_> {
    fn node(&mut self, parser: &mut Parser) -> Parsed {
        if parser.peek() != Some(b'{') {
            return Err(no_node(parser));
        }
        let (mut entry, mut hash, mut has_data) = (None, None, false);
        parser.members(|parser, key| match &*key {
            "info" => info(parser).map(|it| entry = Some(it)),
            "data" => self.data(parser).map(|()| has_data = true),
            "hash" => {
                let bits = parser.string().ok().and_then(|it| u128::from_str_radix(&it, 16).ok());
                hash =
                    Some(ContentHash(bits.ok_or_else(|| damaged("a `hash` is not hexadecimal"))?));
                Ok(())
            }
            _ => parser.check(),
        })?;
        let (path, is_link) = entry.filter(|_| has_data).ok_or_else(|| no_node(parser))?;
        path.into_iter().for_each(|path| self.baseline.add(&self.trail, &path, is_link, hash));
        Ok(())
    }

    fn data(&mut self, parser: &mut Parser) -> Parsed {
        let field = |key: &str| {
            key.strip_suffix("_md").filter(|it| !it.contains(is_separator)).map(str::len)
        };
        let is_child = |key: &str| field(key).is_some() || key.contains(is_separator);
        match parser.peek() {
            Some(b'[') => {
                let mut length = 0;
                parser.items(|parser, index| {
                    length = index + 1;
                    self.child(Step::Index(index), parser)
                })?;
                self.baseline.lengths.insert(self.trail.clone(), length);
                Ok(())
            }
            // The inside of an option.
            Some(b'{') if parser.first_key().is_some_and(|key| !is_child(&key)) => {
                self.node(parser)
            }
            Some(b'{') => parser.members(|parser, key| match field(&key) {
                Some(length) => self.child(Step::Field(&key[..length]), parser),
                None => self.child(Step::Key(&self.baseline.moved(&path_key(&key))), parser),
            }),
            Some(b'"') => Err(no_node(parser)),
            _ => parser.check(),
        }
    }

    fn child(&mut self, step: Step, parser: &mut Parser) -> Parsed {
        let length = self.trail.len();
        let _ = write!(self.trail, "{step}");
        let read = self.node(parser);
        self.trail.truncate(length);
        read
    }
}
