/// The rows, from the first to before the last, that tell whether readings are in a stage, that bound the controller's
/// own values there, and that bound those which a shield lets pass.
type Stage = [[usize; 2]; 3];

/// The earlier controls and then the controls come after the readings, in `values` and in each row.
#[derive(Clone, Copy)]
struct Tables<'a> {
    /// The number of readings and earlier controls.
    known: usize,
    /// The least and the greatest value of each control.
    ranges: &'a [[i32; 2]],
    /// Rows of factors, each with a bound on its sum.
    factors: &'a [i32],
    bounds: &'a [i64],
    stages: &'a [Stage],
}

/// The shield tries multiples of one over this of the way to a proposal.
const FINEST: i64 = 1 << 20;

fn sum(factors: &[i32], values: &[i32]) -> i64 {
    factors.iter().zip(values).map(|(&factor, &value)| i64::from(factor) * i64::from(value)).sum()
}

/// Adds the controls of a tick to the earlier ones, of which the oldest are forgotten.
fn remember(earlier: &mut [i32], controls: &[i32]) {
    for at in (0..earlier.len()).rev() {
        earlier[at] = if at < controls.len() { controls[at] } else { earlier[at - controls.len()] };
    }
}

impl<'a> Tables<'a> {
    fn rows(self, [first, end]: [usize; 2]) -> impl Iterator<Item = (&'a [i32], i64)> + 'a {
        let (factors, bounds, width) = (self.factors, self.bounds, self.known + self.ranges.len());
        (first..end).map(move |row| (&factors[row * width..][..width], bounds[row]))
    }

    fn hold(&self, rows: [usize; 2], values: &[i32]) -> bool {
        self.rows(rows).all(|(row, bound)| sum(row, values) <= bound)
    }

    /// Sets each control in turn to the middle of what is left for it, and gives the stage unless the readings have none.
    fn choose(&self, values: &mut [i32]) -> Option<usize> {
        let stage = self.stages.iter().position(|[region, ..]| self.hold(*region, values));
        let [_, choice, _] = self.stages[stage.unwrap_or(self.stages.len() - 1)];
        for (at, range) in (self.known..).zip(self.ranges) {
            let [mut low, mut high] = range.map(i64::from);
            for (row, bound) in self.rows(choice) {
                if row.iter().rposition(|&factor| factor != 0) == Some(at) {
                    let most = (bound - sum(&row[..at], values)).div_euclid(row[at].abs().into());
                    if row[at] > 0 { high = high.min(most) } else { low = low.max(-most) }
                }
            }
            values[at] = (low + (high - low) / 2).clamp(range[0].into(), range[1].into()) as i32;
        }
        stage
    }

    /// Sets the controls to the proposal if it is permitted, and otherwise goes as far toward it as is.
    fn shield(&self, values: &mut [i32], proposal: &[i32], trial: &mut [i32], own: &mut [i32]) -> Option<usize> {
        let stage = self.choose(values)?;
        own.copy_from_slice(&values[self.known..]);
        trial.copy_from_slice(values);
        let (mut reached, mut stride) = (0, FINEST);
        while stride > 0 && reached < FINEST {
            for (control, range) in self.ranges.iter().enumerate() {
                let way = i64::from(proposal[control].clamp(range[0], range[1])) - i64::from(own[control]);
                trial[self.known + control] = own[control] + (way * (reached + stride) / FINEST) as i32;
            }
            if self.hold(self.stages[stage][2], trial) {
                values.copy_from_slice(trial);
                reached += stride;
            }
            stride /= 2;
        }
        Some(stage)
    }
}
