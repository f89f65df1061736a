//! Reading a polyhedron in the format of cdd and lrs.

use std::collections::BTreeSet;
use std::fmt::Display;

use num_traits::{One, Signed, Zero};

use super::rows::Rows;
use crate::cli::{Error, Result, output};
use crate::formats::{Source, parse_number};
use crate::polyhedra::{BigRational, Constraint, Generator, LinearExpr, MAX_DIMENSION, Relation, Variable};

/// The options of cdd and lrs that ask for another result than the whole conversion.
const OTHER_JOBS: [&str; 26] = [
    "bound",
    "countonly",
    "eliminate",
    "estimates",
    "extract",
    "facet_listing",
    "find_interior",
    "lponly",
    "maxcobases",
    "maxdepth",
    "maximize",
    "maxoutput",
    "mindepth",
    "minimize",
    "minrep",
    "postanalysis",
    "project",
    "redund",
    "redund_list",
    "restart",
    "strict_inequality",
    "testlin",
    "tope_listing",
    "truncate",
    "vertex_listing",
    "voronoi",
];
/// Those that ask for something beside it.
const EXTRAS: [&str; 8] = [
    "adjacency",
    "allbases",
    "geometric",
    "incidence",
    "input_adjacency",
    "input_incidence",
    "triangulation",
    "volume",
];

/// A word of the file, and its line.
#[derive(Clone, Copy)]
struct Word<'a> {
    text: &'a str,
    line: usize,
}

impl Word<'_> {
    fn is(self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    fn is_stars(self) -> bool {
        self.text.bytes().all(|byte| byte == b'*')
    }
}

/// What the lines outside the matrix say about it.
#[derive(Default)]
struct Preamble {
    has_generators: Option<bool>,
    /// The rows that are equalities or lines, counted from 1.
    linearity: BTreeSet<usize>,
    linearity_line: usize,
    nonnegative: bool,
}

/// The entries of a row, and the line on which it starts.
struct Row {
    entries: Vec<BigRational>,
    line: usize,
}

struct Reader<'a> {
    name: &'a str,
}

/// The dimension and the rows.
pub fn polyhedron(source: &Source) -> Result<(usize, Rows)> {
    let reader = Reader { name: source.name() };
    let words = words_of(source.text());
    let starts_line = |at: usize| at == 0 || words[at - 1].line != words[at].line;
    let begin = (0..words.len()).find(|&at| words[at].is("begin") && starts_line(at));
    let begin = begin
        .ok_or_else(|| Error::new(format!("{}: there is no line `begin`, so this is not cdd's format", reader.name)))?;
    let end = (begin..words.len()).find(|&at| words[at].is("end"));
    let end = end.ok_or_else(|| reader.error(words[begin].line, "this `begin` has no `end`; is the file cut off?"))?;

    let mut options = Preamble::default();
    reader.read_options(without_name(&words[..begin]), &mut options)?;
    reader.read_options(&words[end + 1..], &mut options)?;
    let (dimension, rows) = reader.read_matrix(words[begin].line, &words[begin + 1..end])?;
    if let Some(row) = options.linearity.iter().find(|row| !(1..=rows.len()).contains(row)) {
        let message = format!("the linearity names row {row}, but the rows run from 1 to {}", rows.len());
        return Err(reader.error(options.linearity_line, message));
    }
    let rows = match options.has_generators.unwrap_or_else(|| reader.name.to_lowercase().ends_with(".ext")) {
        true if options.nonnegative => {
            return Err(Error::new(format!("{}: `nonnegative` needs an H-representation", reader.name)));
        }
        true => Rows::Generators(reader.generators(&rows, &options.linearity)?),
        false => Rows::Constraints(constraints(dimension, &rows, &options)),
    };
    Ok((dimension, rows))
}

