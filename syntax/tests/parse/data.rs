//! Data types, formats, wrappers, parameters and arrays, none of whose words is reserved.

use expect_test::expect;
use syntax::FileKind;

use super::{check_errors, check_trees};

#[test]
fn trees() {
    check_trees(
        FileKind::Forest,
        r#"
type t(a) = { type "T" : int unique(a) option; import "i" : ("a" | "b") list; let : u(1) } only
type v = | A of _ | B of [x : float | $x$ else warn "m"] map
a(x, y) = nocase x :: gzip csv t(y) with { header = false; missing = ["-"] } option
b = dir {
let n = $1$;
c is [text | f <- matches GL $n$] }
only where $true$
else "m"
c = json
  t
  with {
strict = true }
ptype p(n) = Pint($n$) * q("a")
"#,
        expect![[r#"
            TypeDef⟦type t Parameters⟦( a )⟧ = RecordData⟦{ DataField⟦type "T" : OptionData⟦UniqueData⟦int unique Arguments⟦( a )⟧⟧ option⟧⟧ ; DataField⟦import "i" : ListData⟦OneOfData⟦( "a" | "b" )⟧ list⟧⟧ ; DataField⟦let : NameData⟦u Arguments⟦( 1 )⟧⟧⟧ } only⟧⟧
            TypeDef⟦type v = | Variant⟦A of _⟧ | Variant⟦B of MapData⟦CheckedData⟦[ x : float | QuoteExpr⟦$ x $⟧ Else⟦else warn "m"⟧ ]⟧ map⟧⟧⟧
            SpecDef⟦a Parameters⟦( x , y )⟧ = PathSpec⟦nocase x :: OptionSpec⟦WrapperSpec⟦gzip FormatSpec⟦csv NameData⟦t Arguments⟦( y )⟧⟧ Settings⟦with { Setting⟦header = false⟧ ; Setting⟦missing = SettingList⟦[ "-" ]⟧⟧ }⟧⟧⟧ option⟧⟧⟧
            SpecDef⟦b = WhereSpec⟦DirSpec⟦dir { LetEntry⟦let n = QuoteExpr⟦$ 1 $⟧⟧ ; Field⟦c is ComprehensionSpec⟦[ text | Generator⟦f <- Matches⟦matches GL QuoteExpr⟦$ n $⟧⟧⟧ ]⟧⟧ } only⟧ where QuoteExpr⟦$ true $⟧ Else⟦else "m"⟧⟧⟧
            SpecDef⟦c = FormatSpec⟦json t Settings⟦with { Setting⟦strict = true⟧ }⟧⟧⟧
            PtypeDef⟦ptype p Parameters⟦( n )⟧ = TuplePads⟦IntPads⟦Pint ( QuoteExpr⟦$ n $⟧ )⟧ * NamePads⟦q Arguments⟦( "a" )⟧⟧⟧⟧
        "#]],
    );
    check_trees(
        FileKind::Layout,
        "struct S { m : \"M\", a : U8[m][2], b : U8[..], .. }",
        expect![[r#"
        StructDef⟦struct S { StructField⟦m : "M"⟧ , StructField⟦a : ArrayTerm⟦ArrayTerm⟦U8 [ m ]⟧ [ 2 ]⟧⟧ , StructField⟦b : ArrayTerm⟦U8 [ .. ]⟧⟧ , .. }⟧
    "#]],
    );
}

#[test]
fn the_new_words_are_still_names() {
    check_trees(
        FileKind::Forest,
        r#"
a = json option
b = zip where $true$
c = csv
type = <tar>
d = type e = file
f =
  type g = link
h = nocase :: nocase
i = dir { let is json; only is with }
only = else
j = json
skin k = <>|type
l = yaml
type m = int
"#,
        expect![[r#"
            SpecDef⟦a = OptionSpec⟦json option⟧⟧
            SpecDef⟦b = WhereSpec⟦zip where QuoteExpr⟦$ true $⟧⟧⟧
            SpecDef⟦c = csv⟧
            SpecDef⟦type = DelaySpec⟦< tar >⟧⟧
            SpecDef⟦d = type⟧
            SpecDef⟦e = file⟧
            SpecDef⟦f = type⟧
            SpecDef⟦g = link⟧
            SpecDef⟦h = PathSpec⟦nocase :: nocase⟧⟧
            SpecDef⟦i = DirSpec⟦dir { Field⟦let is json⟧ ; Field⟦only is with⟧ }⟧⟧
            SpecDef⟦only = else⟧
            SpecDef⟦j = json⟧
            SkinDef⟦skin k = TestSkin⟦DelaySkin⟦< >⟧ | type⟧⟧
            SpecDef⟦l = yaml⟧
            TypeDef⟦type m = int⟧
        "#]],
    );
}

#[test]
fn each_slip_has_one_error() {
    check_errors(
        FileKind::Forest,
        &[
            "a = json int list",
            "a = csv { Name : string }",
            "a = csv { \"Stop ID\" : string }",
            "a = csv { id : String }",
            "a = csv { id : string, n : int }",
            "a = json [string]",
            "a = json { k : \"a\" | \"b\" }",
            "a = json { k : A of int }",
            "a = csv t with { header: false }",
            "a = csv t with { missing = [\"a\", \"b\"] }",
            "a = csv t with { separator = ';' }",
            "a = zip \"x\" :: file",
            "a = b(x + 1)",
            "a = b()",
            "a = file where $true$ else warn",
            "a = dir { let x = 1; b is file }",
            "json(x) = file",
            "skin h(x) = <>",
            "type int = string",
            "a =\ntype t = { x : int }",
            "a = csv t with {\nb = file",
            "a = dir { x is file;\nlet f = $1$\nb = file",
            "type t = { x : int\nb(y) = file",
        ],
        expect![[r#"
            "a = json int list"
              items: Spec a
              at "list": a type that ends in `list` needs parentheses here [Add parentheses]
            "a = csv { Name : string }"
              items: Spec a
              at "Name": a field's name starts with a small letter; any other key follows it in quotes [Replace with `name "Name"`]
            "a = csv { \"Stop ID\" : string }"
              items: Spec a
              at "\"Stop ID\"": a field's name starts with a small letter; any other key follows it in quotes [Replace with `stop_id "Stop ID"`]
            "a = csv { id : String }"
              items: Spec a
              at "String": this type is written `string` [Replace with `string`]
            "a = csv { id : string, n : int }"
              items: Spec a
              at ",": entries are separated by `;` here [Replace with `;`]
            "a = json [string]"
              items: Spec a
              at "[": a list's type is written `t list`
            "a = json { k : \"a\" | \"b\" }"
              items: Spec a
              at "\"a\"": the strings that fit stand in parentheses: `("a" | "b")`
            "a = json { k : A of int }"
              items: Spec a
              at "A": variants need a definition of their own: `type name = A of … | B of …`
            "a = csv t with { header: false }"
              items: Spec a
              at ":": an option is written `name = value` [Replace with `=`]
            "a = csv t with { missing = [\"a\", \"b\"] }"
              items: Spec a
              at ",": the items of a list are separated by `;` [Replace with `;`]
            "a = csv t with { separator = ';' }"
              items: Spec a
              at "';'": expected a string in double quotes, `true`, `false` or a list of strings, found `';'`
            "a = zip \"x\" :: file"
              items: Spec a
              at "\"x\"": the file's path stands before `zip`, and a path inside it in parentheses: `"file" :: zip (…)`
            "a = b(x + 1)"
              items: Spec a
              at "+": expected `,` or `)` (an expression stands between `$` signs), found `+`
            "a = b()"
              items: Spec a
              at ")": expected an argument: a name, a string, a number or `$…$`, found `)`
            "a = file where $true$ else warn"
              items: Spec a
              at "warn": expected a message, in quotes or between `$` signs after this
            "a = dir { let x = 1; b is file }"
              items: Spec a
              at "1": expected a value between `$` signs, found `1`
            "json(x) = file"
              items: Spec json
              at "json": `json(` is always the keyword, so a spec with parameters needs another name
            "skin h(x) = <>"
              items: Skin h
              at "(": a skin cannot have parameters
            "type int = string"
              items: Data int
              at "int": `int` is a built-in type, so it cannot be a type's name
            "a =\ntype t = { x : int }"
              items: Spec a, Data t
              at "=": expected a spec after this
            "a = csv t with {\nb = file"
              items: Spec a, Spec b
              at "{": expected `}` after this
            "a = dir { x is file;\nlet f = $1$\nb = file"
              items: Spec a, Helper f, Spec b
              at ";": expected `}` after this
            "type t = { x : int\nb(y) = file"
              items: Data t, Spec b
              at "int": expected `;` or `}` after this
        "#]],
    );
    check_errors(
        FileKind::Layout,
        &["struct S { .., a : U8 }", "struct S { a : U8[] }", "struct S { a : U8[-1] }"],
        expect![[r#"
            "struct S { .., a : U8 }"
              items: Layout S
              at "..": `..` leaves the rest of the file unread, so it must come last
            "struct S { a : U8[] }"
              items: Layout S
              at "]": expected a length: a number, an earlier field, `$…$` or `..`, found `]`
            "struct S { a : U8[-1] }"
              items: Layout S
              at "-1": a length cannot be negative
        "#]],
    );
}
