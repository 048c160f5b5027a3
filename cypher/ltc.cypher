// Linear Threshold Centralization: the share of the network that the main core turns.
//
// Returns     One row: main_core_size, ltc, and ltc_with_neighbors, for which the core's neighbours start too.
// Parameters  $core  a property whose highest value marks the main core, such as a k-shell; null finds the core
//             $threshold, $threshold_property, $flow: as in threshold.cypher
//             and those of network.cypher: $label, $key, $types, $weight, $repeats, $directed
// Cost        That of kshell.cypher, unless $core is given, and two cascades.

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

// BEGIN flow: from here on, `out` is influence on the neighbour.
WITH nodes, CASE WHEN $flow = 'against' THEN [own IN ties | [tie IN own | {to: tie.to, out: tie.in, in: tie.out}]]
                 ELSE ties END AS ties
// END flow

// BEGIN needs: the weight that turns each node. Sums of fractions that differ only by rounding are equal.
WITH nodes, ties, [own IN ties | reduce(sum = 0.0, tie IN own | sum + tie.in)] AS incoming,
     all(own IN ties WHERE all(tie IN own WHERE tie.in % 1 = 0)) AS whole
WITH nodes, ties, [i IN range(0, size(nodes) - 1) | CASE WHEN whole THEN 1 - 4e-16 ELSE 1 - 1e-9 END * CASE
       WHEN $threshold_property IS NOT NULL THEN toFloatOrNull(nodes[i][$threshold_property])
       WHEN incoming[i] = 0 THEN Infinity
       WHEN $threshold IS NOT NULL THEN incoming[i] * $threshold
       WHEN whole THEN floor(incoming[i] / 2) + 1
       ELSE incoming[i] / 2 * (1 + 2e-9) END] AS needs
WITH nodes, ties, [need IN needs | CASE WHEN need >= 0 THEN need
       ELSE date('Every node needs a number from 0 up in ' + $threshold_property).day END] AS needs
// A node cannot turn while fewer are active than `fewest`. The `eager` need nobody.
WITH nodes, ties, needs, [i IN range(0, size(nodes) - 1) WHERE needs[i] = 0] AS eager,
     [own IN ties | [tie IN own WHERE tie.out > 0 | tie.to]] AS influenced,
     [i IN range(0, size(nodes) - 1) | CASE WHEN needs[i] = 0 THEN 0 ELSE floor(needs[i] /
       reduce(most = 0.0, tie IN ties[i] | CASE WHEN tie.in > most THEN tie.in ELSE most END)) END] AS fewest
// END needs

CALL (nodes, ties) {
WITH nodes, ties WHERE $core IS NULL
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
RETURN COLLECT { UNWIND [layer IN peeled WHERE layer.shell = last(peeled).shell] AS layer UNWIND layer.nodes AS i RETURN i } AS core
UNION ALL
WITH nodes WHERE $core IS NOT NULL
CALL (nodes) { UNWIND nodes AS node RETURN max(node[$core]) AS top }
WITH nodes, top WHERE top IS NOT NULL OR date('No node has the property ' + $core).day > 0
RETURN [i IN range(0, size(nodes) - 1) WHERE nodes[i][$core] = top] AS core
}
WITH *, COLLECT { UNWIND core AS i UNWIND [i] + [tie IN ties[i] | tie.to] AS j RETURN DISTINCT j } AS surrounded

WITH size(core) AS main_core_size, [seeds IN [core, surrounded] | toFloat(size(reduce(
  state = {active: seeds, fresh: seeds},
  _ IN nodes | CASE WHEN state.fresh = [] THEN state ELSE COLLECT {
    // BEGIN round: of those whom the last `fresh` nodes influence, who now has the weight it needs?
    WITH state.active AS active, COLLECT {
      UNWIND [eager] + [i IN state.fresh | influenced[i]] AS some UNWIND some AS i RETURN DISTINCT i
    } AS touched
    WITH active, [i IN touched WHERE fewest[i] <= size(active) AND NOT i IN active] AS open
    WITH active, [i IN open WHERE needs[i] <=
           reduce(sum = 0, tie IN ties[i] | CASE WHEN tie.to IN active THEN sum + tie.in ELSE sum END)] AS fresh
    // Copying keeps a list flat, where + alone would nest it deeper with each round.
    WITH fresh, [i IN active + fresh | i] AS active
    // END round
    RETURN {active: active, fresh: fresh}
  }[0] END
).active)) / size(nodes)] AS shares
RETURN main_core_size, shares[0] AS ltc, shares[1] AS ltc_with_neighbors
