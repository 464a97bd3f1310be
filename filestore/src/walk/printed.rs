//! What `iforest load` has turned into JSON while walking, so as to hold neither values nor
//! metadata.

use std::io::Write;

use syntax::with_stack;

use super::md::{Md, Parts};
use super::{Out, destination};
use crate::eval::Val;
use crate::spool::{Spool, Text};
use crate::{Error, print};

/// How many errors, and how many warnings, are also kept as they are.
const KEPT: usize = 5;

/// Some nodes, with commas between them.
#[derive(Clone, Default)]
pub struct Printed {
    pub rep: Text,
    pub md: Text,
    pub errors: Findings,
    pub warnings: Findings,
    nodes: usize,
}

/// The errors, or the warnings.
#[derive(Clone, Default)]
pub struct Findings {
    /// With commas between them.
    pub(crate) json: Text,
    /// How many there are.
    pub count: usize,
    /// The first few.
    pub first: Vec<Error>,
}

impl Findings {
    fn add(&mut self, spool: &Spool, error: Error) {
        comma(&mut self.json, self.count > 0);
        print::error(&mut self.json.tail, &error);
        spool.settle(&mut self.json);
        self.count += 1;
        self.first.extend((self.first.len() < KEPT).then_some(error));
    }

    fn append(&mut self, spool: &Spool, later: Findings) {
        comma(&mut self.json, self.count > 0 && later.count > 0);
        spool.append(&mut self.json, later.json);
        self.count += later.count;
        self.first.extend(later.first.into_iter().take(KEPT - self.first.len()));
    }
}

fn comma(text: &mut Text, is_due: bool) {
    text.tail.extend(is_due.then_some(b','));
}

impl Printed {
    /// Adds a node, with its key if it is an item of a `map`.
    pub fn add(&mut self, spool: &Spool, key: Option<&[u8]>, out: Out) {
        self.both(if self.nodes > 0 { b"," } else { b"" });
        self.nodes += 1;
        key.into_iter().for_each(|key| self.path_key(key));
        self.node(spool, out.md.map(|md| *md).unwrap_or_default(), &out.value);
    }

    pub fn append(&mut self, spool: &Spool, later: Printed) {
        self.both(if self.nodes > 0 && later.nodes > 0 { b"," } else { b"" });
        self.nodes += later.nodes;
        self.take_in(spool, later);
    }

    /// Adds an error of the node that is being printed, whose `md` so far ends in `earlier`
    /// messages.
    pub fn report(&mut self, spool: &Spool, error: Error, earlier: usize) {
        if error.is_warning {
            return self.warnings.add(spool, error);
        }
        comma(&mut self.md, earlier > 0);
        print::string(&mut self.md.tail, error.to_string().as_bytes());
        spool.settle(&mut self.md);
        self.errors.add(spool, error);
    }

    fn take_in(&mut self, spool: &Spool, later: Printed) {
        spool.append(&mut self.rep, later.rep);
        spool.append(&mut self.md, later.md);
        self.errors.append(spool, later.errors);
        self.warnings.append(spool, later.warnings);
    }

    fn both(&mut self, text: &[u8]) {
        self.rep.tail.extend_from_slice(text);
        self.md.tail.extend_from_slice(text);
    }

    fn path_key(&mut self, key: &[u8]) {
        print::path_key(&mut self.rep.tail, key);
        print::path_key(&mut self.md.tail, key);
    }

