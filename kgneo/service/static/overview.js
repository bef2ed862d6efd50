// Shows what the graph holds, and questions to try on it.

import { byId, counted, el, fill } from "./dom.js";
import { get } from "./service.js";

const NAMES_OPEN = 10;
const ATTRIBUTES_SHOWN = 30;

export async function showOverview(ask) {
  let schema;
  try {
    schema = await get("page/overview");
  } catch (error) {
    const again = el("button", { type: "button", onclick: () => showOverview(ask) }, "Try again");
    return fill(byId("size"), `Could not read the graph: ${error.message}. `, again);
  }
  const size = `${counted(schema.entities, "entity", "entities")}, ${counted(schema.edges, "edge")}`;
  fill(byId("size"), schema.entities ? size : "The graph is empty. `kgneo load FILE` fills it.");
  const example = ({ text, language }) => {
    const shown = el(language === "words" ? "span" : "code", {}, text);
    return el("li", {}, el("button", { type: "button", onclick: () => ask(text) }, el("span.tag", {}, language), shown));
  };
  fill(byId("examples"), schema.examples.map(example));
  const showNames = () => fill(byId("schema"), names(schema, byId("filter").value.toLowerCase()));
  byId("filter").oninput = showNames;
  showNames();
}

function names(schema, wanted) {
  const named = (kind, name) => (Object.hasOwn(schema.labels[kind], name) ? schema.labels[kind][name] : name);
  const facts = (kind, name) =>
    schema.profile
      .filter((entry) => entry.kind === kind && entry.name === name)
      .map(({ fact, reason }) => el("p", {}, `Read as ${fact}: ${reason}.`));

  function attributes(type) {
    const commonest = Object.keys(type.attributes).sort((one, other) => type.attributes[other] - type.attributes[one]);
    const shown = commonest.slice(0, ATTRIBUTES_SHOWN).map((name) => named("attribute", name));
    const more = commonest.length > shown.length ? ` and ${commonest.length - shown.length} more` : "";
    return shown.length ? `Attributes: ${shown.join(", ")}${more}.` : "No attribute was seen.";
  }

  function ends({ tails, heads }) {
    const [from, to] = [tails, heads].map((types) => types.map((name) => named("type", name)).join(", ") || "anything");
    return `Mostly from ${from} to ${to}.`;
  }

  function section(title, kind, entries, describe) {
    const fitting = entries.filter(({ name }) => `${name} ${named(kind, name)}`.toLowerCase().includes(wanted));
    const item = (entry) => {
      const label = named(kind, entry.name);
      const name = el("span", {}, label, label !== entry.name && el("span.note", {}, ` ${entry.name}`));
      const summary = el("summary", {}, name, el("span.note", {}, entry.count.toLocaleString("en")));
      return el("li", {}, el("details", {}, summary, el("div.note", {}, el("p", {}, describe(entry)), facts(kind, entry.name))));
    };
    const list = el("ul.names", {}, fitting.slice(0, NAMES_OPEN).map(item));
    const showAll = () => {
      fill(list, fitting.map(item)).children[NAMES_OPEN].querySelector("summary").focus();
      more.remove();
    };
    const more = el("button.quiet", { type: "button", onclick: showAll }, `All ${counted(fitting.length, kind)}`);
    return fitting.length > 0 && el("section", {}, el("h3", {}, title), list, fitting.length > NAMES_OPEN && more);
  }

  return [section("Types", "type", schema.types, attributes), section("Predicates", "predicate", schema.predicates, ends)];
}
