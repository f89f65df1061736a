//! XML elements with their places in the source.

use std::borrow::Cow;
use std::ops::Range;

use roxmltree::Node;

use crate::formats::limits::Limit;
use crate::formats::reading::{Reading, Result};
use crate::formats::syntax::{Passage, advice_on, is_typographic_quote};
use crate::formats::{Diagnostic, Source, Span, undecoded};

/// The XML parser compares each attribute with all before it. SpaceEx's elements have at most ten.
const MAX_ATTRIBUTES: usize = 64;

/// Elements that only the model editor uses.
const DRAWING: [&str; 7] = ["note", "labelposition", "middlepoint", "waypoints", "beforemiddle", "aftermiddle", "link"];

pub(crate) fn is_xml(source: &Source) -> bool {
    source.text().trim_start().starts_with('<')
}

pub(super) struct Tree<'a> {
    document: roxmltree::Document<'a>,
    source: &'a Source,
    /// The blanks before the declaration, which XML itself forbids.
    skipped: usize,
}

impl<'a> Tree<'a> {
    pub(super) fn parse(source: &'a Source, reading: &Reading) -> Result<Self> {
        check_shape(source, reading)?;
        let text = source.text().trim_start();
        let skipped = source.text().len() - text.len();
        match roxmltree::Document::parse(text.trim_end().trim_end_matches('\x1a')) {
            Ok(document) => {
                let tree = Self { document, source, skipped };
                tree.root().check_is_decoded()?;
                Ok(tree)
            }
            Err(error) => {
                let (position, message) = (error.pos(), error.to_string());
                let line: usize = text.split_inclusive('\n').take(position.row as usize - 1).map(str::len).sum();
                let column: usize = text[line..].chars().take(position.col as usize - 1).map(char::len_utf8).sum();
                let is_cut =
                    matches!(error, roxmltree::Error::UnexpectedEndOfStream | roxmltree::Error::UnclosedRootNode);
                let at = skipped + if is_cut { text.trim_end().len() } else { line + column };
                let cause = message.replace(&format!(" at {position}"), "");
                let error = Diagnostic::error(format!("malformed XML: {cause}")).at(&source.span(at..at + 1));
                let advice = source.text().get(at..).and_then(|rest| rest.chars().next()).and_then(advice_on);
                let quote = text[line..]
                    .lines()
                    .next()
                    .and_then(|row| row.chars().find(|&letter| is_typographic_quote(letter)));
                Err(if is_cut {
                    error
                } else if let Some(advice) = quote.and_then(advice_on).or(advice) {
                    error.with_help(advice)
                } else {
                    error.with_help("in a formula, `<` is written `&lt;` and `&` is written `&amp;`")
                })
            }
        }
    }

    pub(super) fn root(&self) -> Element<'_> {
        Element { node: self.document.root_element(), source: self.source, skipped: self.skipped }
    }
}

/// Refuses what would overflow the XML parser's stack, or take it more than linear time.
fn check_shape(source: &Source, reading: &Reading) -> Result<()> {
    let text = source.text();
    let mut at = 0;
    let mut depth = 0usize;
    let mut namespaces = 0;
    while let Some(start) = text[at..].find('<').map(|offset| at + offset) {
        let rest = &text[start..];
        let place = |error: Diagnostic| error.at(&source.span(start..start + 1));
        let past = |opening: usize, end: &str| {
            rest[opening..].find(end).map_or(rest.len(), |length| opening + length + end.len())
        };
        at = start
            + if rest.starts_with("<!--") {
                past(4, "-->")
            } else if rest.starts_with("<![CDATA[") {
                past(9, "]]>")
            } else if rest.starts_with("<?") {
                past(2, "?>")
            } else if rest.starts_with("<!") {
                let error =
                    Diagnostic::error("a document type declaration, and the XML entities in it, are not supported");
                return Err(place(error.with_help("remove it, and write out any entities")));
            } else {
                let (tag, attributes) = tag_at(rest);
                namespaces += if attributes > 0 { tag.matches("xmlns").count() } else { 0 };
                if attributes > MAX_ATTRIBUTES || namespaces > MAX_ATTRIBUTES && tag.contains("xmlns:") {
                    let message = format!("more than {MAX_ATTRIBUTES} attributes or name spaces are not supported");
                    return Err(place(Diagnostic::error(message)));
                }
                depth = if tag.starts_with("</") {
                    depth.saturating_sub(1)
                } else {
                    depth + usize::from(!tag.ends_with("/>"))
                };
                reading
                    .limits
                    .check(Limit::Nesting, depth, "the XML")
                    .and_then(|()| reading.spend(20))
                    .map_err(place)?;
                tag.len()
            };
    }
    Ok(())
}

