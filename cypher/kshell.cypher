// K-shell: each node's core number, by in-degree plus out-degree if directed.
//
// Returns     key, score
// Parameters  Those of network.cypher: $label, $key, $types, $weight, $repeats, $directed
// Cost        For each layer that is peeled off, a pass over the remaining nodes and over its neighbours' ties.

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

// BEGIN peeling: `peeled` lists layers {shell, nodes}, outermost first.
// Only the last layer's neighbours are `suspects`. When none of them goes, all are, and the shell rises.
WITH nodes, ties, coalesce($directed, any(own IN ties WHERE any(tie IN own WHERE tie.out <> tie.in))) AS directed
WITH nodes, ties, [own IN ties |
       [tie IN own | tie.to] + [tie IN own WHERE directed AND tie.out > 0 AND tie.in > 0 | tie.to]] AS ends
WITH nodes, ties, reduce(
  state = {peeled: [], shell: 0, left: range(0, size(nodes) - 1), suspects: range(0, size(nodes) - 1)},
  _ IN range(0, 2 * size(nodes)) | CASE WHEN state.left = [] THEN state ELSE COLLECT {
    WITH state.left AS left, state.suspects AS suspects
    WITH left, suspects, [i IN suspects | size([j IN ends[i] WHERE j IN left])] AS degrees
    WITH left, suspects, degrees, reduce(least = Infinity, d IN degrees | CASE WHEN d < least THEN d ELSE least END) AS least
    WITH left, suspects, degrees,
         CASE WHEN size(suspects) = size(left) AND least > state.shell THEN least ELSE state.shell END AS shell
    WITH left, shell, [k IN range(0, size(suspects) - 1) WHERE degrees[k] <= shell | suspects[k]] AS layer
    WITH shell, layer, [i IN left WHERE NOT i IN layer] AS left
    WITH shell, layer, left, COLLECT { UNWIND layer AS i UNWIND ends[i] AS j RETURN DISTINCT j } AS touched
    RETURN {peeled: [each IN state.peeled + {shell: shell, nodes: layer} | each], shell: shell, left: left,
            suspects: CASE WHEN layer = [] THEN left ELSE [j IN touched WHERE j IN left] END}
  }[0] END
).peeled AS peeled
// END peeling

UNWIND peeled AS layer
UNWIND layer.nodes AS i
// Sorting by the bare layer.shell exhausts the transaction's memory on a few thousand nodes; toInteger() avoids that.
RETURN nodes[i][$key] AS key, toInteger(layer.shell) AS score
ORDER BY score DESC, key
