// Linear Threshold Rank: the share of the network that turns if a node and its neighbours start active.
//
// Returns     key, score, depth, cut_short. depth counts the rounds that added a node. cut_short is true if
//             $steps stopped a cascade that would go on.
// Parameters  $keys        the nodes to score, or null for all
//             $neighbors   who starts active with the node: 'all', 'out', 'in' or 'mutual'
//             $radius      how many steps away they may be
//             $min_weight  the least weight of an arc that makes a neighbour
//             $threshold, $threshold_property, $steps, $flow: as in threshold.cypher
//             and those of network.cypher: $label, $key, $types, $weight, $repeats, $directed
// Cost        A cascade for each node, so at least one step for each walk of two arcs, and at worst n times m.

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

WITH *, [own IN ties | [tie IN own WHERE CASE $neighbors
       WHEN 'out' THEN 0 < tie.out >= $min_weight
       WHEN 'in' THEN 0 < tie.in >= $min_weight
       WHEN 'mutual' THEN 0 < tie.out >= $min_weight AND 0 < tie.in >= $min_weight
       ELSE tie.out >= $min_weight OR tie.in >= $min_weight END | tie.to]] AS circles
UNWIND [i IN range(0, size(nodes) - 1) WHERE $keys IS NULL OR nodes[i][$key] IN $keys] AS center
WITH *, reduce(ball = [center], _ IN nodes[..$radius] |
       COLLECT { UNWIND ball AS i UNWIND [i] + circles[i] AS j RETURN DISTINCT j }) AS seeds

// reduce() cannot stop early, so the rounds come in batches that double, and few are left idle at the end.
WITH nodes[center] AS node, size(nodes) AS n, reduce(
  batch = {active: seeds, fresh: seeds, depth: 0, over: false},
  doubling IN range(0, 31) | CASE WHEN batch.over THEN batch ELSE reduce(
  state = batch, _ IN range(0, batch.depth) | CASE WHEN state.over THEN state ELSE COLLECT {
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
    RETURN CASE WHEN fresh = [] OR state.depth = $steps THEN state {.*, over: true, cut_short: fresh <> []}
                ELSE {active: active, fresh: fresh, depth: state.depth + 1, over: false} END
  }[0] END) END
) AS cascade
WITH node, toFloat(size(cascade.active)) / n AS score, cascade.depth AS depth, cascade.cut_short AS cut_short
RETURN node[$key] AS key, score, depth, cut_short
ORDER BY score DESC, key