/// The first line is the name if it goes on with anything but numbers, whatever its first word.
fn without_name<'a>(words: &'a [Word<'a>]) -> &'a [Word<'a>] {
    let (first, rest) = words.split_at(words.partition_point(|word| word.line == words[0].line));
    let is_heading = first.iter().take(2).any(|word| word.text.to_lowercase().ends_with("representation"));
    let is_option = first.get(1).is_none_or(|second| parse_number(second.text).is_ok());
    if is_heading || is_option { words } else { rest }
}

/// The words outside comments. A row count of stars is no comment.
fn words_of(text: &str) -> Vec<Word<'_>> {
    let mut words: Vec<Word<'_>> = Vec::new();
    for (index, line) in text.lines().enumerate() {
        let mut rest = line.split_whitespace().map(|text| Word { text, line: index + 1 }).peekable();
        while let Some(word) = rest.next() {
            let is_count = word.is_stars()
                && words.last().is_some_and(|last| last.is("begin"))
                && rest.peek().is_some_and(|next| next.text.parse::<usize>().is_ok());
            if word.text.starts_with(['*', '#']) && !is_count {
                break;
            }
            words.push(word);
        }
    }
    words
}

impl Reader<'_> {
    fn error(&self, line: usize, message: impl Display) -> Error {
        Error::new(format!("{}:{line}: {message}", self.name))
    }

    fn warn(&self, line: usize, message: impl Display) {
        output::note(format_args!("warning: {}:{line}: {message}", self.name));
    }

    fn count(&self, word: Word<'_>, what: &str) -> Result<usize> {
        let shown: String = word.text.chars().take(40).flat_map(char::escape_debug).collect();
        word.text.parse().map_err(|_| self.error(word.line, format!("expected {what}, but found `{shown}`")))
    }

    /// A line that starts with no keyword is a name, or steers how another program works.
    fn read_options(&self, words: &[Word<'_>], options: &mut Preamble) -> Result<()> {
        for (at, &word) in words.iter().enumerate().filter(|&(at, word)| at == 0 || words[at - 1].line != word.line) {
            let keyword = word.text.to_lowercase();
            let is_loose_heading =
                keyword.len() == 1 && words.get(at + 1).is_some_and(|next| next.is("representation"));
            match keyword.as_str() {
                "h-representation" | "v-representation" | "hull" => {
                    let has_generators = keyword != "h-representation";
                    if options.has_generators.replace(has_generators) == Some(!has_generators) {
                        return Err(self.error(word.line, "the file claims to be both an H- and a V-representation"));
                    }
                }
                "linearity" | "equality" | "partial_enum" => {
                    options.linearity.extend(self.read_linearity(word.line, &words[at + 1..])?);
                    options.linearity_line = word.line;
                }
                "nonnegative" => options.nonnegative = true,
                job if OTHER_JOBS.contains(&job) => {
                    let cause =
                        format!("`{job}` asks for another job than a conversion; remove it to convert the whole");
                    return Err(self.error(word.line, cause));
                }
                extra if EXTRAS.contains(&extra) => {
                    self.warn(word.line, format!("`{extra}` is not done: the output has the conversion alone"));
                }
                _ if keyword.ends_with("representation") || is_loose_heading || keyword.starts_with("linearity") => {
                    return Err(self.error(word.line, "expected `H-representation`, `V-representation` or `linearity`"));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn read_linearity(&self, line: usize, words: &[Word<'_>]) -> Result<Vec<usize>> {
        let listed = words.iter().take_while(|word| word.line == line || word.text.parse::<usize>().is_ok());
        let mut numbers: Vec<usize> =
            listed.map(|&word| self.count(word, "the number of a row")).collect::<Result<_>>()?;
        if numbers.first() != numbers.len().checked_sub(1).as_ref() || numbers.is_empty() {
            return Err(self.error(line, "a linearity is a count and then that many rows, as in `linearity 2 1 5`"));
        }
        Ok(numbers.split_off(1))
    }

    fn read_matrix(&self, line: usize, words: &[Word<'_>]) -> Result<(usize, Vec<Row>)> {
        let [count, width, kind, entries @ ..] = words else {
            return Err(self
                .error(line, "`begin` must be followed by the rows, the columns and the type, as in `6 4 rational`"));
        };
        let stated = (!count.is_stars()).then(|| self.count(*count, "the number of rows, or `*****`")).transpose()?;
        let width = self.count(*width, "the number of columns")?;
        if !(1..=MAX_DIMENSION + 1).contains(&width) {
            return Err(
                self.error(count.line, format!("the number of columns must be from 1 to {}", MAX_DIMENSION + 1))
            );
        }
        if !["integer", "rational", "real"].iter().any(|name| kind.is(name)) {
            return Err(self.error(kind.line, "the type of the numbers must be `integer`, `rational` or `real`"));
        }
        let number = |word: &Word<'_>| parse_number(word.text).map_err(|error| self.error(word.line, error));
        let mut rows = Vec::new();
        for (index, row) in entries.chunks(width).enumerate() {
            rows.push(Row { entries: row.iter().map(number).collect::<Result<_>>()?, line: row[0].line });
            // A row may take several lines. But one that ends within a line, having begun on another, has lost an entry.
            let last = row[row.len() - 1];
            let is_broken =
                row[0].line != last.line && entries.get((index + 1) * width).is_some_and(|next| next.line == last.line);
            if row.len() < width || is_broken {
                return Err(self.error(row[0].line, format!("row {} does not have {width} entries", index + 1)));
            }
        }
        let stated = stated.unwrap_or(rows.len());
        let mismatch = format!("the count of rows is {stated}, but the file has {}", rows.len());
        if stated > rows.len() {
            return Err(self.error(count.line, mismatch));
        }
        if let Some(surplus) = rows.get(stated) {
            self.warn(surplus.line, format!("{mismatch}; as in cdd and lrs, those from here on are left out"));
            rows.truncate(stated);
        }
        Ok((width - 1, rows))
    }

    /// A row may be scaled, but a table of bare coordinates must not be taken for such rows.
    fn check_markers(&self, rows: &[Row]) -> Result<()> {
        const RULE: &str = "a row of a V-representation starts with 1 for a vertex, or 0 for a ray";
        if let Some(row) = rows.iter().find(|row| row.entries[0].is_negative()) {
            return Err(self.error(row.line, RULE));
        }
        let weights: BTreeSet<&BigRational> =
            rows.iter().map(|row| &row.entries[0]).filter(|it| !it.is_zero()).collect();
        let Some(row) = rows.iter().find(|row| !row.entries[0].is_zero() && !row.entries[0].is_one()) else {
            return Ok(());
        };
        if weights.iter().any(|it| !it.is_integer()) || weights.len() > 1 && !weights.iter().any(|it| it.is_one()) {
            return Err(self.error(row.line, format!("{RULE}; is that column missing?")));
        }
        self.warn(row.line, format!("{RULE}; this one starts with {}, and is divided by that", row.entries[0]));
        Ok(())
    }

    fn generators(&self, rows: &[Row], linearity: &BTreeSet<usize>) -> Result<Vec<Generator>> {
        self.check_markers(rows)?;
        let place = |row: &Row| {
            let (weight, rest) = row.entries.split_first().filter(|(weight, _)| !weight.is_zero())?;
            Some(rest.iter().map(|entry| entry / weight).collect::<Vec<BigRational>>())
        };
        // A vertex in the linearity may have a negative weight, so the set reaches from it through every other vertex.
        let apex = linearity.iter().find_map(|&number| place(&rows[number - 1]));
        let mut generators = Vec::new();
        for (index, row) in rows.iter().enumerate() {
            let direction = if linearity.contains(&(index + 1)) { Generator::line } else { Generator::ray };
            generators.push(match (place(row), &apex) {
                (None, _) => direction(&row.entries[1..]),
                (Some(point), None) => Generator::point(&point),
                (Some(point), Some(apex)) => {
                    direction(&point.iter().zip(apex).map(|(to, from)| to - from).collect::<Vec<_>>())
                }
            });
        }
        // Directions alone make a cone.
        if !rows.is_empty() && generators.iter().all(|generator| generator.kind().is_direction()) {
            generators.push(Generator::point(&apex.unwrap_or_default()));
        }
        Ok(generators)
    }
}

fn constraints(dimension: usize, rows: &[Row], options: &Preamble) -> Vec<Constraint> {
    let given = rows.iter().enumerate().map(|(index, Row { entries, .. })| {
        let relation =
            if options.linearity.contains(&(index + 1)) { Relation::Equal } else { Relation::GreaterOrEqual };
        Constraint::new(&LinearExpr::new(entries[1..].iter().cloned().enumerate(), entries[0].clone()), relation)
    });
    let signed = 0..if options.nonnegative { dimension } else { 0 };
    given.chain(signed.map(|variable| Variable(variable).at_least(0))).collect()
}
