// The network as every procedure reads it: start from this file to write your own.
//
// Returns     key, neighbor, out, in: for each pair of neighbours, the weight to the neighbour and from it.
// Parameters  $label     the nodes' label
//             $key       the property that names a node
//             $types     relationship types; [] for any
//             $weight    the property that holds weights, or null. A missing weight counts 1; 0 is no edge.
//             $repeats   without weights, parallel relationships 'collapse' to one, or 'sum' to a weight
//             $directed  false ignores direction; null does so if every arc has an equal mirror
// Cost        One pass over the nodes' relationships, which then stay in memory.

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

UNWIND range(0, size(nodes) - 1) AS i
UNWIND ties[i] AS tie
RETURN nodes[i][$key] AS key, nodes[tie.to][$key] AS neighbor, tie.out AS out, tie.in AS in