/// The tag at the start of a text, and the number of its attributes.
fn tag_at(text: &str) -> (&str, usize) {
    let (mut quote, mut attributes) = (None, 0);
    for (at, byte) in text.bytes().enumerate() {
        match (quote, byte) {
            (None, b'>') => return (&text[..=at], attributes),
            (None, b'"' | b'\'') => (quote, attributes) = (Some(byte), attributes + 1),
            (Some(opening), _) if byte == opening => quote = None,
            _ => {}
        }
    }
    (text, attributes)
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    node: Node<'a, 'a>,
    source: &'a Source,
    skipped: usize,
}

/// The text inside an element.
pub(super) struct Content<'a> {
    pub(super) text: Cow<'a, str>,
    source: &'a Source,
    start: usize,
}

impl Content<'_> {
    pub(super) fn passage(&self) -> Passage<'_> {
        Passage::unescaped(self.source, self.start, &self.text)
    }

    /// The place of the text without the blanks around it.
    pub(super) fn span(&self) -> Span {
        let end = self.text.trim_end().len();
        self.passage().span(end - self.text.trim().len()..end)
    }
}

impl<'a> Element<'a> {
    pub(super) fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    fn place(self, range: Range<usize>) -> Span {
        self.source.span(self.skipped + range.start..self.skipped + range.end)
    }

    pub(super) fn span(self) -> Span {
        self.place(self.node.range())
    }

    pub(super) fn attribute(self, name: &str) -> Option<&'a str> {
        self.node.attribute(name)
    }

    fn check_is_decoded(self) -> Result<()> {
        let attributes = self.node.attributes().map(|it| (it.value(), it.range_value()));
        let texts = self.node.children().filter(Node::is_text).filter_map(|it| Some((it.text()?, it.range())));
        if let Some((_, range)) = attributes.chain(texts).find(|(text, _)| undecoded::is_in(text)) {
            return Err(undecoded::error_at(&self.place(range)));
        }
        self.all_children().filter(|child| !DRAWING.contains(&child.name())).try_for_each(Self::check_is_decoded)
    }

    /// The place of an attribute's value, or else of the element.
    pub(super) fn span_of(self, attribute: &str) -> Span {
        self.node.attribute_node(attribute).map_or_else(|| self.span(), |found| self.place(found.range_value()))
    }

    pub(super) fn error_in(self, attribute: &str, message: String) -> Diagnostic {
        Diagnostic::error(message).at(&self.span_of(attribute))
    }

    pub(super) fn required(self, name: &str) -> Result<&'a str> {
        let value = self.attribute(name).map(str::trim).filter(|value| !value.is_empty());
        value.ok_or_else(|| self.error_in(name, format!("`<{}>` needs the attribute `{name}`", self.name())))
    }

    /// The position among `values` of an attribute's value. A missing attribute has the first.
    pub(super) fn choice(self, name: &str, values: &[&str]) -> Result<usize> {
        let Some(value) = self.attribute(name) else { return Ok(0) };
        values.iter().position(|known| known.eq_ignore_ascii_case(value.trim())).ok_or_else(|| {
            let known = crate::formats::diagnostic::listed(values);
            self.error_in(name, format!("`{name}=\"{value}\"` is not supported"))
                .with_help(format!("it may be {known}"))
        })
    }

    /// Its children apart from drawing data. Any but the `known` ones would be lost, and so is an error.
    pub(super) fn children(self, known: &[&str]) -> Result<Vec<Self>> {
        let mut children = Vec::new();
        for child in self.all_children() {
            if known.contains(&child.name()) {
                children.push(child);
            } else if !DRAWING.contains(&child.name()) {
                let error = Diagnostic::error(format!("`<{}>` does not belong in `<{}>`", child.name(), self.name()));
                return Err(error.at(&child.span()).suggesting(child.name(), known));
            }
        }
        Ok(children)
    }

    pub(super) fn all_children(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    /// The content of each of the named children, if it is there and not blank.
    pub(super) fn contents<const N: usize>(self, names: [&str; N]) -> Result<[Option<Content<'a>>; N]> {
        let mut contents = [const { None }; N];
        for child in self.children(&names)? {
            let content = child.content()?;
            let slot = contents.iter_mut().zip(names).find(|(_, name)| *name == child.name());
            if let Some((slot, name)) = slot
                && !content.text.trim().is_empty()
                && slot.replace(content).is_some()
            {
                return Err(Diagnostic::error(format!("`<{}>` has a second `<{name}>`", self.name())).at(&child.span()));
            }
        }
        Ok(contents)
    }

    pub(super) fn content(self) -> Result<Content<'a>> {
        self.children(&[])?;
        let mut parts = self.node.children().filter(Node::is_text).filter_map(|node| node.text());
        let mut text = Cow::Borrowed(parts.next().unwrap_or_default());
        parts.for_each(|part| text.to_mut().push_str(part));
        let start = self.skipped + self.node.range().start;
        Ok(Content { text, source: self.source, start: start + tag_at(&self.source.text()[start..]).0.len() })
    }
}
