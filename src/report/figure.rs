//! What all figures share: the canvas, framed panels with ticks, and the legend.

use super::markup::{Element, Px, tag};

pub(crate) const INK: &str = "#1f2933";
const FONT_SIZE: f64 = 13.0;
pub(crate) const LINE_HEIGHT: f64 = 22.0;

/// A place in pixels.
pub(crate) type Pixel = [f64; 2];

/// An SVG on white, so that it reads the same on any page.
pub(crate) fn canvas([width, height]: Pixel, title: &str) -> Element {
    tag("svg")
        .with("xmlns", "http://www.w3.org/2000/svg")
        .at([("width", width), ("height", height), ("font-size", FONT_SIZE)])
        .with("viewBox", format_args!("0 0 {} {}", Px(width), Px(height)))
        .with("font-family", "Helvetica, Arial, 'Liberation Sans', sans-serif")
        .with("fill", INK)
        .child(tag("title").text(title))
        .child(tag("rect").at([("width", width), ("height", height)]).with("fill", "#fff"))
}

/// Text whose `start`, `middle` or `end` is at a place.
pub(crate) fn label([x, y]: Pixel, anchor: &str, text: &str) -> Element {
    tag("text").at([("x", x), ("y", y)]).with("text-anchor", anchor).text(text)
}

/// About how wide a text is.
pub(crate) fn text_width(text: &str) -> f64 {
    let width = |letter: char| match letter {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | ' ' | ',' | '.' | '(' | ')' => 0.32,
        'A'..='Z' | 'm' | 'w' => 0.75,
        _ => 0.56,
    };
    FONT_SIZE * text.chars().map(width).sum::<f64>()
}

/// The text, without its middle if it is wider than `width`.
pub(crate) fn shortened(text: &str, width: f64) -> String {
    if text_width(text) <= width {
        return text.to_owned();
    }
    let letters: Vec<char> = text.chars().collect();
    let kept = ((letters.len() as f64 * width / text_width(text)) as usize / 2).saturating_sub(1);
    letters[..kept].iter().chain(&['…']).chain(&letters[letters.len() - kept..]).collect()
}

/// The `d` of a path through the places.
pub(crate) fn through(places: impl IntoIterator<Item = Pixel>) -> String {
    let step = |(at, [x, y]): (usize, Pixel)| format!("{}{} {}", if at == 0 { 'M' } else { 'L' }, Px(x), Px(y));
    places.into_iter().enumerate().map(step).collect()
}

pub(crate) fn stroke(path: &str, colour: &str, width: f64) -> Element {
    tag("path").with("d", path).with("fill", "none").with("stroke", colour).at([("stroke-width", width)])
}

pub(crate) fn moved([x, y]: Pixel, element: Element) -> Element {
    element.with("transform", format_args!("translate({} {})", Px(x), Px(y)))
}

/// An axis as it is drawn.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ruler {
    pub title: String,
    /// Each with its share of the way along the axis. A minor tick has no text.
    pub ticks: Vec<(f64, String)>,
}

impl Ruler {
    /// The room that it needs to the left of a panel.
    pub fn width(&self) -> f64 {
        40.0 + self.ticks.iter().map(|tick| text_width(&tick.1)).fold(0.0, f64::max)
    }
}

/// The rectangle of one panel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub corner: Pixel,
    pub size: Pixel,
}

impl Frame {
    /// The place that lies these shares of the way to the right and up.
    pub fn place(&self, [right, up]: [f64; 2]) -> Pixel {
        [self.corner[0] + right * self.size[0], self.corner[1] + (1.0 - up) * self.size[1]]
    }

    /// The border with its heading and its ticks. `labelled` says which of the two rulers get their text.
    pub fn draw(&self, heading: &str, [across, upward]: [&Ruler; 2], labelled: [bool; 2]) -> Element {
        let ([left, top], [right, bottom], [centre, middle]) =
            (self.place([0.0, 1.0]), self.place([1.0, 0.0]), self.place([0.5, 0.5]));
        let mut lines = through([[left, top], [right, top], [right, bottom], [left, bottom]]) + "Z";
        let heading = shortened(heading, self.size[0] / 1.08);
        let mut texts = vec![label([centre, top - 8.0], "middle", &heading).with("font-weight", "bold")];
        let length = |text: &str| if text.is_empty() { 2.5 } else { 5.0 };
        for (share, text) in &across.ticks {
            let x = self.place([*share, 0.0])[0];
            lines += &through([[x, bottom], [x, bottom + length(text)]]);
            // A number that sticks out far would run into the next panel's.
            let fits = (x - left).min(right - x) + 7.0 >= text_width(text) / 2.0;
            texts.extend((labelled[0] && fits && !text.is_empty()).then(|| label([x, bottom + 19.0], "middle", text)));
        }
        for (share, text) in &upward.ticks {
            let y = self.place([0.0, *share])[1];
            lines += &through([[left, y], [left - length(text), y]]);
            texts.extend((labelled[1] && !text.is_empty()).then(|| label([left - 8.0, y + 4.5], "end", text)));
        }
        if labelled[0] {
            texts.push(label([centre, bottom + 37.0], "middle", &shortened(&across.title, self.size[0])));
        }
        if labelled[1] {
            let at = [left - upward.width() + 18.0, middle];
            let title = label(at, "middle", &shortened(&upward.title, self.size[1] + 40.0));
            let turn = if upward.title.chars().count() > 1 { -90 } else { 0 };
            texts.push(title.with("transform", format_args!("rotate({turn} {} {})", Px(at[0]), Px(at[1]))));
        }
        tag("g").child(stroke(&lines, INK, 0.8)).children(texts)
    }
}

/// Samples, each drawn around the origin, with their names, in centred rows. Also returns the height that it takes.
pub(crate) fn legend(entries: Vec<(Element, String)>, width: f64, top: f64) -> (Element, f64) {
    let room = |name: &str| text_width(name) + 50.0;
    let total: f64 = entries.iter().map(|entry| room(&entry.1)).sum();
    // Rows of about equal length, so that no entry is left alone.
    let limit = width.min(total / (total / width).ceil() + 90.0);
    let mut rows: Vec<(f64, Vec<(Element, String)>)> = Vec::new();
    for entry in entries {
        match rows.last_mut() {
            Some((used, row)) if *used + room(&entry.1) <= limit => {
                *used += room(&entry.1);
                row.push(entry);
            }
            _ => rows.push((room(&entry.1), vec![entry])),
        }
    }
    let (mut legend, mut y) = (tag("g").with("class", "legend"), top + LINE_HEIGHT / 2.0);
    for (used, row) in rows {
        let mut x = (width - used) / 2.0 + 22.0;
        for (sample, name) in row {
            legend =
                legend.child(moved([x, y], tag("g").child(sample))).child(label([x + 17.0, y + 4.5], "start", &name));
            x += room(&name);
        }
        y += LINE_HEIGHT;
    }
    (legend, y - top - LINE_HEIGHT / 2.0)
}
