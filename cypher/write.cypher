// Store a column of any procedure's rows as a node property. Nodes that have no row lose the property.
//
// Returns     One row: written, removed, and cut_short, which is true if any of the rows says so
// Parameters  $rows      the rows, as maps with `key` and the column. To compute and write in one query, replace
//                        the first clause with CALL () { the procedure } WITH collect({key: key, ...}) AS rows
//             $column    the column to store, such as 'score'
//             $property  the property to store it in
//             $label, $key: as in network.cypher
// Cost        Linear, in one transaction.

WITH $rows AS rows

// Grouping by key joins rows to nodes without an index.
CALL (rows) {
  UNWIND rows AS row RETURN row.key AS key, row[$column] AS value, row.cut_short AS cut, null AS node
  UNION ALL
  MATCH (node:$($label)) RETURN node[$key] AS key, null AS value, null AS cut, node
}
WITH key, collect(value) AS values, max(cut) AS cut, collect(node) AS nodes
WHERE (key IS NOT NULL AND size(nodes) <= 1) OR date('Every node needs a key of its own').day > 0
UNWIND nodes AS node
WITH node, values[0] AS value, cut, node[$property] IS NOT NULL AS had
SET node[$property] = value
RETURN count(value) AS written, count(CASE WHEN had AND value IS NULL THEN 1 END) AS removed,
       coalesce(max(cut), false) AS cut_short
