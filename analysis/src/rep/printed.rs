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
            Printed::Apply(parts, _) => parts.iter().any(|part| part.mentions(wanted)),
            Printed::Record { fields, .. } => fields.iter().any(|(_, ty)| ty.mentions(wanted)),
            Printed::Alias(inner, _) => inner.mentions(wanted),
        })
    }

    /// `lead`, then the type.
    pub fn layout(&self, lead: &str) -> String {
        let mut text = lead.to_owned();
        self.write(&mut text, Some(0));
        text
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
                    argument.write(text, indent);
                }
                *text += &format!("{close} {constructor}");
            }
            Printed::Alias(inner, variable) => {
                text.push('(');
                inner.write(text, indent);
                *text += &format!(" as {variable})");
            }
            Printed::Record { fields, is_cut } => write_record(fields, *is_cut, text, indent),
        });
    }
}

fn write_record(
    fields: &[(String, Printed)],
    is_cut: bool,
    text: &mut String,
    indent: Option<usize>,
) {
    let gap =
        |indent: Option<usize>| indent.map_or(" ".into(), |n| format!("\n{:1$}", "", n.min(WIDTH)));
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
