use expect_test::expect;

use super::{STATIONS, Table};
use crate::decode::{Charset, Encoding};
use crate::formats::table::rows::MAX_ROW_BYTES;

const CLEAN: &str = "id,height,note\nZürich,408.5,\nBern,540,old town\n";

fn encoded(text: &str, charset: Charset, has_mark: bool) -> Vec<u8> {
    Encoding { charset, has_mark }.encode(text).unwrap()
}

/// Ways to save [`CLEAN`] that only `strict` refuses.
fn liberties() -> Vec<Vec<u8>> {
    let texts = [
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', ";").replace("408.5", "408,5"),
        format!("sep=|\n{}", CLEAN.replace(',', "|")),
        CLEAN.replace("id,height", " ID ,\u{A0}Height"),
        CLEAN.replace("408.5", " 408.5 "),
        CLEAN.replace("\nBern", "\n \nBern"),
        format!("{CLEAN}\"\",\"\",\"\"\n"),
        format!("\"Stations, 2024\n{CLEAN}"),
        format!("Height,,\nid,42\n\n{CLEAN}"),
        CLEAN.replace(',', ", ").replace("old town", "\"old town\" "),
        CLEAN.replace("note", "note,,"),
    ];
    let encodings = [
        encoded(CLEAN, Charset::Utf8, true),
        encoded(CLEAN, Charset::Utf16Be, true),
        encoded(CLEAN, Charset::Windows1252, false),
    ];
    texts.into_iter().map(String::into_bytes).chain(encodings).collect()
}

