//! A study of land management: makes every application of fertilizer one of a given kind, and tries
//! some amounts of it, of which the last stays in the model. COMMAND runs SWAT and prints what is
//! studied, such as the organic nitrogen in the water.

use std::ops::Range;
use std::process::ExitCode;

use swat_studies::swat::{SwatILU, swat_ilu};
use swat_studies::{Outcome, numbers, simulate};

// The columns of a line of a management schedule.
const OPERATION: Range<usize> = 16..18;
const FERTILIZER: Range<usize> = 19..23;
const AMOUNT: Range<usize> = 31..43;
/// The operation that applies fertilizer.
const FERTILIZE: &[u8] = b" 3";
/// Which of the databases in `file.cio` lists the fertilizers.
const FERTILIZERS: usize = 3;

/// The skin delays the list of databases and each file in it, so both are loaded here.
fn fertilizer_number(model: &SwatILU, name: &str) -> Outcome<u16> {
    let databases = model.databases.load()?.rep;
    let database = databases.get(FERTILIZERS).ok_or("file.cio names no database of fertilizers")?;
    let text = database.load()?.rep.to_string();
    let row = text.lines().find(|row| row.split_whitespace().nth(1) == Some(name));
    let row = row.ok_or(format!("{} has no {name}", database.path().display()))?;
    Ok(row.split_whitespace().next().unwrap_or_default().parse()?)
}

/// Says how many applications there are.
fn fertilize(model: &mut SwatILU, fertilizer: u16, amount: f64) -> Outcome<usize> {
    let cells = [(FERTILIZER, format!("{fertilizer:4}")), (AMOUNT, format!("{amount:12.5}"))];
    if let Some((_, text)) = cells.iter().find(|(columns, text)| text.len() != columns.len()) {
        return Err(format!("{text} is too wide for its columns").into());
    }
    let mut count = 0;
    for line in model.mgts.iter_mut().flat_map(|unit| &mut unit.schedule) {
        if line.text.get(OPERATION) == Some(FERTILIZE) {
            let length = line.text.len().max(AMOUNT.end);
            line.text.resize(length, b' ');
            for (columns, text) in cells.clone() {
                line.text[columns].copy_from_slice(text.as_bytes());
            }
            count += 1;
        }
    }
    Ok(count)
}

fn study(arguments: &[String]) -> Outcome<()> {
    let [folder, name, amounts, command @ ..] = arguments else {
        return Err("usage: land_use DIR FERTILIZER KG_PER_HA,… [COMMAND…]".into());
    };
    for amount in numbers(amounts)? {
        let mut model = swat_ilu::load(folder)?;
        let fertilizer = fertilizer_number(&model.rep, name)?;
        let count = fertilize(&mut model.rep, fertilizer, amount)?;
        swat_ilu::store(folder, &model)?;
        let result = simulate(folder, command)?.map(|it| format!(": {it}")).unwrap_or_default();
        println!("{amount} kg/ha of {name} in {count} applications{result}");
    }
    Ok(())
}

fn main() -> ExitCode {
    swat_studies::run(study)
}
