// Builds elements. A string only ever becomes a text node, so nothing from the graph can act as markup.

export const byId = (id) => document.getElementById(id);

/** `name` is a tag with its classes, as in "td.number". A child that is null or false is left out. */
export function el(name, properties = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = Object.assign(document.createElement(tag), properties);
  element.classList.add(...classes);
  return fill(element, ...children);
}

export const button = (kind, text, onclick, ariaLabel = null) => el(`button.${kind}`, { type: "button", onclick, ariaLabel }, text);

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(2).filter((child) => child !== null && child !== false));
  return element;
}

/** Maps some values, the outermost included, to percentages of a track's width. */
export function scale(values) {
  const known = values.filter((value) => typeof value === "number");
  const [least, most] = [Math.min(...known), Math.max(...known)];
  return (value) => (most > least ? (100 * (value - least)) / (most - least) : 0);
}

/** A mark on a track, from one percentage to another. */
export function mark(kind, from, to = from) {
  const element = el(`span.${kind}`);
  element.style.left = `${Math.min(from, to)}%`;
  if (to !== from) element.style.width = `${Math.abs(to - from)}%`;
  return element;
}

export const counted = (number, one, many = `${one}s`) => `${number.toLocaleString("en")} ${number === 1 ? one : many}`;
