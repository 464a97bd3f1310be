//! Times a typed load against a dynamic one. `tests/benches/typed` builds and runs it.

use std::hint::black_box;
use std::time::Instant;

use filestore::typed::{Cursor, Rep};

mod swat {
    include!(concat!(env!("OUT_DIR"), "/swat.rs"));
}

mod gtfs {
    include!(concat!(env!("OUT_DIR"), "/gtfs.rs"));
}

const RUNS: usize = 41;

/// In milliseconds, with the time to free the value, since a typed load frees the dynamic one.
fn time<T>(load: impl FnOnce() -> T) -> f64 {
    let started = Instant::now();
    drop(black_box(load()));
    started.elapsed().as_secs_f64() * 1e3
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The two take turns, and each goes first in every other round.
fn compare<R: Rep, M>(name: &str, cursor: &Cursor<R, M>) {
    let typed = || time(|| cursor.load_lenient().expect("nothing is unknown"));
    let dynamic = || time(|| cursor.untyped().load());
    let round = |index: usize| match index % 2 {
        0 => (typed(), dynamic()),
        _ => {
            let first = dynamic();
            (typed(), first)
        }
    };
    round(0);
    let rounds: Vec<_> = (0..RUNS).map(round).collect();
    println!(
        "{name}: typed {:.1} ms, dynamic {:.1} ms, ratio {:.2} (goal: at most 1.2)",
        median(rounds.iter().map(|it| it.0)),
        median(rounds.iter().map(|it| it.1)),
        median(rounds.iter().map(|it| it.0 / it.1)),
    );
}

fn main() {
    let mut folders = std::env::args().skip(1);
    let model = folders.next().expect("the folder of a SWAT model");
    compare("swatIP", &swat::swat_ip::cursor(&model));
    compare("swatICB", &swat::swat_icb::cursor(&model));
    compare("swatIn", &swat::swat_in::cursor(&model));
    if let Some(feed) = folders.next() {
        compare("feed", &gtfs::feed::cursor(feed));
    }
}
