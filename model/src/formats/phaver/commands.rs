//! Reading what follows the dot in `X.command(…)`.

use super::located::{asks_for_locations, read_located};
use super::words::{COMMANDS, is_affine_command, truth};
use crate::formats::entries::Entries;
use crate::formats::reading::Result;
use crate::formats::scope::GlobalScope;
use crate::formats::script::{Action, Interpreter, Mention};
use crate::formats::stated::Stated;
use crate::formats::syntax::{Kind, Parser};
use crate::formats::{Diagnostic, Span};

/// The `A.{ … }` or `X.command` in a definition of `result`.
pub(super) fn read_set_expression(
    parser: &mut Parser,
    script: &mut Interpreter,
    result: &str,
    subject: Mention,
    start: usize,
) -> Result<()> {
    if parser.kind() == Kind::OpenBrace {
        let system = script.names.system(subject)?.clone();
        let variables = system.variables(parser.reading)?;
        parser.reading.spend(variables.len())?;
        let scope = GlobalScope::new(variables.iter().map(String::as_str), &script.names.constants);
        if asks_for_locations(parser) {
            let logic = read_located(parser, &system.composition, &scope.locating(&system.composition))?;
            let span = parser.span_since(start);
            let states = Stated::of_logic(logic, &system.composition, &span, parser.reading)?;
            return script.define_states(result, subject, states, Vec::new(), &span);
        }
        let entries = Entries::read_braced(parser, &scope)?;
        let patterns = entries.patterns();
        let span = parser.span_since(start);
        let states = Stated::of_entries(entries, &system.composition, &span, parser.reading)?;
        return script.define_states(result, subject, states, patterns, &span);
    }
    let (command, command_span) = parser.name("`{` or a command")?;
    let mut arguments = Vec::new();
    if command == "is_reachable"
        || command == "is_reachable_fb"
        || command == "reachable" && parser.kind() == Kind::Open
    {
        arguments = read_names(parser, Some(1))?;
    } else if is_affine_command(command) {
        skip_arguments(parser)?;
    }
    let argument = arguments.first().map(|(name, span)| (*name, span));
    let span = &parser.span_since(start);
    // `is_reachable_fb` differs from `is_reachable` only in how it partitions.
    if is_affine_command(command) && argument.is_none() {
        script.emit(Action::Unsupported { name: command.to_owned(), gives_set: true }, span);
    }
    match (command, argument) {
        ("reachable", from) => script.reachable(result, subject, from, span),
        (_, Some(target)) => script.is_reachable(result, subject, target, span),
        ("initial_states", _) => script.initial_states(result, subject, span),
        ("get_invariants", _) => script.invariants(result, subject, span),
        ("loc_union", _) => script.merge_locations(result, subject, false, span),
        ("loc_intersection", _) => script.merge_locations(result, subject, true, span),
        _ if is_affine_command(command) => script.define_unsupported(result, subject, span),
        _ => Err(misused(command, &command_span, "gives no result to assign")),
    }
}

/// A command that stands alone.
pub(super) fn read_command(
    parser: &mut Parser,
    script: &mut Interpreter,
    subject: Mention,
    start: usize,
) -> Result<()> {
    let (command, command_span) = parser.name("a command")?;
    let count = match command {
        "print" => return read_print(parser, script, subject, start),
        "is_empty" | "reverse" => Some(0),
        "intersection_assign" | "difference_assign" | "contains" | "is_intersecting" => Some(1),
        "initial_states" | "invariant_assign" | "add_label" => Some(1),
        "rename" => Some(2),
        "project_to" | "remove" => None,
        _ if is_affine_command(command) => {
            script.names.check_object(subject)?;
            skip_arguments(parser)?;
            script.emit(Action::Unsupported { name: command.to_owned(), gives_set: false }, &parser.span_since(start));
            return Ok(());
        }
        _ => return Err(misused(command, &command_span, "gives a set, which must be assigned to a name")),
    };
    let names = if count == Some(0) { Vec::new() } else { read_names(parser, count)? };
    let arguments: Vec<Mention> = names.iter().map(|(name, span)| (*name, span)).collect();
    let span = &parser.span_since(start);
    match command {
        "is_empty" => script.is_empty(subject, span),
        "reverse" => script.reverse(subject, span),
        "intersection_assign" => script.cut(subject, arguments[0], false, span),
        "difference_assign" => script.cut(subject, arguments[0], true, span),
        "contains" => script.compare(subject, arguments[0], true, span),
        "is_intersecting" => script.compare(subject, arguments[0], false, span),
        "initial_states" => script.assign_initial(subject, arguments[0], span),
        "invariant_assign" => script.assign_invariants(subject, arguments[0], span),
        "add_label" => script.add_label(subject, arguments[0].0),
        "rename" => script.rename(subject, arguments[0], arguments[1], span),
        _ => script.project(subject, &arguments, command == "project_to", span),
    }
}

/// The `(S, flag)` after `get_parameters`.
pub(super) fn read_parameter_query(parser: &mut Parser, script: &mut Interpreter, start: usize) -> Result<()> {
    let names = read_names(parser, Some(2))?;
    let in_any = truth(names[1].0).ok_or_else(|| Diagnostic::error("expected `true` or `false`").at(&names[1].1))?;
    script.parameters((names[0].0, &names[0].1), in_any, &parser.span_since(start))
}

fn read_print(parser: &mut Parser, script: &mut Interpreter, subject: Mention, start: usize) -> Result<()> {
    let (mut file, mut format) = (None, 0);
    if parser.eat(Kind::Open) {
        file = Some(parser.string()?);
        if parser.eat(Kind::Comma) {
            let token = parser.expect(Kind::Number, "the number of a format")?;
            let known = parser.text(token).parse().ok().filter(|&format: &u8| format <= 2);
            format = known.ok_or_else(|| parser.error(token.range(), "the formats of `print` are 0, 1 and 2"))?;
        }
        parser.expect(Kind::Close, "`)`")?;
    }
    script.print(subject, file, format, &parser.span_since(start))
}

/// `(a, b, …)`, with `count` names or else at least one.
fn read_names<'a>(parser: &mut Parser<'a>, count: Option<usize>) -> Result<Vec<(&'a str, Span)>> {
    parser.expect(Kind::Open, "`(`")?;
    let mut names = vec![parser.name("a name")?];
    while count.map_or(parser.kind() == Kind::Comma, |count| names.len() < count) {
        parser.expect(Kind::Comma, "`,`")?;
        names.push(parser.name("a name")?);
    }
    parser.expect(Kind::Close, "`)`").map(|_| names)
}

fn skip_arguments(parser: &mut Parser) -> Result<()> {
    let mut depth = usize::from(parser.eat(Kind::Open));
    while depth > 0 {
        match parser.kind() {
            Kind::Open => depth += 1,
            Kind::Close => depth -= 1,
            Kind::Semicolon | Kind::End | Kind::Invalid => return Err(parser.unexpected("`)`")),
            _ => {}
        }
        parser.advance();
    }
    Ok(())
}

fn misused(command: &str, span: &Span, fault: &str) -> Diagnostic {
    if COMMANDS.contains(&command) {
        return Diagnostic::error(format!("`{command}` {fault}")).at(span);
    }
    Diagnostic::error(format!("there is no command `{command}`")).at(span).suggesting(command, COMMANDS)
}
