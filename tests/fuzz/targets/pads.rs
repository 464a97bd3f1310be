//! Any description reads any bytes. The input is a source whose last PADS type is `top`, a NUL, and
//! the data.
#![no_main]

use filestore::Spec;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut parts = input.splitn(2, |&byte| byte == 0);
    let (Some(source), Some(data)) = (parts.next(), parts.next()) else { return };
    let source = format!("whole = pads top\n{}", String::from_utf8_lossy(source));
    if let Ok(spec) = Spec::from_source("/source.forest", &source, "whole") {
        filestore::internal::spans(&spec.cursor("/data"), data);
    }
});
