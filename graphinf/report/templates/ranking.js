// The table of nodes: searching, sorting, printing and saving. Without scripts, it shows its first rows.
(async () => {
  const FIRST_ROWS = 10;
  const MORE_ROWS = 100;
  const PRINTED_ROWS = 40;
  const [table, search, scores, count, more, download, packed] = ["nodes", "search", "scores", "count", "more", "download", "packed-nodes"].map((id) =>
    document.getElementById(id),
  );

  const text = atob(packed.textContent);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const unpacked = new Response(bytes).body.pipeThrough(new DecompressionStream("gzip"));
  const { size, ids, captions, columns, formulas } = await new Response(unpacked).json();

  const names = captions ?? ids;
  const find = finder(names, ids);
  const everyone = ids.map((_, row) => row);
  const headers = [...table.tHead.rows[0].cells];
  const pattern = table.tBodies[0].rows[0];
  const whole = (number) => number.toLocaleString("en-US");
  let rows = everyone;
  let order = "by simulated spread";
  let wanted = FIRST_ROWS;

  function rowOf(row) {
    const line = pattern.cloneNode(true);
    line.cells[0].firstChild.textContent = names[row];
    columns.forEach((column, at) => {
      const [shown, beside] = line.cells[at + 1].children;
      const place = column.places[row];
      shown.textContent = column.shown[place];
      if (column.scores) beside.textContent = column.scores[place];
      else beside?.style.setProperty("--share", `${(100 * column.saved[place]) / column.saved[0]}%`);
    });
    return line;
  }

  function show(most = wanted) {
    const shown = Math.min(most, rows.length);
    table.tBodies[0].replaceChildren(...rows.slice(0, shown).map(rowOf));
    const query = search.value.trim();
    const among = ids.length < size ? `the best ${whole(ids.length)} of ${whole(size)} nodes` : `${whole(size)} nodes`;
    const which = shown < rows.length ? `The first ${whole(shown)} of` : "All";
    const what = query ? `${whole(rows.length)} found for “\u2068${query}\u2069” among ${among}` : among;
    const cells = scores.checked ? "its score" : "a rank";
    table.caption.textContent = `${which} ${what}, ${order}. Under a measure is ${cells}.`;
    count.textContent = rows.length ? `${whole(shown)} of ${whole(rows.length)}` : `No such node among ${among}`;
    const left = rows.length - shown;
    more.hidden = rows.length <= FIRST_ROWS;
    more.textContent = left > MORE_ROWS ? `Show ${MORE_ROWS} more` : left ? `Show all ${whole(rows.length)}` : "Show fewer";
  }

  function mark(header, direction) {
    for (const other of headers) other.removeAttribute("aria-sort");
    header?.setAttribute("aria-sort", direction);
  }

  function sortBy(header) {
    const column = columns[header.cellIndex - 1];
    const isTurned = header.getAttribute("aria-sort") === header.dataset.first;
    const collator = new Intl.Collator(undefined, { numeric: true });
    const compare = column ? (a, b) => column.places[a] - column.places[b] : (a, b) => collator.compare(names[a], names[b]);
    rows = [...rows].sort((a, b) => (isTurned ? compare(b, a) : compare(a, b)) || a - b);
    const opposite = { ascending: "descending", descending: "ascending" }[header.dataset.first];
    mark(header, isTurned ? opposite : header.dataset.first);
    order = `by ${column?.scores ? column.heading : (column?.heading.toLowerCase() ?? "name")}${isTurned ? ", from the end" : ""}`;
    show();
  }

  function csv() {
    // A spreadsheet computes nothing that starts with an apostrophe.
    const escaped = new Set(formulas);
    const cell = (value) => {
      const safe = escaped.has(value) ? `'${value}` : value;
      return /[",\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
    };
    const saved = columns.map((column) => column.saved.map(cell));
    const heading = ["node", ...(captions ? ["caption"] : []), ...columns.map((column) => column.name)];
    const lines = ids.map((id, row) =>
      [cell(id), ...(captions ? [cell(captions[row])] : []), ...columns.map((column, at) => saved[at][column.places[row]])].join(","),
    );
    // The mark at the start tells Excel that this is UTF-8.
    return `\ufeff${heading.map(cell).join(",")}\r\n${lines.join("\r\n")}\r\n`;
  }

  for (const header of headers) header.addEventListener("click", () => sortBy(header));
  search.addEventListener("input", () => {
    const isAsked = search.value.trim() !== "";
    rows = isAsked ? find(search.value) : everyone;
    order = isAsked ? "the closest first" : "by simulated spread";
    wanted = FIRST_ROWS;
    mark(isAsked ? null : table.querySelector(".spread"), "descending");
    show();
  });
  scores.addEventListener("change", () => {
    table.classList.toggle("by-score", scores.checked);
    show();
  });
  more.addEventListener("click", () => {
    wanted = wanted < rows.length ? wanted + MORE_ROWS : FIRST_ROWS;
    show();
    if (wanted === FIRST_ROWS) more.scrollIntoView({ block: "nearest" });
  });
  let file;
  download.addEventListener("click", () => {
    file ??= URL.createObjectURL(new Blob([csv()], { type: "text/csv;charset=utf-8" }));
    Object.assign(document.createElement("a"), { href: file, download: "ranking.csv" }).click();
  });
  addEventListener("beforeprint", () => show(Math.max(wanted, PRINTED_ROWS)));
  addEventListener("afterprint", () => show());
  document.querySelector(".controls").hidden = false;
  show();
})();
