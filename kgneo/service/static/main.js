// Asks the question that the address holds, and shows each part of the answer as it comes.

import { completeIn } from "./completion.js";
import { byId, counted, el, fill } from "./dom.js";
import { fromLink, overruled, overrules, toLink } from "./question.js";
import { accountList, doubtCards, pathCards, readingList } from "./reasons.js";
import { resultView } from "./result.js";
import { showOverview } from "./overview.js";
import { events, get } from "./service.js";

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
  for (const id of ["fault", "readings", "result", "warnings", "accounts", "doubts", "paths"]) fill(byId(id));
  byId("answer").hidden = byId("actions").hidden = byId("why").hidden = true;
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
    const choose = (reading) => go({ ...question, reading });
    fill(byId("readings"), readingList(readings, question.reading, choose));
    showWarnings((answer.warnings = readings.warnings));
    byId("answer").hidden = false;
  },
  round(round, answer) {
    rounds.push(round);
    fill(byId("result"), resultView(rounds, tellWhy));
    showWarnings([...answer.warnings, ...round.warnings]);
    byId("answer").hidden = byId("actions").hidden = byId("why").hidden = false;
    byId("tighten").hidden = !round.isEstimate;
    byId("tighten").textContent = `Tighten to ${percentage(tighter())}`;
    if (round.isEstimate) showProgress(`Narrowing the interval: ${counted(round.draws, "draw")} so far…`);
  },
  settled(_, answer) {
    answer.isSettled = true;
    showProgress("Comparing with the literal reading, and tracing the paths…");
  },
  literal: (literal) => fill(byId("result"), resultView(rounds, tellWhy, literal)),
  paths(edges) {
    fill(byId("paths"), pathCards(edges, decide));
    showProgress("Looking for doubts…");
  },
  doubts: (doubts) => fill(byId("doubts"), doubtCards(doubts, decide)),
};

const decide = (pattern, option) => go(overruled(question, pattern, option)).then(() => box.focus());

async function tellWhy(entity) {
  const own = running;
  byId("entity").value = entity;
  fill(byId("accounts"), el("p.note.busy", {}, "Tracing its paths…"));
  byId("why").scrollIntoView({ block: "nearest" });
  const shown = await get("page/why", { ...question, entity }).then(
    ({ entities }) => accountList(entities, decide),
    ({ message }) => el("p.fault", {}, sentence(message)),
  );
  if (own === running && byId("entity").value === entity) fill(byId("accounts"), shown);
}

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
    const undo = () => decide(pattern, null);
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
  go({ ...question, reading: text === question.text ? question.reading : 1, text, method, error, predict });
}

function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  el("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}

async function pin() {
  byId("pin").disabled = true;
  fill(byId("fault"));
  try {
    download("rules.toml", "application/toml", (await get("page/rules", question)).text);
  } catch (error) {
    showFault(error);
  }
  byId("pin").disabled = false;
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
// The mark at the start tells a spreadsheet that the file is in UTF-8.
byId("download").onclick = () => download("kgneo.csv", "text/csv", `\ufeff${rounds.at(-1).csv}`);
byId("pin").onclick = pin;
byId("about").onsubmit = (event) => {
  event.preventDefault();
  tellWhy(byId("entity").value);
};
byId("share").onclick = share;
showOverview((text) => {
  box.value = text;
  box.focus();
  byId("form").requestSubmit();
});
ask();
