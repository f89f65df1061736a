//! Writing HTML and SVG. All text passes through here, so that none of it can become markup.

use std::fmt::{self, Display, Write};

/// Elements that are written without an end tag when they are empty. Any other would be left open in HTML.
const SELF_CLOSING: [&str; 5] = ["meta", "path", "rect", "circle", "input"];

/// An element with its contents, already escaped.
#[derive(Clone, Debug)]
#[must_use]
pub(crate) struct Element {
    name: &'static str,
    attributes: String,
    contents: String,
}

pub(crate) fn tag(name: &'static str) -> Element {
    Element { name, attributes: String::new(), contents: String::new() }
}

fn escape(out: &mut String, text: impl Display) {
    // XML has no way to write these.
    let is_unwritable = |letter| matches!(letter, '\0'..='\x08' | '\x0b'..' ' | '\u{fffe}' | '\u{ffff}');
    html_escape::encode_double_quoted_attribute_to_string(text.to_string().replace(is_unwritable, "\u{fffd}"), out);
}

impl Element {
    pub fn with(mut self, attribute: &'static str, value: impl Display) -> Self {
        let _ = write!(self.attributes, " {attribute}=\"");
        escape(&mut self.attributes, value);
        self.attributes.push('"');
        self
    }

    /// Sets attributes that are lengths.
    pub fn at<const N: usize>(self, lengths: [(&'static str, f64); N]) -> Self {
        lengths.into_iter().fold(self, |element, (attribute, length)| element.with(attribute, Px(length)))
    }

    pub fn text(mut self, text: impl Display) -> Self {
        escape(&mut self.contents, text);
        self
    }

    pub fn child(self, child: Element) -> Self {
        self.children([child])
    }

    pub fn children(mut self, children: impl IntoIterator<Item = Element>) -> Self {
        for child in children {
            let _ = write!(self.contents, "{child}");
        }
        self
    }
}

impl Display for Element {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, attributes, contents } = self;
        if contents.is_empty() && SELF_CLOSING.contains(name) {
            writeln!(out, "<{name}{attributes}/>")
        } else {
            write!(out, "<{name}{attributes}>{contents}</{name}>")
        }
    }
}

/// A length, to a hundredth of a pixel.
pub(crate) struct Px(pub f64);

impl Display for Px {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", (self.0 * 100.0).round() / 100.0 + 0.0)
    }
}

/// A `style` or `script` element with code of our own.
pub(crate) fn code(name: &'static str, code: &'static str) -> Element {
    Element { contents: code.to_owned(), ..tag(name) }
}

/// Data for a page's script. With no `<` in it, nothing can end the element or start a comment.
pub(crate) fn data(id: &'static str, value: &serde_json::Value) -> Element {
    let contents = value.to_string().replace('<', "\\u003c");
    Element { contents, ..tag("script").with("type", "application/json").with("id", id) }
}

/// A table of text under a row of headings.
pub(crate) fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Element {
    let head = tag("tr").children(headings.iter().map(|heading| tag("th").text(heading)));
    let row = |cells: Vec<String>| tag("tr").children(cells.iter().map(|cell| tag("td").text(cell)));
    tag("table").child(tag("thead").child(head)).child(tag("tbody").children(rows.into_iter().map(row)))
}

/// A whole page, which the browser is told not to let load anything.
pub(crate) fn page(title: &str, body: Element) -> String {
    let policy = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
    let head = tag("head").children([
        tag("meta").with("charset", "utf-8"),
        tag("meta").with("http-equiv", "Content-Security-Policy").with("content", policy),
        tag("meta").with("name", "viewport").with("content", "width=device-width, initial-scale=1"),
        tag("title").text(title),
        code("style", include_str!("page/style.css")),
    ]);
    format!("<!DOCTYPE html>\n{}\n", tag("html").with("lang", "en").children([head, body]))
}
