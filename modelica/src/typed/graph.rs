//! An order for things that use one another.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Orders nodes after those that they use, and otherwise as they are numbered. What is on a cycle or uses one is left
/// out, and cycles are given, each as one of its nodes and which of that node's uses goes on around it.
pub fn sort(uses: &[Vec<usize>]) -> (Vec<usize>, Vec<(usize, usize)>) {
    let mut waiting: Vec<usize> = uses.iter().map(Vec::len).collect();
    let mut users = vec![Vec::new(); uses.len()];
    for (node, used) in uses.iter().enumerate() {
        used.iter().for_each(|&used| users[used].push(node));
    }
    let mut ready: BinaryHeap<_> = (0..uses.len()).filter(|&node| waiting[node] == 0).map(Reverse).collect();
    let mut order = Vec::new();
    while let Some(Reverse(node)) = ready.pop() {
        order.push(node);
        for &user in &users[node] {
            waiting[user] -= 1;
            if waiting[user] == 0 {
                ready.push(Reverse(user));
            }
        }
    }
    let mut cycles = Vec::new();
    let mut walked_from = vec![None; uses.len()];
    for start in (0..uses.len()).filter(|&node| waiting[node] > 0) {
        let mut node = start;
        while let Some(edge) = uses[node].iter().position(|&used| waiting[used] > 0) {
            match walked_from[node] {
                None => walked_from[node] = Some(start),
                Some(from) => {
                    cycles.extend((from == start).then_some((node, edge)));
                    break;
                }
            }
            node = uses[node][edge];
        }
    }
    (order, cycles)
}
