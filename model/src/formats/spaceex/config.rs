//! The `key = value` lines of a cfg file.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::formats::goal_names::is_goal_name;
use crate::formats::reading::{Reading, Result};
use crate::formats::settings::SETTING_KEYS;
use crate::formats::slips::{Slip, SlipKind, resembled_demand};
use crate::formats::syntax::{Passage, advice_on, is_typographic_quote};
use crate::formats::{Diagnostic, LoadOptions, Source, Span, undecoded};

const MEANINGFUL: [&str; 10] =
    ["system", "initially", "forbidden", "safe", "controllable", "controls", "outcomes", "objective", "goal", "meant"];

fn meaningful() -> impl Iterator<Item = &'static str> {
    MEANINGFUL.into_iter().chain(SETTING_KEYS)
}

/// Keys that steer SpaceEx's own analysis or output, by how they begin. Exact answers do not depend on them.
const IGNORED: [&str; 15] = [
    "abs-err",
    "additional-options",
    "clustering",
    "directions",
    "flowpipe-",
    "intersection-",
    "iter-max",
    "minbrak",
    "ode-",
    "output-",
    "rel-err",
    "sampling-time",
    "set-aggregation",
    "simu-",
    "verbosity",
];

fn is_ignored(key: &str) -> bool {
    IGNORED.iter().any(|stem| key.starts_with(stem))
}

/// Whether a text is a SpaceEx cfg, rather than a PHAVer script with the same extension.
pub(crate) fn is_config(source: &Source, beside_xml: bool) -> bool {
    let lines = || source.text().lines().map(|line| line.split('#').next().unwrap_or_default().trim());
    let is_telling = |line: &str| {
        line.split_once('=').is_some_and(|(key, value)| {
            let is_quoted = meaningful().any(|it| it == key.trim()) && value.trim_start().starts_with('"');
            is_quoted || key.trim() == "initially"
        })
    };
    let has_statements = lines().any(|line| line.ends_with(';') || line.starts_with("//"));
    let starts_with_key =
        lines().find(|line| !line.is_empty()).is_some_and(|line| !line.starts_with("/*") && line.contains('='));
    if has_statements {
        beside_xml && lines().any(is_telling)
    } else {
        beside_xml || starts_with_key && lines().any(is_telling)
    }
}

pub(super) struct Entry<'a> {
    source: &'a Source,
    key: Range<usize>,
    value: Range<usize>,
}

impl<'a> Entry<'a> {
    fn key(&self) -> String {
        self.source.text()[self.key.clone()].to_lowercase()
    }

    pub(super) fn key_span(&self) -> Span {
        self.source.span(self.key.clone())
    }

    pub(super) fn passage(&self) -> Passage<'a> {
        Passage::part(self.source, self.value.clone())
    }

    pub(super) fn text(&self) -> &'a str {
        self.passage().text.trim()
    }

    pub(super) fn span(&self) -> Span {
        self.source.span(self.value.clone())
    }

    /// The items of a list with commas.
    pub(super) fn items(&self) -> Vec<(String, Span)> {
        let passage = self.passage();
        let mut start = 0;
        let mut items = Vec::new();
        for part in passage.text.split(',') {
            let (item, end) = (part.trim(), start + part.trim_end().len());
            items.extend((!item.is_empty()).then(|| (item.to_owned(), passage.span(end - item.len()..end))));
            start += part.len() + 1;
        }
        items
    }
}

pub(super) struct Config<'a>(Vec<Entry<'a>>);

impl<'a> Config<'a> {
    pub(super) fn read(sources: &[&'a Source], options: &LoadOptions, reading: &Reading) -> Result<Self> {
        let mut entries = Vec::new();
        let (mut horizon, mut has_numeric_scenario) = (None, true);
        for source in sources {
            let mut at = 0;
            while let Some(entry) = next_entry(source, &mut at)? {
                let key = &*entry.key();
                if meaningful().any(|it| it == key) || is_goal_name(key) {
                    if undecoded::is_in(entry.text()) {
                        return Err(undecoded::error_at(&entry.span()));
                    }
                    entries.push(entry);
                } else if key == "time-horizon" {
                    horizon = Some(entry);
                } else if key == "scenario" {
                    has_numeric_scenario = !entry.text().eq_ignore_ascii_case("phaver");
                } else if !is_ignored(key) {
                    report_unknown_key(&entry, options, reading);
                }
            }
        }
        // SpaceEx has no horizon in its scenario `phaver` either, and takes a negative one for none.
        if let Some(entry) = horizon.filter(|it| has_numeric_scenario && !it.text().starts_with('-')) {
            let warning = Diagnostic::warning("the time horizon is not applied: the answer is about all time");
            let help =
                "to end the runs there, add a clock whose bound is in every invariant; otherwise remove this line";
            reading.warn(warning.at(&entry.key_span()).with_help(help));
        }
        Ok(Self(entries))
    }

    /// The keys that name goals, each with its place.
    pub(super) fn goal_keys(&self) -> BTreeMap<String, Span> {
        self.0.iter().map(|entry| (entry.key(), entry.key_span())).filter(|(key, _)| is_goal_name(key)).collect()
    }

    /// The entries with a key that may be given several times.
    pub(super) fn all(&self, key: &str) -> impl Iterator<Item = &Entry<'a>> {
        self.0.iter().filter(move |entry| entry.key() == key && !entry.text().is_empty())
    }

