//! Changes JSON lines in place. A line that stays is copied, even one that is not JSON.

use bytes::Bytes;

use super::is_blank;
use crate::contents::Detail;
use crate::decode::{Decoded, decode};
use crate::formats::data::Notation;
use crate::formats::document::change::{Change, Fresh};
use crate::formats::document::diff::Differ;
use crate::formats::document::fresh::Speller;
use crate::formats::document::layout::{LINE_ENDS, Page, slots};
use crate::formats::document::pairing::{check_drops, pairs};
use crate::formats::document::{encode, unreadable};
use crate::formats::json::write::{Style, Writer};
use crate::formats::{Context, Format, Written, json};
use crate::program::document::JsonLines;
use crate::value::{Misfit, Step, Value, compare, shape};

pub fn write(cx: Context, format: &JsonLines, old: &Bytes, new: &Value) -> Result<Written, Misfit> {
    let read = |bytes: &Bytes| Value::of(&format.parse(cx, bytes, Detail::Value).value);
    let before = read(old);
    if before == *new {
        return Ok(old.to_vec().into());
    }
    let (Some(olds), Some(news)) = (before.as_list(), new.as_list()) else {
        return shape::expected("a list", new);
    };
    let Decoded { text, encoding } = decode(old).map_err(unreadable)?;
    let (page, id) = (Page::new(&text, encoding), format.0.data);
    let starts = std::iter::successors(Some(0), |&at| {
        Some(page.next_line(at)).filter(|it| *it < text.len())
    });
    let lines: Vec<_> = starts
        .map(|at| at..page.end_of_line(at))
        .filter(|it| !is_blank(page.at(it.clone())))
        .collect();
    let line =
        |at: usize| Page { text: lines.get(at).map_or("", |it| page.at(it.clone())), ..page };

    let speller = Speller { program: cx.program, notation: Notation::Json };
    let (differ, mut model) = (Differ { speller, expands_aliases: false }, 0);
    let mut piece = |value: &Value, origin: Option<usize>| -> Result<_, Misfit> {
        let page = line(origin.unwrap_or(model));
        model = origin.filter(|_| page.text.trim_start().starts_with(['{', '['])).unwrap_or(model);
        if origin.is_some_and(|at| olds[at] == *value) {
            return Ok((origin, page.text.to_owned()));
        }
        let root = json::parse(page.text);
        let writer =
            Writer { page, style: root.as_ref().map_or(Style::ONE_LINE, |it| Style::of(page, it)) };
        Ok(match (origin, root) {
            (None, _) => (None, writer.fresh(&speller.of((id, value))?, None, None)),
            (Some(at), Ok(root)) => {
                (origin, writer.document(&root, &differ.node(&root, (id, &olds[at]), (id, value))?))
            }
            (Some(_), Err(finding)) => {
                return Err(Misfit::new(format!("mend its line first: {}", finding.message)));
            }
        })
    };
    let origins = pairs(olds, news);
    let held = |at: usize| json::parse(line(at).text).ok().map(|it| Fresh::of(&it, &Change::Keep));
    check_drops(olds, &origins, |a, b| held(a) == held(b))?;
    let pieces = news.iter().zip(origins).enumerate();
    let pieces = pieces
        .map(|(at, (value, origin))| piece(value, origin).map_err(|it| it.under(Step::Index(at))));
    let texts = slots(lines.len(), pieces.collect::<Result<Vec<_>, _>>()?);

    let mut out = match lines.is_empty() {
        true => {
            texts.concat().iter().flat_map(|it| [it, page.line_end]).collect::<String>() + &text
        }
        false => page.spliced(
            0..text.len(),
            lines.iter().zip(texts).map(|(line, texts)| match texts.is_empty() {
                true => (line.start..page.next_line(line.end), String::new()),
                false => (line.clone(), texts.join(page.line_end)),
            }),
        ),
    };
    if !lines.is_empty() && !text.ends_with(LINE_ENDS) {
        out.truncate(out.strip_suffix(page.line_end).unwrap_or(&out).len());
    }
    let written = encode(&out, encoding)?;
    compare::same(new, &read(&Bytes::copy_from_slice(&written.bytes)))?;
    Ok(written)
}
