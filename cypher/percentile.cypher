// One node's rank and percentile by a stored score.
//
// Returns     key, score, rank, of, percentile; no row if the node is unknown or has no score. Equal scores share
//             the best rank. percentile is the percentage of scored nodes whose score is no higher.
// Parameters  $label, $key, $by: as in top.cypher
//             $node  the node's key
// Cost        One pass over the scores.

MATCH (node:$($label)) WHERE node[$key] = $node AND node[$by] >= -Infinity
WITH node[$key] AS key, node[$by] AS score
CALL (score) {
  MATCH (other:$($label)) WHERE other[$by] >= -Infinity
  RETURN count(*) AS of, count(CASE WHEN other[$by] > score THEN 1 END) AS higher
}
RETURN key, score, higher + 1 AS rank, of, 100.0 * (of - higher) / of AS percentile
