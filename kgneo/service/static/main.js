// Asks the question that the address holds, and shows each part of the answer as it comes.

import { completeIn } from "./completion.js";
import { byId, counted, el, fill } from "./dom.js";
import { fromLink, overruled, overrules, toLink } from "./question.js";
import { doubtCards, pathCards, readingList } from "./reasons.js";
import { resultView } from "./result.js";
import { showOverview } from "./overview.js";
import { events } from "./service.js";

const DEFAULT_ERROR = 0.01;
const box = byId("question");

let question, rounds, running;

function go(following) {
  if (toLink(following) !== location.hash) history.pushState(null, "", toLink(following));
  return ask();
}

async function ask() {
  running?.abort();
  const own = (running = new AbortController());
  [question, rounds] = [fromLink(location.hash), []];
  showQuestion();
  for (const id of ["fault", "readings", "result", "warnings", "doubts", "paths"]) fill(byId(id));
  byId("answer").hidden = byId("actions").hidden = true;
  showProgress(question.text && "Matching and counting…");
  if (!question.text) return;
  const answer = { warnings: [], isSettled: false };
  try {
    for await (const [name, value] of events("page/answer", question, own.signal)) SHOW[name](value, answer);
    showProgress("", "Answered.");
  } catch (error) {
    if (own !== running) return;
    showProgress("", own.signal.aborted ? "Stopped." : "");
    if (!own.signal.aborted) showFault(error);
    if (rounds.length && !answer.isSettled && rounds.at(-1).isEstimate) {
      showWarnings([...answer.warnings, ...rounds.at(-1).warnings, "stopped early: this is the best interval so far"]);
    }
  }
}

const SHOW = {
  readings(readings, answer) {
    const { method, error, predict, text } = question;
    const choose = (reading) => go({ ...fromLink(""), text, method, error, predict, reading });
    fill(byId("readings"), readingList(readings, question.reading, choose));
    showWarnings((answer.warnings = readings.warnings));
    byId("answer").hidden = false;
  },
  round(round, answer) {
    rounds.push(round);
    fill(byId("result"), resultView(rounds));
    showWarnings([...answer.warnings, ...round.warnings]);
    byId("answer").hidden = byId("actions").hidden = false;
    byId("tighten").hidden = !round.isEstimate;
    byId("tighten").textContent = `Tighten to ${percentage(tighter())}`;
    if (round.isEstimate) showProgress(`Narrowing the interval: ${counted(round.draws, "draw")} so far…`);
  },
  settled(_, answer) {
    answer.isSettled = true;
    showProgress("Comparing with the literal reading, and tracing the paths…");
  },
  literal: (literal) => fill(byId("result"), resultView(rounds, literal)),
  paths(edges) {
    fill(byId("paths"), pathCards(edges));
    showProgress("Looking for doubts…");
  },
  doubts(doubts) {
    const follow = ({ overrule, option }) => go(overruled(question, overrule, option)).then(() => box.focus());
    fill(byId("doubts"), doubtCards(doubts, follow));
  },
};

const tighter = () => (question.error ?? DEFAULT_ERROR) / 2;
const percentage = (error) => `±${Number((100 * error).toPrecision(3))}%`;
const sentence = (text) => text[0].toUpperCase() + text.slice(1) + (/[.?]$/.test(text) ? "" : ".");

function showQuestion() {
  box.value = question.text;
  document.title = question.text ? `${question.text.slice(0, 80)} · kgneo` : "kgneo";
  select(byId("method"), question.method, question.method);
  select(byId("error"), question.error === DEFAULT_ERROR ? null : question.error, percentage(question.error));
  byId("predict").checked = question.predict;
  const chip = ({ option, pattern }) => {
    const undo = () => go(overruled(question, pattern, null)).then(() => box.focus());
    const label = `${option === "include" ? "Counting" : "Leaving out"} ${pattern}`;
    return el("li", {}, el("button", { type: "button", ariaLabel: `Undo: ${label}`, onclick: undo }, `${label} ✕`));
  };
  fill(byId("overrules"), overrules(question).map(chip));
}

/** A link may hold a value that the menu lacks. */
function select(menu, given, label) {
  const value = String(given ?? "");
  if (![...menu.options].some((option) => option.value === value)) menu.add(new Option(label, value));
  menu.value = value;
}

function showProgress(doing, ending = "") {
  byId("status").textContent = doing || ending;
  byId("status").classList.toggle("busy", Boolean(doing));
  byId("answer").ariaBusy = Boolean(doing);
  if (!doing && document.activeElement === byId("stop")) box.focus();
  byId("stop").disabled = !doing;
}

function showWarnings(warnings) {
  fill(byId("warnings"), warnings.map((warning) => el("p.warning", {}, sentence(warning))));
}

function showFault({ message, line, column }) {
  byId("fault").textContent = sentence(message);
  if (line && box.value === question.text && byId("answer").hidden) {
    const lines = box.value.split("\n").slice(0, line);
    lines.push([...lines.pop()].slice(0, column - 1).join(""));
    const start = lines.join("\n").length;
    box.focus();
    box.setSelectionRange(start, start + box.value.slice(start).match(/^\w*/)[0].length);
  }
}

function askTyped() {
  const text = box.value.trim();
  const [method, error, predict] = [byId("method").value, Number(byId("error").value), byId("predict").checked];
  go({ ...(text === question.text ? question : fromLink("")), text, method, error, predict });
}

function download() {
  // The mark at the start tells a spreadsheet that the file is in UTF-8.
  const href = URL.createObjectURL(new Blob(["\ufeff", rounds.at(-1).csv], { type: "text/csv" }));
  el("a", { href, download: "kgneo.csv" }).click();
  URL.revokeObjectURL(href);
}

async function share() {
  try {
    await navigator.clipboard.writeText(location.origin + location.pathname + location.hash);
    byId("status").textContent = "Copied the link to this question.";
  } catch {
    byId("status").textContent = "The address in your browser's bar is the link to this question.";
  }
}

const completion = completeIn(box, byId("offers"));
byId("form").onsubmit = (event) => {
  event.preventDefault();
  completion.close();
  askTyped();
};
box.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && !event.shiftKey && !event.isComposing && !event.defaultPrevented) {
    event.preventDefault();
    byId("form").requestSubmit();
  }
});
addEventListener("keydown", (event) => event.key === "Escape" && !event.defaultPrevented && running.abort());
addEventListener("popstate", ask);
byId("stop").onclick = () => running.abort();
byId("tighten").onclick = () => go({ ...question, error: tighter() }).then(() => box.focus());
byId("download").onclick = download;
byId("share").onclick = share;
showOverview((text) => {
  box.value = text;
  box.focus();
  byId("form").requestSubmit();
});
ask();
