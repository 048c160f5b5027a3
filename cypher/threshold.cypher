// Linear-threshold spread: whom a seed set turns, and in which round.
//
// Returns     key, round, reached_by, cut_short: a row for each node that turned. Seeds have round 0.
//             reached_by is the first, by key, of its influencers that turned in the round before.
//             cut_short is true if $steps stopped a cascade that would go on.
// Parameters  $seeds               the seeds' keys
//             $threshold           the share of its incoming weight that a node needs; null for over half
//             $threshold_property  or the property that holds the weight it needs; else null
//             $steps               the most rounds, or null
//             $flow                'along': u->v means u influences v; 'against': v influences u
//             and those of network.cypher: $label, $key, $types, $weight, $repeats, $directed
// Cost        Linear, plus for each round the ties of the nodes that the last round touched.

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

// BEGIN seeds: their positions.
WITH *, [i IN range(0, size(nodes) - 1) WHERE nodes[i][$key] IN $seeds] AS seeds
WITH *, [seed IN $seeds WHERE NOT seed IN [i IN seeds | nodes[i][$key]]] AS unknown
WHERE unknown = [] OR date('No node has the key ' + toString(unknown[0])).day > 0
// END seeds

// One round more than $steps shows whether the cascade would go on.
WITH nodes, reduce(
  state = {active: seeds, fresh: seeds, turned: [i IN seeds | {node: i, round: 0}]},
  round IN range(1, CASE WHEN $steps < size(nodes) THEN $steps + 1 ELSE size(nodes) END) |
  CASE WHEN state.fresh = [] THEN state ELSE COLLECT {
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
    WITH fresh, active, [i IN fresh | {node: i, round: round,
           by: [tie IN ties[i] WHERE needs[i] > 0 AND tie.in > 0 AND tie.to IN state.fresh | tie.to][0]}] AS turned
    RETURN {active: active, fresh: fresh, turned: [each IN state.turned + turned | each]}
  }[0] END
).turned AS turned
WITH nodes, turned, coalesce(last(turned).round > $steps, false) AS cut_short
UNWIND [each IN turned WHERE each.round <= coalesce($steps, each.round)] AS each
RETURN nodes[each.node][$key] AS key, each.round AS round, nodes[each.by][$key] AS reached_by, cut_short
ORDER BY round, key
