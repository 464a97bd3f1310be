//! `--arg NAME=VALUE`

use filestore::Spec;

#[derive(clap::Args)]
pub struct Arguments {
    /// Give a parameter of the spec its value. May be repeated
    #[arg(long = "arg", value_name = "NAME=VALUE", value_parser = pair)]
    given: Vec<(String, String)>,
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, such as id=sub-01")?;
    Ok((name.into(), value.into()))
}

impl Arguments {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.given.iter().map(|it| it.0.as_str())
    }

    /// Those of them whose names pass a test.
    pub fn filtered(&self, test: impl Fn(&str) -> bool) -> Arguments {
        Arguments { given: self.given.iter().filter(|it| test(&it.0)).cloned().collect() }
    }

    /// A parameter may get no value.
    pub fn give_some(&self, mut spec: Spec) -> Result<Spec, String> {
        for (name, value) in &self.given {
            spec = spec.with_argument(name, value).map_err(|error| error.to_string())?;
            if self.names().filter(|other| other == name).count() > 1 {
                return Err(format!("--arg gives `{name}` twice"));
            }
        }
        Ok(spec)
    }

    /// Each parameter must get one value.
    pub fn give_to(&self, spec: Spec) -> Result<Spec, String> {
        let spec = self.give_some(spec)?;
        let missing = spec.parameters().filter(|name| self.names().all(|given| given != *name));
        let flags: Vec<_> = missing.map(|name| format!("--arg {name}=VALUE")).collect();
        match flags.is_empty() {
            true => Ok(spec),
            false => Err(format!("`{}` has parameters: add {}", spec.name(), flags.join(" "))),
        }
    }
}
