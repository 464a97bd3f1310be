//! Reads files that have a PADS type.
//!
//! After an error the reader goes on with a default value, so one bad line spoils one item. While
//! it only tries a variant, it gives up at the first error instead.

mod list;
mod token;

use std::sync::Arc;

use analysis::Dialect;
use analysis::hir::{Facet, Name, Site};
use analysis::text::grouped;
use bytes::Bytes;
use syntax::with_stack;

use super::metadata::metadata;
use crate::ErrorKind;
use crate::contents::{Contents, Detail, Flaw, Span};
use crate::eval::{Block, Code, Env, Evaluator, Val, Variable};
use crate::fault::Fault;
use crate::formats::Context;
use crate::position::Lines;
use crate::program::Program;
use crate::program::pads::{Pads, PadsId, PadsNode, Part};
use crate::text::{how_saved, quoted};
pub use token::constant_regex;

const MAX_DEPTH: usize = 5_000;
pub const MAX_FLAWS: usize = 1_000;
/// Variants can try the same text exponentially often, so work and values are bounded by this
/// allowance and so much for each byte.
const ALLOWANCE: usize = 1_000_000;
const STEPS_PER_BYTE: usize = 1_000;
const VALUES_PER_BYTE: usize = 8;

/// Why reading does not go on.
enum Halt {
    /// The variant being tried does not match.
    Mismatch,
    /// What the file holds cannot be known.
    Abandon,
}

type Progress<T = ()> = Result<T, Halt>;

struct Reader<'a> {
    program: &'a Program,
    evaluator: &'a Evaluator<'a>,
    nodes: &'a [PadsNode],
    bytes: &'a Bytes,
    at: usize,
    /// A stretch without LF that ends at one, or at the end of the file.
    line: std::ops::Range<usize>,
    env: Env,
    /// The values read so far that nothing encloses yet, and in step with them their spans.
    values: Vec<Val>,
    spans: Vec<Span>,
    flaws: Vec<Flaw>,
    failures: usize,
    /// A failure before this offset only echoes the last error, which was on its line.
    quiet_until: usize,
    is_trying: bool,
    is_unchecked: bool,
    /// Where a counted list ended, if all that is left there is its separator.
    last_separator: Option<usize>,
    depth: usize,
    steps: usize,
    built: usize,
}

/// A state to go back to.
#[derive(Clone, Copy)]
struct Mark {
    at: usize,
    values: usize,
    spans: usize,
    count: Count,
    built: usize,
}

/// How much has gone wrong so far.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Count {
    flaws: usize,
    failures: usize,
}

pub fn read(cx: Context, root: PadsId, bytes: &Bytes, detail: Detail) -> Contents {
    let mut reader = Reader {
        program: cx.program,
        evaluator: cx.evaluator,
        nodes: &cx.program.pads,
        bytes,
        at: 0,
        line: bytes.len()..bytes.len(),
        env: Env::default(),
        values: Vec::new(),
        spans: Vec::new(),
        flaws: Vec::new(),
        failures: 0,
        quiet_until: 0,
        is_trying: false,
        is_unchecked: false,
        last_separator: None,
        depth: 0,
        steps: 0,
        built: 0,
    };
    let is_read = reader.file(root, detail).is_ok();
    let mut lines = Lines::new(bytes);
    reader.flaws.iter_mut().for_each(|flaw| flaw.position = Some(lines.position(flaw.offset)));
    Contents {
        value: reader.values.pop().filter(|_| is_read).unwrap_or(Val::Unknown),
        values: reader.built,
        span: reader.spans.pop().filter(|_| is_read),
        flaws: reader.flaws,
        is_unchecked: reader.is_unchecked || !is_read,
    }
}

impl<'a> Reader<'a> {
    fn file(&mut self, root: PadsId, detail: Detail) -> Progress {
        self.read(root, detail)?;
        if self.at < self.bytes.len() && self.failures == 0 && self.last_separator != Some(self.at)
        {
            self.expected(self.nodes[root].site, || "the end of the file".into())?;
            self.widen_last_span(Count::default());
        }
        Ok(())
    }

    /// Reads one value, and keeps of it what `detail` asks for.
    #[inline]
    fn read(&mut self, id: PadsId, detail: Detail) -> Progress {
        let node = &self.nodes[id];
        self.steps += 1;
        match &node.kind {
            Pads::Int => self.int(id, detail),
            Pads::Float => self.float(id, detail),
            Pads::Token(token) => self.token(id, token, detail),
            Pads::Width(width) => self.fixed_width(id, *width, detail),
            Pads::Until(end) => self.until(id, end, detail),
            _ => {
                self.depth += 1;
                let is_due = self.depth.is_multiple_of(32) || self.steps > ALLOWANCE;
                let progress = match is_due {
                    true => self
                        .check_limits(node.site)
                        .and_then(|()| with_stack(|| self.compound(id, detail))),
                    false => self.compound(id, detail),
                };
                self.depth -= 1;
                progress
            }
        }
    }

