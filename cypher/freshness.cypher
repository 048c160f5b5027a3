// How fresh the scores are that `graphinf enrich` stored for a label.
//
// Returns     property, spec, written_at, checked_at, age_seconds, complete. checked_at is when a run last found the
//             values current, and age_seconds counts from then. complete is false during a write in batches, and
//             after one that was interrupted.
// Parameters  $label  the nodes' label
// Cost        One record for each stored score.

MATCH (score:_GraphinfScore {label: $label})
RETURN score.property AS property, score.spec AS spec, score.written_at AS written_at, score.checked_at AS checked_at,
       duration.inSeconds(score.checked_at, datetime()).seconds AS age_seconds, score.complete AS complete
ORDER BY property
