// SIR simulation from a seed set. With $gamma = 1 it is the independent cascade.
//
// Returns     key, probability: a row for each node that any run reached. All rows have the same mean and stderr
//             of the outbreak's size, and cut_short, which is true if $steps stopped a run with nodes infected.
//             timeline counts the node's runs as {step, recovered_at, runs}; first_run is {step, reached_by,
//             recovered_at}, or null if the first run missed it.
// Parameters  $seeds        the seeds' keys
//             $beta         the chance that a try infects: a number, 'wc' for 1 / in-degree, 'weight' for the
//                           edge's weight, or null for 1.5 times the epidemic threshold; if directed, at most 0.3
//             $gamma        the chance of recovering after each step
//             $duration     or a fixed number of infectious steps; else null
//             $contact      whom a node tries in a step: 'all' neighbours, 'one' at random, or one 'susceptible'
//             $steps        the most steps, or null
//             $runs         how many outbreaks to average
//             $random_seed  the same seed gives the same rows
//             $flow         as in threshold.cypher
//             and those of network.cypher: $label, $key, $types, $weight, $repeats, $directed
// Cost        Linear, and for each run a coin for each try.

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

// BEGIN seeds: their positions.
WITH *, [i IN range(0, size(nodes) - 1) WHERE nodes[i][$key] IN $seeds] AS seeds
WITH *, [seed IN $seeds WHERE NOT seed IN [i IN seeds | nodes[i][$key]]] AS unknown
WHERE unknown = [] OR date('No node has the key ' + toString(unknown[0])).day > 0
// END seeds

WITH nodes, ties, seeds, [own IN ties | size([tie IN own WHERE tie.in > 0])] AS influencers,
     coalesce($directed, any(own IN ties WHERE any(tie IN own WHERE tie.out <> tie.in))) AS directed,
     // Arcs, over the walks of two arcs that do not turn back.
     reduce(sum = 0.0, own IN ties | sum + size([tie IN own WHERE tie.out > 0]))
       / reduce(sum = 0.0, own IN ties | sum + size([tie IN own WHERE tie.in > 0]) * size([tie IN own WHERE tie.out > 0])
                                             - size([tie IN own WHERE tie.in > 0 AND tie.out > 0])) AS epidemic_threshold
WHERE $gamma > 0 OR coalesce($duration, $steps) IS NOT NULL OR date('With gamma 0, give steps or a duration').day > 0
WITH nodes, seeds, [own IN ties | [tie IN own WHERE tie.out > 0 | {to: tie.to, chance: CASE toString($beta)
       WHEN 'wc' THEN 1.0 / influencers[tie.to]
       WHEN 'weight' THEN CASE WHEN tie.out <= 1 THEN tie.out ELSE date('A weight is over 1: ' + toString(tie.out)).day END
       ELSE coalesce(toFloat($beta), CASE WHEN directed AND epidemic_threshold > 0.2 THEN 0.3 ELSE 1.5 * epidemic_threshold END) END}]] AS arcs

// rand() takes no seed, so a coin is a hash of (seed, run, step, node, draw): each in turn is added to the hash,
// which is squared modulo a prime, and two zeros stir it further. Draw 0 is for recovery, and draw 1 picks a contact.
// reduce() cannot stop early, so the steps come in batches that double, and few are left idle at the end.
UNWIND range(1, $runs) AS run
WITH nodes, run, reduce(
  batch = {step: 0, reached: seeds, infected: [i IN seeds | {node: i, step: 0}], recovered: []},
  doubling IN range(0, 31) | CASE WHEN batch.infected = [] OR batch.step = $steps THEN batch ELSE reduce(
    state = batch, step IN range(batch.step + 1, 2 * batch.step + 1) |
    CASE WHEN state.infected = [] OR state.step = $steps THEN state ELSE COLLECT {
      WITH COLLECT {
        UNWIND state.infected AS patient
        WITH patient, reduce(h = 1234567891, x IN [$random_seed % 800000011, run, step, patient.node] |
               ((h + x) * (h + x) + 1234567891) % 2147483647) AS luck,
             CASE $contact WHEN 'susceptible' THEN [arc IN arcs[patient.node] WHERE NOT arc.to IN state.reached]
                           ELSE arcs[patient.node] END AS open
        WITH patient, open, [draw IN range(0, CASE $contact WHEN 'all' THEN size(open) + 1 ELSE 2 END) |
               reduce(h = luck, x IN [draw, 0, 0] | ((h + x) * (h + x) + 1234567891) % 2147483647) / 2147483647.0] AS coins
        WITH patient, coins, CASE $contact WHEN 'all' THEN open ELSE open[toInteger(coins[1] * size(open))..][..1] END AS tries
        RETURN {patient: patient, recovers: coalesce(step - patient.step >= $duration, coins[0] < $gamma),
                hits: [i IN range(0, size(tries) - 1) WHERE coins[i + 2] < tries[i].chance | tries[i].to]}
      } AS turns
      WITH turns, [i IN COLLECT { UNWIND turns AS turn UNWIND turn.hits AS i RETURN DISTINCT i } WHERE NOT i IN state.reached] AS fresh
      // Only the first run looks up who infected whom.
      WITH turns, fresh, [i IN fresh | {node: i, step: step,
             by: CASE run WHEN 1 THEN [turn IN turns WHERE i IN turn.hits | turn.patient.node][0] END}] AS patients
      WITH fresh, [turn IN turns WHERE NOT turn.recovers | turn.patient] + patients AS infected,
           [turn IN turns WHERE turn.recovers | {patient: turn.patient, at: step}] AS recovered
      // Copying keeps a list flat, where + alone would nest it deeper with each step.
      RETURN {step: step, reached: [i IN state.reached + fresh | i], infected: infected,
              recovered: [each IN state.recovered + recovered | each]}
    }[0] END) END
) AS outbreak

// An outbreak's size, added up over its patients, is its square: that gives the standard error.
UNWIND outbreak.recovered + [patient IN outbreak.infected | {patient: patient}] AS each
WITH nodes[each.patient.node] AS node, each.patient.step AS step, each.at AS recovered_at,
     count(*) AS runs, sum(size(outbreak.reached)) AS squares,
     collect(CASE run WHEN 1 THEN {step: each.patient.step, reached_by: nodes[each.patient.by][$key], recovered_at: each.at} END)[0]
       AS first_run
ORDER BY step, recovered_at
WITH node, sum(runs) AS runs, sum(squares) AS squares, max(recovered_at IS NULL) AS cut_short,
     collect({step: step, recovered_at: recovered_at, runs: runs}) AS timeline, collect(first_run)[0] AS first_run
WITH toFloat(sum(runs)) AS total, toFloat(sum(squares)) AS squares, max(cut_short) AS cut_short,
     collect({key: node[$key], runs: runs, timeline: timeline, first_run: first_run}) AS rows
UNWIND rows AS row
RETURN row.key AS key, toFloat(row.runs) / $runs AS probability, total / $runs AS mean,
       CASE WHEN $runs > 1 THEN sqrt(abs($runs * squares - total * total) / ($runs - 1)) / $runs END AS stderr,
       cut_short, row.timeline AS timeline, row.first_run AS first_run
ORDER BY probability DESC, key
