// The Steer page runs the search called UC-ME. The user picks one of four elites, and the search
// then takes its parents from a window of cells around that one.
import { get, latestOnly, PICTURES, refusalIn } from "../api.js";
import {
  button,
  emptyState,
  field,
  fill,
  form,
  h,
  hint,
  labelled,
  menu,
  panel,
  PRIMARY,
  row,
  spread,
  submitButton,
  withSide,
} from "../dom.js";
import { go } from "../links.js";
import { details, openDetails } from "../parts/details.js";
import { archiveDownloader } from "../parts/downloads.js";
import { caption } from "../parts/figures.js";
import { HeatMap } from "../parts/heat_map.js";
import { runJob } from "../parts/jobs.js";
import { isWide, picture, pictureButton } from "../parts/pictures.js";
import { axisChoices, effortInput } from "../parts/search_form.js";
import { thisTab } from "../storage.js";
import { counted, title } from "../words.js";

/**
 * @typedef {import("../types.js").Visit} Visit
 * @typedef {import("../types.js").Elite} Elite
 * @typedef {import("../types.js").Archive} Archive
 * @typedef {{archive: Archive, pick?: Elite}} Step A step holds a pick and the archive that it
 *   led to. The first step has no pick.
 */

const OFFERS = ["corners", "edges", "quadrants", "squares", "medoids", "random"];
const LETTERS = "ABCD";

/** @param {Visit} visit @param {string} name @param {Elite} elite @param {Archive} archive */
function inspect(visit, name, elite, { figures, has_objectives }) {
  openDetails(visit, name, (inner) => details(inner, elite, has_objectives ? figures : []));
}

/** @param {Visit} visit @param {Step[]} steps */
function trailOf(visit, steps) {
  const picks = steps.map(({ pick, archive }, index) => {
    const name = `Pick ${index}`;
    return (
      pick && pictureButton(visit.domain, pick, name, () => inspect(visit, name, pick, archive))
    );
  });
  return h("div", isWide(visit.domain) ? "trail wide" : "trail", ...picks);
}

/**
 * Makes the form that starts a search. It also shows the last search's picks, which are kept until
 * a new search starts.
 * @param {Visit} visit
 * @param {Step[]} steps
 */
function invitation(visit, steps, news = "") {
  const { domain, params, signal } = visit;
  const axes = axisChoices(domain);
  async function start() {
    const body = {
      ...axes.request(),
      bins: domain.ops.steeringBins,
      algorithm: "uc-me",
      evaluations: 0,
    };
    const archive = await runJob("Finding the first levels", "archives", body, { signal });
    thisTab.set(`steps.${domain.id}`, [{ archive }]);
    go("steer", { domain: domain.id });
  }
  return emptyState(
    `Steer a search for ${domain.id} levels`,
    news && h("p", "verdict bad", news),
    hint(
      "You are shown four levels. Pick the one that you like best, and the search breeds more like it.",
    ),
    params.has("aim") && hint(`The unmade cell is at ${params.get("aim")}.`),
    form(start, row(...axes.fields), row(submitButton("Start"))),
    steps.length > 1 && panel("Your last search's picks", trailOf(visit, steps)),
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
    const offers = OFFERS.map((name) => [name, title(name)]);
    this.offer = menu(offers, settings.offer, () => this.show(this.steps));
    this.effort = effortInput(domain);
    this.effort.value = settings.effort || this.effort.value;
    this.heading = h("h2", { "aria-live": "polite" });
    this.choices = h("div", isWide(domain) ? "stack" : "pair");
    this.progress = hint();
    this.trail = h("div");
    this.nextSignal = latestOnly(visit.signal);
    this.back = button(
      "Go back",
      () => this.steps.length > 1 && this.show(this.steps.slice(0, -1)),
    );
    this.keep = button(
      "Keep the last pick",
      () => this.last.pick && inspect(visit, "Your pick", this.last.pick, this.last.archive),
      PRIMARY,
    );
    const explore = () => go("explore", { domain: domain.id, archive: this.last.archive.id });
    this.element = withSide(
      [
        spread(
          this.heading,
          row(
            this.back,
            button("Start over", () => go("steer", { domain: domain.id, anew: 1 })),
          ),
        ),
        this.choices,
      ],
      [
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
      ],
      "broad",
    );
  }

  get last() {
    return this.steps[this.steps.length - 1];
  }

  /** @param {Elite} elite @param {string} letter */
  choice(elite, letter) {
    const { domain } = this.visit;
    const name = `Alternative ${letter}`;
    const image = picture(domain, elite, name);
    const open = () => inspect(this.visit, name, elite, this.last.archive);
    image.onclick = () => this.pick(elite);
    return h(
      "article",
      "card choosable",
      image,
      spread(
        caption(domain, elite.figures, this.last.archive.axes),
        row(
          button(`Pick ${letter}`, () => this.pick(elite), PRIMARY),
          labelled(`Details of ${letter}`, button("Details", open)),
        ),
      ),
    );
  }

  /**
   * Shows the last of `steps`, and abandons any step that is still under way.
   * @param {Step[]} steps
   */
  async show(steps) {
    const [{ domain }, signal] = [this.visit, this.nextSignal()];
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
    fill(this.trail, picks.length > 0 ? trailOf(this.visit, steps) : hint("None yet."));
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
      const options = { signal: this.nextSignal(), keepsWork: true };
      const path = `archives/${this.last.archive.id}/grow`;
      const archive = await runJob("Breeding", path, body, options);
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
  if (steps.length === 0 || visit.params.has("anew")) {
    return invitation(visit, steps);
  }
  const steering = new Steering(visit, steps);
  return steering.show(steps).then(
    () => steering.element,
    (error) => invitation(visit, steps, `Your last search cannot go on. ${refusalIn(error)}`),
  );
}
