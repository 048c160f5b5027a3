// K-shell: each node's core number, by in-degree plus out-degree if directed.
//
// Returns     key, score
// Parameters  Those of network.cypher: $label, $key, $types, $weight, $repeats, $directed
// Cost        Linear, plus for each layer that is peeled off a pass over the remaining nodes.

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

// BEGIN peeling: `peeled` lists layers {shell, nodes}, outermost first. An undirected edge counts twice.
// Each layer takes the nodes `left` whose degree is down to the shell, and adds its `losses` to the others' degrees.
WITH nodes, ties, [own IN ties | [tie IN own | {node: tie.to, degree: -sign(tie.out) - sign(tie.in)}]] AS losses
WITH nodes, ties, reduce(
  state = {peeled: [], shell: 0, left: [i IN range(0, size(nodes) - 1) |
             {node: i, degree: reduce(sum = 0, loss IN losses[i] | sum - loss.degree)}]},
  _ IN nodes | CASE WHEN state.left = [] THEN state ELSE COLLECT {
    WITH reduce(least = Infinity, each IN state.left | CASE WHEN each.degree < least THEN each.degree ELSE least END) AS least
    WITH CASE WHEN least > state.shell THEN least ELSE state.shell END AS shell
    WITH shell, [each IN state.left WHERE each.degree <= shell | each.node] AS layer
    RETURN {peeled: [each IN state.peeled + {shell: shell, nodes: layer} | each], shell: shell, left: COLLECT {
      UNWIND [[each IN state.left WHERE each.degree > shell]] + [i IN layer | losses[i]] AS some UNWIND some AS each
      WITH each.node AS node, sum(each.degree) AS degree, max(each.degree) > 0 AS stays
      WHERE stays
      RETURN {node: node, degree: degree}
    }}
  }[0] END
).peeled AS peeled
// END peeling

WITH nodes, peeled, coalesce($directed, any(own IN ties WHERE any(tie IN own WHERE tie.out <> tie.in))) AS directed
UNWIND peeled AS layer
UNWIND layer.nodes AS i
RETURN nodes[i][$key] AS key, CASE WHEN directed THEN layer.shell ELSE layer.shell / 2 END AS score
ORDER BY score DESC, key
