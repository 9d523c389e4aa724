// These functions build the elements that every page uses. A string always becomes text, never
// markup, so a name that a user typed can run nothing.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * Makes an element. `role` and keys with a hyphen set attributes, and other keys set properties.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string | Record<string, unknown>} properties A string gives only the class.
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  const all = typeof properties === "string" ? { className: properties } : properties;
  for (const [key, value] of Object.entries(all)) {
    if (key.includes("-") || key === "role") {
      element.setAttribute(key, String(value));
    } else if (value !== "" || key === "alt" || key === "value") {
      Object.assign(element, { [key]: value });
    }
  }
  return fill(element, ...children);
}

/** @template {Element} Parent @param {Parent} element @param {...Child} children */
export function fill(element, ...children) {
  element.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
  return element;
}

/**
 * @template {HTMLElement} Styled
 * @param {Styled} element
 * @param {Record<string, string | number>} variables
 */
export function setVariables(element, variables) {
  for (const [name, value] of Object.entries(variables)) {
    element.style.setProperty(`--${name}`, String(value));
  }
  return element;
}

/**
 * Returns a canvas's drawing context. `willReadFrequently` keeps these small canvases in main
 * memory, rather than on the GPU.
 * @param {HTMLCanvasElement} canvas
 */
export function penFor(canvas) {
  return /** @type {CanvasRenderingContext2D} */ (
    canvas.getContext("2d", { willReadFrequently: true })
  );
}

/** @param {string} label @param {() => unknown} onclick @param {Record<string, unknown>} more */
export function button(label, onclick, more = {}) {
  return h("button", { type: "button", onclick: () => onclick(), ...more }, label);
}

export const PRIMARY = { className: "primary" };

/**
 * @param {string[][]} options Each is a value and its label.
 * @param {string | null | undefined} value If no option has it, the first is chosen.
 * @param {(value: string) => unknown} onChange
 */
export function menu(options, value, onChange = () => {}) {
  const items = options.map(([key, label]) =>
    h("option", { value: key, selected: key === value }, label),
  );
  const select = h("select", {}, ...items);
  select.onchange = () => onChange(select.value);
  return select;
}

/**
 * Names a control for screen readers only.
 * @template {HTMLElement} Control
 * @param {string} label
 * @param {Control} control
 */
export function labelled(label, control) {
  control.setAttribute("aria-label", label);
  return control;
}

/** @param {string} label @param {HTMLElement} control */
export function field(label, control) {
  return h("label", "field", h("span", {}, label), labelled(label, control));
}

/** @param {...Child} children */
export function row(...children) {
  return h("div", "row", ...children);
}

/**
 * Makes a row whose children are pushed out to its ends.
 * @param {...Child} children
 */
export function spread(...children) {
  return h("div", "row apart", ...children);
}

/** @param {...Child} children */
export function stack(...children) {
  return h("div", "stack", ...children);
}

/**
 * Makes a set of controls that has a name for screen readers.
 * @param {"group" | "radiogroup"} role
 * @param {string} label
 * @param {string} className
 * @param {Child[]} controls
 */
export function group(role, label, className, controls) {
  return h("div", { className, role, "aria-label": label }, ...controls);
}

/**
 * Lays a page out as a main column and a narrower one beside it.
 * @param {Child[]} main
 * @param {Child[]} side
 * @param {"" | "broad" | "controls"} style
 */
export function withSide(main, side, style = "") {
  return h("div", `with-side ${style}`, stack(...main), h("aside", "stack", ...side));
}

/** @param {string} title @param {...Child} children */
export function panel(title, ...children) {
  return h("section", "panel", h("h2", {}, title), ...children);
}

/** @param {...Child} children */
export function hint(...children) {
  return h("p", "hint", ...children);
}

/** @param {string} title @param {...Child} children */
export function emptyState(title, ...children) {
  return h("div", "empty", h("h2", {}, title), ...children);
}

/**
 * Makes a form that calls `onSubmit` on Enter or its submit button, provided that its fields are
 * valid and the previous call has finished.
 * @param {() => unknown} onSubmit
 * @param {...Child} children
 */
export function form(onSubmit, ...children) {
  const element = h("form", "stack", ...children);
  let isBusy = false;
  element.onsubmit = async (event) => {
    event.preventDefault();
    if (!isBusy) {
      isBusy = true;
      await Promise.resolve(onSubmit()).finally(() => {
        isBusy = false;
      });
    }
  };
  return element;
}

/** @param {string} label */
export function submitButton(label) {
  return h("button", { type: "submit", ...PRIMARY }, label);
}

/** @param {number} value @param {number} min @param {number} max */
export function wholeNumber(value, min, max) {
  return h("input", { type: "number", required: true, min, max, value });
}

/** @param {string} title @param {...Child} children */
export function openDialog(title, ...children) {
  const close = button("✕", () => dialog.close(), { className: "plain", "aria-label": "Close" });
  /** @type {HTMLDialogElement} */
  const dialog = h(
    "dialog",
    { "aria-label": title },
    stack(spread(h("h2", {}, title), close), ...children),
  );
  dialog.onclose = () => dialog.remove();
  dialog.onmousedown = (event) => {
    if (event.target === dialog && event.detail === 1) {
      dialog.close();
    }
  };
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}
