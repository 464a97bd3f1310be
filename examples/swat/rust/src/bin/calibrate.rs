//! Calibrates a SWAT model: tries every combination of some values of four parameters, and leaves
//! the best in the model. COMMAND runs SWAT and prints a score, such as the Nash–Sutcliffe efficiency.

use std::process::ExitCode;

use swat_studies::swat::swat_icb;
use swat_studies::{Outcome, numbers, simulate};

const USAGE: &str = "usage: calibrate DIR ALPHA_BF,… GW_DELAY,… SURLAG,… ESCO,… [COMMAND…]";

fn set(folder: &str, [alpha_bf, gw_delay, surlag, esco]: [f64; 4]) -> Outcome<()> {
    let mut model = swat_icb::load(folder)?;
    for aquifer in &mut model.rep.gws {
        aquifer.alpha_bf.value = alpha_bf;
        aquifer.gw_delay.value = gw_delay;
    }
    model.rep.bsn.surlag.value = surlag;
    for unit in &mut model.rep.hrus {
        unit.esco.value = esco;
    }
    Ok(swat_icb::store(folder, &model)?)
}

fn calibrate(arguments: &[String]) -> Outcome<()> {
    let [folder, alpha_bf, gw_delay, surlag, esco, command @ ..] = arguments else {
        return Err(USAGE.into());
    };
    let mut grid = vec![[0.0; 4]];
    for (axis, list) in [alpha_bf, gw_delay, surlag, esco].into_iter().enumerate() {
        let values = numbers(list)?;
        grid =
            grid.iter().flat_map(|point| values.iter().map(|it| with(*point, axis, *it))).collect();
    }
    if grid.len() > 1 && command.is_empty() {
        return Err(format!("to choose among several values, give a COMMAND\n{USAGE}").into());
    }
    let mut best = (f64::NEG_INFINITY, grid[0]);
    for point in grid {
        set(folder, point)?;
        if let Some(score) = simulate(folder, command)? {
            println!("{point:?} scores {score}");
            best = if score > best.0 { (score, point) } else { best };
        }
    }
    set(folder, best.1)?;
    println!("Stored {:?}", best.1);
    Ok(())
}

fn with(mut point: [f64; 4], axis: usize, value: f64) -> [f64; 4] {
    point[axis] = value;
    point
}

fn main() -> ExitCode {
    swat_studies::run(calibrate)
}
