// Finding a name, whatever its accents, its case and the order of its words.
"use strict";

// Letters that Unicode does not take apart into a plain one and a mark.
const PLAIN = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ð: "d", þ: "th", ħ: "h", ı: "i", ς: "σ", ي: "ی", ك: "ک" };
const UNPLAIN = new RegExp(`[${Object.keys(PLAIN).join("")}]`, "g");

function fold(text) {
  if (/^\w*$/.test(text)) return text.toLowerCase().replaceAll("_", " ").trim();
  return text
    .replace(/['’‘ʼʻ`´′]/g, "")
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\p{M}\p{Cf}]/gu, "")
    .replace(UNPLAIN, (letter) => PLAIN[letter])
    .replace(/[\p{P}\s]+/gu, " ")
    .trim();
}

// Return a function from a query to the rows that match, the closest first. An id must be typed whole.
function finder(names, ids) {
  let folded;
  return (typed) => {
    folded ??= names.map((name) => ` ${fold(name)} `);
    const wanted = typed.trim();
    const words = fold(wanted).split(" ").filter(Boolean);
    const length = words.join(" ").length + 2;
    const byCloseness = [[], [], [], [], []];
    folded.forEach((name, row) => {
      if (names[row].trim() === wanted || ids[row] === wanted) return byCloseness[0].push(row);
      // Many type a name without its spaces or hyphens.
      const joined = name.replaceAll(" ", "");
      if (words.length ? !words.every((word) => joined.includes(word)) : !names[row].includes(wanted)) return;
      if (joined && joined === words.join("")) return byCloseness[1].push(row);
      const areWhole = words.every((word) => name.includes(` ${word} `));
      const areBeginnings = words.every((word) => name.includes(` ${word}`));
      byCloseness[areWhole ? (name.length === length ? 1 : 2) : areBeginnings ? 3 : 4].push(row);
    });
    return byCloseness.flat();
  };
}
