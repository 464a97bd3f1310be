//! Quantities as people read them.

/// Why a result can be incomplete.
pub const UNCHECKED: &str = "it lies past a limit, or needs code that iforest cannot run";

/// `22 B`, `1.6 MB`, `86 kB`: in powers of ten, with two significant digits at least.
pub fn bytes(count: u64) -> String {
    let (mut value, mut unit) = (count as f64, "B");
    for larger in ["kB", "MB", "GB", "TB", "PB", "EB"] {
        if value >= 999.5 {
            (value, unit) = (value / 1e3, larger);
        }
    }
    format!("{value:.*} {unit}", usize::from(unit != "B" && value < 9.95))
}

#[cfg(test)]
mod tests {
    #[test]
    fn sizes_are_rounded_to_a_unit() {
        let sizes = [0, 999, 1_000, 85_551, 999_600, 1_561_056, u64::MAX].map(super::bytes);
        assert_eq!(sizes, ["0 B", "999 B", "1.0 kB", "86 kB", "1.0 MB", "1.6 MB", "18 EB"]);
    }
}
