use proptest::prelude::*;

use super::Charset::*;
use super::*;

const ENCODINGS: [Encoding; 5] = [
    Encoding { charset: Utf8, has_mark: false },
    Encoding { charset: Utf8, has_mark: true },
    Encoding { charset: Utf16Le, has_mark: true },
    Encoding { charset: Utf16Be, has_mark: true },
    Encoding { charset: Windows1252, has_mark: false },
];

fn failure(bytes: &[u8]) -> String {
    let Undecodable { position, message } = decode(bytes).unwrap_err();
    format!("{position}: {message}")
}

#[test]
fn every_encoding_is_recognised_and_written_back() {
    let unmarked = [Utf16Le, Utf16Be].map(|charset| Encoding { charset, has_mark: false });
    // In Windows-1252, the quotations are valid UTF-8 by accident.
    let texts = ["id\r\nZürich €\r", "ab „Gruß“", "le «\u{A0}café\u{A0}»", "ab ÄÖÜäöüß", "ab é"];
    for encoding in ENCODINGS.into_iter().chain(unmarked) {
        for text in texts {
            let bytes = encoding.encode(text).unwrap();
            let decoded = decode(&bytes).unwrap();
            assert_eq!((&*decoded.text, decoded.encoding), (text, encoding));
        }
    }
}

#[test]
fn characters_may_lie_across_pieces() {
    for encoding in ENCODINGS {
        let tail = if encoding.holds('🌲') { "é🌲\r\n€" } else { "é\r\n€" };
        for length in [32_760..32_770, 65_526..65_538].into_iter().flatten() {
            let text = "a".repeat(length) + tail + &"b".repeat(70_000) + tail;
            let bytes = encoding.encode(&text).unwrap();
            let (mut lines, mut found) = (TextLines::new(&bytes[..]), Vec::new());
            while let Some((number, line)) = lines.next_line().unwrap() {
                found.push(line.to_owned());
                assert_eq!(number, found.len());
            }
            assert!(found.join("\r\n") == text, "{encoding:?} after {length}");
            assert_eq!(lines.encoding(), encoding);
        }
    }
}

#[test]
fn what_would_be_a_guess_names_its_cause() {
    let late = [b"caf\xE9\n", &[b'x'; 140_000][..], "\nné".as_bytes()].concat();
    let russian = encoding_rs::WINDOWS_1251.encode("a\nМосква Тверь Казань Омск Пермь").0;
    let samples: [&[u8]; 11] = [
        b"Z\xC3\xBCrich\r\nGen\xE8ve",
        &late,
        &russian,
        b"Z\xA8\xB9rich",
        b"\xE9 \x81",
        b"\xEF\xBB\xBFa\xC3",
        b"\xFF\xFEa\0b",
        b"\xFF\xFEa\0\0\xD8b\0",
        b"\xFF\xFE\0\0a\0\0\0",
        b"PK\x03\x04",
        b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR\x01",
    ];
    expect_test::expect![[r#"
        2:4: byte 0xE8 is not UTF-8, as other parts are: the file mixes encodings, or is in another code page; save it as UTF-8
        3:2: the file mixes encodings: this is UTF-8, and earlier text is not; save it as UTF-8
        2:1: the text is not UTF-8, and seems to be in another code page than Windows-1252: save it as UTF-8
        1:2: the text is not UTF-8, and seems to be in another code page than Windows-1252: save it as UTF-8
        1:3: the text is not UTF-8, and seems to be in another code page than Windows-1252: save it as UTF-8
        1:2: the file ends in the middle of a character
        1:2: the text is UTF-16, but ends in the middle of a character
        1:2: the text is UTF-16, but this is half a character
        1:1: the text is UTF-32: save it as UTF-8
        1:1: expected text, found a zip archive, such as an Excel workbook
        1:1: expected text, found binary data"#]].assert_eq(&samples.map(failure).join("\n"));
}

#[test]
fn reading_goes_on_after_a_stray_byte() {
    let mut lines = TextLines::new(&b"\xC3\xA9\nb\xE9\n\xE9c"[..]);
    let (mut found, mut places) = (Vec::new(), Vec::new());
    loop {
        match lines.next_line() {
            Ok(Some((_, line))) => found.push(line.to_owned()),
            Ok(None) => break,
            Err(Failure::Undecodable(flaw)) => places.push(flaw.position.to_string()),
            Err(Failure::Io(error)) => panic!("{error}"),
        }
    }
    assert_eq!((found.join("|"), places.join("|")), ("é|b\u{FFFD}|\u{FFFD}c".into(), "2:2".into()));
}

#[test]
fn a_declaration_names_a_code_page() {
    let polish = decode_declared(b"\xA3\xF3d\xBC", "ISO-8859-2").unwrap();
    assert_eq!(polish.text, "Łódź");
    assert_eq!(polish.encoding.encode("ź"), Ok(vec![0xBC]));
    assert_eq!(decode_declared("é".as_bytes(), "latin1").unwrap().text, "é");
    assert_eq!(decode_declared(b"a", "latin1").unwrap().encoding.charset, Windows1252);
    assert!(decode_declared(b"\x93\xFA", "Shift_JIS").is_err());
}

#[test]
fn a_code_page_refuses_what_it_lacks() {
    let refusal = ENCODINGS[4].encode("é Ł").unwrap_err().to_string();
    assert_eq!(
        refusal,
        "the file is in Windows-1252, which cannot hold `Ł`: save it as UTF-8 first"
    );
}

proptest! {
    #[test]
    fn what_decodes_encodes_to_the_same_bytes(
        start in prop::sample::select(vec![&b""[..], b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF"]),
        rest in prop::collection::vec(prop_oneof![0..128_u8, any::<u8>()], 0..12),
    ) {
        let bytes = [start, &rest].concat();
        if let Ok(decoded) = decode(&bytes) {
            prop_assert_eq!(decoded.encoding.encode(&decoded.text), Ok(bytes.clone()));
        }
    }

    #[test]
    fn positions_do_not_depend_on_their_order(
        text in "[aé\r\n]{0,12}",
        offsets in prop::collection::vec(0..24_usize, 0..6),
    ) {
        let mut positions = Positions::new(&text);
        for offset in offsets.into_iter().filter(|&it| text.is_char_boundary(it)) {
            let position = positions.at(offset);
            prop_assert_eq!(position, Positions::new(&text).at(offset));
            if !text[..offset].ends_with('\r') {
                let before = with_lf(&text[..offset]);
                let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
                prop_assert_eq!(position, Position { line: before.split('\n').count(), column });
            }
        }
    }
}
