//! Strongly connected components, by Tarjan's algorithm with a stack of its own.

/// The components of the graph in which node `i` leads to `edges[i]`. Each comes after those that it leads to.
pub fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = 0;
    const DONE: usize = usize::MAX;
    // For a node on `open`: the lowest position there, counting from 1, that it is known to reach.
    let mut lowest = vec![UNSEEN; edges.len()];
    let mut open = Vec::new();
    let mut found = Vec::new();
    let mut path = Vec::new();
    for root in 0..edges.len() {
        let mut entering = (lowest[root] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                open.push(node);
                lowest[node] = open.len();
                path.push((node, open.len(), 0));
            }
            let Some(&mut (node, position, ref mut next)) = path.last_mut() else { break };
            match edges[node].get(*next) {
                Some(&target) if lowest[target] == UNSEEN => entering = Some(target),
                Some(&target) => {
                    lowest[node] = lowest[node].min(lowest[target]);
                    *next += 1;
                }
                None => {
                    path.pop();
                    if lowest[node] == position {
                        let mut component = open.split_off(position - 1);
                        component.iter().for_each(|&member| lowest[member] = DONE);
                        component.sort_unstable();
                        found.push(component);
                    }
                }
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::components;

    #[test]
    fn cycles_are_joined_and_come_after_what_they_need() {
        let edges = [vec![1], vec![2, 3], vec![0], vec![4], vec![3, 5], vec![], vec![6, 2]];
        assert_eq!(components(&edges), [vec![5], vec![3, 4], vec![0, 1, 2], vec![6]]);
    }
}
