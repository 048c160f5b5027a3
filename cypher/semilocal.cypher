// Semi-local centrality: the size of the two-step surroundings of a node's neighbours' neighbours.
//
// Returns     key, score
// Parameters  Those of network.cypher: $label, $key, $types, $weight, $repeats, $directed
// Cost        One step for each walk of two arcs.

// BEGIN network: `nodes` in key order, and each one's `ties` as {to: a position, out: weight, in: weight}.
MATCH (node:$($label))
WITH node ORDER BY node[$key]
WITH collect(node) AS nodes
UNWIND range(0, size(nodes) - 1) AS to
WITH to, nodes[to] AS other
CALL (other) {
  RETURN other AS node, 0 AS out, 0 AS in
  UNION ALL
  MATCH (other)-[r]-(node:$($label)) WHERE node <> other AND ($types = [] OR type(r) IN $types)
  WITH node, startNode(r) = node AS outward, coalesce(r[$weight], 1) AS w
  // Cypher cannot raise an error, but date() does, and quotes its text.
  WITH node, outward, CASE WHEN 0 <= w < Infinity THEN w ELSE date('Bad weight ' + toString(w)).day END AS w
  RETURN node, sum(CASE WHEN outward THEN w END) AS out, sum(CASE WHEN NOT outward THEN w END) AS in
}
WITH node, CASE WHEN node = other THEN to END AS own,
     CASE WHEN $weight IS NULL AND $repeats = 'collapse' THEN [sign(out), sign(in)] ELSE [out, in] END AS w, to
WITH node, max(own) AS own, collect(CASE
       WHEN w[0] + w[1] = 0 THEN null
       WHEN w[0] = w[1] OR coalesce($directed, true) THEN {to: to, out: w[0], in: w[1]}
       ELSE {to: to, out: w[0] + w[1], in: w[0] + w[1]} END) AS ties
ORDER BY own
WITH collect(node) AS nodes, collect(ties) AS ties
// END network

// Neighbours are predecessors. n counts the other nodes within two steps; q and the score each add up a level.
WITH nodes, [own IN ties | [tie IN own WHERE tie.in > 0 | tie.to]] AS neighbors
WITH nodes, neighbors, [w IN range(0, size(nodes) - 1) | COUNT {
       UNWIND [[w], neighbors[w]] + [u IN neighbors[w] | neighbors[u]] AS some UNWIND some AS near
       RETURN DISTINCT near
     } - 1] AS n
WITH nodes, neighbors, [own IN neighbors | reduce(sum = 0, w IN own | sum + n[w])] AS q
UNWIND range(0, size(nodes) - 1) AS v
RETURN nodes[v][$key] AS key, reduce(sum = 0, u IN neighbors[v] | sum + q[u]) AS score
ORDER BY score DESC, key