    /// The entry with a key, unless it is missing or blank.
    pub(super) fn get(&self, key: &str) -> Result<Option<&Entry<'a>>> {
        let mut entries = self.0.iter().filter(|entry| entry.key() == key);
        let Some(first) = entries.next() else { return Ok(None) };
        match entries.find(|entry| entry.text() != first.text()) {
            None => Ok(Some(first).filter(|entry| !entry.text().is_empty())),
            Some(second) => Err(Diagnostic::error(format!("`{key}` is given twice, with different values"))
                .at(&second.key_span())
                .with_help(format!("it is first given at {}", first.key_span()))),
        }
    }
}

fn report_unknown_key(entry: &Entry, options: &LoadOptions, reading: &Reading) {
    let (key, span) = (&*entry.key(), entry.key_span());
    let message = format!("the key `{key}` is unknown, and has no effect");
    let is_near = |known: &&str| key.len() < 20 && strsim::osa_distance(key, known) <= 2;
    let slip = match resembled_demand(key) {
        Some(demand) => demand.missed_by(key, &span, message).easing(!demand.is_overridden(options)),
        None if is_near(&"initially") => Slip::new(SlipKind::UnusedSet, key, &span, message)
            .with_help("join all initial states in `initially` with `|`"),
        None => {
            let warning = Diagnostic::warning(message).at(&span);
            return reading.warn(warning.suggesting(key, meaningful().filter(is_near)));
        }
    };
    let eases = slip.eases && !entry.text().is_empty();
    reading.report(slip.easing(eases));
}

fn next_entry<'a>(source: &'a Source, at: &mut usize) -> Result<Option<Entry<'a>>> {
    let text = source.text();
    let end_of = |from: usize, is_part: fn(char) -> bool| {
        text[from..].find(|letter| !is_part(letter)).map_or(text.len(), |length| from + length)
    };
    let past_spaces = |from| end_of(from, |letter| letter.is_whitespace() && letter != '\n');
    let error = |at: usize, message: &str| Err(Diagnostic::error(message).at(&source.span(at..at + 1)));
    loop {
        *at = end_of(*at, |letter| letter.is_whitespace() || letter == '\x1a');
        match text[*at..].chars().next() {
            None => return Ok(None),
            Some('#') => *at = end_of(*at, |letter| letter != '\n'),
            Some(_) => break,
        }
    }
    let key = *at..end_of(*at, |letter| letter.is_alphanumeric() || "-_.".contains(letter));
    let sign = past_spaces(key.end);
    if key.is_empty() || !text[sign..].starts_with('=') {
        if let Some(advice) = text[sign..].chars().next().and_then(advice_on) {
            return error(sign, &advice);
        }
        return error(key.start, "expected `key = value`; a value that spans lines must be in double quotes");
    }
    let start = past_spaces(sign + 1);
    if let Some(advice) =
        text[start..].chars().next().filter(|&letter| is_typographic_quote(letter)).and_then(advice_on)
    {
        return error(start, &advice);
    }
    if !text[start..].starts_with('"') {
        *at = end_of(start, |letter| letter != '\n' && letter != '#');
        return Ok(Some(Entry { source, key, value: start..start + text[start..*at].trim_end().len() }));
    }
    let close = end_of(start + 1, |letter| letter != '"');
    if let Some((offset, quote)) = text[start..close].char_indices().find(|&(_, letter)| is_typographic_quote(letter)) {
        return error(start + offset, &advice_on(quote).unwrap_or_default());
    }
    if close == text.len() {
        return error(start, "this quote is never closed");
    }
    *at = past_spaces(close + 1);
    if text[*at..].starts_with(|letter| !matches!(letter, '\n' | '#' | '\x1a')) {
        let spans_lines = text[start..close].contains('\n');
        return if spans_lines {
            error(start, "this quote is not closed where its value ends")
        } else {
            error(*at, "expected the end of the line")
        };
    }
    Ok(Some(Entry { source, key, value: start + 1..close }))
}
