// Builds elements. Strings only ever become text nodes, so users' ids cannot turn into markup.

/** An element. `on...` attributes are listeners; null and false are left out, as children too. */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  return fill(element, ...children);
}

/** Replace an element's children. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat().filter((child) => child !== false && child != null));
  return element;
}

const nameOf = (control) => control.ariaLabel ?? (control.labels?.[0] ?? control).textContent;

/** Give the focus to what has taken a removed control's place: its like, or else a heading. */
export function focusInPlaceOf(removed, within) {
  const alike = [...within.querySelectorAll(removed.localName)].find(
    (control) => nameOf(control) === nameOf(removed) && !control.closest("[hidden]"),
  );
  const target = alike ?? within.querySelector("h1, h2") ?? within;
  if (target.tabIndex < 0) target.tabIndex = -1;
  target.focus({ preventScroll: true });
}

/** Like `fill`, for an element that may hold the keyboard's focus. */
export function refill(element, ...children) {
  const focused = document.activeElement;
  const heldFocus = element.contains(focused);
  fill(element, ...children);
  if (heldFocus && document.activeElement !== focused) focusInPlaceOf(focused, element);
  return element;
}

/** A user's id, kept from reordering the text around it. */
export const id = (text) => h("bdi", {}, text);

let lastId = 0;
export const uniqueId = () => `element-${++lastId}`;
