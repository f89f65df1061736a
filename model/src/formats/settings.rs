//! The settings that a model's files state, such as `period: 1;`.

use super::reading::Result;
use super::scope::{Constants, GlobalScope};
use super::syntax::{FormulaReader, Kind, Parser, Role};
use super::{Diagnostic, Flag, Span};

pub(crate) const SETTING_KEYS: [&str; 7] =
    ["period", "sensor", "delay", "dwell", "deadline", "commands_per_tick", "prefer"];

/// A setting as the flag that gives it, with its constants worked out.
#[derive(Clone, Debug)]
pub struct StatedSetting {
    pub(super) key: &'static str,
    pub(super) value: String,
    pub span: Span,
}

impl StatedSetting {
    pub fn flag(&self) -> Flag {
        Flag { name: format!("--{}", self.key.replace('_', "-")), value: Some(self.value.clone()) }
    }

    /// The variable, if it is the error of a sensor.
    pub fn sensor(&self) -> Option<&str> {
        self.value.split('=').next().filter(|_| self.key == "sensor")
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct StatedSettings(pub Vec<StatedSetting>);

impl StatedSettings {
    /// Reads the value of one of the [keys](SETTING_KEYS).
    pub(super) fn read(&mut self, key: &str, parser: &mut Parser, constants: &Constants) -> Result<()> {
        let (start, scope) = (parser.token().start, GlobalScope::new([], constants));
        let number =
            |parser: &mut Parser| FormulaReader::new(parser, &scope, Role::State).constant().map(|it| it.to_rational());
        let is_word = |word: &str| parser.at_word(word) && !constants.contains_key(word);
        let mut values = Vec::new();
        match key {
            "deadline" if is_word("least") => values.push(parser.name("")?.0.to_owned()),
            "commands_per_tick" if is_word("all") => values.push(parser.name("")?.0.to_owned()),
            "prefer" => {
                while !matches!(parser.kind(), Kind::Semicolon | Kind::End) {
                    parser.advance();
                }
                values.push(parser.slice(parser.since(start)).to_owned());
            }
            "delay" => {
                let least = number(parser)?;
                let most =
                    if parser.eat(Kind::Range) || parser.eat(Kind::Comma) { number(parser)? } else { least.clone() };
                values.push(format!("{least},{most}"));
            }
            "sensor" => {
                let mut names = Vec::new();
                while values.is_empty() && names.is_empty() || parser.eat(Kind::Comma) {
                    names.push(parser.name("the name of a variable")?.0);
                    if parser.kind() != Kind::Comma {
                        parser.expect(Kind::Is, "`=` and the error")?;
                        let error = number(parser)?;
                        values.extend(names.drain(..).map(|name| format!("{name}={error}")));
                    }
                }
            }
            _ => values.push(number(parser)?.to_string()),
        }
        let key = SETTING_KEYS.into_iter().find(|known| *known == key).expect("it is one of them");
        values.into_iter().try_for_each(|value| self.add(StatedSetting { key, value, span: parser.span_since(start) }))
    }

    fn add(&mut self, setting: StatedSetting) -> Result<()> {
        match self.0.iter().find(|it| it.key == setting.key && it.sensor() == setting.sensor()) {
            None => self.0.push(setting),
            Some(earlier) if earlier.value == setting.value => {}
            Some(earlier) => {
                let error = Diagnostic::error(format!("`{}` is stated twice, with different values", setting.key));
                return Err(error.at(&setting.span).with_help(format!("it is first stated at {}", earlier.span)));
            }
        }
        Ok(())
    }

    /// The set that the controller is to prefer.
    pub(crate) fn preferred(&self) -> Option<&str> {
        self.0.iter().find(|it| it.key == "prefer").map(|it| it.value.trim())
    }
}
