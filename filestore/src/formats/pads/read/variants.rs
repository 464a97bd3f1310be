//! Datatypes. Where no variant fits, the value is the last one's, and the errors are those of the
//! one that got furthest.

use analysis::hir::Name;

use super::{Halt, Mark, Progress, Reader};
use crate::ErrorKind;
use crate::contents::Detail;
use crate::eval::{Block, Val};
use crate::program::pads::PadsId;

type Variant = (Name, PadsId);

const NO_VARIANT: &str = " (no variant of ";

impl Reader<'_> {
    pub(super) fn variants(
        &mut self,
        id: PadsId,
        name: &Name,
        variants: &[Variant],
        detail: Detail,
    ) -> Progress {
        let (mark, was_trying, outer_reach) = (self.mark(), self.is_trying, self.reach);
        let (recorded, quiet_until) = (self.recorded, self.quiet_until);
        let go_back = |reader: &mut Self| {
            reader.discard(mark);
            reader.flaws.truncate(mark.count.flaws);
            (reader.at, reader.failures) = (mark.at, mark.count.failures);
            (reader.recorded, reader.quiet_until) = (recorded, quiet_until);
        };
        let (last, earlier) = variants.split_last().ok_or(Halt::Abandon)?;
        let (mut chosen, mut furthest) = (None, (mark.at, last));
        for variant in earlier {
            (self.is_trying, self.reach) = (true, mark.at);
            let progress = self.read(variant.1, detail);
            self.is_trying = was_trying;
            match progress {
                Ok(()) => chosen = Some(variant),
                Err(Halt::Mismatch) => go_back(self),
                Err(Halt::Abandon) => return progress,
            }
            if chosen.is_some() {
                break;
            } else if self.reach > furthest.0 {
                furthest = (self.reach, variant);
            }
        }
        self.reach = outer_reach.max(furthest.0);
        if chosen.is_none() {
            self.read(last.1, detail)?;
            match self.first_failure(mark) {
                Some(at) if at < furthest.0 => {
                    go_back(self);
                    self.read(furthest.1.1, Detail::Errors)?;
                    self.explain(mark, name, &format!("`{}` gets furthest", furthest.1.0));
                    self.read_again(mark, last.1, detail)?;
                }
                Some(_) if !earlier.is_empty() => {
                    self.explain(mark, name, &format!("`{}` is the last", last.0));
                }
                _ => {}
            }
        }
        let constructor = &chosen.unwrap_or(last).0;
        self.finish(id, mark, detail, |argument| {
            Val::Variant(constructor.clone(), Some(Block::from_iter(argument)))
        });
        Ok(())
    }

    /// How far reading had come at the first error since `mark`.
    fn first_failure(&self, mark: Mark) -> Option<usize> {
        let flaw = self.flaws[mark.count.flaws..].iter().find(|flaw| !flaw.is_warning)?;
        Some(if flaw.kind == ErrorKind::Contents { flaw.offset } else { self.at })
    }

    fn explain(&mut self, mark: Mark, name: &Name, which: &str) {
        let first = self.flaws[mark.count.flaws..].iter_mut().find(|flaw| !flaw.is_warning);
        if let Some(flaw) = first.filter(|flaw| !flaw.message.contains(NO_VARIANT)) {
            flaw.message += &format!("{NO_VARIANT}`{name}` fits, and {which})");
        }
    }

    /// Reads from `mark` for the value alone, and goes on from whichever reading came further.
    fn read_again(&mut self, mark: Mark, id: PadsId, detail: Detail) -> Progress {
        let (other, was_muted) = ((self.at, self.quiet_until), self.is_muted);
        self.window.furthest = self.window.furthest.max(self.at);
        (self.at, self.quiet_until, self.is_muted) = (mark.at, 0, true);
        let progress = self.read(id, detail);
        self.is_muted = was_muted;
        if self.is_forgiving && other.0 >= self.at {
            (self.at, self.quiet_until) = other;
        }
        progress
    }
}
