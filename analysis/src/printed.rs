//! OCaml types as text, with records broken over lines where they are too wide.

use syntax::with_stack;

const WIDTH: usize = 80;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Printed {
    Name(String),
    /// `t list`, `(r, m) cursor`
    Apply(Vec<Printed>, String),
    Record {
        fields: Vec<(String, Printed)>,
        is_cut: bool,
    },
    /// `(t as 'a)`
    Alias(Box<Printed>, String),
    Tuple(Vec<Printed>),
    Arrow(Box<Printed>, Box<Printed>),
    /// `A of t | B of u`
    Variants {
        cases: Vec<(String, Printed)>,
        is_cut: bool,
    },
}

impl Printed {
    pub fn name(name: impl Into<String>) -> Printed {
        Printed::Name(name.into())
    }

    pub fn apply(self, constructor: &str) -> Printed {
        Printed::Apply(vec![self], constructor.into())
    }

    pub fn mentions(&self, wanted: &str) -> bool {
        with_stack(|| match self {
            Printed::Name(name) => name == wanted,
            Printed::Apply(parts, _) | Printed::Tuple(parts) => {
                parts.iter().any(|part| part.mentions(wanted))
            }
            Printed::Record { fields: all, .. } | Printed::Variants { cases: all, .. } => {
                all.iter().any(|(_, ty)| ty.mentions(wanted))
            }
            Printed::Arrow(from, to) => from.mentions(wanted) || to.mentions(wanted),
            Printed::Alias(inner, _) => inner.mentions(wanted),
        })
    }

    /// `lead`, then the type.
    pub fn layout(&self, lead: &str) -> String {
        let mut text = lead.to_owned();
        self.write(&mut text, Some(0));
        text
    }

    /// How tightly the outermost operator binds.
    fn power(&self) -> u8 {
        match self {
            Printed::Variants { .. } => 0,
            Printed::Arrow(..) => 1,
            Printed::Tuple(_) => 2,
            _ => 3,
        }
    }

    /// In parentheses, unless it binds at least as tightly as `power`.
    fn write_operand(&self, power: u8, text: &mut String, indent: Option<usize>) {
        let is_loose = self.power() < power;
        text.extend(is_loose.then_some('('));
        self.write(text, indent);
        text.extend(is_loose.then_some(')'));
    }

    /// With no `indent`, on one line, giving up once it is certainly too wide.
    fn write(&self, text: &mut String, indent: Option<usize>) {
        if indent.is_none() && text.len() > 4 * WIDTH {
            return;
        }
        if indent.is_some() {
            let mut flat = String::new();
            self.write(&mut flat, None);
            let column = text.chars().rev().take(WIDTH).take_while(|&c| c != '\n').count();
            if column + flat.chars().count() <= WIDTH {
                return *text += &flat;
            }
        }
        with_stack(|| match self {
            Printed::Name(name) => *text += name,
            Printed::Apply(arguments, constructor) => {
                let (open, close) = if arguments.len() > 1 { ("(", ")") } else { ("", "") };
                for (index, argument) in arguments.iter().enumerate() {
                    *text += if index == 0 { open } else { ", " };
                    argument.write_operand(3, text, indent);
                }
                *text += &format!("{close} {constructor}");
            }
            Printed::Alias(inner, variable) => {
                text.push('(');
                inner.write(text, indent);
                *text += &format!(" as {variable})");
            }
            Printed::Tuple(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    *text += if index == 0 { "" } else { " * " };
                    part.write_operand(3, text, indent);
                }
            }
            Printed::Arrow(from, to) => {
                from.write_operand(2, text, indent);
                *text += " -> ";
                to.write_operand(1, text, indent);
            }
            Printed::Record { fields, is_cut } => write_record(fields, *is_cut, text, indent),
            Printed::Variants { cases, is_cut } => write_variants(cases, *is_cut, text, indent),
        });
    }
}

/// A space, or a new line at `indent`.
fn gap(indent: Option<usize>) -> String {
    indent.map_or(" ".into(), |n| format!("\n{:1$}", "", n.min(WIDTH)))
}

fn write_variants(
    cases: &[(String, Printed)],
    is_cut: bool,
    text: &mut String,
    indent: Option<usize>,
) {
    let inner = indent.map(|indent| indent + 2);
    if indent.is_some() {
        text.truncate(text.trim_end().len());
    }
    for (index, (name, ty)) in cases.iter().enumerate() {
        text.extend((index > 0 || indent.is_some()).then(|| gap(inner) + "| "));
        *text += &format!("{name} of ");
        ty.write_operand(3, text, inner);
    }
    text.extend(is_cut.then(|| gap(inner) + "| …"));
}

fn write_record(
    fields: &[(String, Printed)],
    is_cut: bool,
    text: &mut String,
    indent: Option<usize>,
) {
    let inner = indent.map(|indent| indent + 2);
    text.push('{');
    for (index, (name, ty)) in fields.iter().enumerate() {
        *text += &format!("{}{name} : ", gap(inner));
        ty.write(text, inner);
        text.extend((indent.is_some() || is_cut || index + 1 < fields.len()).then_some(';'));
    }
    text.extend(is_cut.then(|| gap(inner) + "…"));
    *text += &(gap(indent) + "}");
}
