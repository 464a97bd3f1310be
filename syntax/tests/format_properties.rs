//! The formatter on generated programs, with comments and odd spacing between their tokens.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use syntax::format::{WIDTH, edits, format, indent};
use syntax::outline::outline;
use syntax::{FileKind, Region, SyntaxKind as K, TextRange, TextSize, ast, parse_item};

/// Each rule's choices, as tokens and `%rules`. The first choice of each does not recur.
const GRAMMAR: &str = r#"
forest: %name = %spec // import "a.skin" // skin %name = %skin // %ptype // let rec f x _ = $ %expr $
spec_item: %name = %spec
skin_item: %name = %skin
name: a // data // a_rather_long_name // dir // the_longest_name_of_them_all
spec: %atom // "a/path" :: %spec // %name :: %spec // $ %expr $ :: %spec // %atom option // %atom @ %call // %atom where $ %expr $
atom: file // link // pads row // binary Header // %name // < %spec > // ( %spec ) // URL %atom // dir { } // dir { %fields } // directory { %fields ; } // [ %spec | %clauses ] // map [ %spec | %clauses ]
fields: %name is %spec // %name is %spec ; %fields
clauses: f <- matches GL "*.txt" // f <- $ %expr $ // %clauses , $ %expr $
skin: %call // %call ; %skin // %call + %skin // %call option // %call | %type
call: < > // > < // ~ // _ // %name // map ( %skin ) // %name ( %skin ) // [ %skin ] // ( %skin ) // { %skin , %skin , %skin }
type: file // p // row // typeof a // typeof ( a ) // [ %type ] option // { %type , %type } // ( %type ) && %type // _ || %type
ptype: ptype %name = %pads // pdatatype %name = | A of %pads | B of %pads // pdatatype %name = A of %pads
pads: Pint // %name // %fixed // Pstring ( %fixed ) // ( %pads ) * %pads // row Plist ( %fixed , %fixed ) // { %name : %pads ; %pads ; %name : %pads } // [ n : %pads | $ %expr $ ]
fixed: 3 // -1 // "," // 'c' // EOF // $ RE "a*" $
layout: Byte = %term ; // struct One { a : %term } // struct Two { a : %term , b : %term , }
term: U8 // ( %term ) // U32Le : %term
expr: %arg // %name %arg %arg // %arg %op %expr // - %expr // %arg , %expr // fun %pat -> %expr // let f x = %expr and g = %expr in %expr // if %expr then %expr else %expr // match %expr with %pat -> %arg | %pat when %arg -> %expr // function | %pat -> %expr
arg: x // %name // 1 // 2.5 // "$" // '$' // ( ) // ( * ) // ( + ) // List . map // Some // %arg . field // x . [ %expr ] // ( %expr ) // [ ] // [ %expr ; %expr ] // ( %arg : 'a list * int -> Str . regexp ) // begin %expr end
op: + // * // - // |> // && // :: // = // mod // @@
pat: _ // %name // - 1 // 'a' .. 'z' // ( Some %pat ) // ( %pat :: %pat | %pat , %pat as y ) // [ %pat ; %pat ] // { a ; b = %pat ; _ }
"#;

/// More choices, which only a standalone file has.
const EXTENSIONS: &str = r#"
forest: type %name = %data // type t ( a , b ) = %data // type v = A of %data | B of %data // %name ( a ) = %spec // ptype p ( n ) = %pads
spec: nocase "a/path" :: %spec // %atom where %check
atom: text // %name %args // pads row %args // csv %datum // json %datum with { missing = [ "n/a" ; "-" ] ; header = false } // gzip %atom // dir { %fields } only
fields: let x = $ %expr $ // let x = $ %expr $ ; %fields
clauses: f <- matches RE $ %expr $
pads: Pint ( 3 ) // Pfloat ( $ %expr $ ) // %name %args // [ n : %pads | %check ]
layout: struct Open { a : %term , .. }
term: "RIFF" // U8 [ 4 ] // U8 [ .. ] // ( %term ) [ count ] // U8 [ $ %expr $ ]
args: ( x ) // ( 1 , "a" , $ %expr $ )
check: $ x $ else "message" // $ %expr $ else warn $ %expr $
data: %datum // %data list // %data option // %data map // %data unique // %data unique %args
datum: int // _ // %name // %name %args // ( %data ) // ( "a" | "b" ) // { } // { %keys } // { %keys ; } only // [ x : %data | %check ]
keys: %name : %data // type "Type" : %data ; %keys
"#;

