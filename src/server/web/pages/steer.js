// UC-ME: pick one of four, and the search goes on around it.
import { get, PICTURES, refusalIn } from "../api.js";
import {
  button,
  emptyState,
  field,
  fill,
  form,
  h,
  hint,
  menu,
  panel,
  PRIMARY,
  row,
  submitButton,
} from "../dom.js";
import { go } from "../links.js";
import { details, openDetails } from "../parts/details.js";
import { archiveDownloader } from "../parts/downloads.js";
import { caption } from "../parts/figures.js";
import { HeatMap } from "../parts/heat_map.js";
import { runJob } from "../parts/jobs.js";
import { isWide, picture } from "../parts/pictures.js";
import { axisChoices, effortInput } from "../parts/search_form.js";
import { thisTab } from "../storage.js";
import { counted, titled } from "../words.js";

/**
 * @typedef {import("../types.js").Visit} Visit
 * @typedef {import("../types.js").Elite} Elite
 * @typedef {import("../types.js").Archive} Archive
 * @typedef {{archive: Archive, pick?: Elite}} Step The archive that a pick led to.
 */

const OFFERS = ["corners", "edges", "quadrants", "squares", "medoids", "random"];
const LETTERS = "ABCD";

/** @param {Visit} visit @param {Step[]} steps */
function restartWith({ domain }, steps) {
  thisTab.set(`steps.${domain.id}`, steps);
  go("steer", { domain: domain.id });
}

/** @param {Visit} visit */
function invitation(visit, news = "") {
  const { domain, signal } = visit;
  const axes = axisChoices(domain);
  async function start() {
    // A site's own grid is no larger than the window.
    const body = {
      ...axes.request(),
      bins: domain.kind === "site" ? 32 : undefined,
      algorithm: "uc-me",
      evaluations: 0,
    };
    restartWith(visit, [
      { archive: await runJob("Finding the first levels", "archives", body, { signal }) },
    ]);
  }
  return emptyState(
    `Steer a search for ${domain.id} levels`,
    news && h("p", "verdict bad", news),
    hint(
      "You are shown four levels. Pick the one that you like best, and the search breeds more like it.",
    ),
    form(start, row(...axes.fields), row(submitButton("Start"))),
  );
}

class Steering {
  /** @param {Visit} visit @param {Step[]} steps */
  constructor(visit, steps) {
    const { domain } = visit;
    const settings = thisTab.get(`steering.${domain.id}`, { offer: "", effort: "" });
    this.visit = visit;
    this.steps = steps;
    this.isBusy = false;
    this.map = new HeatMap(domain);
    this.offer = menu(titled(OFFERS), settings.offer, () => this.show(this.steps));
    this.effort = effortInput(domain);
    this.effort.value = settings.effort || this.effort.value;
    this.heading = h("h2", { "aria-live": "polite" });
    this.choices = h("div", isWide(domain) ? "stack" : "pair");
    this.progress = hint();
    this.trail = h("div", isWide(domain) ? "trail wide" : "trail");
    this.back = button(
      "Go back",
      () => this.steps.length > 1 && this.show(this.steps.slice(0, -1)),
    );
    this.keep = button(
      "Keep the last pick",
      () => this.inspect("Your pick", this.last.pick),
      PRIMARY,
    );
    const explore = () => go("explore", { domain: domain.id, archive: this.last.archive.id });
    this.element = h(
      "div",
      "with-side broad",
      h(
        "div",
        "stack",
        h(
          "div",
          "row apart",
          this.heading,
          row(
            this.back,
            button("Start over", () => restartWith(visit, [])),
          ),
        ),
        this.choices,
      ),
      h(
        "aside",
        "stack",
        panel(
          "The window",
          this.map.element,
          this.progress,
          row(field("Offer from", this.offer), field("Levels a step", this.effort)),
        ),
        panel(
          "Your picks",
          this.trail,
          row(this.keep, button("Explore", explore)),
          row(archiveDownloader(() => this.last.archive.id)),
        ),
      ),
    );
  }

  get last() {
    return this.steps[this.steps.length - 1];
  }

