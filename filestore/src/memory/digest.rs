//! A hash that stands for a value, so that work which is given the same values is found again.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::UNIX_EPOCH;

use rustc_hash::FxHashMap;
use syntax::with_stack;
use xxhash_rust::xxh3::xxh3_128;

use crate::eval::{Env, Function, List, Val};
use crate::lock::lock;

pub type Digest = u128;

/// The digest of a value with more parts is kept.
const MANY_PARTS: usize = 64;
const BYTES_PER_PART: usize = 64;

pub fn of_bytes(bytes: &[u8]) -> Digest {
    xxh3_128(bytes)
}

pub fn mix(first: Digest, second: Digest) -> Digest {
    xxh3_128([first.to_le_bytes(), second.to_le_bytes()].as_flattened())
}

/// Where a value's parts lie, and which of its sort it is.
type Address = (usize, usize, u8);

/// A large value is gone through once, however much work uses it.
#[derive(Default)]
pub struct Digests {
    /// Those of this run, and of the last. Each holds its value, so that no other takes its address.
    kept: Mutex<[FxHashMap<Address, (Val, Digest)>; 2]>,
    regexes: AtomicU64,
}

impl Digests {
    pub fn start_run(&self) {
        let [recent, old] = &mut *lock(&self.kept);
        *old = std::mem::take(recent);
    }

    pub fn of(&self, value: &Val) -> Digest {
        self.counting(value, &mut 0)
    }

    pub fn of_env(&self, env: &Env) -> Digest {
        self.all(0, env.iter().map(|it| &it.value), &mut 0)
    }

    fn counting(&self, value: &Val, parts: &mut usize) -> Digest {
        *parts += 1;
        let Some(address) = address(value) else { return self.compute(value, parts) };
        {
            let [recent, old] = &mut *lock(&self.kept);
            recent.extend(old.remove_entry(&address));
            if let Some((_, digest)) = recent.get(&address) {
                return *digest;
            }
        }
        let mut own = 0;
        let digest = with_stack(|| self.compute(value, &mut own));
        match own >= MANY_PARTS {
            true => _ = lock(&self.kept)[0].insert(address, (value.clone(), digest)),
            false => *parts += own,
        }
        digest
    }

    fn all<'v>(
        &self,
        start: Digest,
        values: impl Iterator<Item = &'v Val>,
        parts: &mut usize,
    ) -> Digest {
        values.fold(start, |digest, value| mix(digest, self.counting(value, parts)))
    }

    fn compute(&self, value: &Val, parts: &mut usize) -> Digest {
        match value {
            Val::Unit => 1,
            Val::Unknown | Val::Pending => 2,
            Val::Bool(truth) => mix(3, (*truth).into()),
            Val::Int(number) => mix(4, *number as u128),
            Val::Large(number) => mix(5, (*number).into()),
            Val::Float(number) => mix(6, number.to_bits().into()),
            Val::Char(byte) => mix(7, (*byte).into()),
            Val::Str(bytes) => {
                *parts += bytes.len() / BYTES_PER_PART;
                of_bytes(bytes)
            }
            Val::Tuple(values) => self.all(8, values.iter(), parts),
            Val::List(items) => self.all(9, items.iter(), parts),
            Val::Record(names, values) => {
                let names = names.iter().fold(10, |all, name| mix(all, of_bytes(name.as_bytes())));
                self.all(names, values.iter(), parts)
            }
            Val::Variant(name, argument) => {
                let argument = argument.iter().flat_map(|it| it.iter());
                self.all(mix(11, of_bytes(name.as_bytes())), argument, parts)
            }
            Val::Map(map) => self.all(12, map.iter().flat_map(|(key, it)| [key, it]), parts),
            Val::Info(info) => {
                let (_, size, (device, node), modified, changed) = info.stat.stamp();
                let [modified, changed] = [modified, changed]
                    .map(|time| time.duration_since(UNIX_EPOCH).unwrap_or_default().as_nanos());
                let path = of_bytes(info.path.as_os_str().as_encoded_bytes());
                let (sort, access) = (info.kind() as u128, info.stat.permissions.into());
                [path, size.into(), device.into(), node.into(), modified, changed, sort, access]
                    .into_iter()
                    .fold(13, mix)
            }
            // It does not tell its pattern, so it equals only itself.
            Val::Regex(_) => {
                *parts += MANY_PARTS;
                mix(14, self.regexes.fetch_add(1, Relaxed).into())
            }
            Val::Function(function) => match &**function {
                Function::Builtin(builtin, given) => {
                    self.all(mix(15, of_bytes(builtin.name.as_bytes())), given.iter(), parts)
                }
                Function::Closure(it) => {
                    let code = [it.unit, u32::from(it.expr.into_raw()) as usize, it.given];
                    let code = code.into_iter().fold(16, |all, part| mix(all, part as u128));
                    self.all(code, it.env.iter().map(|it| &it.value), parts)
                }
            },
        }
    }
}

/// `None` for a value that is small for certain.
fn address(value: &Val) -> Option<Address> {
    Some(match value {
        Val::Str(bytes) if bytes.len() >= MANY_PARTS * BYTES_PER_PART => {
            (bytes.as_ptr().addr(), bytes.len(), 0)
        }
        Val::Tuple(block) => (block.as_ptr().addr(), 0, 1),
        Val::Record(_, block) => (block.as_ptr().addr(), 0, 2),
        Val::Variant(_, Some(block)) => (block.as_ptr().addr(), 0, 3),
        Val::List(List::Slice(block, start)) => (block.as_ptr().addr(), *start, 4),
        Val::List(List::Cons(block)) => (block.as_ptr().addr(), 0, 5),
        Val::Map(map) => (map.address(), 0, 6),
        Val::Regex(regex) => (std::ptr::from_ref(&**regex).addr(), 0, 7),
        Val::Function(function) => (std::ptr::from_ref(&**function).addr(), 0, 8),
        _ => return None,
    })
}
