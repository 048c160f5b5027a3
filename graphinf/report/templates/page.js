// Sorting and searching for the table of nodes. Without scripts, the table shows every row.
"use strict";

const FIRST_ROWS = 10;
const [table, search, scores, count, more] = ["nodes", "search", "scores", "count", "more"].map((id) =>
  document.getElementById(id),
);
const original = [...table.tBodies[0].rows];
const collator = new Intl.Collator(undefined, { numeric: true });
let rows = original;
let expanded = false;

function show() {
  const wanted = search.value.trim().toLowerCase();
  const named = (cell) => cell.textContent.toLowerCase().includes(wanted) || cell.title.toLowerCase() === wanted;
  const found = rows.filter((row) => named(row.cells[0]));
  const shown = new Set(expanded ? found : found.slice(0, FIRST_ROWS));
  for (const row of rows) row.hidden = !shown.has(row);
  count.textContent = found.length ? `${shown.size} of ${found.length}` : "No such node in this table";
  more.hidden = found.length <= FIRST_ROWS;
  more.textContent = expanded ? "Show fewer" : `Show all ${found.length}`;
}

function sortBy(header) {
  const column = header.cellIndex;
  const flipped = { ascending: "descending", descending: "ascending" }[header.getAttribute("aria-sort")];
  const order = flipped ?? header.dataset.first;
  const compare = (a, b) =>
    column ? a.dataset.value - b.dataset.value : collator.compare(a.textContent, b.textContent);
  const sign = order === "ascending" ? 1 : -1;
  rows = [...original].sort((a, b) => sign * compare(a.cells[column], b.cells[column]));
  for (const other of header.parentElement.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", order);
  table.tBodies[0].append(...rows);
  show();
}

for (const header of table.tHead.rows[0].cells) header.addEventListener("click", () => sortBy(header));
search.addEventListener("input", show);
scores.addEventListener("change", () => table.classList.toggle("by-score", scores.checked));
more.addEventListener("click", () => {
  expanded = !expanded;
  show();
  if (!expanded) more.scrollIntoView({ block: "nearest" });
});
document.querySelector(".controls").hidden = false;
show();
