//! The one place that knows how OCaml Forest differs from the paper. Other code asks a question by
//! name, and never tests which dialect it is in.

use syntax::{FileKind, Region};

/// Whose rules apply: the paper's, or the OCaml Forest compiler's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    #[default]
    Standalone,
    Ocaml,
}

impl From<FileKind> for Dialect {
    fn from(kind: FileKind) -> Dialect {
        if kind.is_hosted() { Dialect::Ocaml } else { Dialect::Standalone }
    }
}

impl From<Region> for Dialect {
    fn from(region: Region) -> Dialect {
        if region.is_hosted() { Dialect::Ocaml } else { Dialect::Standalone }
    }
}

/// Each question, with the one dialect that answers yes.
macro_rules! questions {
    ($($(#[$doc:meta])* $question:ident: $yes:ident,)*) => {
        impl Dialect {
            $($(#[$doc])* pub fn $question(self) -> bool { self == Dialect::$yes })*
        }
    };
}

// The language.
questions! {
    /// Another compiler reads the source too, so what it rejects is worth a warning.
    is_compiled_by_ocaml_forest: Ocaml,
    /// Layouts, `dir`, and all else that only iforest reads.
    has_extensions: Standalone,
    /// `s where a where b` needs no parentheses.
    chains_wheres: Standalone,
    /// `s @ f(h)` and `f(h) option` need parentheses around the call.
    parenthesizes_calls: Ocaml,
    /// No name may be one of OCaml's keywords.
    reserves_ocaml_keywords: Ocaml,
}

// Names and the types of expressions.
questions! {
    /// Code around the definitions may bind or shadow any name, in ways that are not understood.
    has_host: Ocaml,
    /// A name is known from its definition on, and a later one shadows an earlier one.
    names_follow_order: Ocaml,
    /// A definition `x` also defines `x_load` and the like for the host.
    generates_host_names: Ocaml,
    /// In a guard, a generator's variable is bound again, to what was loaded for it.
    guards_see_loaded_items: Ocaml,
    /// Each guard reverses the lists of the generators that it names.
    guards_reverse_lists: Ocaml,
    /// Metadata has other type names, its own type of times, and nothing below a delay.
    has_own_metadata: Ocaml,
}

// Delay trees and skins.
questions! {
    /// Paths, `URL`, `where` and names share one flag with the node under them, and skins and types
    /// look through them. Otherwise each is a node of its own.
    sees_through_wrappers: Standalone,
    /// A name inside a spec is a leaf that only `_` fits; a recursive use is such a name, not `rec`.
    has_opaque_names: Ocaml,
    /// Once the skins have run, delays around a `::` merge and a delay at the root is dropped.
    drops_root_delays: Ocaml,
    /// `<<s>>` is two delays, of which a skin clears one.
    stacks_delays: Ocaml,
    /// `map` does not enter a directory that has a `where`.
    map_stops_at_where: Ocaml,
    /// `map` runs its skin on a directory's fields without asking first, and may abort.
    map_may_abort: Ocaml,
    /// `{ … }` with too few entries loses the remaining fields.
    drops_unskinned_fields: Ocaml,
    /// A skin can be imported, and can look into another file's spec.
    skins_cross_files: Standalone,
}

// Patterns and file contents.
questions! {
    /// A glob or regex need not match the whole name.
    matches_anywhere: Ocaml,
    /// Globs are those of OCaml's `Re`: no braces, and a leading wildcard only avoids a dot.
    has_re_globs: Ocaml,
    /// Regexes have the syntax of OCaml's `Str`.
    has_str_regexes: Ocaml,
    /// `a * (b * c)` is one tuple of three.
    flattens_last_tuple: Ocaml,
    /// A PADS list has a separator after its last item too.
    separates_last_item: Ocaml,
    /// A PADS list looks for a separator first, and leaves a terminator that follows an item unread.
    leaves_terminators: Ocaml,
    /// `Pint` and `Pfloat` take a leading `+`.
    reads_plus_signs: Standalone,
    /// `Pfloat` takes `1e3`, and not only `1E+3`.
    reads_any_exponent: Standalone,
    /// An `int` has 63 bits.
    has_short_ints: Ocaml,
    /// A PADS file is a list of one or more lines that end alike, and each string, literal and
    /// regex sees the rest of one line, with its end.
    reads_by_lines: Ocaml,
    /// An expression sees a `file` without its last LF.
    hides_last_newline: Ocaml,
    /// `AsciiK` is what `file -i` calls ASCII, and not any text.
    has_strict_ascii: Ocaml,
}

// Loading.
questions! {
    /// A path that starts with `/` goes on from its directory all the same.
    ignores_leading_slashes: Ocaml,
    /// A link that leads nowhere makes an `option` `None`.
    options_follow_links: Ocaml,
}

impl Dialect {
    /// The name of the type of a node's metadata.
    pub fn metadata_type(self) -> &'static str {
        if self == Dialect::Ocaml { "forest_md" } else { "md" }
    }

    /// Whether `word`, which elsewhere is a keyword only in its place, can never be a name.
    pub fn reserves(self, word: &str) -> bool {
        self == Dialect::Ocaml && matches!(word, "p" | "rec" | "map")
    }
}
