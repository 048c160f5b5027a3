// The k nodes that one stored score ranks furthest above another: influential, say, yet of low degree.
//
// Returns     key, score, other_score, rank, other_rank, gap. gap is other_rank - rank. Equal scores share the mean
//             of their ranks. Nodes that lack either score are left out.
// Parameters  $label, $key, $by, $k: as in top.cypher
//             $other  the other score's property
// Cost        Sorts the scored nodes twice.

MATCH (node:$($label)) WHERE node[$by] >= -Infinity AND node[$other] >= -Infinity
UNWIND [0, 1] AS side
WITH side, node, [node[$by], node[$other]][side] AS score
ORDER BY score DESC
WITH side, collect({node: node, score: score}) AS sorted
UNWIND range(1, size(sorted)) AS place
WITH side, sorted[place - 1].score AS score, (min(place) + max(place)) / 2.0 AS rank, collect(sorted[place - 1].node) AS tied
UNWIND tied AS node
WITH node, max(CASE side WHEN 0 THEN rank END) AS rank, max(CASE side WHEN 1 THEN rank END) AS other_rank
RETURN node[$key] AS key, node[$by] AS score, node[$other] AS other_score, rank, other_rank, other_rank - rank AS gap
ORDER BY gap DESC, key
LIMIT $k
