// This file holds the dialog that saves a level to the library.
import { post } from "../api.js";
import { field, form, h, menu, openDialog, row, submitButton } from "../dom.js";
import { link } from "../links.js";
import { lasting } from "../storage.js";
import { ORIGINS } from "../words.js";
import { notify } from "./notices.js";

/** @param {string} value */
function nameInput(value) {
  return h("input", { type: "text", required: true, maxLength: 80, value });
}

/**
 * @param {import("../types.js").Domain} domain
 * @param {import("../types.js").HasLevel} card
 * @param {import("../types.js").Origin} origin
 */
export function offerToSave(domain, card, origin) {
  const [name, author] = [nameInput(""), nameInput(lasting.get("author", ""))];
  const made = menu(Object.entries(ORIGINS), origin);
  const save = async () => {
    lasting.set("author", author.value);
    /** @type {import("../types.js").Entry} */
    const entry = await post("levels", {
      domain: domain.id,
      level: card.level,
      ...domain.ops.extras?.(card),
      name: name.value,
      author: author.value,
      origin: made.value,
    });
    dialog.close();
    notify(
      "news",
      "Saved as ",
      link("level", { id: entry.id, domain: domain.id }, entry.name),
      entry.is_elite ? ". It is the elite of its cell." : ".",
    );
  };
  const dialog = openDialog(
    "Save to the library",
    form(
      save,
      field("Name", name),
      field("Author", author),
      field("How it was made", made),
      row(submitButton("Save")),
    ),
  );
  dialog.classList.add("narrow");
  name.focus();
}
