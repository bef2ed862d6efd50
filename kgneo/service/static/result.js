// Draws a result beside its literal reading: totals with their intervals, groups as a chart, or a plain table.

import { button, counted, el, fill, mark, scale } from "./dom.js";

const ROUNDS_DRAWN = 6;

export function resultView(rounds, tellWhy, literal = null) {
  const round = { ...rounds.at(-1), tellWhy };
  const draw = round.isTotal ? totals : round.measured.length ? groups : listing;
  const cut = round.rowCount > round.rows.length && `The first ${round.rows.length} are shown, and the CSV has all.`;
  const notes = [round.verdict, cut, literal?.note].filter(Boolean).join(" ");
  return [draw(round, literal?.rows, rounds), el("p.note", {}, notes)];
}

function totals(round, literal, rounds) {
  const figure = (kind, title, text, ...more) =>
    el(`div.figure.${kind}`, {}, el("span.note", {}, title), el("strong", {}, text), more);
  const total = (name, column) => {
    const [cell, plain] = [round.rows[0][column], literal?.[0]?.[column]];
    const parts = Object.entries(round.parts);
    return el(
      "div.total",
      {},
      el("h3", {}, name),
      figure("meaning", parts.length ? "if the graph were complete" : "by meaning", cell.text),
      parts.map(([title, rows]) => figure("part", title, rows[0][column])),
      plain ? figure("literal", "literal", plain.text, difference(plain.value, cell.value)) : null,
      round.isEstimate && cell.ends ? narrowing(rounds, column) : null,
    );
  };
  return el("div", {}, round.columns.map(total));
}

function difference(literal, value) {
  const share = value && literal !== null ? (literal - value) / Math.abs(value) : 0;
  const percent = Math.abs(100 * share).toFixed(Math.abs(share) < 0.1 ? 1 : 0);
  return Number(percent) ? el("span.note", {}, `${percent}% ${share < 0 ? "lower" : "higher"}`) : null;
}

/** The interval of each round, on one scale. */
function narrowing(rounds, column) {
  const drawn = rounds.filter((round) => round.rows[0]?.[column].ends).slice(-ROUNDS_DRAWN);
  const at = scale(drawn.flatMap((round) => round.rows[0][column].ends));
  const line = ({ draws, rows }) => {
    const { value, ends, text } = rows[0][column];
    const track = el("span.track", { title: text }, mark("whisker", ...ends.map(at)), mark("dot", at(value)));
    return el("li", {}, el("span.note", {}, counted(draws, "draw")), track);
  };
  return el("ol.narrowing", { ariaLabel: "The interval after each round" }, drawn.map(line));
}

/** One aggregate is charted at a time. Where there are several, its heading chooses it. */
function groups(round, literal) {
  const holder = el("div");
  const numeric = round.measured.filter((column) => round.rows.some((row) => row[column].value !== null));

  function draw(charted) {
    const heading = (name, column) => {
      const onclick = () => draw(column).querySelector("[aria-pressed=true]").focus();
      const isChoice = numeric.length > 1 && numeric.includes(column);
      return isChoice ? el("button", { type: "button", ariaPressed: column === charted, onclick }, name) : name;
    };
    const columns = ownColumns(round, heading);
    const beside = Object.entries(round.parts).map(([title, rows]) => ({ title, cell: (place) => rows[place][charted] }));
    if (literal) beside.push({ title: "literal", cell: (place) => literal[place]?.[charted].text ?? "–" });
    columns.splice(charted + 1, 0, ...beside.map((column) => ({ ...column, kind: "number.literal" })));
    if (numeric.length) columns.push(chart(round, literal, charted));
    return fill(holder, table(round, columns));
  }

  return draw(numeric[0] ?? round.measured[0]);
}

function chart(round, literal, column) {
  const cells = [...round.rows, ...(literal ?? [])].filter(Boolean).map((row) => row[column]);
  const at = scale([0, ...cells.flatMap(({ value, ends }) => [value, ...(ends ?? [])])]);
  const bar = (kind, cell) => (typeof cell?.value === "number" ? mark(kind, at(0), at(cell.value)) : null);
  const cell = (place) => {
    const own = round.rows[place][column];
    const whisker = own.ends && own.ends[0] !== own.ends[1] ? mark("whisker", ...own.ends.map(at)) : null;
    return el("span.track", {}, bar("bar", own), bar("bar.literal", literal?.[place]?.[column]), whisker);
  };
  const title = [el("span.key", {}, "by meaning"), literal ? el("span.key.literal", {}, "literal") : null];
  return { title, kind: "chart", cell };
}

const listing = (round) => table(round, ownColumns(round));

function ownColumns(round, heading = (name) => name) {
  const isNumeric = (column) => round.rows.every((row) => row[column].value !== null || row[column].text === "null");
  return round.columns.map((name, column) => ({
    title: heading(name, column),
    kind: isNumeric(column) ? "number" : "text",
    cell: (place) => round.rows[place][column].text,
  }));
}

function table(round, own) {
  const why = (name) => (name === null ? "" : button("quiet", "Why?", () => round.tellWhy(name), `Why ${name}?`));
  const asking = { title: "", kind: "why", cell: (place) => why(round.entities[place]) };
  const columns = round.entities.some((name) => name !== null) ? [...own, asking] : own;
  const head = el("tr", {}, columns.map(({ title, kind }) => el(`th.${kind}`, { scope: "col" }, title)));
  const row = (_, place) => el("tr", {}, columns.map(({ cell, kind }) => el(`td.${kind}`, {}, cell(place))));
  const whole = el("table", {}, el("thead", {}, head), el("tbody", {}, round.rows.map(row)));
  return el("div.rows", { tabIndex: 0, role: "region", ariaLabel: "Rows" }, whole);
}