    fn node(&mut self, spool: &Spool, mut md: Md, value: &Val) {
        print::count(&mut self.md.tail, r#"{"num_errors":"#, error_count(&md) as u64);
        self.md.tail.extend_from_slice(br#","error_msg":["#);
        let (before, mut errors) = (self.errors.count, md.errors.into_iter());
        if let Parts::PrintedFile { printed, after } = &mut md.parts {
            for error in errors.by_ref().take(*after) {
                self.report(spool, error, self.errors.count - before);
            }
            comma(&mut self.md, self.errors.count > before && printed.errors.count > 0);
            self.take_in(spool, std::mem::take(printed));
        }
        errors.for_each(|error| self.report(spool, error, self.errors.count - before));
        self.md.tail.extend_from_slice(br#"],"info":"#);
        match &md.info {
            Some(info) => print::info(&mut self.md.tail, info),
            None => self.md.tail.extend_from_slice(b"null"),
        }
        self.md.tail.extend_from_slice(br#","load_time":"#);
        print::float(&mut self.md.tail, md.time.as_secs_f64());
        self.md.tail.extend_from_slice(br#","data":"#);
        with_stack(|| self.parts(spool, md.parts, value));
        md.hash.iter().for_each(|hash| _ = write!(self.md.tail, r#","hash":"{hash}""#));
        self.md.tail.push(b'}');
        spool.settle(&mut self.rep);
        spool.settle(&mut self.md);
    }

    /// The value, and the `data` of its metadata.
    fn parts(&mut self, spool: &Spool, parts: Parts, value: &Val) {
        match (parts, value) {
            (Parts::PrintedItems { printed, is_keyed }, _) => {
                self.both(if is_keyed { b"{" } else { b"[" });
                self.take_in(spool, *printed);
                self.both(if is_keyed { b"}" } else { b"]" });
            }
            (Parts::PrintedFile { .. }, _) => self.md.tail.extend_from_slice(b"null"),
            (Parts::Cursor(cursor, _), _) => {
                self.rep.tail.extend_from_slice(br#"{"$cursor":"#);
                print::path(&mut self.rep.tail, &destination(&cursor));
                self.rep.tail.push(b'}');
                self.md.tail.extend_from_slice(b"null");
            }
            (Parts::Option(Some(md)), Val::Variant(_, Some(inner))) => {
                let is_nested =
                    print::is_option(&inner[0]) && !matches!(md.parts, Parts::Cursor(..));
                self.rep.tail.extend_from_slice(if is_nested { br#"{"$some":"# } else { b"" });
                self.node(spool, *md, &inner[0]);
                self.rep.tail.extend(is_nested.then_some(b'}'));
            }
            (Parts::Option(_), Val::Variant(..)) => self.both(b"null"),
            (Parts::Items(mds), Val::List(items)) => {
                self.each(spool, *b"[]", mds, items.iter().map(|it| ((), it)), |_, ()| {});
            }
            (Parts::Items(mds), Val::Map(pairs)) => {
                self.each(spool, *b"{}", mds, pairs.iter(), |this, key| {
                    this.path_key(key.as_str().map_or(&[], |it| it));
                });
            }
            (Parts::Fields(mds), Val::Record(names, values)) => {
                self.each(spool, *b"{}", mds, names.iter().zip(values.iter()), |this, name| {
                    print::key(&mut this.rep.tail, name);
                    print::key(&mut this.md.tail, &[name, "_md"].concat());
                });
            }
            _ => {
                print::value(&mut self.rep.tail, value);
                self.md.tail.extend_from_slice(b"null");
            }
        }
    }

    fn each<'v, K>(
        &mut self,
        spool: &Spool,
        [open, close]: [u8; 2],
        mds: Vec<Md>,
        values: impl Iterator<Item = (K, &'v Val)>,
        label: impl Fn(&mut Self, K),
    ) {
        self.both(&[open]);
        for (index, (md, (key, value))) in mds.into_iter().zip(values).enumerate() {
            self.both(if index > 0 { b"," } else { b"" });
            label(self, key);
            self.node(spool, md, value);
        }
        self.both(&[close]);
    }
}

/// At and below a node.
fn error_count(md: &Md) -> usize {
    let below = match &md.parts {
        Parts::PrintedItems { printed, .. } | Parts::PrintedFile { printed, .. } => {
            printed.errors.count
        }
        Parts::Option(Some(inner)) => with_stack(|| error_count(inner)),
        Parts::Items(mds) | Parts::Fields(mds) => with_stack(|| mds.iter().map(error_count).sum()),
        _ => 0,
    };
    below + md.errors.iter().filter(|error| !error.is_warning).count()
}
