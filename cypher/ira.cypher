// Iterative resource allocation: where a unit on each node ends up if all pass it on by base ^ alpha.
//
// Returns     key, score
// Parameters  $base         the property that holds the base, a number from 0 up on every node
//             $base_values  or the base as a map from element id to number; else null
//             $alpha        the higher it is, the more goes to the most central neighbour
//             $pool         'component': each component keeps its own units; 'global': all are shared
//             and those of network.cypher: $label, $key, $types, $weight, $repeats, $directed
// Cost        Linear. With 'component', at most one more pass over the edges for each step of the diameter.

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

// The limit is proportional to base ^ alpha times its sum over the neighbours. Powers overflow, so `pull` and
// `around` are their logarithms. A node of base 0 takes nothing; `around` is null where no neighbour takes.
WITH nodes, range(0, size(nodes) - 1) AS positions, [x IN base | CASE WHEN x > 0 THEN $alpha * log(x) END] AS pull, ties
WITH nodes, positions, pull, ties, [own IN ties | [tie IN own WHERE pull[tie.to] IS NOT NULL | tie.to]] AS takers
WITH nodes, positions, pull, ties, takers,
     [own IN takers | reduce(peak = pull[own[0]], j IN own | CASE WHEN pull[j] > peak THEN pull[j] ELSE peak END)] AS peaks
WITH nodes, positions, pull, ties, takers,
     [i IN positions | peaks[i] + log(reduce(sum = 0.0, j IN takers[i] | sum + exp(pull[j] - peaks[i])))] AS around
WITH nodes, positions, pull, ties, takers, around, [i IN positions | pull[i] + around[i]] AS levels
WITH nodes, positions, pull, ties, takers, around, levels,
     $pool = 'global' AND any(level IN levels WHERE level IS NOT NULL) AS pooled

// Each node adopts the lowest label around it until none changes: one label is left for each component.
WITH nodes, positions, pull, ties, around, levels, pooled, reduce(
  state = {labels: positions, settled: pooled},
  _ IN nodes | CASE WHEN state.settled THEN state ELSE [labels IN [state.labels] | [next IN [
    [i IN positions | CASE WHEN pull[i] IS NULL THEN i ELSE labels[
      reduce(lowest = labels[i], j IN takers[i] | CASE WHEN labels[j] < lowest THEN labels[j] ELSE lowest END)] END]
  ] | {labels: next, settled: next = labels}][0]][0] END
).labels AS labels

// What each node holds once those of base 0 have passed their units on is then shared out within its pool.
UNWIND positions AS i
WITH nodes[i] AS node, levels[i] AS level, CASE WHEN pooled THEN 0 ELSE labels[i] END AS pool, CASE
       WHEN pooled THEN 1.0
       WHEN pull[i] IS NULL THEN CASE WHEN around[i] IS NULL THEN 1.0 ELSE 0.0 END
       ELSE reduce(held = 1.0, tie IN ties[i] |
         held + CASE WHEN pull[tie.to] IS NULL THEN exp(pull[i] - around[tie.to]) ELSE 0 END) END AS held
WITH pool, sum(held) AS units, max(level) AS peak, collect({key: node[$key], level: level}) AS members
WITH units, [member IN members | {key: member.key,
       share: CASE WHEN peak IS NULL THEN 1 ELSE coalesce(exp(member.level - peak), 0) END}] AS members
WITH members, units / reduce(sum = 0.0, member IN members | sum + member.share) AS scale
UNWIND members AS member
RETURN member.key AS key, member.share * scale AS score
ORDER BY score DESC, key
