//! Small specs at random. A spec is made from a list of choices, and another from nearly the same list.

/// SplitMix64
pub struct Dice(pub u64);

impl Dice {
    pub fn roll(&mut self, sides: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % sides as u64) as usize
    }
}

pub struct Choices {
    all: Vec<usize>,
    next: usize,
    /// What the spec calls itself.
    name: &'static str,
}

pub type Grammar = fn(&mut Choices) -> String;

/// The definitions `old` and `new`.
pub fn pair(dice: &mut Dice, grammar: Grammar) -> String {
    let all = (0..200).map(|_| dice.roll(1 << 20)).collect();
    let mut choices = Choices { all, next: 0, name: "old" };
    let old = grammar(&mut choices);
    for _ in 0..=dice.roll(2) {
        choices.all[dice.roll(choices.next.min(200))] = dice.roll(1 << 20);
    }
    let new = grammar(&mut Choices { next: 0, name: "new", ..choices });
    format!("old = {old}\nnew = {new}\n")
}

impl Choices {
    fn number(&mut self, below: usize) -> usize {
        self.next += 1;
        self.all[(self.next - 1) % self.all.len()] % below
    }

    fn of(&mut self, words: &[&'static str]) -> &'static str {
        words[self.number(words.len())]
    }

    pub fn folder(&mut self) -> String {
        self.directory(1)
    }

    fn directory(&mut self, depth: usize) -> String {
        let fields = [self.field(depth), self.field(depth)];
        let fields = fields.iter().take(self.of(&["x", "xx", "xx"]).len()).zip(["p", "q"]);
        let fields: Vec<String> = fields.map(|(spec, name)| format!("{name} is {spec}")).collect();
        format!("dir {{ {} }}{}", fields.join("; "), self.of(&["", " only"]))
    }

    fn field(&mut self, depth: usize) -> String {
        let path = self.of(&[r#""a""#, r#""a""#, r#""b""#, r#""a/a""#, r#"nocase "A""#, r#"".h""#]);
        let pattern = self.of(&[
            r#"GL "*""#,
            r#"GL "a*""#,
            r#"RE "[ab]""#,
            r#"RE ".*""#,
            r#"GL "**/a""#,
            r#"GL "*/*""#,
        ]);
        let (entry, option) = (self.entry(depth), self.of(&["", " option", " option"]));
        match self.number(3) {
            0 => format!("[f :: {entry} | f <- matches {pattern}]"),
            _ => format!("{path} :: {entry}{option}"),
        }
    }

    fn entry(&mut self, depth: usize) -> String {
        let leaf = self.of(&["file", "file", "any", "any", "text", "absent", "link", "dir {}"]);
        let directory = (depth > 0).then(|| self.directory(depth - 1));
        match self.number(8) {
            0 | 1 => directory.unwrap_or(leaf.into()),
            2 => self.name.into(),
            _ => leaf.into(),
        }
    }

    pub fn conditions(&mut self) -> String {
        let [first, second] = [(); 2].map(|()| self.of(&["a", "b"]));
        let reader = self.of(&["file", "text"]);
        let condition = self.of(&[
            r#"i <> """#,
            r#"i = "a\n""#,
            r#"lines i <> []"#,
            r#"i <> "" && i <> "b""#,
            "true",
        ]);
        let guard = self.of(&["", r#", $f <> "a"$"#, r#", $f <> i$"#, ", $f_att.size > 0$"]);
        let source = self.of(&["$lines i$", r#"matches GL "*""#, r#"$["a"; "b"]$"#]);
        let (item, other) = (self.of(&["file", "any", "absent"]), self.of(&["any", "file option"]));
        format!(
            r#"dir {{ i is "{first}" :: {reader}; c is "{second}" :: {other} where ${condition}${}; d is [f :: {item} | f <- {source}{guard}] }}{}"#,
            self.of(&["", r#" else warn "w""#]),
            self.of(&["", " only"]),
        )
    }

    fn scalar(&mut self) -> String {
        let core = self.of(&[
            "int",
            "int",
            "float",
            "string",
            "bool",
            "_",
            r#"("x" | "1")"#,
            r#"("x")"#,
            "number_or_x",
        ]);
        format!("{core}{}", self.of(&["", "", "", " option", " option", " unique"]))
    }

    fn record(&mut self, [a, b]: [String; 2]) -> String {
        let b = if self.number(3) == 0 { String::new() } else { format!("; b : {b}") };
        format!("{{ a : {a}{b} }}{}", self.of(&["", " only"]))
    }

    fn data(&mut self, depth: usize) -> String {
        let scalar = self.scalar().replace(" unique", "");
        if depth == 0 {
            return scalar;
        }
        let parts = [self.data(depth - 1), self.data(0)];
        let record = self.record(parts.clone());
        match self.number(6) {
            0 => scalar,
            1 => format!("({}){} list", parts[0], self.of(&["", " unique"])),
            2 => format!("({}) map", parts[0]),
            _ => record,
        }
    }

    pub fn json(&mut self) -> String {
        format!("json ({})", self.data(2))
    }

    pub fn xml(&mut self) -> String {
        format!("xml ({})", self.data(2))
    }

    pub fn table(&mut self) -> String {
        let columns = [self.scalar(), self.scalar()];
        let options = [
            "",
            "",
            "",
            "strict = true",
            "strict = true",
            "header = false",
            r#"missing = ["x"]"#,
            r#"separator = ",""#,
        ];
        match (self.record(columns), self.of(&options)) {
            (record, "") => format!("csv ({record})"),
            (record, option) => format!("csv ({record}) with {{ {option} }}"),
        }
    }
}
