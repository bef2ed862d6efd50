// Offers completions under the box. Enter and Tab take one only after an arrow key has picked it.

import { el, fill } from "./dom.js";
import { get } from "./service.js";

const PAUSE_MS = 120;

export function completeIn(box, list) {
  let offers = [];
  let picked = -1;
  let begun, timer, request;

  function show() {
    const option = (text, place) => {
      const onmousedown = (event) => {
        event.preventDefault(); // The box keeps the focus.
        take(text);
      };
      return el("li", { id: `offer-${place}`, role: "option", ariaSelected: place === picked, onmousedown }, text);
    };
    fill(list, offers.map(option)).hidden = !offers.length;
    box.ariaExpanded = offers.length > 0;
    box.setAttribute("aria-activedescendant", picked < 0 ? "" : `offer-${picked}`);
  }

  function close() {
    clearTimeout(timer);
    request?.abort();
    [offers, picked] = [[], -1];
    show();
  }

  function take(text) {
    const end = box.selectionStart;
    const isClosed = /^['"`]/.test(begun) && box.value[end] === begun[0];
    box.setRangeText(text, end - begun.length, end + isClosed, "end");
    close();
  }

  async function look() {
    request = new AbortController();
    try {
      const found = await get("page/offers", { text: box.value.slice(0, box.selectionStart) }, request.signal);
      [begun, offers] = [found.begun, found.offers.filter((text) => text !== found.begun)];
      show();
    } catch {
      // Typing goes on without offers. Asking will tell of any lasting fault.
    }
  }

  box.addEventListener("input", () => {
    close();
    timer = setTimeout(look, PAUSE_MS);
  });
  box.addEventListener("blur", close);
  box.addEventListener("click", close);
  box.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (["ArrowLeft", "ArrowRight", "Home", "End"].includes(event.key) || (step && !offers.length)) return close();
    if (!offers.length) return;
    if (step) {
      picked = (Math.max(picked + step, -1) + offers.length) % offers.length;
      show();
    } else if (event.key === "Escape") close();
    else if (["Enter", "Tab"].includes(event.key) && picked >= 0) take(offers[picked]);
    else return;
    event.preventDefault();
  });
  return { close };
}
