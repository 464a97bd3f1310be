//! Data types, parameters, `let`, checks and layouts with lengths.

use expect_test::expect;

use crate::fixture::check_diagnostics as check;

#[test]
fn valid_descriptions_have_no_errors() {
    check(
        r##"
//- main.forest
import "t.layout"
type stop = { stop_id : string unique; stop_lat : float; platform "platform_code" : string option }
type call(stops) = {
  stop_id : [s : string | $List.mem s stops$ else "no such stop in stops.txt"];
  first : int;
  last : [n : int | $n >= first$ else warn $"before " ^ string_of_int first$]
}
type value = N of int | S of string | L of value list | O of value map
type node = { type : ("a" | "b"); text "#text" : string; kids : node list; rest : _ } only
let size v = $match v with L all -> List.length all | _ -> 1$
feed = dir {
  stops is "stops.txt" :: csv stop with { missing = ["n/a"; "-"]; header = true };
  let ids = $List.map (fun s -> s.stop_id) stops$;
  calls is nocase "stop_times.txt" :: csv call(ids);
  info is "feed.json" :: json { name : string; tags : string list option } option;
  values is "v" :: jsonl value where $List.for_all (fun v -> size v > 0) this$;
  tree is "t.xml" :: xml node where $this.type = "a"$;
  more is [f :: text | f <- matches GL $List.hd ids ^ "*"$];
  there is "a" :: any;
  gone is "b" :: absent
} only
zipped = "feed.zip" :: zip feed
packed = gzip (tar feed)
browse = feed @ calls(<>)
skin tables = <>|(csv || text) + map(tables)
lazy = zipped @ (tables; stops(><))
walk(depth, name) = dir {
  own is name :: file where $depth > 0$;
  deeper is "d" :: walk($depth - 1$, name) option
}
top = walk(3, "x") @ own(<>)
ptype cell(width) = Pstring($width$)
ptype row = { n : Pint(3); x : Pfloat($n$); c : cell(n); d : cell($RE ","$); all : Pint Plist(" ", $n$) }
rows = pads row
table = binary Table where $List.length this.offsets = this.count && this.magic = ()$
//- t.layout
Magic = "TBL1";
struct Table { magic : Magic, count : U16Le, offsets : U32Le[count], grid : U8[$count * 2$][3], .. }
struct Tail { all : U8[..] }
"##,
        expect![[""]],
    );
}

#[test]
fn no_new_word_is_reserved() {
    check(
        r#"
json = file
type = json option
csv = dir { type is "t" :: type; only is "a" :: json; let is "b" :: zip; nocase is nocase :: file }
  where $this.only <> ""$
zip = type
with = link
text = link where $this <> ""$
ptype tsv = Pint
skin else = <>|tsv + _
a = type only = pads tsv @ else
let nocase = $"n"$
"#,
        expect![[""]],
    );
}
