//! Checksums of a string's bytes.

use md5::Md5;
use sha2::{Digest, Sha256, Sha512};

use super::{Definition, value};
use crate::eval::{Meter, Val};
use crate::fault::Outcome;

pub fn define(name: &str) -> Option<Definition> {
    Some(match name {
        "sha256" => value(1, hexadecimal::<Sha256>),
        "sha512" => value(1, hexadecimal::<Sha512>),
        "md5" => value(1, hexadecimal::<Md5>),
        "crc32" => value(1, |m, a| Ok(Val::Int(crc32fast::hash(bytes(m, &a[0])?).into()))),
        _ => return None,
    })
}

fn hexadecimal<D: Digest>(meter: &mut Meter, arguments: &[Val]) -> Outcome<Val> {
    let digest = D::digest(bytes(meter, &arguments[0])?);
    Ok(Val::string(digest.iter().map(|byte| format!("{byte:02x}")).collect::<String>()))
}

/// At a price that leaves room for the largest file that can be loaded.
fn bytes<'v>(meter: &mut Meter, string: &'v Val) -> Outcome<&'v [u8]> {
    let bytes = string.as_str()?;
    meter.scan(bytes.len() / 2).map(|()| &bytes[..])
}
