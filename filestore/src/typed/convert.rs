//! Between dynamic values and typed ones. Strings are moved, not copied.

use std::collections::BTreeMap;
use std::path::PathBuf;

use syntax::with_stack;

use super::{BString, Cursor, Md, Unknown};
use crate::disk::path_of;
use crate::text::path_bytes;
use crate::{Children, Error, Metadata, Value};

/// The type of a representation. Only this crate and generated code implement it.
pub trait Rep: Sized {
    /// `None` if a part is unknown.
    #[doc(hidden)]
    fn from_value(value: Value) -> Option<Self>;
    #[doc(hidden)]
    fn to_value(&self) -> Value;
}

/// The type of metadata, or of its `data`. Only this crate and generated code implement it.
pub trait MdData: Sized {
    #[doc(hidden)]
    fn from_metadata(metadata: &Metadata) -> Self;
}

/// A type that stands for one constructor of [`Value`].
macro_rules! rep {
    ($([$($generics:tt)*] $ty:ty: $pattern:pat => $from:expr, |$this:ident| $to:expr;)*) => {$(
        impl<$($generics)*> Rep for $ty {
            #[inline]
            fn from_value(value: Value) -> Option<Self> {
                if let $pattern = value { $from } else { None }
            }

            fn to_value(&self) -> Value {
                let $this = self;
                $to
            }
        }
    )*};
}

rep! {
    [] (): Value::Unit => Some(()), |_it| Value::Unit;
    [] Unknown: Value::Unknown => Some(Unknown), |_it| Value::Unknown;
    [] bool: Value::Bool(it) => Some(it), |it| Value::Bool(*it);
    [] f32: Value::Float(it) => Some(it as f32), |it| Value::Float((*it).into());
    [] f64: Value::Float(it) => Some(it), |it| Value::Float(*it);
    [] BString: Value::String(it) => Some(it.into()), |it| Value::String(it.to_vec());
    [] String: Value::String(it) => String::from_utf8(it).ok(), |it| Value::String(it.clone().into());
    [] PathBuf: Value::String(it) => Some(path_of(&it).into_owned()),
        |it| Value::String(path_bytes(it).into_owned());
    [R, M] Cursor<R, M>: Value::Cursor(it) => Some(Cursor::new(it)),
        |it| Value::Cursor(it.untyped.clone());
    [T: Rep] Option<T>: Value::Option(it) => it.map_or(Some(None), |it| T::from_value(*it).map(Some)),
        |it| Value::Option(it.as_ref().map(|it| Box::new(it.to_value())));
    [T: Rep] Vec<T>: Value::List(it) => with_stack(|| list(it)),
        |it| Value::List(with_stack(|| it.iter().map(T::to_value).collect()));
    [T: Rep] BTreeMap<String, T>: Value::Dictionary(it) => map(it), |it| Value::Dictionary(entries(it));
    [T: Rep] BTreeMap<PathBuf, T>: Value::Map(it) => map(it), |it| Value::Map(entries(it));
}

macro_rules! integers {
    ($($ty:ty)*) => {
        rep! { $([] $ty: Value::Int(it) => it.try_into().ok(), |it| Value::Int((*it).into());)* }
    };
}

integers!(i8 i16 i32 i64 u8 u16 u32 u64);

macro_rules! tuples {
    ($last:ident) => {};
    ($first:ident $($rest:ident)*) => {
        #[allow(non_snake_case)]
        impl<$first: Rep, $($rest: Rep),*> Rep for ($first, $($rest),*) {
            fn from_value(value: Value) -> Option<Self> {
                let mut parts = Parts::of(value)?;
                Some((parts.take::<$first>()?, $(parts.take::<$rest>()?),*))
            }

            fn to_value(&self) -> Value {
                let ($first, $($rest),*) = self;
                Value::Tuple(vec![$first.to_value(), $($rest.to_value()),*])
            }
        }
        tuples!($($rest)*);
    };
}

tuples!(A B C D E F G H I J K L);

impl<T: Rep> Rep for Box<T> {
    fn from_value(value: Value) -> Option<Self> {
        with_stack(|| T::from_value(value).map(Box::new))
    }

    fn to_value(&self) -> Value {
        with_stack(|| T::to_value(self))
    }
}

fn list<T: Rep>(items: Vec<Value>) -> Option<Vec<T>> {
    let mut typed = Vec::with_capacity(items.len());
    for item in items {
        typed.push(T::from_value(item)?);
    }
    Some(typed)
}

fn map<K: Ord, T: Rep>(entries: Vec<(K, Value)>) -> Option<BTreeMap<K, T>> {
    with_stack(|| entries.into_iter().map(|(key, it)| Some((key, T::from_value(it)?))).collect())
}

fn entries<K: Clone, T: Rep>(map: &BTreeMap<K, T>) -> Vec<(K, Value)> {
    with_stack(|| map.iter().map(|(key, it)| (key.clone(), it.to_value())).collect())
}

/// The values of a record or a tuple, in the order of the spec.
pub struct Parts(std::vec::IntoIter<Value>);

#[allow(missing_docs)]
impl Parts {
    #[inline]
    pub fn of(value: Value) -> Option<Parts> {
        match value {
            Value::Record(fields) => Some(Parts(fields.into_values().into_iter())),
            Value::Tuple(parts) => Some(Parts(parts.into_iter())),
            _ => None,
        }
    }

    #[inline]
    pub fn take<T: Rep>(&mut self) -> Option<T> {
        T::from_value(self.0.next()?)
    }
}

impl<T: MdData> MdData for Md<T> {
    fn from_metadata(metadata: &Metadata) -> Md<T> {
        let owned = |errors: Vec<&Error>| errors.into_iter().cloned().collect();
        Md {
            errors: if metadata.error_count > 0 {
                owned(metadata.all_errors())
            } else {
                Vec::new()
            },
            warnings: if metadata.warning_count > 0 {
                owned(metadata.all_warnings())
            } else {
                Vec::new()
            },
            info: metadata.info.clone(),
            load_time: metadata.load_time,
            data: with_stack(|| T::from_metadata(metadata)),
        }
    }
}

impl MdData for () {
    fn from_metadata(_: &Metadata) {}
}

impl<T: MdData> MdData for Box<T> {
    fn from_metadata(metadata: &Metadata) -> Box<T> {
        Box::new(T::from_metadata(metadata))
    }
}

impl<T: MdData> MdData for Option<T> {
    fn from_metadata(metadata: &Metadata) -> Option<T> {
        metadata.children.iter().next().map(T::from_metadata)
    }
}

impl<T: MdData> MdData for Vec<T> {
    fn from_metadata(metadata: &Metadata) -> Vec<T> {
        metadata.children.iter().map(T::from_metadata).collect()
    }
}

impl<T: MdData> MdData for BTreeMap<PathBuf, T> {
    fn from_metadata(metadata: &Metadata) -> BTreeMap<PathBuf, T> {
        let Children::Map(entries) = &metadata.children else { return BTreeMap::new() };
        entries.iter().map(|(path, it)| (path.clone(), T::from_metadata(it))).collect()
    }
}
