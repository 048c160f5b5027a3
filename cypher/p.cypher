// P-centrality: a node's base for each predecessor, plus their bases by the strength of their arcs.
//
// Returns     key, score
// Parameters  $base         the property that holds the base, a number from 0 up on every node
//             $base_values  or the base as a map from element id to number; else null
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

// BEGIN base: `base` has a number for each node.
WITH nodes, ties, [node IN nodes | toFloatOrNull(coalesce($base_values[elementId(node)], node[$base]))] AS base
WITH nodes, ties, [x IN base | CASE WHEN 0 <= x < Infinity THEN x
                                    ELSE date('Every node needs a number from 0 up in ' + coalesce($base, 'the base')).day END] AS base
// END base

// BEGIN coefficients: `arcs` into each node, whose `c` is the log weight scaled to run from 0.1 to 0.9.
WITH nodes, base, [own IN ties | [tie IN own WHERE tie.in > 0]] AS arcs
CALL (arcs) {
  UNWIND arcs AS own UNWIND own AS arc
  RETURN log(min(arc.in)) AS low, log(max(arc.in)) AS high
}
WITH nodes, base, [own IN arcs | [arc IN own |
       {from: arc.to, c: CASE WHEN high > low THEN 0.1 + 0.8 * (log(arc.in) - low) / (high - low) ELSE 0.5 END}]] AS arcs
// END coefficients

UNWIND range(0, size(nodes) - 1) AS i
RETURN nodes[i][$key] AS key, reduce(sum = 0.0, arc IN arcs[i] | sum + base[i] + base[arc.from] * arc.c) AS score
ORDER BY score DESC, key
