// A slider for each feature that a model can be asked for.
import { h } from "../dom.js";
import { figure, title } from "../words.js";

/**
 * Moving a slider turns its target on.
 * @param {import("../types.js").Domain} domain
 * @param {import("../types.js").Model} model
 * @param {Record<string, number>} targets They are changed in place.
 * @param {() => unknown} onChange
 */
export function sliders(domain, model, targets, onChange) {
  return h(
    "div",
    "sliders",
    ...domain.features.map(({ name }) => {
      const [low, high] = model.ranges?.[name] ?? [0, 1];
      const value = targets[name] ?? (low + high) / 2;
      const [min, max] = [
        Math.floor(100 * Math.min(low, value)) / 100,
        Math.ceil(100 * Math.max(high, value)) / 100,
      ];
      const isYesOrNo = domain.kind === "baba" && /^(start|end)_(?!mechanics)/.test(name);
      const slider = h("input", {
        type: "range",
        min,
        max,
        step: isYesOrNo ? 1 : 0.01,
        value,
        "aria-label": title(name),
      });
      const isOn = h("input", {
        type: "checkbox",
        checked: name in targets,
        "aria-label": `Aim for ${title(name)}`,
      });
      const reading = h("output");
      const show = () => {
        reading.textContent = isOn.checked ? figure(domain, name, slider.valueAsNumber) : "any";
        slider.classList.toggle("idle", !isOn.checked);
      };
      slider.oninput = () => {
        isOn.checked = true;
        show();
      };
      slider.onchange = isOn.onchange = () => {
        if (isOn.checked) {
          targets[name] = slider.valueAsNumber;
        } else {
          delete targets[name];
        }
        show();
        onChange();
      };
      show();
      return h("div", "slider", h("label", {}, isOn, title(name)), reading, slider);
    }),
  );
}
