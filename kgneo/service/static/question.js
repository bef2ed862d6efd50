// A question is the fragment of the page's address, so each has a link, and Back returns to the one before.

const LISTS = ["include", "exclude"];

export function fromLink(fragment) {
  const fields = new URLSearchParams(fragment.slice(1));
  return {
    text: fields.get("text") ?? "",
    reading: Number(fields.get("reading")) || 1,
    method: fields.get("method"),
    error: Number(fields.get("error")) || null,
    predict: fields.has("predict"),
    ...Object.fromEntries(LISTS.map((name) => [name, fields.getAll(name)])),
  };
}

export function toLink({ text, reading, method, error, predict, ...lists }) {
  const fields = Object.entries({ text, reading: reading > 1 && reading, method, error, predict });
  const listed = LISTS.flatMap((name) => lists[name].map((pattern) => [name, pattern]));
  return `#${new URLSearchParams([...fields.filter(([, value]) => value), ...listed])}`;
}

export const overrules = (question) => LISTS.flatMap((option) => question[option].map((pattern) => ({ option, pattern })));

/** The question with a pattern included or excluded, or with neither if `option` is null. */
export function overruled(question, pattern, option) {
  const list = (name) => [...question[name].filter((other) => other !== pattern), ...(name === option ? [pattern] : [])];
  return { ...question, ...Object.fromEntries(LISTS.map((name) => [name, list(name)])) };
}
