/** Returns the given nodes and every node that can be reached from them. */
export function reachable<Node>(from: Iterable<Node>, next: (node: Node) => Iterable<Node>): Set<Node> {
  const seen = new Set(from)
  // A set's iterator also visits what is added while it runs.
  for (const node of seen) for (const neighbour of next(node)) seen.add(neighbour)
  return seen
}

/** Finds the shortest path from a node back to itself. The path has that node at both ends. */
export function findCycle<Node>(start: Node, next: (node: Node) => Iterable<Node>): Node[] | undefined {
  // Each node remembers only the node before it. A whole path for each would take quadratic memory.
  const previous = new Map<Node, Node>([[start, start]])
  for (const node of previous.keys()) {
    for (const neighbour of next(node)) {
      if (neighbour === start) {
        const path = [start]
        for (let step = node; step !== start; step = previous.get(step) ?? start) path.push(step)
        return [start, ...path.toReversed()]
      }
      if (!previous.has(neighbour)) previous.set(neighbour, node)
    }
  }
  return undefined
}
