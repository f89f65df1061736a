// What a generated controller does with its tables. The library runs this very text, and `runtime.c` follows it.
//
// A *move* is an action with what that does to the kept values. Move 0 says that there is no answer.

/// The steps in which the way between two points is searched.
const STEPS: i64 = 1 << 24;

pub(crate) struct Tables {
    /// A test holds if its sum is not negative. It has so many digits, lowest first, of so many bits.
    pub digits: usize,
    pub digit_bits: u32,
    /// The position of the time left for a goal.
    pub time_left: Option<usize>,
    pub constants: Table<Constant>,
    pub coefficients: Table<Coefficient>,
    pub nodes: Table<Index>,
    pub first_passes: Table<Index>,
    pub passes: Table<Index>,
    pub actions: Table<Index>,
    pub idle: Table<Index>,
    pub start: Table<Value>,
    pub kept: Table<Index>,
    pub limits: Table<Value>,
    pub sources: Table<Index>,
    pub addends: Table<Value>,
    pub movable: Table<Index>,
    pub first_anchors: Table<Index>,
    pub anchors: Table<Value>,
}

fn at<T: Copy + Into<i64>>(table: &[T], position: usize) -> i64 {
    table[position].into()
}

fn index(table: &[Index], position: usize) -> usize {
    at(table, position) as usize
}

impl Tables {
    pub fn init(&self, values: &mut [i32]) {
        for (position, value) in values.iter_mut().enumerate() {
            *value = at(&self.start, position) as i32;
        }
    }

    /// The action of a tick, and whether the values are outside the region. They then become those of the next tick.
    pub fn step(&self, location: usize, values: &mut [i32], probe: &mut [i32], proposed: Option<usize>) -> (usize, bool) {
        let is_known = location < self.idle.len();
        let own = if is_known { self.decide(location, values) } else { 0 };
        let chosen = if !is_known {
            index(&self.idle, 0)
        } else if own == 0 {
            self.nearest(location, values, probe)
        } else {
            let proposed = proposed.or_else(|| self.prompt(location, values, probe));
            proposed.map_or(own, |proposed| self.shield(location, values, proposed))
        };
        self.advance(chosen, values, probe);
        (self.action(chosen), own == 0)
    }

    pub fn action(&self, chosen: usize) -> usize {
        index(&self.actions, chosen)
    }

    /// The move of the first action that is permitted.
    pub fn decide(&self, root: usize, values: &[i32]) -> usize {
        self.first_permitted(root, values, |_| true)
    }

    pub fn shield(&self, root: usize, values: &[i32], proposed: usize) -> usize {
        match self.first_permitted(root, values, |action| action == proposed && action != 0) {
            0 => self.decide(root, values),
            passed => passed,
        }
    }

    pub fn permits(&self, location: usize, values: &[i32], proposed: usize) -> bool {
        location < self.idle.len() && proposed != 0 && self.first_permitted(location, values, |action| action == proposed) != 0
    }

    fn first_permitted(&self, root: usize, values: &[i32], is_wanted: impl Fn(usize) -> bool) -> usize {
        let rows = index(&self.first_passes, root)..index(&self.first_passes, root + 1);
        let wanted = rows.filter(|row| is_wanted(index(&self.passes, 2 * row)));
        wanted.map(|row| self.walk(at(&self.passes, 2 * row + 1), values)).find(|&chosen| chosen != 0).unwrap_or(0)
    }

    fn walk(&self, mut link: i64, values: &[i32]) -> usize {
        while link >= 0 {
            let node = 3 * link as usize;
            let test = index(&self.nodes, node);
            let mut sum = 0;
            for digit in test * self.digits..(test + 1) * self.digits {
                sum = (sum >> self.digit_bits) + at(&self.constants, digit);
                for (position, &value) in values.iter().enumerate() {
                    sum += at(&self.coefficients, digit * values.len() + position) * i64::from(value);
                }
            }
            link = at(&self.nodes, node + if sum >= 0 { 1 } else { 2 });
        }
        (-1 - link) as usize
    }

    /// How far along a way the answers begin, and the move there. `place` puts the probe so many steps along it.
    fn first_answer(&self, location: usize, probe: &mut [i32], place: impl Fn(&mut [i32], i64)) -> (i64, usize) {
        place(probe, STEPS);
        let (mut near, mut far) = (0, STEPS);
        let mut found = self.decide(location, probe);
        while found != 0 && far - near > 1 {
            let middle = (near + far) / 2;
            place(probe, middle);
            match self.decide(location, probe) {
                0 => near = middle,
                answer => (far, found) = (middle, answer),
            }
        }
        (far, found)
    }

    /// Outside the region: the move at the nearest point at which a way to an anchor enters it.
    fn nearest(&self, location: usize, values: &[i32], probe: &mut [i32]) -> usize {
        probe.copy_from_slice(values);
        let (mut least, mut best) = (STEPS + 1, index(&self.idle, location));
        for anchor in index(&self.first_anchors, location)..index(&self.first_anchors, location + 1) {
            let place = |probe: &mut [i32], steps: i64| {
                for number in 0..self.movable.len() {
                    let position = index(&self.movable, number);
                    let (from, to) = (i64::from(values[position]), at(&self.anchors, anchor * self.movable.len() + number));
                    probe[position] = (from + (to - from) * steps / STEPS) as i32;
                }
            };
            let (steps, found) = self.first_answer(location, probe, place);
            if found != 0 && steps < least {
                (least, best) = (steps, found);
            }
        }
        best
    }

    /// With a goal: the action that it would give with the least time left that will do.
    fn prompt(&self, location: usize, values: &[i32], probe: &mut [i32]) -> Option<usize> {
        let position = self.time_left?;
        probe.copy_from_slice(values);
        let place = |probe: &mut [i32], steps: i64| probe[position] = (i64::from(values[position]) * steps / STEPS) as i32;
        Some(self.action(self.first_answer(location, probe, place).1))
    }

    fn advance(&self, chosen: usize, values: &mut [i32], before: &mut [i32]) {
        before.copy_from_slice(values);
        for number in 0..self.kept.len() {
            let entry = chosen * self.kept.len() + number;
            let source = usize::try_from(at(&self.sources, entry)).map_or(0, |source| i64::from(before[source]));
            let value = source + at(&self.addends, entry);
            let (low, high) = (at(&self.limits, 2 * number), at(&self.limits, 2 * number + 1));
            values[index(&self.kept, number)] = value.clamp(low, high) as i32;
        }
    }
}

/// The copy of a location whose row is the key, or else a number that is no location.
pub fn copy_with(rows: &[i32], key: &[i32]) -> usize {
    rows.chunks(key.len()).position(|row| row == key && row[0] >= 0).unwrap_or(usize::MAX)
}
