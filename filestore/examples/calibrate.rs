//! One step of calibrating a SWAT model: sets ALPHA_BF and GW_DELAY in every `.gw` file.
//!
//! `cargo run -p iforest-filestore --example calibrate -- SPEC DIR ALPHA_BF GW_DELAY`

use std::error::Error;
use std::process::ExitCode;

use filestore::Spec;

fn calibrate(arguments: &[String]) -> Result<(), Box<dyn Error>> {
    let [spec, folder, alpha_bf, gw_delay] = arguments else {
        return Err("usage: calibrate examples/swat/swat.forest DIR ALPHA_BF GW_DELAY".into());
    };
    let model = Spec::open(spec, "swatICB")?.cursor(folder);
    let mut loaded = model.load();
    if let Some(error) = loaded.metadata.all_errors().first() {
        return Err(error.to_string().into());
    }
    loaded.value.set("gws[].alpha_bf.value", alpha_bf.parse::<f64>()?)?;
    loaded.value.set("gws[].gw_delay.value", gw_delay.parse::<f64>()?)?;

    let manifest = model.manifest(&loaded);
    manifest.apply()?;
    println!("Changed {} files", manifest.changes().len());
    Ok(())
}

fn main() -> ExitCode {
    let outcome = calibrate(&std::env::args().skip(1).collect::<Vec<_>>());
    outcome
        .inspect_err(|error| eprintln!("{error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
