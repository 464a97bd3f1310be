//! The document formats, through the trait, on bytes in memory.

mod laws;
mod limits;
mod mangled;
mod reading;
mod samples;
mod storing;
mod types;

use std::fmt::Write;

use bytes::Bytes;
use expect_test::Expect;

use crate::contents::{Contents, Detail};
use crate::eval::{Env, Evaluator};
use crate::formats::{self, Context, Format};
use crate::program::Kind;
use crate::tests::show;
use crate::{Cursor, Spec, Value};

/// The format of a source's spec `main`.
struct Subject(Cursor);

impl Subject {
    fn new(source: &str) -> Subject {
        let spec = Spec::from_source("/a.forest", source, "main");
        Subject(spec.unwrap_or_else(|error| panic!("{error}\nin {source}")).cursor("/file"))
    }

    fn with<T>(&self, run: impl FnOnce(&dyn Format, Context) -> T) -> T {
        let program = &*self.0.program;
        let Some(Kind::Contents(description)) =
            program.chain(self.0.node).last().map(|it| &it.kind)
        else {
            panic!("`main` has no format");
        };
        let evaluator = &Evaluator::new(&program.expressions, &|| false);
        run(formats::of(description), Context { program, evaluator, env: &Env::default() })
    }

    fn contents(&self, bytes: &[u8], detail: Detail) -> Contents {
        self.with(|format, cx| format.parse(cx, &Bytes::copy_from_slice(bytes), detail))
    }

    /// The value of a file that has no error.
    #[track_caller]
    fn value(&self, bytes: impl AsRef<[u8]>) -> Value {
        let contents = self.contents(bytes.as_ref(), Detail::Value);
        assert_eq!(flaws(&contents), "", "in {}", String::from_utf8_lossy(bytes.as_ref()));
        Value::of(&contents.value)
    }

    /// The value and the flaws, which validating must find too.
    fn read(&self, bytes: impl AsRef<[u8]>) -> String {
        let contents = self.contents(bytes.as_ref(), Detail::Value);
        assert_eq!(flaws(&contents), self.flaws(bytes));
        format!("{}\n{}", show(&Value::of(&contents.value)), flaws(&contents))
    }

    fn flaws(&self, bytes: impl AsRef<[u8]>) -> String {
        flaws(&self.contents(bytes.as_ref(), Detail::Errors))
    }

    fn write(&self, old: Option<&[u8]>, new: &Value) -> Result<Vec<u8>, String> {
        self.with(|format, cx| {
            let mut new = format.conform(cx.program, new)?;
            format.write(cx, old.map(Bytes::copy_from_slice).as_ref(), &mut new)
        })
        .map(|written| written.bytes)
        .map_err(|misfit| format!("refused at `{}`: {}\n", misfit.path(), misfit.message))
    }
}

fn flaws(contents: &Contents) -> String {
    contents.flaws.iter().fold(String::new(), |mut all, flaw| {
        let place = flaw.position.map(|it| format!(" {it}")).unwrap_or_default();
        let severity = if flaw.is_warning { "warning" } else { flaw.kind.name() };
        let _ = writeln!(all, "{severity}{place}: {}", flaw.message);
        all
    })
}

/// What each text reads as.
fn check(source: &str, texts: &[&str], expect: Expect) {
    let subject = Subject::new(source);
    expect.assert_eq(&texts.iter().map(|text| subject.read(text)).collect::<String>());
}

/// Only the flaws of each text.
fn check_flaws(source: &str, texts: &[&str], expect: Expect) {
    let subject = Subject::new(source);
    expect.assert_eq(&texts.iter().map(|text| subject.flaws(text)).collect::<String>());
}

/// The same text as editors save it, the first being as it is.
fn savings() -> [fn(&str) -> Vec<u8>; 7] {
    fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        format!("\u{FEFF}{text}").encode_utf16().flat_map(bytes).collect()
    }
    [
        |text| text.into(),
        |text| format!("\u{FEFF}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
        |text| encoding_rs::WINDOWS_1252.encode(text).0.into(),
    ]
}

/// Any JSON, YAML or TOML.
const ANY: &str = "type any_value = B of bool | I of int | F of float | S of string \
                   | L of any_value list | M of any_value map | N of int option\n";
