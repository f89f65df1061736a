//! Writing a polyhedron in cdd's format.

use std::fmt::Display;

use super::rows::Rows;
use crate::polyhedra::{Constraint, GeneratorKind, Relation};

/// Equalities or lines come first, and the other rows in a fixed order.
pub fn polyhedron(dimension: usize, rows: Rows) -> String {
    match rows {
        Rows::Constraints(mut rows) => {
            rows.retain(|row| row.truth() != Some(true));
            if rows.iter().any(|row| row.truth() == Some(false)) {
                rows = vec![Constraint::unsatisfiable()];
            }
            rows.sort_unstable_by(|a, b| (a.relation(), a).cmp(&(b.relation(), b)));
            let equalities = rows.iter().filter(|row| row.relation() == Relation::Equal).count();
            let lines = rows.iter().map(|row| line(row.constant(), (0..dimension).map(|at| row.coefficient(at))));
            file("H", equalities, dimension, "integer", lines.collect())
        }
        Rows::Generators(mut rows) => {
            rows.sort_unstable();
            let linear = rows.iter().filter(|row| row.kind() == GeneratorKind::Line).count();
            rows.rotate_right(linear);
            let lines = rows.iter().map(|row| line(u8::from(!row.kind().is_direction()), row.coordinates(dimension)));
            file("V", linear, dimension, "rational", lines.collect())
        }
    }
}

fn line(first: impl Display, rest: impl IntoIterator<Item = impl Display>) -> String {
    rest.into_iter().fold(format!(" {first}"), |line, entry| line + " " + &entry.to_string()) + "\n"
}

fn file(kind: &str, linear: usize, dimension: usize, numbers: &str, lines: Vec<String>) -> String {
    let linearity = if linear > 0 { format!("linearity{}", line(linear, 1..=linear)) } else { String::new() };
    format!(
        "{kind}-representation\n{linearity}begin\n {} {} {numbers}\n{}end\n",
        lines.len(),
        dimension + 1,
        lines.concat()
    )
}
