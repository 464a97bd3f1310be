//! Reads files that have a PADS type.
//!
//! After an error the reader goes on with a default value, so one bad line spoils one item. While
//! it only tries a variant, it gives up at the first error instead.

mod errors;
mod flat;
mod list;
mod number;
mod token;
mod variants;
mod window;

use std::sync::Arc;
use std::sync::LazyLock;

use analysis::Dialect;
use analysis::hir::{Facet, Name, Site};
use analysis::text::grouped;
use bytes::Bytes;
use memchr::memmem;
use syntax::with_stack;

use super::metadata::metadata;
use crate::ErrorKind;
use crate::contents::{Contents, Detail, Flaw, Span};
use crate::eval::{Arguments, Check, Env, Failure, Val, Variable, Verdict};
use crate::formats::Context;
use crate::position::Lines;
use crate::program::pads::{Delimiter, PadsType};
use crate::program::pads::{Pads, PadsId, PadsNode, Part};
use crate::text::quoted;
pub use errors::MAX_FLAWS;
use window::Window;
pub use window::{Part as WindowPart, SIGHT, Tail};

const MAX_DEPTH: usize = 5_000;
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
    cx: Context<'a>,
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
    /// How many errors and warnings there are, listed or not.
    recorded: [usize; 2],
    failures: usize,
    /// A failure before this offset only echoes the last error, which was on its line.
    quiet_until: usize,
    is_trying: bool,
    /// The furthest place at which the variant being tried has failed.
    reach: usize,
    /// Errors are counted but not recorded, since those of another variant stand for them.
    is_muted: bool,
    is_forgiving: bool,
    /// A `\n` of the type also matches CRLF, and the text has one.
    has_crlf: bool,
    /// The separators and terminators of the lists around.
    stops: Vec<&'a Delimiter>,
    is_unchecked: bool,
    /// Where a counted list ended, if all that is left there is its separator.
    last_separator: Option<usize>,
    depth: usize,
    steps: usize,
    built: usize,
    window: Window,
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

pub fn read(cx: Context, root: &PadsType, bytes: &Bytes, detail: Detail) -> Contents {
    let mut reader = Reader::new(cx, bytes, root.is_forgiving);
    let is_read = reader.call(root.root, &root.arguments, detail).is_ok();
    reader.contents(cx.program.pads[root.root].site, is_read)
}

/// What one node reads at the start of `bytes`, with the names of `cx` in scope.
pub fn value(cx: Context, id: PadsId, bytes: &Bytes) -> Val {
    let mut reader = Reader::new(cx, bytes, false);
    reader.read(id, Detail::Value).ok().and_then(|()| reader.values.pop()).unwrap_or(Val::Unknown)
}