#[test]
fn every_way_to_save_a_table_gives_one_value() {
    let (lenient, strict) =
        (Table::new(STATIONS), Table::new(&format!("{STATIONS} with {{ strict = true }}")));
    let clean = lenient.read(CLEAN);
    expect![[r#"[{id = "Zürich"; height = 408.5; note = None}; {id = "Bern"; height = 540.0; note = Some "old town"}]"#]].assert_eq(&clean.0);
    let shuffled = "note,x,\"height\",id\r\n\"\",1,\"4.085e2\",Zürich\r\n\"old town\",2,+540,Bern";
    assert_eq!([&lenient, &strict].map(|it| it.read(shuffled)), [clean.clone(), clean.clone()]);
    let mut refusals = String::new();
    for bytes in liberties() {
        assert_eq!(lenient.read(&bytes), clean, "{}", String::from_utf8_lossy(&bytes));
        refusals += &format!("{}\n", strict.read(&bytes).1[0]);
    }
    expect![[r#"
        1:15: `strict` asks for lines that end in LF or CRLF, found CR
        1:3: expected `,` between the cells, found a tab; `separator = "\t"` would read that
        1:3: expected `,` between the cells, found `;`; `separator = ";"` would read that
        1:1: `strict` allows nothing above the header
        1:1: `strict` asks for the header `id`, found ` ID `
        2:8: column `height`: `strict` allows no space around a number
        3:1: `strict` allows no blank row
        4:1: `strict` allows no blank row
        1:1: `strict` allows nothing above the header
        1:1: `strict` allows nothing above the header
        1:4: `strict` asks for the header `height`, found ` height`
        2:14: expected 5 cells, as in the header, found 3
        1:1: `strict` asks for unmarked UTF-8, found a byte-order mark
        1:1: `strict` asks for unmarked UTF-8, found UTF-16
        1:1: `strict` asks for unmarked UTF-8, found Windows-1252
    "#]]
    .assert_eq(&refusals);
}

#[test]
fn every_bad_cell_and_row_is_reported() {
    let text = "id,height,note\na,high,\"two\r\nlines\"\né,,\nb,1e999,\né,\"1,5\",\nc,1\nd,1,5,\n\
        e,1,x,y\n\"f,n/a,\ng,\"1\" m,\nh,1 234.5,5\" disk\n";
    let (value, errors) = Table::new(STATIONS).read(text);
    expect![[r#"
        2:3: column `height`: expected a number, found `high`
        4:3: column `height`: expected a number, found an empty cell
        5:3: column `height`: expected a number, found `1e999`, which is out of the range of a float
        6:1: column `id`: expected a unique value, found `é` that line 4 has too
        6:3: column `height`: expected a number, found `1,5`; a decimal comma is read only where `;` separates the cells, without `strict`
        8:7: expected 3 cells, as in the header, found 4; the row ends in `,` too many, or has one in a number
        9:7: expected 3 cells, as in the header, found 4; a cell that holds `,` needs quotes
        10:1: this quote is never closed
        10:4: column `height`: expected a number, found `n/a`; if that stands for no value, list it in `missing` and make the column an `option`
        11:3: text follows the closing quote; a quote inside a quoted cell is written twice
        12:3: column `height`: expected a number, found `1 234.5`; write it without thousands separators
        warning: 7:4: expected 3 cells, as in the header, found 2; the last ones are read as empty
        [{id = "a"; height = 0.0; note = Some "two\r\nlines"};
        {id = "é"; height = 0.0; note = None};
        {id = "b"; height = 0.0; note = None};
        {id = "é"; height = 0.0; note = None};
        {id = "c"; height = 1.0; note = None};
        {id = "d"; height = 1.0; note = Some "5"};
        {id = "e"; height = 1.0; note = Some "x"};
        {id = ""; height = 0.0; note = None};
        {id = "g"; height = 0.0; note = None};
        {id = "h"; height = 0.0; note = Some "5" disk"}]"#]].assert_eq(&format!("{}\n{}", errors.join("\n"), value.replace("}; ", "};\n")));
}

#[test]
fn a_fault_in_the_header_is_one_error() {
    expect![[r#"
        "id,heigth\na,1\nb,2\n"
          1:4: there is no column `height`; is `heigth` meant to be it?
        "id,note\na,\nb,\n"
          1:1: there is no column `height`; the header has `id` and `note`
        "id,height,height\na,1,2\n"
          1:11: columns 2 and 3 are both `height`: rename or remove one
        "id,Height,HEIGHT\na,1,2\n"
          1:11: columns 2 and 3 are both `height`: rename or remove one
        "x,id,Height,height,x\n,a,?,2,\n"
          [{id = "a"; height = 2.0; note = None}]
        "a,1,\nb,2,\n"
          1:1: expected a header with the columns `id` and `height`, found `a` and `1`; if the table has none, say `header = false`
        "a,1,\nid,height,note\nb,2,\n"
          1:1: this looks like a row, but the header is on line 2: move it, or put a blank line after it if it is a title
        "id|height\na|1\n"
          1:3: expected `,` between the cells, found `|`; `separator = "|"` would read that
        "Stations\nib;heigth\na;1\n"
          2:1: there is no column `id`; is `ib` meant to be it?
          2:4: there is no column `height`; is `heigth` meant to be it?
        "id,height\n"
          []
        ""
          1:1: expected a header with the columns `id` and `height`, but the file is empty
    "#]].assert_eq(&Table::new(STATIONS).outcomes(&[
        "id,heigth\na,1\nb,2\n",
        "id,note\na,\nb,\n",
        "id,height,height\na,1,2\n",
        "id,Height,HEIGHT\na,1,2\n",
        "x,id,Height,height,x\n,a,?,2,\n",
        "a,1,\nb,2,\n",
        "a,1,\nid,height,note\nb,2,\n",
        "id|height\na|1\n",
        "Stations\nib;heigth\na;1\n",
        "id,height\n",
        "",
    ]));
}

#[test]
fn a_closed_type_allows_no_other_column() {
    let table = Table::new("csv { id : string; size : int; note : string option } only");
    expect![[r#"
        "id,size,ntoe,x\na,1,,\nb,2,,\n"
          1:9: unexpected column `ntoe`; did you mean `note`?
          1:14: unexpected column `x`
        "id,szie\na,1\n"
          1:4: there is no column `size`; is `szie` meant to be it?
        "id,size,\na,1,\nb,2,x\n"
          3:5: unexpected value in column 3, which has no name
    "#]]
    .assert_eq(&table.outcomes(&[
        "id,size,ntoe,x\na,1,,\nb,2,,\n",
        "id,szie\na,1\n",
        "id,size,\na,1,\nb,2,x\n",
    ]));
}

#[test]
fn numbers_are_never_guessed() {
    expect![[r#"
        "n;x\n-9223372036854775808;1,234\n007;,5e1\n"
          [{n = -9223372036854775808; x = 1.234}; {n = 7; x = 5.0}]
        "n;x\n1;1.234\n2;0.5\n"
          [{n = 1; x = 1.234}; {n = 2; x = 0.5}]
        "n;x\n1;1.234\n2;0,5\n3;12.000\n4;0.25\n"
          2:3: column `x`: `1.234` is ambiguous: the table has both `.` and `,` in its numbers, so one may group thousands
          4:3: column `x`: `12.000` is ambiguous: the table has both `.` and `,` in its numbers, so one may group thousands
        "n,x\n9223372036854775808,1e-999\n1.0,\"1,234\"\n−1,#DIV/0!\n"
          2:1: column `n`: expected an integer, found `9223372036854775808`, which does not fit in 64 bits
          2:21: column `x`: expected a number, found `1e-999`, which is out of the range of a float
          3:1: column `n`: expected an integer, found `1.0`; an `int` has no point or exponent
          3:5: column `x`: expected a number, found `1,234`; the comma may mark decimals or thousands: write a point, or nothing
          4:1: column `n`: expected a number, found `−1`; its minus sign is not the ASCII `-`
          4:4: column `x`: expected a number, found `#DIV/0!`; that is a spreadsheet's error
        "n,x\n1,9007199254740993\n"
          [{n = 1; x = 9007199254740992.0}]
    "#]].assert_eq(&Table::new("csv { n : int; x : float }").outcomes(&[
        "n;x\n-9223372036854775808;1,234\n007;,5e1\n",
        "n;x\n1;1.234\n2;0.5\n",
        "n;x\n1;1.234\n2;0,5\n3;12.000\n4;0.25\n",
        "n,x\n9223372036854775808,1e-999\n1.0,\"1,234\"\n−1,#DIV/0!\n",
        "n,x\n1,9007199254740993\n",
    ]));
}

#[test]
fn tabs_need_no_quoting() {
    expect![[r#"
        "a\tb\n\"Hi\" she said\t\"x\n\"p\tq\"\t, ;\n"
          [{a = ""Hi" she said"; b = ""x"}; {a = "p\tq"; b = ", ;"}]
        "a,b\n1,2\n"
          1:2: expected a tab between the cells, found `,`; `separator = ","` would read that
    "#]]
    .assert_eq(
        &Table::new("tsv { a : string; b : string }")
            .outcomes(&["a\tb\n\"Hi\" she said\t\"x\n\"p\tq\"\t, ;\n", "a,b\n1,2\n"]),
    );
}

#[test]
fn missing_markers_matter_where_a_value_may_lack() {
    let table = Table::new(
        r#"csv { a : string; b : string option; c : float option; d : int } with { missing = ["NA"; "-9"] }"#,
    );
    expect![[r#"
        "a,b,c,d\nNA,\"NA\",-9,1\n, , NA ,2\n"
          [{a = "NA"; b = None; c = None; d = 1}; {a = ""; b = Some " "; c = None; d = 2}]
        "a,b,c,d\n,,na,-9\n"
          2:3: column `c`: expected a number, found `na`; if that stands for no value, list it in `missing` and make the column an `option`
          2:6: column `d`: expected a number, found `-9`, which stands for no value; only an `option` may lack one
    "#]].assert_eq(
        &table.outcomes(&["a,b,c,d\nNA,\"NA\",-9,1\n, , NA ,2\n", "a,b,c,d\n,,na,-9\n"]),
    );
}

#[test]
fn columns_go_by_position_without_a_header() {
    let table =
        Table::new("csv { a : string; b : float; c : bool option } with { header = false }");
    expect![[r#"
        "x,1\n\ny,2\n"
          [{a = "x"; b = 1.0; c = None}; {a = "y"; b = 2.0; c = None}]
        "x;1,5;TRUE\ny;2;\n"
          [{a = "x"; b = 1.5; c = Some true}; {a = "y"; b = 2.0; c = None}]
        "x;1,5\n"
          1:1: `,` or `;` may separate the cells: say which with `separator`
        "x,1,true,more\ny,2\nz,3\n"
          1:5: expected 2 cells, as in the other rows, found 4; a cell that holds `,` needs quotes
        "x\ny\n"
          1:1: expected `b` in column 2, but the rows have 1 cell
        ""
          []
    "#]]
    .assert_eq(&table.outcomes(&[
        "x,1\n\ny,2\n",
        "x;1,5;TRUE\ny;2;\n",
        "x;1,5\n",
        "x,1,true,more\ny,2\nz,3\n",
        "x\ny\n",
        "",
    ]));
}

#[test]
fn a_lone_column_is_not_cut_at_other_separators() {
    expect![[r#"
        "name\na;b\n\"\"\n\nname\n"
          [{name = "a;b"}; {name = ""}; {name = "name"}]
        "Name,,\nid,name,x\n1,a,2\n"
          [{name = "a"}]
    "#]]
    .assert_eq(
        &Table::new("csv { name : string }")
            .outcomes(&["name\na;b\n\"\"\n\nname\n", "Name,,\nid,name,x\n1,a,2\n"]),
    );
}

#[test]
fn conditions_see_earlier_cells_and_other_files() {
    let table = Table::new(
        r#"csv call($Set.of_list ["a"]$)
        type size = Exact of int | Vague of ("few" | "many")
        type call(ids) = {
          stop : [s : string | $Set.mem s ids$ else "no such stop"];
          first : int;
          last : [n : int | $n >= first$];
          size : size
        }"#,
    );
    expect![[r#"
        "last,first,stop,size\n2,1,a,few\n1,1,a,7\n"
          [{stop = "a"; first = 1; last = 2; size = Vague "few"}; {stop = "a"; first = 1; last = 1; size = Exact 7}]
        "last,first,stop,size\n0,1,b,mnay\n0,x,a,7\n"
          2:1: column `last`: the condition does not hold for `0`
          2:5: column `stop`: no such stop (found `b`)
          2:7: column `size`: expected an integer or `few` or `many`, found `mnay`; did you mean `many`?
          3:3: column `first`: expected an integer, found `x`
    "#]].assert_eq(&table.outcomes(&[
        "last,first,stop,size\n2,1,a,few\n1,1,a,7\n",
        "last,first,stop,size\n0,1,b,mnay\n0,x,a,7\n",
    ]));
}

#[test]
fn a_long_table_is_read_across_pieces() {
    let table = Table::new("csv { n : int; s : string }");
    let text =
        format!("n,s\r\n{}x,\r\n", "12345,\"é \"\"q\"\"\r\nand some more text\"\r\n".repeat(6_000));
    for charset in [Charset::Utf8, Charset::Utf16Le, Charset::Windows1252] {
        let (value, errors) = table.read(encoded(&text, charset, charset == Charset::Utf16Le));
        assert_eq!(errors, ["12002:1: column `n`: expected an integer, found `x`"]);
        assert_eq!(value.matches(r#"é "q"\r\nand"#).count(), 6_000);
    }
}

#[test]
fn what_is_no_table_is_refused_with_its_cause() {
    let table = Table::new("csv { n : int; s : string }");
    let filler = format!("1,{}\n", "x".repeat(MAX_ROW_BYTES / 4)).repeat(6);
    let files = [
        b"PK\x03\x04\0\0".to_vec(),
        b"n,s\n1,\xC3\xA9\n2,\xE9\nx,\n".to_vec(),
        format!("n,s\n1,\"open\n{filler}x,\n").into_bytes(),
        format!("n,s\n1,{}\n", "x".repeat(2 * MAX_ROW_BYTES)).into_bytes(),
    ];
    expect![[r#"
        1:1: expected text, found a zip archive, such as an Excel workbook
        --
        3:3: byte 0xE9 is not UTF-8, as other parts are: the file mixes encodings, or is in another code page; save it as UTF-8
        4:1: column `n`: expected an integer, found `x`
        --
        2:3: this quote is never closed
        9:1: column `n`: expected an integer, found `x`
        --
        2:1: this row is longer than 1 MiB"#]].assert_eq(&files.map(|it| table.read(it).1.join("\n")).join("\n--\n"));
}

#[test]
fn a_short_row_is_read_if_it_lacks_no_needed_cell() {
    let table = Table::new(STATIONS);
    let (value, said) = table.read("id,height,owner,note\na,1\nb,2,x,y\nc,3,x");
    expect![[r#"
        warning: 2:4: expected 4 cells, as in the header, found 2; the last ones are read as empty
        warning: 4:6: expected 4 cells, as in the header, found 3; the last ones are read as empty
        [{id = "a"; height = 1.0; note = None}; {id = "b"; height = 2.0; note = Some "y"}; {id = "c"; height = 3.0; note = None}]"#]].assert_eq(&format!("{}\n{value}", said.join("\n")));
    expect![[r#"
        "id,height,note\na,high\n"
          2:3: column `height`: expected a number, found `high`
          warning: 2:7: expected 3 cells, as in the header, found 2; the last ones are read as empty
        "id,note,height\na,1\n"
          2:4: expected 3 cells, as in the header, found 2
        "id,height,note\na,1,x\nb,2"
          3:4: expected 3 cells, as in the header, found 2; the file ends within the row, so it may be cut short
    "#]].assert_eq(&table.outcomes(&[
        "id,height,note\na,high\n",
        "id,note,height\na,1\n",
        "id,height,note\na,1,x\nb,2",
    ]));
    let strict = Table::new(&format!("{STATIONS} with {{ strict = true }}"));
    let headless = Table::new(&format!("{STATIONS} with {{ header = false }}"));
    expect![[r#"
        "id,height,note\na,1\n"
          2:4: expected 3 cells, as in the header, found 2
        "a,1\nb,2\nc,3,x\n"
          warning: 1:4: expected 3 cells, as in the other rows, found 2; the last ones are read as empty
          warning: 2:4: expected 3 cells, as in the other rows, found 2; the last ones are read as empty
    "#]].assert_eq(
        &(strict.outcomes(&["id,height,note\na,1\n"]) + &headless.outcomes(&["a,1\nb,2\nc,3,x\n"])),
    );
}
