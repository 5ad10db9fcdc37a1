/** Returns the given nodes and every node that can be reached from them. */
export function reachable<Node>(from: Iterable<Node>, next: (node: Node) => Iterable<Node>): Set<Node> {
  const seen = new Set(from)
  // A set's iterator also visits what is added while it runs.
  for (const node of seen) for (const neighbour of next(node)) seen.add(neighbour)
  return seen
}

/** Finds the shortest path from a node back to itself. The path has that node at both ends. */
export function findCycle<Node>(start: Node, next: (node: Node) => Iterable<Node>): Node[] | undefined {
  const paths = new Map<Node, Node[]>([[start, [start]]])
  for (const [node, path] of paths) {
    for (const neighbour of next(node)) {
      if (neighbour === start) return [...path, start]
      if (!paths.has(neighbour)) paths.set(neighbour, [...path, neighbour])
    }
  }
  return undefined
}
