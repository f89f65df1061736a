//! Many states: one on each line, or a table as a spreadsheet saves it.

use nnc_polyhedra::BigRational;

use super::state_text::{StateReader, TextError, excerpt, parse_number};
use super::undecoded;
use crate::model::{Automaton, State, fresh};

/// The columns that a trace has before those of the variables.
pub const TRACE_COLUMNS: [&str; 6] = ["run", "step", "time", "event", "label", "location"];
const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// A title may take up the rows before the header, but no more than these.
const MOST_TITLE_ROWS: usize = 20;

/// A row's cells, and the line on which it starts.
type Row = (usize, Vec<String>);

/// Reads a state from each line, as [`parse_state`](super::parse_state) does, or from each row of a CSV table.
///
/// A table's header names the variables and `location`, in any order. Other columns are ignored, so a trace of a
/// simulation is such a table. Cells may be separated by commas, semicolons, tabs or bars, and unless by commas,
/// numbers may have a decimal comma.
///
/// # Errors
/// The first line that is no state.
pub fn parse_states(
    automaton: &Automaton,
    text: &str,
    defaults: &[(usize, BigRational)],
) -> Result<Vec<State>, TextError> {
    let reader = StateReader::new(automaton, defaults);
    let lines = || (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
    let Some((_, first)) = lines().next() else { return Ok(Vec::new()) };
    let states = match reader.state(first).err().and_then(|_| Table::find(&reader, text)) {
        Some(table) => table.states(&reader),
        None => lines().map(|(number, line)| reader.state(line).map_err(|error| error.on_line(number))).collect(),
    };
    states.map_err(|error| {
        match lines().find(|(number, line)| error.line() == Some(*number) && undecoded::is_in(line)) {
            Some((number, _)) => TextError::new(format!("{error}\n  help: {}", undecoded::CAUSE)).on_line(number),
            None => error,
        }
    })
}

/// The rows that are not blank.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let csv =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    // Reading a string fails on nothing, since the rows may differ in length.
    let rows = csv.into_records().map_while(Result::ok).map(|record| {
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let blank_lines = text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        (line + blank_lines, record.iter().map(str::to_owned).collect::<Vec<_>>())
    });
    rows.filter(|(_, cells)| cells.iter().any(|cell| !cell.trim().is_empty()))
}

/// A spreadsheet would run a cell that starts like a formula, unless an apostrophe comes first.
pub fn as_text(name: &str) -> String {
    if name.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{name}") } else { name.to_owned() }
}

/// A variable's heading. It may be called `time` too, and readers go by the heading.
pub fn trace_heading(automaton: &Automaton, name: &str) -> String {
    if TRACE_COLUMNS.contains(&name) {
        fresh(name, |name| automaton.find_variable(name).is_some())
    } else {
        as_text(name)
    }
}

/// A cell without the blanks and quotes that people put around it.
fn bare(cell: &str) -> &str {
    let cell = cell.trim();
    cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell)
}

struct Table {
    delimiter: u8,
    header: Row,
    rows: Vec<Row>,
}

impl Table {
    /// The table whose header has the most of the names that a state needs, if there is one with any.
    fn find(reader: &StateReader<'_>, text: &str) -> Option<Self> {
        let names = || reader.automaton.variables().iter().map(String::as_str).chain(["location"]);
        let mut best = (0, None);
        for delimiter in DELIMITERS {
            for row in rows(text, delimiter).take(MOST_TITLE_ROWS + 1) {
                let known =
                    names().filter(|name| row.1.iter().any(|cell| bare(cell).eq_ignore_ascii_case(name))).count();
                if known > best.0 && !row.1.iter().any(|cell| cell.contains("==")) {
                    best = (known, Some((delimiter, row)));
                }
            }
        }
        let (delimiter, header) = best.1?;
        let rows = rows(text, delimiter).filter(|row| row.0 > header.0 && row.1 != header.1).collect();
        Some(Self { delimiter, header, rows })
    }

    /// The column with a heading. Case matters only where the heading is also another variable's.
    fn column(&self, automaton: &Automaton, heading: &str) -> Result<Option<usize>, TextError> {
        let matches = |cell: &str| {
            cell == heading || cell.eq_ignore_ascii_case(heading) && automaton.find_variable(cell).is_none()
        };
        let mut found = (0..self.header.1.len()).filter(|&at| matches(bare(&self.header.1[at])));
        match (found.next(), found.next()) {
            (_, Some(_)) => Err(TextError::new(format!("the header has `{heading}` twice")).on_line(self.header.0)),
            (column, None) => Ok(column),
        }
    }