const SPACES: &[&str] = &[" ", " ", "  ", "\t", "\n", " \n    "];
const TRIVIA: &[&str] = &[
    "\n\n\n",
    " (* c *) ",
    "(* tight *)",
    " (* trails *)\n",
    "\n(* above *)\n",
    "\n  (* before *) ",
    "\n\n(* apart *)\n\n",
    " (* two\n lines *) (* (* nested *) *) ",
    " (* a comment that is long enough to push the code after it over the edge *) ",
];

struct Generator(TestRng);

impl Generator {
    fn new(seed: u32) -> Generator {
        let bytes = [seed.to_le_bytes(); 8].concat();
        Generator(TestRng::from_seed(RngAlgorithm::ChaCha, &bytes))
    }

    fn below(&mut self, limit: usize) -> usize {
        self.0.next_u32() as usize % limit
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn expand(
        &mut self,
        grammar: &[&'static str],
        rule: &str,
        depth: usize,
        tokens: &mut Vec<&'static str>,
    ) {
        let lines = grammar.iter().flat_map(|part| part.lines());
        let own = lines.filter_map(|line| line.strip_prefix(rule)?.strip_prefix(": "));
        let choices: Vec<&str> = own.flat_map(|line| line.split(" // ")).collect();
        for word in self.pick(if depth == 0 { &choices[..1] } else { &choices }).split(' ') {
            match word.strip_prefix('%') {
                Some(rule) => self.expand(grammar, rule, depth.saturating_sub(1), tokens),
                None => tokens.push(word),
            }
        }
    }

    /// A file's kind, and the tokens of each of its items.
    fn program(&mut self) -> Program {
        let (kind, block, rule) = self.pick(&[
            (FileKind::Forest, "", "forest"),
            (FileKind::Forest, "", "spec_item"),
            (FileKind::Skin, "", "skin_item"),
            (FileKind::Layout, "", "layout"),
            (FileKind::Ocaml, "forest", "spec_item"),
            (FileKind::Ocaml, "skin", "skin_item"),
            (FileKind::Ocaml, "pads", "ptype"),
        ]);
        let mut items = vec![Vec::new(); 3];
        let grammar: &[&str] = if kind.is_hosted() { &[GRAMMAR] } else { &[GRAMMAR, EXTENSIONS] };
        items.iter_mut().for_each(|tokens| self.expand(grammar, rule, 7, tokens));
        Program { kind, block, items }
    }

    /// `noise` in a hundred gaps get a comment or a blank line.
    fn write(&mut self, program: &Program, noise: usize) -> String {
        let mut text = String::new();
        for tokens in &program.items {
            for (index, &token) in tokens.iter().enumerate() {
                // At the left edge, a word after `let` or `skin` starts the next definition.
                let space = if index < 6 { " " } else { self.pick(SPACES) };
                let is_noisy = self.below(100) < noise && !(1..6).contains(&index);
                text += if is_noisy { self.pick(TRIVIA) } else { space };
                text += token;
            }
        }
        match program.kind {
            FileKind::Ocaml => format!("let  x=1\n [%%{} {{|{text} |}} ]let  y=2", program.block),
            _ => text,
        }
    }
}

struct Program {
    kind: FileKind,
    block: &'static str,
    items: Vec<Vec<&'static str>>,
}

/// Each item's tree without white space, and each node's documentation. Broken items and host
/// code are there letter for letter.
fn meaning(text: &str, kind: FileKind) -> Vec<String> {
    let mut found = Vec::new();
    for item in outline(text, kind).items {
        let parse = parse_item(&text[item.range], item.kind, item.region);
        if !parse.errors.is_empty() || item.region == Region::Host {
            found.push(format!("verbatim {}", &text[item.range]));
            continue;
        }
        for element in parse.root().descendants_with_tokens() {
            match (element.as_node(), element.kind()) {
                (_, K::Whitespace | K::Item) => {}
                (Some(node), kind) => {
                    found.push(format!("{kind:?} {:?}", ast::documentation(node)))
                }
                (None, _) => found.push(element.to_string()),
            }
        }
    }
    found
}

fn check_safe(text: &str, kind: FileKind) -> String {
    let formatted = format(text, kind);
    assert_eq!(meaning(&formatted, kind), meaning(text, kind), "{text}\n=====\n{formatted}");
    assert_eq!(format(&formatted, kind), formatted, "not idempotent:\n{text}");
    let changes = edits(text, kind);
    assert!(changes.windows(2).all(|pair| pair[0].range.end() < pair[1].range.start()));
    assert!(changes.iter().all(|it| text[it.range].trim().is_empty() && it.text.trim().is_empty()));
    formatted
}

fn indents(text: &str, kind: FileKind) -> Vec<indent::Indent> {
    indent::of_lines(text, kind, TextRange::up_to(TextSize::of(text)))
}

/// Checks that indenting moves no line, and returns how many it placed.
fn check_indentation(formatted: &str, kind: FileKind) -> usize {
    let all = indents(formatted, kind);
    for it in &all {
        let (before, after) = formatted.split_at(it.start.into());
        let margin = before.rsplit(['\n', '\r']).next().unwrap();
        assert_eq!(it.white_space(formatted), margin, "{before}‸{after}");
    }
    all.len()
}

#[test]
fn formatting_is_idempotent_and_keeps_the_meaning() {
    for seed in 0..250 {
        let mut generator = Generator::new(seed);
        let program = generator.program();
        let noise = generator.pick(&[3, 10, 40]);
        let end = generator.pick(&["\n", "\r\n", "\r"]);
        let text = generator.write(&program, noise).replace('\n', end);
        let formatted = check_safe(&text, program.kind);
        assert_ne!(formatted, text, "left alone");
        check_indentation(&formatted, program.kind);
        if text.contains(end) {
            assert!(!formatted.replace(end, "").contains(['\n', '\r']), "{formatted:?}");
        }
    }
}

#[test]
fn the_result_does_not_depend_on_the_spacing() {
    for seed in 1_000..1_150 {
        let mut generator = Generator::new(seed);
        let program = generator.program();
        let [one, other] = [(); 2].map(|()| format(&generator.write(&program, 0), program.kind));
        assert_eq!(one, other);
        let placed = check_indentation(&one, program.kind);
        let host_lines = if program.kind.is_hosted() { 2 } else { 0 };
        assert_eq!(placed + host_lines, one.lines().count(), "{one}");
        assert!(one.lines().all(|line| line == line.trim_end()), "{one}");
        assert!(one.lines().all(|line| line.len() <= WIDTH), "{one}");
    }
}

#[test]
fn broken_programs_are_safe() {
    for seed in 2_000..2_200 {
        let mut generator = Generator::new(seed);
        let mut program = generator.program();
        let tokens = &mut program.items[generator.below(3)];
        let at = generator.below(tokens.len());
        match generator.below(3) {
            0 => tokens.truncate(at),
            1 => drop(tokens.remove(at)),
            _ => tokens[at] = generator.pick(&["\"", "$", "(*", "{", "}", "skin", "let", "=", "é"]),
        }
        let text = generator.write(&program, 5);
        check_safe(&text, program.kind);
        for it in indents(&text, program.kind) {
            assert!(it.from.is_none_or(|from| from < it.start), "{text}");
        }
    }
}
