//! The best AIVF code's expected length, by the quadratic recurrence. It shares nothing with the
//! builders, and the benchmarks time it too.

use tunstall_markov::MarkovSource;

/// An answer's probability, the symbols that it finishes, and the next question.
type Answer = (f64, f64, usize);

/// Every state must have two symbols or more.
fn questions(source: &MarkovSource) -> Vec<[Answer; 2]> {
    let of_state = |state| source.model().branches(state).to_vec();
    let first = |state: u32| (0..state).map(|s| of_state(s).len() - 1).sum();
    let mut questions = Vec::new();
    for mut branches in (0..source.states()).map(of_state) {
        branches.sort_by(|a, b| b.probability.total_cmp(&a.probability));
        for rank in 0..branches.len() - 1 {
            let rest: f64 = branches[rank + 1..].iter().map(|b| b.probability).sum();
            let all = rest + branches[rank].probability;
            let no = match &branches[rank + 1..] {
                [last] => (rest / all, 1.0, first(last.next)),
                _ => (rest / all, 0.0, questions.len() + 1),
            };
            questions.push([
                (
                    branches[rank].probability / all,
                    1.0,
                    first(branches[rank].next),
                ),
                no,
            ]);
        }
    }
    questions
}

/// For each question, the most that a tree of `leaves` leaves can be worth: its words' mean length,
/// plus the mean of `values` at their ends. This takes time quadratic in the leaves.
pub fn best_trees(source: &MarkovSource, values: Option<&[f64]>, leaves: usize) -> Vec<f64> {
    let questions = questions(source);
    // `worth[q][n]` is for `n + 1` leaves.
    let alone = |question: usize| vec![values.map_or(0.0, |values| values[question])];
    let mut worth: Vec<Vec<f64>> = (0..questions.len()).map(alone).collect();
    for splits in 1..leaves {
        for (question, &[yes, no]) in questions.iter().enumerate() {
            let pairs = worth[yes.2][..splits]
                .iter()
                .zip(worth[no.2][..splits].iter().rev());
            let best = pairs
                .map(|(a, b)| yes.0 * a + no.0 * b)
                .fold(f64::MIN, f64::max);
            worth[question].push(best + yes.0 * yes.1 + no.0 * no.1);
        }
    }
    worth.iter().map(|worth| worth[leaves - 1]).collect()
}

/// An upper bound on the expected length of any AIVF code, within `tolerance` of the optimum as a
/// share of it. For any values, the optimum lies between the least and the most that a best tree
/// adds to its root's value; value iteration closes the gap.
pub fn optimum(source: &MarkovSource, leaves: usize, tolerance: f64) -> f64 {
    let mut values = best_trees(source, None, leaves);
    for _ in 0..10_000 {
        let next = best_trees(source, Some(&values), leaves);
        let gains = || next.iter().zip(&values).map(|(next, value)| next - value);
        let (least, most) = (
            gains().fold(f64::MAX, f64::min),
            gains().fold(0.0, f64::max),
        );
        if most - least < tolerance * most {
            return most;
        }
        // A whole step could swing for ever on a periodic chain.
        for (value, next) in values.iter_mut().zip(next) {
            *value += 0.9 * (next - most - *value);
        }
    }
    panic!("the values do not settle");
}