impl<'a> Reader<'a> {
    fn new(cx: Context<'a>, bytes: &'a Bytes, is_forgiving: bool) -> Reader<'a> {
        Reader {
            cx,
            nodes: &cx.program.pads,
            bytes,
            at: 0,
            line: bytes.len()..bytes.len(),
            env: cx.env.clone(),
            values: Vec::new(),
            spans: Vec::new(),
            flaws: Vec::new(),
            recorded: [0; 2],
            failures: 0,
            quiet_until: 0,
            is_trying: false,
            reach: 0,
            is_muted: false,
            is_forgiving,
            has_crlf: is_forgiving && has_crlf(bytes),
            stops: Vec::new(),
            is_unchecked: false,
            last_separator: None,
            depth: 0,
            steps: 0,
            built: 0,
            window: Window::default(),
        }
    }

    /// What a file holds, once the type at `site` has been read from it or given up.
    fn contents(mut self, site: Site, is_read: bool) -> Contents {
        let is_read = is_read && self.end(site).is_ok();
        self.sum_up(site);
        let mut lines = Lines::new(self.bytes);
        self.flaws.iter_mut().for_each(|flaw| flaw.position = Some(lines.position(flaw.offset)));
        Contents {
            value: self.values.pop().filter(|_| is_read).unwrap_or(Val::Unknown),
            values: self.built,
            span: self.spans.pop().filter(|_| is_read),
            flaws: self.flaws,
            is_unchecked: self.is_unchecked || !is_read,
        }
    }

    fn end(&mut self, site: Site) -> Progress {
        if self.at == self.bytes.len() || self.last_separator == Some(self.at) {
            return Ok(());
        }
        if self.failures == 0 {
            self.expected(site, || "the end of the file".into())?;
            self.widen_last_span(Count::default());
        } else if self.is_forgiving && self.rest().trim_ascii().len() > self.line_end() - self.at {
            self.is_unchecked = true;
            if let Some(flaw) = self.flaws.iter_mut().rfind(|flaw| !flaw.is_warning) {
                flaw.message += "; the rest of the file is not read";
            }
        }
        Ok(())
    }

    /// Reads a type that sees only its parameters.
    fn call(&mut self, target: PadsId, arguments: &Arguments, detail: Detail) -> Progress {
        let inner = self.cx.evaluator.enter(arguments, &self.env).map_err(|failure| {
            self.record_failure(self.at, failure);
            Halt::Abandon
        })?;
        let outer = std::mem::replace(&mut self.env, inner);
        let progress = self.read(target, detail);
        self.env = outer;
        progress
    }

    /// Reads one value, and keeps of it what `detail` asks for.
    #[inline]
    fn read(&mut self, id: PadsId, detail: Detail) -> Progress {
        let node = &self.nodes[id];
        self.steps += 1;
        match &node.kind {
            Pads::Int => self.int(id, detail),
            Pads::Float => self.float(id, detail),
            Pads::Column { is_float, width } => self.column(id, *is_float, width, detail),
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
        } else if self.steps.is_multiple_of(64) && (self.cx.evaluator.is_stopped)() {
            return Err(Halt::Abandon);
        } else {
            return Ok(());
        };
        self.record(self.at, site, Flaw::new(ErrorKind::Limit, why));
        Err(Halt::Abandon)
    }

    fn compound(&mut self, id: PadsId, detail: Detail) -> Progress {
        match &self.nodes[id].kind {
            Pads::Name(target) => self.read(*target, detail),
            Pads::Call { target, arguments } => self.call(*target, arguments, detail),
            Pads::Sequence { names, parts } => self.sequence(id, names.as_ref(), parts, detail),
            Pads::Variants { name, variants } => self.variants(id, name, variants, detail),
            Pads::List { item, separator, end } => self.list(id, *item, separator, end, detail),
            Pads::Checked { variable, inner, check } => {
                self.checked(*variable, *inner, check, detail)
            }
            _ => Err(Halt::Abandon),
        }
    }

    fn dialect(&self) -> Dialect {
        self.cx.program.expressions.dialect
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
        self.window.furthest = self.window.furthest.max(self.at);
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

    fn checked(
        &mut self,
        variable: Variable,
        inner: PadsId,
        check: &Check,
        detail: Detail,
    ) -> Progress {
        let mark = self.mark();
        let env = self.bound(variable, inner, detail)?;
        if self.failures > mark.count.failures {
            return Ok(());
        }
        let mut failure = match self.cx.evaluator.check(check, &env) {
            Verdict::Holds => return Ok(()),
            // The choice of a variant hangs on it.
            Verdict::Unknown if self.is_trying && !check.is_warning => return Err(Halt::Abandon),
            Verdict::Unknown => {
                self.is_unchecked = true;
                return Ok(());
            }
            Verdict::Fails(failure) => failure,
        };
        let is_fatal = failure.kind == ErrorKind::Limit;
        if self.is_trying && !is_fatal && !failure.is_warning {
            return Err(self.mismatch());
        }
        failure.message.get_or_insert_with(|| {
            format!("the condition does not hold for {}", quoted(&self.bytes[mark.at..self.at]))
        });
        self.record_failure(mark.at, failure);
        if detail == Detail::Spans {
            self.widen_last_span(mark.count);
        }
        if is_fatal { Err(Halt::Abandon) } else { Ok(()) }
    }

    fn record_failure(
        &mut self,
        offset: usize,
        Failure { kind, is_warning, site, message }: Failure,
    ) {
        self.record(
            offset,
            site,
            Flaw { is_warning, ..Flaw::new(kind, message.unwrap_or_default()) },
        );
    }
}

fn has_crlf(text: &[u8]) -> bool {
    static FINDER: LazyLock<memmem::Finder> = LazyLock::new(|| memmem::Finder::new(b"\r\n"));
    FINDER.find(text).is_some()
}
