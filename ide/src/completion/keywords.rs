//! Keywords, and the constructs that they start.

use analysis::Dialect;
use analysis::hir::{Format, Namespace, Wrapper};
use analysis::names::{BUILTIN_SPECS, Target};
use syntax::{Region, SyntaxKind as K};

use super::context::Context;
use super::{About, Candidate, CompletionKind, Group};
use crate::words;

#[derive(Clone, Copy)]
pub(super) struct Word {
    /// Also the plain text.
    pub label: &'static str,
    /// Empty for a word that stands alone.
    snippet: &'static str,
    meaning: &'static str,
    /// OCaml Forest does not have it.
    is_extension: bool,
}

const fn word(label: &'static str, snippet: &'static str, meaning: &'static str) -> Word {
    Word { label, snippet, meaning, is_extension: false }
}

const fn extension(label: &'static str, snippet: &'static str, meaning: &'static str) -> Word {
    Word { label, snippet, meaning, is_extension: true }
}

const IMPORT: Word = word("import", "import \"$0\"", "Brings in another file's definitions.");
const PTYPE: Word = word("ptype", "ptype ${1:name} = $0", "Describes the text inside a file.");
const PDATATYPE: Word = word(
    "pdatatype",
    "pdatatype ${1:name} =\n  | ${2:First} of ${3:Pint}\n  | ${4:Second} of $0",
    "Describes text that has one of several forms.",
);
const TYPE: Word = extension(
    "type",
    "type ${1:name} = { ${2:field} : ${0:string} }",
    "Describes a table's row, or a value in JSON, YAML, TOML or XML.",
);
const LET: Word = word("let", "let ${1:name} = \\$$0\\$", "Defines a helper for expressions.");
const SKIN_ITEM: Word = word("skin", "skin ${1:name} = $0", "Defines a skin.");
const STRUCT: Word =
    word("struct", "struct ${1:Name} {\n  ${2:field} : $0\n}", "Fields that follow each other.");
const OPTION: Word = word("option", "", "It may be absent.");
const WHERE: Word = word("where", "where \\$$0\\$", "A condition on `this`.");
const PLIST: Word =
    word("Plist", "Plist(${1:\"\\\\n\"}, ${2:EOF})", "A list, with a separator and a terminator.");
const FILE: Word = word("file", "", "A file.");
const LINK: Word = word("link", "", "A symbolic link.");

const SPEC: &[Word] = &[
    FILE,
    LINK,
    extension("dir", "dir { ${1:name} is $0 }", "A directory with named fields."),
    word("directory", "directory { ${1:name} is $0 }", "A directory with named fields."),
    word("pads", "", "A file whose text a PADS type describes."),
    extension("binary", "", "A file whose bytes a layout describes."),
    word("[]", "[${1:f} :: ${2:file} | ${1:f} <- $0]", "A list, with a node for each name."),
    word("map", "map [${1:f} :: ${2:file} | ${1:f} <- $0]", "A map from paths to nodes."),
    word("URL", "", "A node that is fetched, not read from disk."),
];
/// The words that follow an operand, each with the node that it makes. Equal labels stand together.
pub(super) const CONTINUATIONS: &[(Word, K)] = &[
    (OPTION, K::OptionSpec),
    (word("option", "", "Inside an option."), K::OptionSkin),
    (word("option", "", "An option of this type."), K::OptionType),
    (word("option", "", "Also a missing key or column, `null` or an empty cell."), K::OptionData),
    (WHERE, K::WhereSpec),
    (extension("else", "else \"$0\"", "The message if the condition fails."), K::Else),
    (extension("only", "", words::ONLY), K::DirSpec),
    (extension("only", "", "Any other key is an error."), K::RecordData),
    (extension("with", "with { $0 }", "Options for the format."), K::Settings),
    (extension("list", "", "An array, or repeated XML children."), K::ListData),
    (extension("map", "", "An object with any keys."), K::MapData),
    (extension("unique", "", "No earlier item of the list has this value."), K::UniqueData),
    (PLIST, K::ListPads),
];
pub(super) const ENTRY: &[Word] =
    &[extension("let", "let ${1:name} = \\$$0\\$", "Names a value for the later entries.")];
pub(super) const MESSAGE: &[Word] = &[
    extension("warn", "warn \"$0\"", "A failure is only a warning."),
    extension("$$", "\\$$0\\$", "A message that is computed."),
];
pub(super) const BOOLEAN: &[Word] = &[word("true", "", ""), word("false", "", "")];
pub(super) const DATA: &[Word] = &[
    word("string", "", "A string, or any cell."),
    word("int", "", "A whole number."),
    word("float", "", "Any number."),
    word("bool", "", "`true` or `false`."),
    word("{}", "{ ${1:name} : ${0:string} }", "An object, row or element with these keys."),
    word("(\"\" | \"\")", "(\"$1\" | \"$0\")", "One of these strings."),
    word("[]", "[${1:x} : ${2:int} | \\$$0\\$]", "A value with a condition."),
    word("_", "", "Anything."),
];
pub(super) const IS: &[Word] = &[word("is", "", "Gives the field its spec.")];
pub(super) const QUOTE: &[Word] = &[word("$$", "\\$$0\\$", "An expression.")];
pub(super) const SOURCE: &[Word] = &[
    word("matches GL", "matches GL \"${1:*}\"", "The names that match a glob."),
    word("matches RE", "matches RE \"$0\"", "The names that match a regular expression."),
    word("$$", "\\$$0\\$", "The items of a list."),
];
pub(super) const PATTERN_KIND: &[Word] =
    &[word("GL", "GL \"${1:*}\"", "A glob."), word("RE", "RE \"$0\"", "A regular expression.")];