  /** @param {string} name @param {Elite | undefined} elite */
  inspect(name, elite) {
    const { figures, has_objectives } = this.last.archive;
    if (elite) {
      openDetails(this.visit, name, (inner) =>
        details(inner, elite, has_objectives ? figures : []),
      );
    }
  }

  /** @param {Elite} elite @param {string} letter */
  choice(elite, letter) {
    const { domain } = this.visit;
    const image = picture(domain, elite, `Alternative ${letter}`);
    image.onclick = () => this.pick(elite);
    return h(
      "article",
      "card choosable",
      image,
      h(
        "div",
        "row apart",
        caption(domain, elite.figures, this.last.archive.axes),
        row(
          button(`Pick ${letter}`, () => this.pick(elite), PRIMARY),
          button("Details", () => this.inspect(`Alternative ${letter}`, elite), {
            "aria-label": `Details of ${letter}`,
          }),
        ),
      ),
    );
  }

  /** @param {Step[]} steps */
  async show(steps) {
    const { domain, signal } = this.visit;
    const { archive } = steps[steps.length - 1];
    /** @type {[{levels: Elite[]}, import("../types.js").HeatMap]} */
    const [{ levels }, map] = await Promise.all([
      get(`archives/${archive.id}/alternatives`, { offer: this.offer.value, ...PICTURES }, signal),
      get(`archives/${archive.id}/map`, {}, signal),
    ]);
    const picks = steps.flatMap(({ pick }) => (pick ? [pick] : []));
    const hadFocus = this.choices.contains(document.activeElement);
    this.steps = steps;
    thisTab.set(`steps.${domain.id}`, steps);
    thisTab.set(`steering.${domain.id}`, { offer: this.offer.value, effort: this.effort.value });
    this.map.show(map, archive.window);
    picks.forEach((pick) => this.map.mark("", pick.figures, "past"));
    levels.forEach((elite, index) => this.map.mark(LETTERS[index], elite.figures, ""));
    fill(this.heading, `Step ${steps.length}: which do you like best?`);
    fill(this.choices, ...levels.map((elite, index) => this.choice(elite, LETTERS[index])));
    fill(
      this.progress,
      `${counted(archive.elites, "elite")} from ${counted(archive.evaluations, "level")}. Parents come from inside the frame.`,
    );
    fill(
      this.trail,
      picks.length === 0 && hint("None yet."),
      ...picks.map((pick, index) =>
        h(
          "button",
          { className: "plain", onclick: () => this.inspect(`Pick ${index + 1}`, pick) },
          picture(domain, pick, `Pick ${index + 1}`),
        ),
      ),
    );
    this.back.setAttribute("aria-disabled", String(picks.length === 0));
    this.keep.disabled = picks.length === 0;
    if (hadFocus) {
      this.choices.querySelector("button")?.focus({ preventScroll: true });
    }
  }

  /** @param {Elite} elite */
  async pick(elite) {
    if (this.isBusy || !this.effort.reportValidity()) {
      return;
    }
    const { steps } = this;
    const body = { choose: elite.cell, evaluations: this.effort.valueAsNumber };
    this.isBusy = true;
    this.choices.classList.add("stale");
    try {
      const options = { signal: this.visit.signal, keepsWork: true };
      const archive = await runJob(
        "Breeding",
        `archives/${this.last.archive.id}/grow`,
        body,
        options,
      );
      await this.show([...steps, { archive, pick: elite }]);
    } finally {
      this.isBusy = false;
      this.choices.classList.remove("stale");
    }
  }
}

/** @param {Visit} visit */
export async function steerPage(visit) {
  /** @type {Step[]} */
  const steps = thisTab.get(`steps.${visit.domain.id}`, []);
  if (steps.length === 0) {
    return invitation(visit);
  }
  const steering = new Steering(visit, steps);
  return steering.show(steps).then(
    () => steering.element,
    (error) => {
      const reason = refusalIn(error);
      thisTab.set(`steps.${visit.domain.id}`, []);
      return invitation(visit, `Your last search cannot go on. ${reason}`);
    },
  );
}
