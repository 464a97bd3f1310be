//! A diagnostic before its places are looked up.

use crate::hir::Site;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Hint,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Hint => "hint",
        }
    }
}

macro_rules! codes {
    ($($code:ident $name:literal $severity:ident,)*) => {
        /// The names are stable: scripts and settings rely on them.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Code { $($code),* }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$code),*];

            pub fn name(self) -> &'static str {
                match self { $(Code::$code => $name),* }
            }

            pub fn severity(self) -> Severity {
                match self { $(Code::$code => Severity::$severity),* }
            }
        }
    };
}

codes! {
    Syntax "syntax" Error,
    UnknownName "unknown-name" Error,
    DuplicateName "duplicate-name" Error,
    AmbiguousName "ambiguous-name" Error,
    BadImport "bad-import" Error,
    UnguardedRecursion "unguarded-recursion" Error,
    SkinMismatch "skin-mismatch" Error,
    TypeMismatch "type-mismatch" Error,
    BadPattern "bad-pattern" Error,
    Limit "limit" Error,
    OcamlPitfall "ocaml-pitfall" Warning,
    UselessDelay "useless-delay" Warning,
    StuckList "stuck-list" Warning,
    OcamlCompat "ocaml-compat" Warning,
    ImpossibleSkin "impossible-skin" Warning,
    DeadBranch "dead-branch" Warning,
    NoEffect "no-effect" Warning,
    Unsatisfiable "unsatisfiable" Warning,
    Filestore "filestore" Warning,
    NeverPresent "never-present" Hint,
    UnusedImport "unused-import" Hint,
    UnusedHelper "unused-helper" Hint,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub code: Code,
    pub severity: Severity,
    pub site: Site,
    pub message: String,
    pub detail: Option<String>,
    pub related: Vec<(Site, String)>,
    pub help: Option<String>,
    /// A fix that needs more than this is a code action, worked out when it is asked for.
    pub replacement: Option<Replacement>,
    /// A line of OCaml that mends it, above the block.
    pub line_above: Option<String>,
}

/// Text to stand where the problem's own site does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Replacement(pub String);

impl Problem {
    pub fn new(code: Code, site: Site, message: impl Into<String>) -> Problem {
        Problem {
            code,
            severity: code.severity(),
            site,
            message: message.into(),
            detail: None,
            related: Vec::new(),
            help: None,
            replacement: None,
            line_above: None,
        }
    }

    pub fn detail(self, detail: impl Into<String>) -> Problem {
        Problem { detail: Some(detail.into()), ..self }
    }

    pub fn related(mut self, site: Site, message: impl Into<String>) -> Problem {
        self.related.push((site, message.into()));
        self
    }

    pub fn help(self, help: impl Into<String>) -> Problem {
        Problem { help: Some(help.into()), ..self }
    }

    pub fn replace(self, text: impl Into<String>) -> Problem {
        Problem { replacement: Some(Replacement(text.into())), ..self }
    }

    pub fn line_above(self, line: impl Into<String>) -> Problem {
        Problem { line_above: Some(line.into()), ..self }
    }

    /// Offers a name that is close to the misspelt one at the problem's site.
    pub fn suggest(self, noun: &str, name: Option<impl AsRef<str>>) -> Problem {
        let Some(name) = name.as_ref().map(AsRef::as_ref) else { return self };
        let replacement = Some(Replacement(name.into()));
        Problem { replacement, ..self.help(similar_name(noun, name)) }
    }
}

pub fn similar_name(noun: &str, name: &str) -> String {
    format!("a {noun} with a similar name exists: `{name}`")
}