    fn states(&self, reader: &StateReader<'_>) -> Result<Vec<State>, TextError> {
        let automaton = reader.automaton;
        let missing = |name: &str| TextError::new(format!("the header has no column `{name}`")).on_line(self.header.0);
        let mut columns = Vec::new();
        for (variable, name) in automaton.variables().iter().enumerate() {
            let column = match self.column(automaton, &trace_heading(automaton, name))? {
                None if name != "location" || reader.has_one_location() => self.column(automaton, name)?,
                column => column,
            };
            if column.is_none() && reader.default(variable).is_none() {
                return Err(missing(&trace_heading(automaton, name)));
            }
            columns.push(column);
        }
        let location = self.column(automaton, "location")?.filter(|&column| !columns.contains(&Some(column)));
        if location.is_none() && !reader.has_one_location() {
            return Err(missing("location"));
        }

        let cells = self.rows.iter().flat_map(|row| columns.iter().flatten().filter_map(|&column| row.1.get(column)));
        let marks = Marks::of(self.delimiter, cells.map(|cell| bare(cell)));
        let state = |cells: &[String]| {
            if cells.iter().skip(self.header.1.len()).any(|cell| !cell.trim().is_empty()) {
                return Err(TextError::new("the row has more cells than the header; is a comma in a number?"));
            }
            let cell = |column: Option<usize>| cells.get(column?).map(String::as_str);
            let number = |&column: &Option<usize>| {
                cell(column).map(bare).filter(|cell| !cell.is_empty()).map(|cell| marks.number(cell)).transpose()
            };
            let named = cell(location).map(|name| location_named(reader, name)).transpose()?;
            reader.complete(named.flatten(), columns.iter().map(number).collect::<Result<_, _>>()?)
        };
        self.rows.iter().map(|(line, cells)| state(cells).map_err(|error| error.on_line(*line))).collect()
    }
}

fn location_named(reader: &StateReader<'_>, cell: &str) -> Result<Option<usize>, TextError> {
    let spellings = [cell, bare(cell), cell.strip_prefix('\'').unwrap_or(cell)];
    match spellings.into_iter().find_map(|name| reader.location(name)) {
        None if !bare(cell).is_empty() => Err(reader.unknown_location(bare(cell))),
        found => Ok(found),
    }
}

/// Which decimal marks a table is known to use. Either may also set thousands apart, as in `1,234` and `1.234`.
struct Marks {
    /// Whether the delimiter is one that goes with decimal commas.
    suggests_commas: bool,
    has_comma: bool,
    has_point: bool,
}

impl Marks {
    fn of<'a>(delimiter: u8, mut cells: impl Iterator<Item = &'a str> + Clone) -> Self {
        let is_decimal = |cell: &str, mark: char| cell.contains(mark) && !may_be_thousands(cell, mark);
        Self {
            suggests_commas: delimiter == b';',
            has_comma: cells.clone().any(|cell| is_decimal(cell, ',')),
            has_point: cells.any(|cell| is_decimal(cell, '.')),
        }
    }

    fn number(&self, cell: &str) -> Result<BigRational, TextError> {
        let is_ambiguous = may_be_thousands(cell, ',') && (self.has_point || !self.has_comma)
            || may_be_thousands(cell, '.') && (self.has_comma || self.suggests_commas && !self.has_point);
        if is_ambiguous {
            return Err(TextError::new(format!(
                "`{}` may have a decimal mark or one for thousands; write it with no mark, or with a fourth decimal",
                excerpt(cell)
            )));
        }
        parse_number(&without_groups(cell).replace(',', ".")).or_else(|_| parse_number(cell))
    }
}

/// A number without its marks for thousands, where they can be nothing else: `1,200.5`, `1.200.000` or `1 200`.
fn without_groups(cell: &str) -> String {
    let is_grouped_by = |&mark: &char| {
        let whole = cell.split(|letter| letter != mark && matches!(letter, '.' | ',')).next().unwrap_or(cell);
        let lengths: Vec<usize> = whole.trim_start_matches(['-', '+', '\u{2212}']).split(mark).map(str::len).collect();
        let [first, groups @ ..] = &lengths[..] else { return false };
        let is_no_decimal_mark = mark.is_whitespace() || groups.len() > 1 || whole.len() < cell.len();
        let fraction = &cell[whole.len()..];
        (1..=3).contains(first)
            && !groups.is_empty()
            && groups.iter().all(|&it| it == 3)
            && is_no_decimal_mark
            && !fraction.contains(mark)
    };
    [',', '.', ' ', '\u{a0}', '\u{202f}']
        .into_iter()
        .find(is_grouped_by)
        .map_or(cell.to_owned(), |mark| cell.replace(mark, ""))
}

fn may_be_thousands(cell: &str, mark: char) -> bool {
    let are_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    cell.trim_start_matches(['-', '+', '\u{2212}']).split_once(mark).is_some_and(|(before, after)| {
        (1..=3).contains(&before.len())
            && !before.starts_with('0')
            && after.len() == 3
            && are_digits(before)
            && are_digits(after)
    })
}
