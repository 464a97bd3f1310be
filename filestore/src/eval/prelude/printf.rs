//! `Printf.sprintf`.

use analysis::printf::{self, Conversion, Piece};

use super::{Builtin, Effect};
use crate::eval::{Meter, Val};
use crate::fault::{Fault, Outcome};

/// Takes the format, and waits for as many arguments as it names.
pub fn start(meter: &mut Meter, a: &[Val]) -> Outcome<Val> {
    let arity = 1 + printf::conversions(&pieces(meter, &a[0])?).count();
    let rest = Builtin { name: "Printf.sprintf", arity, effect: Effect::Value(fill) };
    if arity == 1 { fill(meter, a) } else { Ok(rest.with(a.to_vec())) }
}

fn pieces<'f>(meter: &mut Meter, format: &'f Val) -> Outcome<Vec<Piece<'f>>> {
    printf::parse(meter.text(format)?).map_err(|why| {
        match meter.evaluator.expressions.dialect.has_host() {
            true => Fault::Unknown,
            false => Fault::Failed(why),
        }
    })
}

fn fill(meter: &mut Meter, a: &[Val]) -> Outcome<Val> {
    let (mut text, mut arguments) = (Vec::new(), a[1..].iter());
    for piece in pieces(meter, &a[0])? {
        let part = match piece {
            Piece::Text(part) => part.to_vec(),
            Piece::Argument(how) => convert(how, arguments.next().unwrap_or(&Val::Unit))?,
        };
        meter.allocate(part.len())?;
        text.extend(part);
    }
    Ok(Val::string(text))
}

fn convert(how: Conversion, value: &Val) -> Outcome<Vec<u8>> {
    let has = |flag| how.flags.contains(&flag);
    let sign = |is_negative| match () {
        () if is_negative => "-",
        () if has(b'+') => "+",
        () if has(b' ') => " ",
        () => "",
    };
    let least = how.precision.unwrap_or(0);
    let (sign, text): (_, Vec<u8>) = match how.letter {
        b's' => ("", value.as_str()?.to_vec()),
        b'c' => ("", vec![value.as_char()?]),
        b'b' | b'B' => ("", value.as_bool()?.to_string().into()),
        b'x' => ("", format!("{:0least$x}", value.as_int()?).into()),
        b'X' => ("", format!("{:0least$X}", value.as_int()?).into()),
        b'o' => ("", format!("{:0least$o}", value.as_int()?).into()),
        b'f' | b'e' => (sign(value.as_float()? < 0.0), float(how, value.as_float()?.abs()).into()),
        _ => (
            sign(value.as_int()? < 0),
            format!("{:0least$}", value.as_int()?.unsigned_abs()).into(),
        ),
    };
    let padding = |byte| vec![byte; how.width.saturating_sub(sign.len() + text.len())];
    let takes_zeros = how.takes == "float" || how.takes == "int" && how.precision.is_none();
    Ok(match () {
        () if has(b'-') => [sign.as_bytes(), &text, &padding(b' ')].concat(),
        () if has(b'0') && takes_zeros => [sign.as_bytes(), &padding(b'0'), &text].concat(),
        () => [&padding(b' '), sign.as_bytes(), &text].concat(),
    })
}

fn float(how: Conversion, size: f64) -> String {
    let decimals = how.precision.unwrap_or(6);
    match format!("{size:.decimals$e}").split_once('e').filter(|_| how.letter == b'e') {
        Some((digits, power)) => format!("{digits}e{:+03}", power.parse::<i32>().unwrap_or(0)),
        None => format!("{size:.decimals$}").to_lowercase(),
    }
}
