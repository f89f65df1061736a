//! From the places of an expanded text back to those of the text as it was written.

use std::ops::Range;

/// A turn of a loop, by its number.
pub(super) type Turn = Option<usize>;

#[derive(Default, PartialEq, Eq)]
pub(super) struct SourceMap {
    /// By their starts.
    stretches: Vec<Stretch>,
    /// For each turn, the one that it lies in, and its value as in `i = 1`.
    turns: Vec<(Turn, String)>,
}

/// A part of the expanded text, which lasts until the next.
#[derive(PartialEq, Eq)]
struct Stretch {
    start: usize,
    written: Range<usize>,
    /// Whether it is that text, letter for letter.
    is_copy: bool,
    turn: Turn,
}

impl SourceMap {
    pub fn add_turn(&mut self, outer: Turn, value: String) -> Turn {
        self.turns.push((outer, value));
        Some(self.turns.len() - 1)
    }

    /// Says where the text from `start` on comes from.
    pub fn add(&mut self, start: usize, written: Range<usize>, is_copy: bool, turn: Turn) {
        self.forget_from(start);
        match self.stretches.last_mut() {
            Some(last) if last.is_copy && is_copy && last.turn == turn && last.written.end == written.start => {
                last.written.end = written.end;
            }
            _ => self.stretches.push(Stretch { start, written, is_copy, turn }),
        }
    }

    /// Goes with cutting the expanded text off at a length.
    pub fn forget_from(&mut self, length: usize) {
        self.stretches.truncate(self.stretches.partition_point(|stretch| stretch.start < length));
        if let Some(last) = self.stretches.last_mut().filter(|last| last.is_copy) {
            last.written.end = last.written.end.min(last.written.start + length - last.start);
        }
    }

    fn at(&self, offset: usize) -> Option<&Stretch> {
        self.stretches[..self.stretches.partition_point(|stretch| stretch.start <= offset)].last()
    }

    pub fn written(&self, range: Range<usize>) -> Range<usize> {
        let copied = |it: &Stretch, offset: usize| (it.written.start + offset - it.start).min(it.written.end);
        let start =
            self.at(range.start).map_or(0, |it| if it.is_copy { copied(it, range.start) } else { it.written.start });
        let last = self.at(range.end.saturating_sub(1)).filter(|_| !range.is_empty());
        start..last.map_or(start, |it| if it.is_copy { copied(it, range.end) } else { it.written.end }).max(start)
    }

    pub fn turn_at(&self, offset: usize) -> Option<String> {
        self.describe(self.at(offset)?.turn)
    }

    /// The values of a turn and of those around it, the outermost first.
    pub fn describe(&self, turn: Turn) -> Option<String> {
        let turns = std::iter::successors(turn, |&turn| self.turns[turn].0);
        turns.map(|turn| self.turns[turn].1.clone()).reduce(|inner, outer| format!("{outer}, {inner}"))
    }
}
