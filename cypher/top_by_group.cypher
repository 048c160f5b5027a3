// The k nodes with the highest stored score within each group, or within one.
//
// Returns     group, rank, key, score
// Parameters  $label, $key, $by, $k: as in top.cypher
//             $group  the property that holds a node's group
//             $value  the one group wanted, or null for all
// Cost        Sorts the scored nodes of the groups wanted.

MATCH (node:$($label))
WHERE node[$by] >= -Infinity AND node[$group] = coalesce($value, node[$group])
WITH node[$group] AS group, node[$key] AS key, node[$by] AS score
ORDER BY score DESC, key
WITH group, collect({key: key, score: score})[..$k] AS best
UNWIND range(1, size(best)) AS rank
RETURN group, rank, best[rank - 1].key AS key, best[rank - 1].score AS score
ORDER BY group, rank