pub(super) const SKIN: &[Word] = &[
    word("<>", "", "Delays this node."),
    word("><", "", "Removes this node's delay."),
    word("~", "", "Flips this node's delay."),
    word("_", "", "Leaves this node as it is."),
    word("map", "map($0)", "Goes into every child, if the skin fits them all."),
];
pub(super) const TEST: &[Word] = &[
    FILE,
    LINK,
    word("typeof", "", "A node with the shape of this spec."),
    word("p", "", "A node with a `where`."),
    word("rec", "", "A recursive use of a spec."),
    word("_", "", "Any node."),
];

pub(super) const PADS: &[Word] = &[
    word("Pint", "", "An integer."),
    word("Pfloat", "", "A floating-point number."),
    word("Pstring", "Pstring($0)", "Text of this length, or up to this terminator."),
    word("{}", "{ ${1:name} : $0 }", "A record."),
    word("[]", "[${1:x} : ${2:Pint} | \\$$0\\$]", "A description with a condition."),
    word("EOF", "", "The end of the file."),
];
pub(super) const OF: &[Word] = &[word("of", "", "Gives the variant its description.")];
pub(super) const FIXED: &[Word] = &[
    word("EOF", "", "The end of the file."),
    word("$RE \"\"$", "\\$RE \"$0\"\\$", "A regular expression."),
];

pub(super) const EXPRESSION: &[Word] = &[
    word("if", "if $1 then $2 else $0", ""),
    word("match", "match $1 with ${2:_} -> $0", ""),
    word("fun", "fun ${1:x} -> $0", ""),
    word("function", "function ${1:_} -> $0", ""),
    word("let", "let ${1:x} = $2 in $0", ""),
    word("true", "", ""),
    word("false", "", ""),
    word("then", "", ""),
    word("else", "", ""),
    word("in", "", ""),
    word("with", "", ""),
];

/// The formats, and the built-in specs that no definition in `namespace` hides.
pub(super) fn leaves(context: &Context, namespace: Namespace) -> Vec<Word> {
    let is_free = |word: &&str| {
        context.scope().lookup(context.db, namespace, &(*word).into()) == Target::Unknown
    };
    let formats = Format::ALL.map(|it| extension(it.word(), "", words::format(it)));
    let specs = BUILTIN_SPECS.into_iter().filter(is_free);
    formats.into_iter().chain(specs.map(|it| extension(it, "", words::builtin_spec(it)))).collect()
}

/// All the words that start a spec.
pub(super) fn at_spec(context: &Context) -> Vec<Word> {
    let wrappers = Wrapper::ALL.map(|it| extension(it.word(), "", words::wrapper(it)));
    let nocase = extension("nocase", "nocase \"$1\" :: $0", words::NOCASE);
    [SPEC, &leaves(context, Namespace::Spec), &wrappers, &[nocase]].concat()
}

/// The words that start an item.
pub(super) fn at_item(region: Region) -> &'static [Word] {
    match region {
        Region::ForestFile => &[IMPORT, SKIN_ITEM, LET, TYPE, PTYPE, PDATATYPE],
        Region::SkinFile => &[IMPORT],
        Region::LayoutFile => &[STRUCT],
        Region::PadsBlock => &[PTYPE, PDATATYPE],
        Region::ForestBlock | Region::SkinBlock | Region::Host => &[],
    }
}

/// Without those that OCaml Forest rejects, in a `.ml` file.
pub(super) fn candidates(context: &Context, words: &[Word]) -> Vec<Candidate> {
    let has_extensions = Dialect::from(context.region).has_extensions();
    let known = words.iter().filter(|word| has_extensions || !word.is_extension);
    let candidate = |word: &Word| {
        let is_keyword = word.snippet.is_empty() || word.label.starts_with(char::is_alphabetic);
        let kind = if is_keyword { CompletionKind::Keyword } else { CompletionKind::Template };
        let about = About::text(None, Some(word.meaning).filter(|it| !it.is_empty()));
        let snippet = Some(word.snippet).filter(|it| !it.is_empty()).map(Into::into);
        Candidate { snippet, ..Candidate::new(word.label, kind, Group::Keyword, about) }
    };
    known.map(candidate).collect()
}
