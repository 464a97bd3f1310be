//! That inferred specs validate is tested with the binary, on real folders.

use analysis::FileKind;
use analysis::fixture::Fixture;
use expect_test::{Expect, expect};

use super::*;

/// A path that ends in `/` is a folder, in `@` a link, and in `|` a FIFO.
fn listing(paths: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Listing {
    let mut root = Listing::new();
    for path in paths {
        let mut names: Vec<&[u8]> = path.as_ref().split(|&byte| byte == b'/').collect();
        let (last, mut folder) = (names.pop().unwrap(), &mut root);
        for name in names {
            let Node::Folder(inner) =
                folder.entry(name.into()).or_insert(Node::Folder(Listing::new()))
            else {
                panic!("not a folder")
            };
            folder = inner;
        }
        folder.extend(match last {
            [] => None,
            [name @ .., b'@'] => Some((name.into(), Node::Link)),
            [name @ .., b'|'] => Some((name.into(), Node::Unloadable("a FIFO".into()))),
            name => Some((name.into(), Node::File)),
        });
    }
    root
}

fn check(root: Listing, expect: Expect) {
    let text = crate::infer::finished(&write("root", &root), "data".as_ref());
    assert_eq!(Fixture::new(&text).diagnostics(), [], "{text}");
    assert_eq!(syntax::format::format(&text, FileKind::Forest), text);
    expect.assert_eq(&text);
}

#[test]
fn runs_of_names_become_comprehensions() {
    let paths = "README index.txt 001.hru 002.hru 010.hru output.hru a.csv b.csv c.csv log.1 log.2 log.3 now@";
    check(
        listing(paths.split(' ')),
        expect![[r#"
        (* filestore: data *)
        root = dir {
          readme is "README" :: file;
          index_txt is "index.txt" :: file;
          now is "now" :: link;
          output_hru is "output.hru" :: file;
          hru_files is [f :: file | f <- matches RE "[0-9]+\\.hru"];
          csv_files is [f :: file | f <- matches GL "*.csv"];
          log_files is [f :: file | f <- matches RE "log\\.[0-9]+"]
        }
    "#]],
    );
}

#[test]
fn sibling_folders_share_a_spec() {
    let paths = "ann/id.txt ann/2020.csv ann/photo.png bob/id.txt bob/2021.csv cy/id.txt cy/2022.csv \
        docs/guide.pdf empty/ notes.txt runs/r1/out/a.bin runs/r2/out/a.bin runs/r2/failed";
    check(
        listing(paths.split_whitespace()),
        expect![[r#"
        (* filestore: data *)
        root = dir {
          docs is "docs" :: dir { guide_pdf is "guide.pdf" :: file };
          empty is "empty" :: dir {};
          notes_txt is "notes.txt" :: file;
          runs is "runs" :: runs;
          folders is [f :: folder | f <- $["ann"; "bob"; "cy"]$]
        }

        folder = dir {
          id_txt is "id.txt" :: file;
          photo_png is "photo.png" :: file option;
          csv_files is [f :: file | f <- matches GL "*.csv"]
        }

        runs = dir { r_folders is [f :: r | f <- matches RE "r[0-9]+"] }

        r = dir {
          failed is "failed" :: file option;
          out is "out" :: dir { a_bin is "a.bin" :: file }
        }
    "#]],
    );
}

#[test]
fn odd_names_and_entries() {
    let paths: [&[u8]; 22] = [
        b"a.txt",
        b"b.txt",
        b"c.txt",
        b".h.txt",
        b"caf\xe9.txt",
        b"d.txt/",
        b"pipe*).txt|",
        b"file",
        b"map",
        b"x",
        b"x.md",
        b"X",
        b"9 lives",
        b"[a]*1",
        b"[a]*2",
        b"[a]*3",
        "é".as_bytes(),
        b"v1/same",
        b"v1/k",
        b"v2/same",
        b"v2/k/",
        b"\"$\\\n",
    ];
    check(
        listing(paths),
        expect![[r#"
            (* filestore: data *)
            root = dir {
              (* Left out: pipe?).txt, a FIFO. *)
              unnamed_file is "\"$\\\n" :: file;
              h_txt is ".h.txt" :: file;
              file_9_lives is "9 lives" :: file;
              x is "X" :: file;
              caf_txt is "caf\xe9.txt" :: file;
              d_txt is "d.txt" :: dir {};
              file_file is "file" :: file;
              map_file is "map" :: file;
              x_2 is "x" :: file;
              x_md_file is "x.md" :: file;
              unnamed_file_2 is "é" :: file;
              a_files is [f :: file | f <- matches RE "\\[a\\]\\*[0-9]+"];
              txt_files is [
                f :: file
                | f <- matches GL "*.txt",
                  $List.mem (get_kind f_att) [AsciiK; BinaryK]$,
                  $not (List.mem f ["caf\xe9.txt"; "pipe*).txt"])$
              ];
              v_folders is [f :: v | f <- matches RE "v[0-9]+"]
            }

            v = dir {
              (* Left out: k, whose kind differs between folders. *)
              same is "same" :: file
            }
        "#]],
    );
}

#[test]
fn a_huge_folder_stays_short() {
    let name = |n: u32| -> String {
        format!("{n:04}").bytes().map(|digit| char::from(digit + 49)).collect()
    };
    let files = (0..2_000).map(name);
    let folders = (2_000..2_200).map(|n| format!("{0}/{0}", name(n)));
    check(
        listing(files.chain(folders)),
        expect![[r#"
        (* filestore: data *)
        root = dir {
          files is [f :: file | f <- matches GL "*", $List.mem (get_kind f_att) [AsciiK; BinaryK]$];
          folders is [f :: folder | f <- matches GL "*", $get_kind f_att = DirectoryK$]
        }

        folder = dir { files is [f :: file | f <- matches GL "*"] }
    "#]],
    );
}
