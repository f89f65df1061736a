//! Reading the top level of a PHAVer file.

use super::automaton::read_automaton;
use super::commands::{read_command, read_parameter_query, read_set_expression};
use super::declarations::read_labels;
use super::families::written_out;
use super::words::{APPROXIMATIONS, FIX_UNMENTIONED, TIME_ELAPSE, is_setting, truth};
use crate::formats::diagnostic::is_near;
use crate::formats::goal_names::objective_named;
use crate::formats::options::outcomes_named;
use crate::formats::reading::{Reading, Result};
use crate::formats::scope::GlobalScope;
use crate::formats::script::{Action, Interpreter, Names};
use crate::formats::settings::SETTING_KEYS;
use crate::formats::slips::{Slip, SlipKind};
use crate::formats::syntax::{Dialect, FormulaReader, Kind, Parser, Passage, Role};
use crate::formats::{Diagnostic, Format, Source, Span};
use crate::model::Outcomes;

/// Reads a file into the name space that earlier files have left.
///
/// Beside a SpaceEx model, a bracket may be part of a location's name, and is an index only in a text with a range.
pub(crate) fn read_statements(
    source: &Source,
    script: &mut Interpreter,
    reading: &Reading,
    format: Format,
) -> Result<()> {
    let Names { constants, overrides, shorthands, .. } = &mut script.names;
    let given = |name: &str| overrides.get(name).map(|(value, _)| value.clone());
    let source = &match format == Format::Phaver || source.text().contains("..") {
        true => written_out(source, constants, &given, shorthands, reading)?,
        false => source.clone(),
    };
    let mut parser = Parser::new(Passage::whole(source), Dialect::Phaver, reading);
    while parser.kind() != Kind::End {
        let start = parser.token().start;
        let outcome = read_statement(&mut parser, script);
        parser.place(start, outcome)?;
    }
    Ok(())
}

fn read_statement(parser: &mut Parser, script: &mut Interpreter) -> Result<()> {
    let start = parser.token().start;
    let (name, span) = parser.name("an automaton, a definition or a command")?;
    match (name, parser.kind()) {
        ("automaton", _) => {
            let system =
                read_automaton(parser, &script.names.constants, &mut script.names.shorthands, script.keep_unmentioned)?;
            script.define_automaton(system);
            return Ok(());
        }
        (_, Kind::Becomes) => {
            parser.advance();
            let scope = GlobalScope::new([], &script.names.constants);
            let value = FormulaReader::new(parser, &scope, Role::State).constant()?;
            script.names.define_constant(name, value);
        }
        (_, Kind::Is) => {
            parser.advance();
            let earlier = script.names.sets.get(name).cloned();
            read_definition(parser, script, (name, &span), start)?;
            if let Some(earlier) = earlier {
                script.names.note_replacement(name, &earlier, parser.span_since(start));
            }
        }
        (_, Kind::Dot) => {
            parser.advance();
            read_command(parser, script, (name, &span), start)?;
        }
        ("controllable", Kind::Colon) => {
            parser.advance();
            let labels = if parser.kind() == Kind::Semicolon { Vec::new() } else { read_labels(parser)? };
            let placed = labels.into_iter().map(|(label, token)| (label, parser.span(token.range())));
            script.names.controllable.get_or_insert_default().extend(placed);
        }
        ("outcomes", Kind::Colon) => {
            parser.advance();
            let (word, span) = parser.name("`chosen` or `adversarial`")?;
            let outcomes = outcomes_named(word).map_err(|error| error.at(&span))?;
            if script.names.outcomes.replace(outcomes).is_some_and(|earlier| earlier != outcomes) {
                parser.reading.report(restated(name, &span).easing(outcomes == Outcomes::Chosen));
            }
        }
        ("objective", Kind::Colon) => {
            parser.advance();
            let (word, span) = parser.name("`safety`, `reach`, `stay` or `recur`")?;
            let objective = objective_named(word).map_err(|error| error.at(&span))?;
            if script
                .names
                .objective
                .replace((objective, span.clone()))
                .is_some_and(|(earlier, _)| earlier != objective)
            {
                parser.reading.report(restated(name, &span));
            }
        }
        (_, Kind::Colon) if SETTING_KEYS.contains(&name) => {
            parser.advance();
            script.names.settings.read(name, parser, &script.names.constants)?;
        }
        ("meant", Kind::Colon) => {
            parser.advance();
            script.names.meant.read(parser)?;
        }
        ("echo", _) => {
            let text = parser.string()?;
            script.emit(Action::Echo { text }, &parser.span_since(start));
        }
        ("who", _) => script.who(&span)?,
        ("get_parameters", Kind::Open) => read_parameter_query(parser, script, start)?,
        _ => {
            let error = parser.unexpected(&format!("`:=`, `=` or `.` after `{name}`"));
            let keywords = ["automaton", "controllable", "outcomes", "objective", "meant", "echo"];
            let meant = keywords.into_iter().chain(SETTING_KEYS).chain(["define"]).find(|word| is_near(name, word));
            return Err(meant
                .into_iter()
                .fold(error, |error, word| error.with_help(format!("is `{name}` meant to be `{word}`?"))));
        }
    }
    parser.expect(Kind::Semicolon, "`;`").map(drop)
}

