// Node power, the usual base of p and ep: in-degree plus k-shell, each scaled to unit length.
//
// Returns     key, score
// Parameters  $base         the property that holds the k-shell
//             $base_values  or the k-shell as a map from element id to number; else null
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

WITH nodes, [[own IN ties | size([tie IN own WHERE tie.in > 0])], base] AS parts
WITH nodes, parts, [part IN parts | sqrt(reduce(sum = 0.0, x IN part | sum + x * x))] AS lengths
UNWIND range(0, size(nodes) - 1) AS i
RETURN nodes[i][$key] AS key,
       reduce(sum = 0.0, part IN [0, 1] | sum + CASE WHEN lengths[part] > 0 THEN parts[part][i] / lengths[part] ELSE 0 END) AS score
ORDER BY score DESC, key
