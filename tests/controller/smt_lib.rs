//! Certificates keep to SMT-LIB 2.6 and its logic QF_LRA, which solvers do not insist on.

use std::collections::HashMap;

use lha_synth::Solved;
use lha_synth::model::Outcomes;
use lha_synth::polyhedra::Poly;

use crate::support::*;

#[derive(Debug, PartialEq)]
enum Tree<'a> {
    Word(&'a str),
    List(Vec<Tree<'a>>),
}
use Tree::{List, Word};

fn parse(mut text: &str) -> Vec<Tree<'_>> {
    assert!(text.is_ascii());
    let mut open = vec![Vec::new()];
    while let Some(first) = text.chars().next() {
        let length = match first {
            ';' => text.find('\n').unwrap(),
            '"' | '|' => text[1..].find(first).unwrap() + 2,
            '(' | ')' | ' ' | '\n' => 1,
            _ => text.find(['(', ')', ' ', '\n']).unwrap(),
        };
        match first {
            ';' | ' ' | '\n' => {}
            '(' => open.push(Vec::new()),
            ')' => {
                let list = List(open.pop().unwrap());
                open.last_mut().unwrap().push(list);
            }
            _ => open.last_mut().unwrap().push(Word(&text[..length])),
        }
        text = &text[length..];
    }
    assert_eq!(open.len(), 1);
    open.remove(0)
}

fn is_numeral(tree: &Tree<'_>) -> bool {
    matches!(tree, Word(word) if word.bytes().all(|it| it.is_ascii_digit()) && (*word == "0" || !word.starts_with('0')))
}

fn is_integer(tree: &Tree<'_>) -> bool {
    is_numeral(tree) || matches!(tree, List(list) if matches!(&list[..], [Word("-"), it] if is_numeral(it)))
}

fn is_coefficient(tree: &Tree<'_>) -> bool {
    let is_quotient =
        |list: &[Tree<'_>]| matches!(list, [Word("/"), a, b] if is_integer(a) && is_numeral(b) && *b != Word("0"));
    is_integer(tree) || matches!(tree, List(list) if is_quotient(list))
}

/// A term's sort, and whether it is a declared constant once all definitions are expanded.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Sort {
    Bool,
    Real,
    Constant,
}

#[derive(Default)]
struct Scope<'a> {
    constants: HashMap<&'a str, Sort>,
    functions: HashMap<&'a str, (Vec<&'a str>, &'a Tree<'a>)>,
}

impl<'a> Scope<'a> {
    fn sort(&self, term: &Tree<'a>, bound: &HashMap<&'a str, Sort>) -> Result<Sort, String> {
        let (head, arguments) = match term {
            _ if is_coefficient(term) => return Ok(Sort::Real),
            Word("true" | "false") => return Ok(Sort::Bool),
            Word(name) => match bound.get(name).or(self.constants.get(name)) {
                Some(&sort) => return Ok(sort),
                None => (*name, &[][..]),
            },
            List(list) => match &list[..] {
                [Word(head), arguments @ ..] if !arguments.is_empty() => (*head, arguments),
                _ => return Err(format!("{term:?} is no term")),
            },
        };
        let sorts = arguments.iter().map(|it| self.sort(it, bound)).collect::<Result<Vec<_>, _>>()?;
        let (are_real, are_bool) = (!sorts.contains(&Sort::Bool), sorts.iter().all(|&sort| sort == Sort::Bool));
        match (head, &sorts[..]) {
            ("*", [_, Sort::Constant]) if is_coefficient(&arguments[0]) => Ok(Sort::Real),
            ("+" | "-", [_, _, ..]) if are_real => Ok(Sort::Real),
            ("=" | "<" | ">" | ">=", [_, _]) if are_real => Ok(Sort::Bool),
            ("and" | "or", [_, _, ..]) | ("not", [_]) if are_bool => Ok(Sort::Bool),
            ("ite", [Sort::Bool, a, b]) if *a != Sort::Bool && *b != Sort::Bool => Ok(Sort::Real),
            _ => match self.functions.get(head) {
                Some((parameters, body)) if parameters.len() == sorts.len() && are_real => {
                    self.sort(body, &parameters.iter().copied().zip(sorts).collect())
                }
                _ => Err(format!("{term:?} is not in QF_LRA")),
            },
        }
    }
}

fn check(text: &str) -> Result<(), String> {
    let commands = parse(text);
    let (mut scope, mut has_logic) = (Scope::default(), false);
    if commands[0] != List(vec![Word("set-option"), Word(":print-success"), Word("false")]) {
        return Err("the solver would print `success`".to_owned());
    }
    for command in &commands {
        let List(words) = command else { return Err(format!("{command:?} is no command")) };
        let is_fine = match &words[..] {
            [Word("set-option"), Word(":print-success" | ":produce-models"), Word("true" | "false")] => !has_logic,
            [Word("set-info"), Word(":smt-lib-version" | ":notes"), Word(value)] => !value.contains('\\'),
            [Word("set-logic"), Word("QF_LRA")] => !std::mem::replace(&mut has_logic, true),
            _ if !has_logic => false,
            [Word("declare-const"), Word(name), Word("Real")] => scope.constants.insert(name, Sort::Constant).is_none(),
            [Word("define-fun"), Word(name), List(parameters), Word("Bool" | "Real"), body] => {
                let parameters = parameters.iter().map(|parameter| match parameter {
                    List(pair) if pair[1..] == [Word("Real")] => {
                        if let Word(name) = pair[0] {
                            name
                        } else {
                            ""
                        }
                    }
                    _ => panic!("{parameter:?}"),
                });
                scope.functions.insert(name, (parameters.collect(), body)).is_none()
            }
            [Word("assert"), term] => scope.sort(term, &HashMap::new())? == Sort::Bool,
            [Word("echo"), Word(text)] => text.starts_with('"'),
            [Word("push" | "pop"), Word("1")] | [Word("check-sat")] => true,
            _ => false,
        };
        if !is_fine {
            return Err(format!("{command:?} is out of place"));
        }
    }
    Ok(())
}

#[test]
fn certificates_keep_to_the_standard() {
    let mut games = ["heater", "huge-numbers", "open-flow", "random-19", "choice"].map(named).to_vec();
    games.push(with_outcomes(&named("choice"), Outcomes::Adversarial));
    games.extend(known_games().into_iter().map(|game| game.1).take(count(0, usize::MAX)));
    for game in games {
        assert_eq!(check(Solved::from(&solved::<Poly>(&game)).certificate().unwrap().text()), Ok(()));
    }
}

#[test]
fn the_check_refuses_what_solvers_let_pass() {
    let script = |term: &str| {
        format!(
            "(set-option :print-success false) (set-logic QF_LRA) (declare-const x Real)
             (define-fun twice ((a Real)) Real (* 2 a)) (assert (> {term} 0))"
        )
    };
    assert_eq!(check(&script("(+ (* (/ (- 1) 2) x) (twice x))")), Ok(()));
    for term in ["(* (- (/ 1 2)) x)", "(* 2 (+ x 1))", "(twice (+ x 1))", "(twice 3)", "(let ((y x)) y)", "(* x x)"] {
        assert!(check(&script(term)).is_err(), "{term}");
    }
    assert!(check(include_str!("stored/first.smt2")).is_err());
}
