// These functions make the Generate page's sliders, each of which sets the target for one feature.
import { h } from "../dom.js";
import { figure, figureTitle, isYesOrNo } from "../words.js";

const ROUNDING = 1e-4;

/**
 * Returns the range of a feature's slider. It goes a quarter beyond each end of what the model
 * learned, because the server's local search can reach further than the model.
 * @param {import("../types.js").Model} model
 * @param {string} name
 */
function rangeOf({ ranges }, name) {
  const [low, high] = ranges?.[name] ?? [0, 1];
  return [Math.max(0, low - (high - low) / 4), Math.min(1, high + (high - low) / 4)];
}

/**
 * Makes the checkbox, slider and reading for one feature. The slider runs in the feature's own
 * unit, and moving it turns the target on.
 * @param {import("../types.js").Domain} domain
 * @param {import("../types.js").Feature} feature
 * @param {number[]} range
 * @param {Record<string, number>} targets
 * @param {() => unknown} onChange
 */
function slider(domain, { name, scale }, [low, high], targets, onChange) {
  const label = figureTitle(domain, name);
  const value = targets[name] ?? (low + high) / 2;
  const step = scale > 1 || isYesOrNo(domain, name) ? 1 : 0.01;
  const min = step * Math.floor((scale * Math.min(low, value)) / step + ROUNDING);
  const max = step * Math.ceil((scale * Math.max(high, value)) / step - ROUNDING);
  const input = h("input", {
    type: "range",
    min: min.toFixed(2),
    max: max.toFixed(2),
    step,
    value: value * scale,
    "aria-label": label,
  });
  const isOn = h("input", {
    type: "checkbox",
    checked: name in targets,
    "aria-label": `Aim for ${label}`,
  });
  const reading = h("output");
  const wanted = () => Math.min(1, input.valueAsNumber / scale);
  const show = () => {
    const text = isYesOrNo(domain, name)
      ? ["no", "yes"][wanted()]
      : figure(domain, name, wanted(), false);
    reading.textContent = isOn.checked ? text : "any";
    input.classList.toggle("idle", !isOn.checked);
  };
  input.oninput = () => {
    isOn.checked = true;
    show();
  };
  input.onchange = isOn.onchange = () => {
    if (isOn.checked) {
      targets[name] = wanted();
    } else {
      delete targets[name];
    }
    show();
    onChange();
  };
  show();
  return [h("label", {}, isOn, label), input, reading];
}

/**
 * @param {import("../types.js").Domain} domain
 * @param {import("../types.js").Model} model
 * @param {Record<string, number>} targets The sliders change this object in place.
 * @param {() => unknown} onChange
 */
export function sliders(domain, model, targets, onChange) {
  const features = domain.features.filter(
    ({ name }) => !domain.ops.axisOnlyFeatures?.includes(name),
  );
  return h(
    "div",
    "sliders",
    ...features.flatMap((feature) =>
      slider(domain, feature, rangeOf(model, feature.name), targets, onChange),
    ),
  );
}
