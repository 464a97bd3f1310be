//! JSON lines: one document on each line that is not blank. It is read a line at a time.

mod write;

use bytes::Bytes;

use super::data::{self, Checker, Finding, Notation};
use super::document::{liberty, undecodable};
use super::{Context, Format, Out, Wish, Written, json};
use crate::contents::{Contents, Detail, Flaw};
use crate::decode::{Failure, TextLines};
use crate::disk::{Input, Trouble};
use crate::eval::Val;
use crate::print;
use crate::program::Program;
use crate::program::document::JsonLines;
use crate::value::shape::{self, Shaped};
use crate::value::{Misfit, Value};

impl Format for JsonLines {
    fn read(&self, cx: Context, input: &dyn Input, detail: Detail) -> Result<Contents, Trouble> {
        let (mut flaws, mut items) = (Vec::new(), Vec::new());
        let mut keep = |item| items.push(item);
        let keep = (detail > Detail::Errors).then_some(&mut keep as &mut dyn FnMut(Val));
        let contents = self.stream(cx, input, keep, &mut |it| flaws.push(it))?;
        let is_known = !matches!(contents.value, Val::Unknown);
        Ok(Contents {
            value: if is_known { Val::list(items) } else { Val::Unknown },
            flaws,
            ..contents
        })
    }

    fn check(
        &self,
        cx: Context,
        input: &dyn Input,
        report: &mut dyn FnMut(Flaw),
    ) -> Result<Contents, Trouble> {
        self.stream(cx, input, None, report)
    }

    fn print(
        &self,
        cx: Context,
        input: &dyn Input,
        report: &mut dyn FnMut(Flaw),
        out: Out,
    ) -> Result<Contents, Trouble> {
        let mut list = print::List::open(out);
        let contents = self.stream(cx, input, Some(&mut |item| list.push(&item)), report);
        list.close();
        contents
    }

    fn is_streamed(&self) -> bool {
        true
    }

    fn conform(&self, program: &Program, value: &Value) -> Shaped {
        shape::items(value, |_, it| data::conform(program, self.0.data, it)).map(Value::List)
    }

    fn write(&self, cx: Context, old: Option<&Bytes>, new: &mut Value) -> Result<Written, Misfit> {
        write::write(cx, self, old.unwrap_or(&Bytes::new()), new)
    }

    fn sample(&self, cx: Context, wish: &Wish) -> Result<Vec<u8>, Misfit> {
        let line = wish.is_filled().then(|| data::sample(cx, self.0.data, wish)).transpose()?;
        let mut lines = Value::List(Vec::from_iter(line));
        Ok(self.write(cx, None, &mut lines)?.bytes)
    }

    fn fingerprint(&self) -> Option<u128> {
        self.0.fingerprint
    }
}

impl JsonLines {
    /// The contents, but for the items and the flaws.
    fn stream(
        &self,
        cx: Context,
        input: &dyn Input,
        mut keep: Option<&mut dyn FnMut(Val)>,
        report: &mut dyn FnMut(Flaw),
    ) -> Result<Contents, Trouble> {
        let (id, mut checker) = (self.0.data, Checker::new(cx, Notation::Json));
        let mut lines = TextLines::new(input.stream()?);
        loop {
            let (number, line) = match lines.next_line() {
                Ok(Some((_, line))) if is_blank(line) => continue,
                Ok(Some(next)) => next,
                Ok(None) => break,
                Err(Failure::Io(error)) => return Err(error.into()),
                Err(Failure::Undecodable(error)) => {
                    report(undecodable(error));
                    continue;
                }
            };
            let item = match json::parse(line) {
                Ok(node) => checker.item(id, &node, number, keep.is_some()),
                Err(finding) => {
                    checker.findings.push(explain(line, finding));
                    checker.default(id)
                }
            };
            if let Some(keep) = &mut keep {
                keep(item);
            }
            data::locate(line, number, checker.findings.drain(..)).for_each(&mut *report);
            if number.is_multiple_of(256) && (cx.evaluator.is_stopped)() {
                return Ok(Contents {
                    value: Val::Unknown,
                    is_unchecked: true,
                    ..Contents::default()
                });
            }
        }
        if self.0.is_strict {
            let finding = liberty(if lines.has_lone_cr() { "\r" } else { "" }, lines.encoding());
            finding.into_iter().for_each(|it| report(Flaw::new(it.kind, it.message)));
        }
        let Checker { values, is_unchecked, .. } = checker;
        Ok(Contents { values, is_unchecked, ..Contents::default() })
    }
}

fn is_blank(line: &str) -> bool {
    line.trim().is_empty()
}

fn explain(line: &str, finding: Finding) -> Finding {
    let message = match line.trim() {
        "{" | "[" => {
            "expected a whole value on this line; `json` reads one that spans lines".into()
        }
        _ => finding.message.replace("; `jsonl` reads one on each line", " on this line"),
    };
    Finding { message, ..finding }
}
