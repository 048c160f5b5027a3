// Degree: the number of edges at each node.
//
// Returns     key, score
// Parameters  $mode        which arcs of a directed network count: 'total', 'in' or 'out'
//             $weighted    true adds up the weights
//             $normalized  true divides by n - 1
//             and those of network.cypher: $label, $key, $types, $weight, $repeats, $directed
// Cost        Linear.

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

WITH nodes, ties,
     CASE WHEN coalesce($directed, any(own IN ties WHERE any(tie IN own WHERE tie.out <> tie.in)))
          THEN $mode ELSE 'out' END AS mode
WITH nodes, ties, [side IN ['out', 'in'] WHERE mode IN [side, 'total']] AS sides
UNWIND range(0, size(nodes) - 1) AS i
WITH nodes[i] AS node, size(nodes) - 1.0 AS others,
     reduce(sum = 0, side IN sides | reduce(more = sum, tie IN ties[i] |
       more + CASE WHEN $weighted THEN tie[side] ELSE sign(tie[side]) END)) AS degree
RETURN node[$key] AS key, CASE WHEN $normalized AND others > 0 THEN degree / others ELSE degree END AS score
ORDER BY score DESC, key
