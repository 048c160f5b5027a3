// The drawing answers a pointer, a tap or the arrow keys with a node's scores, and lights up whom it reaches.
// A click or a tap pins the card, and the next one lets it go.
(() => {
  const REACH_PIXELS = 24;
  const nodes = JSON.parse(document.getElementById("drawn-nodes").textContent);
  const drawing = document.querySelector(".drawing");
  const card = document.getElementById("node-card");
  const overlays = [...drawing.querySelectorAll("svg")];
  const hint = [...card.childNodes];
  let current = -1;
  let isPinned = false;

  function element(tag, text) {
    return Object.assign(document.createElement(tag), { textContent: text });
  }

  const closer = element("button", "×");
  closer.setAttribute("aria-label", "Close");
  closer.addEventListener("click", () => select(-1));

  function describe(node) {
    const scores = document.createElement("dl");
    for (const [name, value] of node.scores) {
      scores.appendChild(document.createElement("div")).append(element("dt", name), element("dd", value));
    }
    const count = node.reaches?.length;
    const surely = node.runs ? ` clearly more than ${card.dataset.least} of the time, in ${node.runs.toLocaleString("en-US")} simulated runs` : "";
    const reach =
      count === undefined
        ? "To save time, whom it reaches was not simulated."
        : `It reaches ${count || "none"} of the drawn nodes${surely}.`;
    const name = document.createElement("strong");
    name.append(element("bdi", node.name));
    return [name, element("span", reach), scores, ...(isPinned ? [closer] : [])];
  }

  function select(chosen, pins = false) {
    if (chosen === current && pins === isPinned) return;
    current = chosen;
    isPinned = pins && chosen >= 0;
    card.classList.toggle("chosen", chosen >= 0);
    card.classList.toggle("pinned", isPinned);
    const chances = new Map(nodes[chosen]?.reaches ?? []);
    drawing.classList.toggle("lit", chosen >= 0);
    for (const overlay of overlays) {
      overlay.querySelectorAll("circle").forEach((circle, at) => {
        circle.setAttribute("class", at === chosen ? "chosen" : chances.has(at) ? "reached" : "");
        circle.style.setProperty("--chance", (chances.get(at) ?? 0) / 100);
      });
    }
    card.replaceChildren(...(chosen < 0 ? hint : describe(nodes[chosen])));
  }

  // A finger is wider than a node, so the nearest one counts.
  function nearest(event) {
    const overlay = event.currentTarget;
    const toScreen = overlay.getScreenCTM();
    const gaps = [...overlay.querySelectorAll("circle")].map(({ cx, cy }) => {
      const centre = new DOMPoint(cx.baseVal.value, cy.baseVal.value).matrixTransform(toScreen);
      return Math.hypot(centre.x - event.clientX, centre.y - event.clientY);
    });
    const least = Math.min(...gaps);
    return least <= REACH_PIXELS ? gaps.indexOf(least) : -1;
  }

  for (const overlay of overlays) {
    overlay.addEventListener("pointermove", (event) => event.pointerType === "mouse" && !isPinned && select(nearest(event)));
    overlay.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && !isPinned && select(-1));
    overlay.addEventListener("click", (event) => {
      const chosen = nearest(event);
      select(isPinned && chosen === current ? -1 : chosen, true);
    });
  }
  drawing.tabIndex = 0;
  drawing.addEventListener("keydown", (event) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (step) select(Math.min(Math.max(current + step, 0), nodes.length - 1), true);
    if (event.key === "Escape") select(-1);
  });
  card.hidden = false;
})();
