//! A model's formulas in its author's own words.
//!
//! Reading keeps only where each location, jump and set begins. The few callers that want the text read it again.

use rustc_hash::FxHashMap;

use super::phaver::ends_location;
use super::reading::Reading;
use super::syntax::{Dialect, Kind, Parser, Passage};
use super::{Document, Format, Origin, Source, Span};
use crate::model::Use;

/// A location of one component. A formula that was left out is empty.
pub struct WrittenLocation {
    pub component: String,
    pub name: String,
    pub invariant: String,
    pub flow: String,
    pub jumps: Vec<WrittenJump>,
    /// The locations of the product in which the component is here.
    pub copies: Vec<usize>,
}

pub struct WrittenJump {
    pub label: Option<String>,
    pub guard: String,
    pub update: String,
    pub target: String,
}

/// The invariant and the flow, or the guard and the update.
type Formulas = [String; 2];

impl Document {
    /// `None` if the product has not been built, or a script has made an automaton differ from its text.
    #[doc(hidden)]
    pub fn written_locations(&self) -> Option<Vec<WrittenLocation>> {
        let origins = self.is_flat().then(|| self.origins())?.ok()?;
        let reading = Reading::new(self.limits);
        let in_xml = match self.format {
            Format::SpaceEx => Some(xml_formulas(origins.first()?.span.source())?),
            Format::Phaver => None,
        };
        let (mut locations, mut numbers) = (Vec::<WrittenLocation>::new(), FxHashMap::default());
        for Origin { component, location, jump, span, uses } in origins {
            let [first, second] = match &in_xml {
                Some(formulas) => formulas.get(&span.start())?.clone(),
                None if jump.is_some() => jump_formulas(&mut parser_at(&span, &reading))?,
                None => location_formulas(&mut parser_at(&span, &reading))?,
            };
            match (jump, uses) {
                (Some((label, target)), _) => {
                    let source: usize = *numbers.get(&location)?;
                    locations[source].jumps.push(WrittenJump { label, guard: first, update: second, target });
                }
                (None, Use::Locations(copies) | Use::Edges(copies)) => {
                    numbers.insert(location.clone(), locations.len());
                    let (name, jumps) = (location, Vec::new());
                    locations.push(WrittenLocation { component, name, invariant: first, flow: second, jumps, copies });
                }
            }
        }
        Some(locations)
    }

    #[doc(hidden)]
    pub fn has_set(&self, name: &str) -> bool {
        self.names.sets.contains_key(name)
    }

    /// Whether a script's query says what is unsafe in the game.
    #[doc(hidden)]
    pub fn solves_for_query(&self) -> bool {
        !self.has_set("safe") && !self.has_set("forbidden") && self.has_query
    }

    /// The text of a named set, if one statement gives all of it.
    #[doc(hidden)]
    pub fn written_set(&self, name: &str) -> Option<String> {
        let span = &self.names.sets.get(name)?.span;
        if self.format == Format::SpaceEx {
            let value = span.read_source().text()[span.start()..].split_once('=')?.1.trim_start();
            let text = match value.strip_prefix('"') {
                Some(quoted) => quoted.split('"').next(),
                None => value.split(['\n', '#']).next(),
            };
            return text.map(on_one_line);
        }
        let reading = Reading::new(self.limits);
        let mut parser = parser_at(span, &reading);
        text_until(&mut parser, |parser| matches!(parser.kind(), Kind::OpenBrace | Kind::Semicolon))?;
        braced(&mut parser)
    }
}

fn parser_at<'a>(span: &'a Span, reading: &'a Reading) -> Parser<'a> {
    Parser::new(
        Passage::part(span.read_source(), span.start()..span.read_source().text().len()),
        Dialect::Phaver,
        reading,
    )
}

/// The tokens before a place, with one blank for each gap or comment between them.
fn text_until(parser: &mut Parser, is_there: impl Fn(&Parser) -> bool) -> Option<String> {
    let (mut text, mut end) = (String::new(), parser.token().start);
    while !is_there(parser) {
        let token = Some(parser.advance()).filter(|token| token.kind != Kind::End && token.end > token.start)?;
        text.extend([if token.start > end { " " } else { "" }, parser.text(token)]);
        end = token.end;
    }
    Some(text)
}

fn braced(parser: &mut Parser) -> Option<String> {
    parser.eat(Kind::OpenBrace).then_some(())?;
    let text = text_until(parser, |parser| parser.kind() == Kind::CloseBrace);
    parser.advance();
    text
}

fn is_at_block(parser: &Parser, word: &str) -> bool {
    parser.at_word(word) && parser.peek().kind == Kind::OpenBrace
}

fn location_formulas(parser: &mut Parser) -> Option<Formulas> {
    (parser.eat(Kind::Name) && parser.eat(Kind::Colon)).then_some(())?;
    let invariant = match parser.eat_word("while") {
        true => text_until(parser, |parser| is_at_block(parser, "wait") || ends_location(parser))?,
        false => String::new(),
    };
    Some([invariant, if parser.eat_word("wait") { braced(parser)? } else { String::new() }])
}

fn jump_formulas(parser: &mut Parser) -> Option<Formulas> {
    parser.eat_word("when").then_some(())?;
    let is_at_label = |parser: &Parser| parser.at_word("sync") && parser.peek().kind == Kind::Name;
    let guard = text_until(parser, |parser| is_at_label(parser) || is_at_block(parser, "do"))?;
    text_until(parser, |parser| is_at_block(parser, "do") || parser.kind() == Kind::Semicolon)?;
    Some([guard, if parser.eat_word("do") { braced(parser)? } else { String::new() }])
}

fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The formulas of each location and transition, by where its span starts.
fn xml_formulas(source: &Source) -> Option<FxHashMap<usize, Formulas>> {
    let text = source.text().trim_start();
    let skipped = source.text().len() - text.len();
    let tree = roxmltree::Document::parse(text.trim_end().trim_end_matches('\x1a')).ok()?;
    let of_element = |node: roxmltree::Node| {
        let (start, children) = match node.tag_name().name() {
            "location" => (node.attribute_node("name")?.range_value().start, ["invariant", "flow"]),
            "transition" => (node.range().start, ["guard", "assignment"]),
            _ => return None,
        };
        let content = |name: &str| {
            let parts = node.children().filter(|child| child.tag_name().name() == name).flat_map(|it| it.children());
            on_one_line(&parts.filter(|part| part.is_text()).filter_map(|part| part.text()).collect::<String>())
        };
        Some((skipped + start, children.map(content)))
    };
    Some(tree.descendants().filter_map(of_element).collect())
}
