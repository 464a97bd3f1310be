//! Any layout reads any bytes. The input is a `.layout` source that defines `Top`, a NUL, and the
//! data.
#![no_main]

use analysis::{Database, FileKind};
use filestore::internal::{compile, spans};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut parts = input.splitn(2, |&byte| byte == 0);
    let (Some(source), Some(data)) = (parts.next(), parts.next()) else { return };
    let mut db = Database::default();
    db.set_file("/a.layout".as_ref(), FileKind::Layout, &String::from_utf8_lossy(source));
    let file = db.set_file(
        "/a.forest".as_ref(),
        FileKind::Forest,
        "import \"a.layout\" whole = binary Top",
    );
    if let Some(spec) = compile(&db, file.items(&db)[1]) {
        spans(&spec.cursor("/data"), data);
    }
});
