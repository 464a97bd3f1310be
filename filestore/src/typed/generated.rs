//! What only generated code calls. **Not part of the stable API**, but modules that an earlier
//! release wrote are kept in their users' trees, and should go on compiling.

use std::path::Path;
use std::sync::{Arc, Mutex};

use analysis::hir::Namespace;
use analysis::names::find_definition;
use analysis::{Database, FileKind};

use super::Cursor;
pub use super::convert::Parts;
use crate::eval::Val;
use crate::lock::lock;
use crate::{Metadata, Spec, Value};

/// The sources of a module, which were checked when it was generated.
pub struct Sources {
    /// Each name with its lines. The first imports the others.
    files: &'static [(&'static str, &'static [&'static str])],
    compiled: Mutex<Vec<Spec>>,
}

/// A spec, with the arguments that it has been given so far.
pub struct Call {
    spec: Spec,
    given: usize,
}

impl Sources {
    pub const fn new(files: &'static [(&'static str, &'static [&'static str])]) -> Sources {
        Sources { files, compiled: Mutex::new(Vec::new()) }
    }

    pub fn call(&self, name: &str) -> Call {
        let mut compiled = lock(&self.compiled);
        let spec = compiled.iter().find(|it| it.name() == name).cloned().unwrap_or_else(|| {
            let spec = self.compile(name).expect("a generated module has each of its specs");
            compiled.push(spec.clone());
            spec
        });
        Call { spec, given: 0 }
    }

    fn compile(&self, name: &str) -> Option<Spec> {
        let mut db = Database::default();
        let mut main = None;
        for (path, lines) in self.files {
            let path = Path::new(path);
            main = main.or(Some(db.set_file(path, FileKind::from_path(path)?, &lines.concat())));
        }
        db.load_imports(|_| Err(analysis::Status::Unreadable("it was not embedded".into())));
        Spec::located(&db, find_definition(&db, main?, Namespace::Spec, name).ok()?)
    }
}

impl Call {
    /// Gives the next parameter its value.
    pub fn give(&mut self, argument: impl Argument) {
        self.spec.give(self.given, argument.value());
        self.given += 1;
    }

    pub fn cursor<R, M>(self, path: impl AsRef<Path>) -> Cursor<R, M> {
        Cursor::new(self.spec.cursor(path))
    }
}

pub trait Argument: Copy {
    fn value(self) -> Val;
}

macro_rules! arguments {
    ($([$($generics:tt)*] $ty:ty: $value:expr;)*) => {$(
        impl<$($generics)*> Argument for $ty {
            fn value(self) -> Val {
                ($value)(self)
            }
        }
    )*};
}

arguments! {
    [] bool: Val::Bool;
    [] i64: Val::Int;
    [] f64: Val::Float;
    [] u8: Val::Char;
    [] &str: |it: &str| Val::string(it.to_owned());
    [T: Argument] Option<T>: |it: Self| Val::option(it.map(T::value));
    [T: Argument] &[T]: |it: &[T]| Val::list(it.iter().copied().map(T::value));
}

pub fn record<const N: usize>(names: [&str; N], values: [Value; N]) -> Value {
    let names: Arc<[_]> = names.into_iter().map(Into::into).collect();
    Value::Record(crate::Record::new(names, values.into()))
}

pub fn variant(name: &str, argument: Value) -> Value {
    Value::Variant(name.into(), Box::new(argument))
}

/// The metadata of the next field of a directory.
pub fn field<'m, T: super::MdData>(children: &mut impl Iterator<Item = &'m Metadata>) -> T {
    T::from_metadata(children.next().unwrap_or(&Metadata::default()))
}

#[doc(hidden)]
#[macro_export]
macro_rules! __sources {
    ($name:ident $($file:literal [$($line:literal)*])*) => {
        static $name: $crate::typed::generated::Sources =
            $crate::typed::generated::Sources::new(&[$(($file, &[$($line),*])),*]);
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __conversions {
    ($($kind:ident $name:ident $parts:tt)*) => {
        $($crate::__conversions! { @$kind $name $parts })*
    };
    (@record $name:ident { $($field:ident $label:literal)* }) => {
        $crate::__conversions! { @impl $name
            |value| {
                let mut _parts = $crate::typed::generated::Parts::of(value)?;
                ::core::option::Option::Some(Self { $($field: _parts.take()?),* })
            }
            |_this| $crate::typed::generated::record(
                [$($label),*],
                [$($crate::typed::Rep::to_value(&_this.$field)),*],
            )
        }
    };
    (@tuple $name:ident { $($index:tt)* }) => {
        $crate::__conversions! { @impl $name
            |value| {
                let mut parts = $crate::typed::generated::Parts::of(value)?;
                ::core::option::Option::Some(Self { $($index: parts.take()?),* })
            }
            |this| $crate::Value::Tuple([$($crate::typed::Rep::to_value(&this.$index)),*].into())
        }
    };
    (@variants $name:ident { $($full:ident $label:literal)* ; $($bare:ident $word:literal)* }) => {
        $crate::__conversions! { @impl $name
            |value| {
                let $crate::Value::Variant(name, _argument) = value else {
                    return ::core::option::Option::None;
                };
                match name.as_str() {
                    $($label => $crate::typed::Rep::from_value(*_argument).map(Self::$full),)*
                    $($word => ::core::option::Option::Some(Self::$bare),)*
                    _ => ::core::option::Option::None,
                }
            }
            |this| match this {
                $(Self::$full(it) => {
                    $crate::typed::generated::variant($label, $crate::typed::Rep::to_value(it))
                })*
                $(Self::$bare => $crate::typed::generated::variant($word, $crate::Value::Unit),)*
            }
        }
    };
    (@rep $name:ident {}) => {
        $crate::__conversions! { @impl $name
            |value| { $crate::typed::Rep::from_value(value).map(Self) }
            |this| $crate::typed::Rep::to_value(&this.0)
        }
    };
    (@impl $name:ident |$value:ident| $from:block |$this:ident| $to:expr) => {
        impl $crate::typed::Rep for $name {
            fn from_value($value: $crate::Value) -> ::core::option::Option<Self> $from

            fn to_value(&self) -> $crate::Value {
                let $this = self;
                $to
            }
        }
    };
    (@fields $name:ident { $($field:ident)* }) => {
        impl $crate::typed::MdData for $name {
            fn from_metadata(metadata: &$crate::Metadata) -> Self {
                let mut _children = metadata.children.iter();
                Self { $($field: $crate::typed::generated::field(&mut _children)),* }
            }
        }
    };
    (@md $name:ident {}) => {
        impl $crate::typed::MdData for $name {
            fn from_metadata(metadata: &$crate::Metadata) -> Self {
                Self($crate::typed::MdData::from_metadata(metadata))
            }
        }
    };
}