    fn check_limits(&mut self, site: Site) -> Progress {
        let allowed =
            |per_byte: usize| per_byte.saturating_mul(self.bytes.len()).saturating_add(ALLOWANCE);
        let why = if self.depth > MAX_DEPTH {
            format!(
                "this nests more than {} levels deep: a recursion must read something first, and a long run needs a `Plist`",
                grouped(MAX_DEPTH as u64)
            )
        } else if self.steps > allowed(STEPS_PER_BYTE) || self.built > allowed(VALUES_PER_BYTE) {
            "reading this takes too many steps: check that the type does not repeat without reading, and that its variants differ soon".into()
        } else if self.steps.is_multiple_of(64) && (self.evaluator.is_stopped)() {
            return Err(Halt::Abandon);
        } else {
            return Ok(());
        };
        self.record(ErrorKind::Limit, self.at, site, why);
        Err(Halt::Abandon)
    }

    fn compound(&mut self, id: PadsId, detail: Detail) -> Progress {
        match &self.nodes[id].kind {
            Pads::Name(target) => self.read(*target, detail),
            Pads::Sequence { names, parts } => self.sequence(id, names.as_ref(), parts, detail),
            Pads::Variants { name, variants } => self.variants(id, name, variants, detail),
            Pads::List { item, separator, end } => self.list(id, *item, separator, end, detail),
            Pads::Checked { variable, inner, condition } => {
                self.checked(*variable, *inner, *condition, detail)
            }
            _ => Err(Halt::Abandon),
        }
    }

    fn dialect(&self) -> Dialect {
        self.program.expressions.dialect
    }

    fn mark(&self) -> Mark {
        let Reader { at, built, .. } = *self;
        Mark { at, values: self.values.len(), spans: self.spans.len(), count: self.count(), built }
    }

    fn count(&self) -> Count {
        Count { flaws: self.flaws.len(), failures: self.failures }
    }

    /// Forgets the values read since `mark`.
    fn discard(&mut self, mark: Mark) {
        self.values.truncate(mark.values);
        self.spans.truncate(mark.spans);
        self.built = mark.built;
    }

    /// Makes the values read since `mark` into one.
    fn finish(
        &mut self,
        node: PadsId,
        mark: Mark,
        detail: Detail,
        make: impl FnOnce(std::vec::Drain<Val>) -> Val,
    ) {
        if detail == Detail::Errors {
            return;
        }
        let value = make(self.values.drain(mark.values..));
        self.values.push(value);
        self.built += 1;
        if detail == Detail::Spans {
            let parts = self.spans.split_off(mark.spans);
            let (flaws, failures) =
                (mark.count.flaws..self.flaws.len(), self.failures - mark.count.failures);
            self.spans.push(Span {
                bytes: mark.at..self.at,
                node,
                flaws,
                failures,
                parts,
                as_item: 0..0,
            });
        }
    }

    /// Charges the last value with the errors since there were this many.
    fn widen_last_span(&mut self, Count { flaws, failures }: Count) {
        if let Some(span) = self.spans.last_mut() {
            (span.flaws, span.failures) = (flaws..self.flaws.len(), self.failures - failures);
        }
    }

    fn sequence(
        &mut self,
        id: PadsId,
        names: Option<&Arc<[Name]>>,
        parts: &[Part],
        detail: Detail,
    ) -> Progress {
        let (mark, mut outer) = (self.mark(), None);
        let progress = parts.iter().try_for_each(|part| match part.variable {
            None => self.read(part.pads, if part.is_kept { detail } else { Detail::Errors }),
            Some(variable) => {
                outer.get_or_insert_with(|| self.env.clone());
                self.env = self.bound(variable, part.pads, detail)?;
                Ok(())
            }
        });
        if let Some(outer) = outer {
            self.env = outer;
        }
        progress?;
        match (names, self.values.len() - mark.values) {
            (_, 0) => self.finish(id, mark, detail, |_| Val::Unit),
            (None, 1) if detail == Detail::Spans => self.widen_last_span(mark.count),
            (None, 1) => {}
            (None, _) => self.finish(id, mark, detail, |parts| Val::Tuple(parts.collect())),
            (Some(names), _) => {
                self.finish(id, mark, detail, |parts| Val::Record(names.clone(), parts.collect()))
            }
        }
        Ok(())
    }

    /// Reads a value that an expression needs, and returns the environment that holds it.
    fn bound(&mut self, variable: Variable, id: PadsId, detail: Detail) -> Progress<Env> {
        let mark = self.mark();
        self.read(id, detail.max(if variable.metadata { Detail::Spans } else { Detail::Value }))?;
        let value = self.values.last().cloned().unwrap_or_default();
        let mut env = self.env.clone();
        if let Some(span) = self.spans.last().filter(|_| variable.metadata) {
            env = env.with(variable.binder, Facet::Metadata, metadata(&value, span, &self.flaws));
        }
        match detail {
            Detail::Errors => self.discard(mark),
            Detail::Value => self.spans.truncate(mark.spans),
            Detail::Spans => {}
        }
        Ok(env.with(variable.binder, Facet::Value, value))
    }

