//! From timed calls to constants, by non-negative least squares.

use std::collections::BTreeMap;

const SWEEPS: usize = 1000;

/// A call's nanoseconds, and how many times it pays each constant. A name in lower case stands for
/// a cost that the call has besides, and that is no constant of the model.
pub type Timing = (f64, Vec<(&'static str, f64)>);

#[derive(Clone, Default)]
pub struct Constants(BTreeMap<&'static str, f64>);

impl Constants {
    /// Finds the constants of these `timings` that are not known yet. Returns the sum of the squared
    /// errors, which are relative so that short calls count as much as long ones.
    pub fn fit(&mut self, timings: impl IntoIterator<Item = Timing>) -> f64 {
        let (mut errors, mut columns) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for (row, (ns, terms)) in timings.into_iter().enumerate() {
            errors.push(1.0);
            for (name, times) in terms.into_iter().filter(|term| term.1 > 0.0) {
                match self.0.get(name) {
                    Some(known) => errors[row] -= known * times / ns,
                    None => columns.entry(name).or_default().push((row, times / ns)),
                }
            }
        }
        // Each constant in turn takes its best value, given the others.
        for (name, column) in (0..SWEEPS).flat_map(|_| &columns) {
            let value = self.0.entry(name).or_default();
            let along: f64 = column.iter().map(|&(row, x)| errors[row] * x).sum();
            let norm: f64 = column.iter().map(|(_, x)| x * x).sum();
            let step = (along / norm).max(-*value);
            *value += step;
            column.iter().for_each(|&(row, x)| errors[row] -= step * x);
        }
        errors.iter().map(|error| error * error).sum()
    }

    /// The same for decoders, each with the bytes of its table. Also finds the size, called `name`,
    /// that doubles each timing's first term. That is not linear, so sizes are tried 5% apart.
    pub fn fit_cached(&mut self, name: &'static str, timings: &[(usize, Timing)]) {
        let fitted = |size: f64| {
            let mut constants = self.clone();
            constants.0.insert(name, size);
            let slowed = timings.iter().cloned().map(|(bytes, mut timing)| {
                timing.1[0].1 *= 1.0 + bytes as f64 / size;
                timing
            });
            (constants.fit(slowed), constants)
        };
        let all = (0..160).map(|step| fitted(32e3 * 1.05f64.powi(step)));
        *self = all.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1;
    }

    pub fn of_model(self) -> impl Iterator<Item = (&'static str, f64)> {
        let all = self.0.into_iter();
        all.filter(|(name, _)| name.starts_with(char::is_uppercase))
    }
}
