//! The plainest file that has a layout: its magic bytes, and zeros.

use analysis::hir::Facet;
use bytes::Bytes;
use syntax::with_stack;

use super::read::read;
use crate::contents::Detail;
use crate::eval::Env;
use crate::formats::Context;
use crate::program::layout::{LayoutId, LayoutKind, Length};
use crate::value::Misfit;

const MAX_BYTES: u64 = 1 << 30;
const MAX_PARTS: u64 = 4_000_000;

struct Sampler<'c> {
    cx: Context<'c>,
    bytes: Vec<u8>,
    parts: u64,
}

pub fn sample(cx: Context, root: LayoutId) -> Result<Vec<u8>, Misfit> {
    let mut sampler = Sampler { cx, bytes: Vec::new(), parts: 0 };
    let added = sampler.add(root, &Env::default());
    added.map(|()| sampler.bytes).ok_or_else(|| Misfit::new("file too large"))
}

impl Sampler<'_> {
    /// `None` past a limit.
    fn add(&mut self, id: LayoutId, env: &Env) -> Option<()> {
        let (layout, start) = (&self.cx.program.layouts[id], self.bytes.len());
        self.parts += 1;
        let end = layout.size.unwrap_or(0).saturating_add(start as u64);
        (end <= MAX_BYTES && self.parts <= MAX_PARTS).then_some(())?;
        match &layout.kind {
            LayoutKind::Magic(bytes) => self.bytes.extend(bytes),
            LayoutKind::Struct { fields, .. } if !layout.is_plain => {
                let mut env = Env::default();
                for &(variable, field) in fields {
                    let start = self.bytes.len();
                    with_stack(|| self.add(field, &env))?;
                    if variable.value {
                        let own = Bytes::copy_from_slice(&self.bytes[start..]);
                        let value = read(self.cx, field, &own, Detail::Value).ok()?.0.value;
                        env = env.with(variable.binder, Facet::Value, value);
                    }
                }
            }
            &LayoutKind::Array { item, length } if !layout.is_plain => {
                let count = match length {
                    Length::Fixed(count) => count,
                    Length::Computed(code) => {
                        let count = self.cx.evaluator.run(code, env, |it| it.as_int());
                        count.unwrap_or(0).try_into().unwrap_or(0)
                    }
                    Length::ToEnd => 0,
                };
                (0..count).try_for_each(|_| with_stack(|| self.add(item, env)))?;
            }
            _ => self.bytes.resize(end as usize, 0),
        }
        Some(())
    }
}
