//! Finding parts of a chain that exchange too little for sweeps to weigh them against each other.

use alloc::{vec, vec::Vec};

use super::matrix::Chain;

/// A lesser share of all moves shifts so little in a sweep that an error can pass for having settled.
const FAINT: f64 = 1e-8;
/// A part is a *basin* if a walk makes more moves in it than this before it leaves.
const LONGEST_STAY: f64 = 1e5;

/// Whether a walk with these `shares` on a closed class has several basins.
pub(super) fn are_several(chain: &Chain, class: &[u32], shares: &[f64]) -> bool {
    // Loops are left out, as sweeps leave them out.
    let exits = |&from: &u32| {
        let others = chain
            .row(from as usize)
            .iter()
            .filter(move |&&(to, _)| to != from);
        others.map(move |&(to, probability)| (from, to, shares[from as usize] * probability))
    };
    let moves = || class.iter().flat_map(exits);
    let (total, least) = moves().fold((0.0, f64::MAX), |(total, least), (.., flow)| {
        (total + flow, if flow < least { flow } else { least })
    });
    if least >= FAINT * total {
        return false;
    }
    let mut parents = chain.all_states();
    // A rare state goes with its likeliest exit, or many detours would pass for a way out.
    let likeliest = |from| exits(from).max_by(|a, b| a.2.total_cmp(&b.2));
    let strong = moves().filter(|&(.., flow)| flow >= FAINT * total);
    for (from, to, _) in strong.chain(class.iter().filter_map(likeliest)) {
        let [from, to] = [from, to].map(|state| root(&mut parents, state));
        parents[from.max(to) as usize] = from.min(to);
    }
    let parts = Vec::from_iter((0..chain.states() as u32).map(|state| root(&mut parents, state)));
    // For each part, the flow within it and the flow out of it.
    let mut flows = vec![[0.0; 2]; chain.states()];
    for (from, to, flow) in moves() {
        let [from, to] = [from, to].map(|state| parts[state as usize] as usize);
        flows[from][usize::from(from != to)] += flow;
    }
    let is_basin = |[within, out]: &&[f64; 2]| *within > LONGEST_STAY * out;
    flows.iter().filter(is_basin).count() > 1
}

fn root(parents: &mut [u32], mut state: u32) -> u32 {
    while parents[state as usize] != state {
        parents[state as usize] = parents[parents[state as usize] as usize];
        state = parents[state as usize];
    }
    state
}
