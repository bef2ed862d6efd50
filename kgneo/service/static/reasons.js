// Draws why an answer is what it is: how words were read, the paths that were counted, the doubts, and one entity's paths.

import { button, counted, el, mark, scale } from "./dom.js";

const PATTERNS_OPEN = 5;
const DOUBTS_OPEN = 2;

export function readingList({ statements, labels }, chosen, choose) {
  const other = (text, place) =>
    place + 1 !== chosen && el("li", {}, el("button", { type: "button", onclick: () => choose(place + 1) }, el("code", {}, text)));
  const others = el("ul.examples", {}, statements.map(other));
  return [
    el("p.statement", {}, el("span.note", {}, "Read as "), el("code", {}, statements[chosen - 1])),
    el("p.note", {}, labels.join("; ") || null),
    statements.length > 1 && el("details", {}, el("summary", {}, counted(statements.length - 1, "other reading")), others),
  ];
}

export function pathCards(edges, decide) {
  return edges.map(({ predicate, patterns }) => {
    const at = scale([0, ...patterns.map(({ answers }) => answers.value)]);
    const line = ({ name, path, reason, answers, added, overrule }) =>
      el(
        "li.pattern",
        {},
        el(
          "div",
          {},
          drawn(path),
          el("p.note", {}, el("strong", {}, name), `: ${reason}. `, button("quiet", "Leave out", () => decide(overrule, "exclude"), `Leave out ${name}`)),
        ),
        el(
          "div.share",
          {},
          el("span", {}, el("strong", {}, answers.text), answers.value === 1 ? " answer" : " answers"),
          added.value ? el("span.added", { title: "beyond literal" }, added.text) : null,
          el("span.track", {}, mark("bar.literal", 0, at(answers.value)), mark("bar", at(answers.value - added.value), at(answers.value))),
        ),
      );
    const overlap = patterns.length > 1 && el("p.note", {}, "An answer may have several paths, so these overlap.");
    const keys = el("span.note", {}, el("span.key.literal", {}, "also literal"), el("span.key", {}, "beyond literal"));
    const heading = el("div.heading", {}, el("h2", {}, "Paths counted for ", el("code", {}, predicate)), keys);
    return el("div.card", {}, heading, folded(patterns.map(line), PATTERNS_OPEN, "path"), overlap);
  });
}

/** A path is names and steps in turn. A step is written -name-> or <-name-. */
function drawn(path) {
  const step = (text) => (text.startsWith("<-") ? el("span.step.back", {}, text.slice(2, -1)) : el("span.step", {}, text.slice(1, -2)));
  const hop = (name, place) => place % 2 === 0 && el("span.hop", {}, place > 0 && step(path[place - 1]), el("span.node", {}, name));
  return el("div.path", { role: "img", ariaLabel: path.join(" ") }, path.map(hop));
}

export function doubtCards(doubts, decide) {
  const line = (doubt) =>
    el(
      "li.doubt",
      {},
      el(
        "div",
        {},
        el("p", {}, el("strong", {}, doubt.headline), ", such as"),
        drawn(doubt.path),
        el("p.note", {}, el("strong", {}, doubt.rules.join("; ") || doubt.name), `: ${doubt.reason}.`, doubt.movement && ` That ${doubt.movement}.`),
      ),
      el(
        "div.controls",
        {},
        button("plain", doubt.counts ? "Keep them" : "Count them", () => decide(doubt.overrule, "include")),
        button("plain", doubt.counts ? "Leave them out" : "Keep them out", () => decide(doubt.overrule, "exclude")),
      ),
    );
  return doubts.length > 0 && el("div.card.doubtful", {}, el("h2", {}, "Doubts"), folded(doubts.map(line), DOUBTS_OPEN, "doubt"));
}

export function accountList(accounts, decide) {
  const line = ({ predicate, path, counts, rules, overrule }) =>
    el(
      "li.doubt",
      {},
      el("div", {}, drawn(path), el("p.note", {}, el("strong", {}, `${counts ? "Counts" : "Does not count"} as ${predicate}. `), rules.join(" "))),
      overrule ? button("plain", "Count such paths", () => decide(overrule, "include")) : null,
    );
  return accounts.map(({ verdict, paths }) => el("div.account", {}, el("p", {}, verdict), el("ul", {}, paths.map(line))));
}

function folded(items, open, noun) {
  const rest = items.slice(open);
  const summary = el("summary", {}, counted(rest.length, `more ${noun}`));
  return [el("ul", {}, items.slice(0, open)), rest.length > 0 && el("details", {}, summary, el("ul", {}, rest))];
}
