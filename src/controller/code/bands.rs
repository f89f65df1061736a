// What a generated controller does if commands stand for its controls. The library runs this very text, and `bands.c`
// follows it.

pub(crate) struct Bands<'a> {
    /// For each setting and each control: the least value, the controller's own, and the greatest.
    pub bands: &'a [[i32; 3]],
    /// For each action: the one that the caller sees, and its setting, or -1 if it keeps the last.
    pub meanings: &'a [[i32; 2]],
}

impl Bands<'_> {
    fn setting(&self, action: usize, last: usize) -> usize {
        usize::try_from(self.meanings[action][1]).unwrap_or(last)
    }

    fn distance(&self, setting: usize, proposal: &[i32]) -> i64 {
        let gap = |(&value, band): (&i32, &[i32; 3])| (i64::from(value) - i64::from(value.clamp(band[0], band[2]))).abs();
        proposal.iter().zip(&self.bands[setting * proposal.len()..]).map(gap).sum()
    }

    /// The permitted action that comes closest to a proposal. It gives the proposed command if any does.
    pub fn closest(&self, last: usize, proposed: usize, proposal: &[i32], is_permitted: impl Fn(usize) -> bool) -> usize {
        let cost = |&action: &usize| {
            (self.meanings[action][0] as usize != proposed, self.distance(self.setting(action, last), proposal))
        };
        (0..self.meanings.len()).filter(|&action| is_permitted(action)).min_by_key(cost).unwrap_or(0)
    }

    /// Sets the controls for an action, as near as it allows to what they are if that `is_proposal`. It gives the action
    /// that the caller sees.
    pub fn give(&self, action: usize, setting: &mut usize, controls: &mut [i32], is_proposal: bool) -> usize {
        *setting = self.setting(action, *setting);
        let bands = &self.bands[*setting * controls.len()..];
        for (value, &[low, own, high]) in controls.iter_mut().zip(bands) {
            *value = if is_proposal { (*value).clamp(low, high) } else { own };
        }
        self.meanings[action][0] as usize
    }
}
