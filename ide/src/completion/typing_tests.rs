//! Completion while a word is being typed.

use analysis::fixture::Fixture;
use analysis::{TextSize, hir::Name};

use super::completions;

fn labels(text: &str) -> Vec<String> {
    let Fixture { db, cursor, .. } = Fixture::new(text);
    let (file, offset) = cursor.unwrap();
    completions(&db, file, offset).into_iter().map(|it| it.label).collect()
}

const ROWS: &str = "
ptype row = { name : Pstring(1); index : Pint; size_kb : Pint; order : Pint }
pdatatype early = Apple of Pint
pdatatype late = Yew of Pint | Zinc of Pfloat | Ash of early
";

/// Each word in `«…»` must be offered before its first letter, and after every letter.
const WORDS: &str = r#"
let helper r = $r.«name» ^ «String».«trim» «r».«name»$
let sizes r = $«max» r.«size_kb» r.«index» + r.«order»$
let pick c = $«match» c with «Yew» n -> «n» | «Ash» («Apple» n) -> «int_of_float» 1. | _ -> 0$
let typed (* a comment *) x = $(x : «row_rep»).«index»$
ptype table = { rows : «row» «Plist»("", «EOF»); n : [v : «Pint» «Plist»("", 2) | $«v» <> []$] }
part = «link»
d = «dir» {
  one «is» "o" :: «pads» «row» «where» $«this».«index» > «this_att».«size»$;
  all is [«f» :: «part» «option» «where» $true$ | f <- $[«helper» «one»]$];
  late is <$one.«name»$ :: «file» «option»> «option»
}
  «where» $true$
e = «d» @ «all»([<> «option»]) «option»
skin h = >< «option»|«file» «option» + {_ «option», «h»}|«typeof» «d»
"#;

#[test]
fn a_word_stays_offered_at_each_of_its_letters() {
    let bare = |text: &str| text.replace(['«', '»'], "");
    let mut fixture = Fixture::new("");
    let mut missed = Vec::new();
    for (at, mark) in WORDS.match_indices('«') {
        let (word, after) = WORDS[at + mark.len()..].split_once('»').unwrap();
        let (before, after) = (ROWS.to_owned() + &bare(&WORDS[..at]), bare(after));
        for typed in (0..=word.len()).map(|length| format!("{before}{}", &word[..length])) {
            let file = fixture.set("main.forest", &format!("{typed}{after}"));
            let found = completions(&fixture.db, file, TextSize::of(&typed));
            if !found.iter().any(|it| it.label == word) {
                missed.push((Name::new(word), typed.lines().last().map(Name::new)));
            }
        }
    }
    assert_eq!(missed, []);
}

#[test]
fn a_field_is_offered_whatever_the_typed_letters_mean_alone() {
    for body in ["r.size‸", "r.in‸", "max r.‸ 1", "max r.‸ r", "r.or‸"] {
        let found = labels(&format!("let f r = ${body}${ROWS}"));
        assert!(
            ["size_kb", "index", "order"].iter().any(|it| found.contains(&it.to_string())),
            "{body}"
        );
    }
    let found = labels(
        "//- a.ml\n[%%pads {| ptype row = { index : Pint } |}]\n[%%forest {| d = directory { r is pads row; x is $f (r.in‸)$ :: file } |}]",
    );
    assert_eq!(found, ["index"]);
}

#[test]
fn option_and_where_are_offered_only_where_they_fit() {
    let words = |text| {
        let mut all = labels(text);
        all.retain(|it| it == "option" || it == "where");
        all.join(" ")
    };
    for text in [
        "a = [f :: file ‸",
        "a = map [f :: (file ‸) | f <- $[]$]",
        "a = dir {\n  x is file ‸\n  y is link\n}",
        "a = dir { x is file } @ x(<>) ‸\nb = link",
        "a = file\n\n  ‸\nb = link",
        "//- a.ml\n[%%forest {| a = [f :: file ‸ | f <- $[]$] |}]",
    ] {
        assert_eq!(words(text), "option where", "{text}");
    }
    assert_eq!(words("a = [f :: file where $true$ ‸ | f <- $[]$]"), "where");
    assert_eq!(words("a = file @ (~ ‸)"), "option");
    for text in ["a = ‸", "a = \"x\" ‸", "a = pads ‸", "a = [file | f <- $[]$ ‸]", "a = dir { ‸ }"]
    {
        assert_eq!(words(text), "", "{text}");
    }
}

#[test]
fn a_match_offers_the_constructors_that_it_lacks_first() {
    let first = |body: &str, count| labels(&format!("let f c = ${body}${ROWS}"))[..count].join(" ");
    assert_eq!(first("match c with Yew _ -> 1 | ‸", 3), "Zinc Ash Yew");
    assert_eq!(first("match c with ‸ | Zinc _ -> 1", 3), "Yew Ash Zinc");
    assert_eq!(first("match c with Yew _ -> 1 | A‸", 2), "Ash Apple");
    assert_eq!(first("function Yew 0 -> 1 | Zinc _ | ‸", 3), "Yew Ash Zinc");
    assert_eq!(first("match c with Some (Yew _), 1 -> 1 | Some ‸, _ -> 2", 3), "Yew Zinc Ash");
    assert_eq!(first("match List.nth_opt c 0 with ‸", 2), "None Some");
    assert_eq!(first("match get_kind c with AsciiK -> 1 | ‸", 1), "BinaryK");
}

#[test]
fn a_closing_quote_opens_nothing() {
    for text in [
        "a = dir { x is \"x\"‸ }",
        "a = dir { x is $\"x\"$‸ }",
        "a = file where $true$‸",
        "a = $String.trim \"x\"‸$ :: file",
        "a = [file | f <- matches GL \"*\"‸]",
        "ptype t = \",\"‸",
        "import \"h.skin\"‸\n//- h.skin\n//- g.skin\n",
    ] {
        assert_eq!(labels(text), [""; 0], "{text}");
    }
    assert!(labels("a = dir { x is file; y is $‸\n}").contains(&"x".into()));
    assert_eq!(labels("import \"‸\n//- h.skin\n"), ["h.skin"]);
}
