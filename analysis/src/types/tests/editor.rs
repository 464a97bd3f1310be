//! What completion and navigation ask for.

use expect_test::{Expect, expect};

use crate::fixture::Fixture;
use crate::hir::Expr;
use crate::types::{Member, Types, constructors};

const RECORDS: &str = "
ptype row = { name : Pstring(1); count : Pint }
ptype rows = row Plist(\"\", EOF)
pdatatype v = A of row | B of Pint * Pint
";

fn listed(members: Vec<Member>) -> String {
    members.iter().map(|it| format!("{} : {}\n", it.name, it.ty)).collect()
}

fn check_fields(text: &str, expect: Expect) {
    let Fixture { db, files, .. } = Fixture::new(&format!("{text}{RECORDS}"));
    let item = files[0].items(&db)[0];
    let record = item.body(&db).exprs.values().find_map(|expr| match expr {
        Expr::Field(record, name) if name.is_empty() => Some(*record),
        _ => None,
    });
    expect.assert_eq(&listed(Types::of(&db, item).fields(record.unwrap())));
}

#[test]
fn fields_are_known_in_broken_definitions() {
    check_fields(
        "d = dir { all is pads rows; x is [f :: file | f <- $List.map (fun r -> r.) all$] }",
        expect![[r#"
            name : string
            count : int
        "#]],
    );
    check_fields(
        "d = dir { sub is dir { a is file }; x is $sub_md.data.$",
        expect![[r#"
        a_md : unit md
    "#]],
    );
    check_fields(
        "let f v = $match v with A r -> r.$",
        expect![[r#"
        name : string
        count : int
    "#]],
    );
    check_fields("d = file where $this.$", expect![[""]]);
}

#[test]
fn any_field_may_follow_a_value_of_no_type_yet() {
    let Fixture { db, files, .. } = Fixture::new(&format!("let f r = $r.${RECORDS}"));
    let item = files[0].items(&db)[0];
    let (first, _) = item.body(&db).exprs.iter().next().unwrap();
    let fields = listed(Types::of(&db, item).fields(first));
    assert!(fields.contains("count : int\n") && fields.contains("data : 'a\n"), "{fields}");
}

#[test]
fn constructors_in_scope() {
    let Fixture { db, files, .. } = Fixture::new(RECORDS);
    expect![[r#"
        A : row_rep -> v_rep
        AsciiK : kind
        B : int * int -> v_rep
        BinaryK : kind
        DirectoryK : kind
        None : 'a option
        RE : string -> pads_re
        REd : string * string -> pads_re
        Some : 'a -> 'a option
        SymK : kind
        UnknownK : kind
    "#]]
    .assert_eq(&listed(constructors(&db, files[0].items(&db)[0])));
}

#[test]
fn labels_lead_to_their_binders() {
    let helper = "let f m = $function A { count } -> m.name_md.pads_num_errors | B _ -> 0$";
    let fixture = Fixture::new(&format!("{helper}{RECORDS}"));
    let (db, item) = (&fixture.db, fixture.files[0].items(&fixture.db)[0]);
    let mut drawn = String::new();
    for label in Types::of(db, item).labels() {
        let side = if label.is_metadata { "metadata" } else { "value" };
        drawn += &format!("{side}, at position {}\n", label.position);
        drawn += &fixture.draw(item.site(label.part).locate(db), '^', "");
        drawn += &fixture.draw(label.target.locate(db), '-', "");
    }
    expect![[r#"
        value, at position 0
          let f m = $function A { count } -> m.name_md.pads_num_errors | B _ -> 0$
                              ^
          pdatatype v = A of row | B of Pint * Pint
                        -
        value, at position 1
          let f m = $function A { count } -> m.name_md.pads_num_errors | B _ -> 0$
                                  ^^^^^
          ptype row = { name : Pstring(1); count : Pint }
                                           -----
        value, at position 1
          let f m = $function A { count } -> m.name_md.pads_num_errors | B _ -> 0$
                                                                         ^
          pdatatype v = A of row | B of Pint * Pint
                                   -
        metadata, at position 0
          let f m = $function A { count } -> m.name_md.pads_num_errors | B _ -> 0$
                                               ^^^^^^^
          ptype row = { name : Pstring(1); count : Pint }
                        ----
    "#]]
    .assert_eq(&drawn);
}
