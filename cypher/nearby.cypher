// The k most influential nodes within a few hops of one node, direction ignored.
//
// Returns     key, score, hops
// Parameters  $label, $key, $by, $k: as in top.cypher
//             $node   the key of the node to start from
//             $hops   how far to look
//             $types  the relationship types to follow; [] for any
// Cost        The relationships within $hops of the node.

MATCH (start:$($label)) WHERE start[$key] = $node
// A pattern's length cannot be a parameter, so each ring is found from the one before.
WITH reduce(found = {rings: [], last: [start], seen: [start]}, _ IN range(1, $hops) | COLLECT {
  WITH COLLECT {
    UNWIND found.last AS node
    MATCH (node)-[r]-(next:$($label)) WHERE ($types = [] OR type(r) IN $types) AND NOT next IN found.seen
    RETURN DISTINCT next
  } AS ring
  RETURN {rings: found.rings + [ring], last: ring, seen: found.seen + ring}
}[0]).rings AS rings
UNWIND range(1, size(rings)) AS hops
UNWIND rings[hops - 1] AS node
WITH node, hops WHERE node[$by] >= -Infinity
RETURN node[$key] AS key, node[$by] AS score, hops
ORDER BY score DESC, key
LIMIT $k