    fn variants(
        &mut self,
        id: PadsId,
        name: &Name,
        variants: &[(Name, PadsId)],
        detail: Detail,
    ) -> Progress {
        let (mark, was_trying) = (self.mark(), self.is_trying);
        for (index, (constructor, pads)) in variants.iter().enumerate() {
            let is_last = index + 1 == variants.len();
            self.is_trying = was_trying || !is_last;
            let progress = self.read(*pads, detail);
            self.is_trying = was_trying;
            if matches!(progress, Err(Halt::Mismatch)) && !is_last {
                self.discard(mark);
                self.at = mark.at;
                continue;
            }
            progress?;
            if let Some(flaw) = self
                .flaws
                .get_mut(mark.count.flaws)
                .filter(|it| index > 0 && !it.message.ends_with(" last)"))
            {
                flaw.message +=
                    &format!(" (no variant of `{name}` fits, and `{constructor}` is the last)");
            }
            self.finish(id, mark, detail, |argument| {
                Val::Variant(constructor.clone(), Some(Block::from_iter(argument)))
            });
            return Ok(());
        }
        Err(Halt::Abandon)
    }

    fn checked(
        &mut self,
        variable: Variable,
        inner: PadsId,
        condition: Code,
        detail: Detail,
    ) -> Progress {
        let mark = self.mark();
        let env = self.bound(variable, inner, detail)?;
        if self.failures > mark.count.failures {
            return Ok(());
        }
        let (kind, message) = match self.evaluator.run(condition, &env, |value| value.as_bool()) {
            Ok(true) => return Ok(()),
            // The choice of a variant hangs on it.
            Err(Fault::Unknown) if self.is_trying => return Err(Halt::Abandon),
            Ok(false) | Err(Fault::Failed(_)) if self.is_trying => return Err(Halt::Mismatch),
            Ok(false) => (
                ErrorKind::Predicate,
                format!(
                    "the condition does not hold for {}",
                    quoted(&self.bytes[mark.at..self.at])
                ),
            ),
            Err(fault @ (Fault::Failed(_) | Fault::Unknown)) => match fault.describe() {
                Some(error) => error,
                None => {
                    self.is_unchecked = true;
                    return Ok(());
                }
            },
            Err(fault) => return Err(self.abandon(&fault, condition.site)),
        };
        self.record(kind, mark.at, condition.site, message);
        if detail == Detail::Spans {
            self.widen_last_span(mark.count);
        }
        Ok(())
    }

    fn abandon(&mut self, fault: &Fault, site: Site) -> Halt {
        if let Some((kind, message)) = fault.describe() {
            self.record(kind, self.at, site, message);
        }
        Halt::Abandon
    }

    /// Fails here, for want of `what`.
    #[inline]
    fn expected(&mut self, site: Site, what: impl FnOnce() -> String) -> Progress {
        if self.is_trying {
            return Err(Halt::Mismatch);
        }
        if self.at < self.quiet_until || self.flaws.len() > MAX_FLAWS {
            self.failures += 1;
        } else {
            self.report_mismatch(site, &what());
        }
        Ok(())
    }

    #[cold]
    fn report_mismatch(&mut self, site: Site, what: &str) {
        self.quiet_until = self.line_end() + 1;
        let found = match &self.bytes[self.at..self.text_end()] {
            [] if self.at == self.bytes.len() => "the end of the file".into(),
            [] if self.bytes[self.at] == b'\r' && what.contains(r"`\n`") => {
                r#"CRLF; `$RE "\r?\n"$` matches both line ends"#.into()
            }
            [] => "the end of the line".into(),
            rest => quoted(rest),
        };
        let line = &self.bytes[self.at..self.text_end()];
        let causes = [how_saved(self.bytes.get(..2).unwrap_or_default()), how_saved(line)];
        let cause = causes.into_iter().find(|cause| !cause.is_empty()).unwrap_or_default();
        self.record(
            ErrorKind::Contents,
            self.at,
            site,
            format!("expected {what}, found {found}{cause}"),
        );
    }

    fn record(&mut self, kind: ErrorKind, offset: usize, site: Site, message: String) {
        self.failures += 1;
        let (kind, message) = match self.flaws.len() {
            ..MAX_FLAWS => (kind, message),
            MAX_FLAWS => {
                (ErrorKind::Limit, "this file has more errors, which are not listed".into())
            }
            _ => return,
        };
        self.flaws.push(Flaw { offset, site: Some(site), ..Flaw::new(kind, message) });
    }
}
