/// Rows of factors, each with a bound on its sum with the readings and the controls.
#[derive(Clone, Copy)]
struct Rows<'a> {
    factors: &'a [i32],
    bounds: &'a [i64],
}

/// The controls come after the readings in `values`, and in each row.
#[derive(Clone, Copy)]
struct Tables<'a> {
    readings: usize,
    /// The least and the greatest value of each control.
    ranges: &'a [[i32; 2]],
    region: Rows<'a>,
    choice: Rows<'a>,
    permits: Rows<'a>,
}

/// The shield tries multiples of one over this of the way to a proposal.
const FINEST: i64 = 1 << 20;

fn sum(factors: &[i32], values: &[i32]) -> i64 {
    factors.iter().zip(values).map(|(&factor, &value)| i64::from(factor) * i64::from(value)).sum()
}

impl Rows<'_> {
    fn hold(self, values: &[i32]) -> bool {
        self.factors.chunks(values.len()).zip(self.bounds).all(|(row, &bound)| sum(row, values) <= bound)
    }
}

impl Tables<'_> {
    /// Sets each control in turn to the middle of what is left for it. False if the readings are outside the region.
    fn choose(&self, values: &mut [i32]) -> bool {
        for (at, range) in (self.readings..).zip(self.ranges) {
            let [mut low, mut high] = range.map(i64::from);
            for (row, bound) in self.choice.factors.chunks(values.len()).zip(self.choice.bounds) {
                if row.iter().rposition(|&factor| factor != 0) == Some(at) {
                    let most = (bound - sum(&row[..at], values)).div_euclid(row[at].abs().into());
                    if row[at] > 0 { high = high.min(most) } else { low = low.max(-most) }
                }
            }
            values[at] = (low + (high - low) / 2).clamp(range[0].into(), range[1].into()) as i32;
        }
        self.region.hold(values)
    }

    /// Sets the controls to the proposal if it is permitted, and otherwise goes as far toward it as is.
    fn shield(&self, values: &mut [i32], proposal: &[i32], trial: &mut [i32], own: &mut [i32]) -> bool {
        if !self.choose(values) {
            return false;
        }
        own.copy_from_slice(&values[self.readings..]);
        trial.copy_from_slice(values);
        let (mut reached, mut stride) = (0, FINEST);
        while stride > 0 && reached < FINEST {
            for (control, range) in self.ranges.iter().enumerate() {
                let way = i64::from(proposal[control].clamp(range[0], range[1])) - i64::from(own[control]);
                trial[self.readings + control] = own[control] + (way * (reached + stride) / FINEST) as i32;
            }
            if self.permits.hold(trial) {
                values.copy_from_slice(trial);
                reached += stride;
            }
            stride /= 2;
        }
        true
    }
}