fn restated(keyword: &str, span: &Span) -> Slip {
    let message = format!("`{keyword}` is stated twice, with different values");
    Slip::new(SlipKind::Replaced, keyword, span, message).with_help("only the last counts; remove the wrong one")
}

/// What follows `name =`.
fn read_definition(parser: &mut Parser, script: &mut Interpreter, target: (&str, &Span), start: usize) -> Result<()> {
    let (name, span) = target;
    let is_object = parser.kind() == Kind::Name && script.names.has_object(parser.text(parser.token()));
    if name == "objective" && !is_object {
        return Err(Diagnostic::error("the objective is stated as `objective: reach;`").at(span));
    }
    if SETTING_KEYS.contains(&name) && !is_object {
        return Err(Diagnostic::error(format!("this setting is stated with a colon, as `{name}: …;`")).at(span));
    }
    if name == "meant" && !is_object {
        return Err(Diagnostic::error("what is meant is stated as `meant: dead_jump(fail);`").at(span));
    }
    if !is_object && (is_setting(name) || parser.kind() != Kind::Name || truth(parser.text(parser.token())).is_some()) {
        return read_setting(parser, script, target, start);
    }
    if name == "controllable" && !is_object {
        return Err(Diagnostic::error("the controller's labels are listed as `controllable: a, b;`").at(span));
    }
    let first = parser.name("the name of an automaton or a set")?;
    if parser.eat(Kind::Dot) {
        return read_set_expression(parser, script, name, (first.0, &first.1), start);
    } else if parser.kind() != Kind::And {
        return script.names.copy(name, (first.0, &first.1));
    }
    let mut operands = vec![first];
    while parser.eat(Kind::And) {
        operands.push(parser.name("the name of an automaton")?);
    }
    script.compose(name, &operands, parser.span_since(start))
}

fn read_setting(
    parser: &mut Parser,
    script: &mut Interpreter,
    (name, span): (&str, &Span),
    start: usize,
) -> Result<()> {
    if !is_setting(name) {
        let error = Diagnostic::error(format!("there is no setting `{name}`")).at(span);
        if let Some(meant) = TIME_ELAPSE.into_iter().chain([FIX_UNMENTIONED]).find(|word| is_near(name, word)) {
            return Err(error.suggesting(name, [meant]));
        } else if name.contains(char::is_lowercase) || !name.contains('_') {
            return Err(error.with_help(format!(
                "a constant is defined as `{name} := …;`, and a set as `{name} = automaton.{{ … }};`"
            )));
        }
        parser
            .reading
            .warn(Diagnostic::warning(format!("the setting `{name}` is unknown, and has no effect")).at(span));
    }
    let first = parser.token();
    let word = parser.text(first);
    if first.kind == Kind::Text || first.kind == Kind::Name && !script.names.constants.contains_key(word) {
        parser.advance();
    } else {
        FormulaReader::new(parser, &GlobalScope::new([], &script.names.constants), Role::State).constant()?;
    }
    let (value, statement) = (parser.slice(parser.since(first.start)), parser.span_since(start));
    let switch = || truth(value).ok_or_else(|| parser.error(first.range(), format!("`{name}` is `true` or `false`")));
    if name == FIX_UNMENTIONED {
        script.keep_unmentioned = switch()?;
    } else if TIME_ELAPSE.contains(&name) {
        script.time_stopped = (!switch()?).then(|| statement.clone());
    } else if APPROXIMATIONS.contains(&name) && value != "0" && truth(value) != Some(false) {
        script.emit(Action::Approximation { name: name.to_owned() }, &statement);
    }
    Ok(())
}
